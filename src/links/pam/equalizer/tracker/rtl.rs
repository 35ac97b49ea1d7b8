//! The hardware of the level tracker.

use std::rc::Rc;

use super::Tracker;
use crate::hdl::{Builder, Fault, Feedback, Module, Table, Value};
use crate::links::pam::detector::Learnt;
use crate::links::pam::equalizer::Equalizer;
use crate::numeric::{Format, Rounding};

/// The tracker as the module `name`, for outputs of this `format`.
pub fn build(name: &str, block: &Tracker, format: Format) -> Result<Rc<Module>, Fault> {
    let Tracker { lanes, pam, memory, offset, .. } = *block;
    let (entries, mean, frac) = (block.entries(), block.mean(), offset.frac());
    let mut m = Builder::new(
        name,
        "Level tracker. An entry is a run of symbols, the newest in the lowest bits. Each keeps an \
         exponential mean of the equaliser's output where that run ends, from one lane a word.",
    );
    m.dimension("lane", lanes);
    m.parameter("symbols in a run", memory + 1);
    let outputs = m.inputs("outputs[lane]", format, lanes, 0, "the equaliser's");
    let meaning = "their levels, after any earlier ones that a run needs";
    let targets = m.inputs("targets[place]", pam.format(), memory + lanes, 0, meaning);
    let restart = m.input("restart", Format::BIT, 2, "put the means back to their start");
    let update = m.input("update", Format::BIT, 2, "let them move");

    m.section("Each lane's run, and how far its output is from an evenly spaced level.");
    let even = Table::new("even_level", pam.format(), frac, |level| block.even(level as usize));
    let seen =
        m.each("lane", outputs.iter().zip(targets.windows(memory + 1)), |m, (output, run)| {
            let distance =
                m.wire("distance", output.round(frac, Rounding::Floor) - even.at(&run[memory]));
            let newest_first = Vec::from_iter(run.iter().rev().cloned());
            (
                m.register("run", Value::join(&newest_first)),
                m.register("offset", distance.saturated(offset)),
            )
        });

    m.section("Each entry takes the last lane that has its run.");
    let evens = (0..entries).map(|entry| block.even(entry % pam.levels));
    let evens = Value::named_list("EVEN_LEVELS", evens, frac, "of each entry's newest symbol");
    let taken = m.each("entry", evens.iter().enumerate(), |m, (entry, even)| {
        let matches = m.wires("has_run[lane]", seen.iter().map(|(run, _)| run.equals(entry)));
        let later = matches.iter().zip(&seen).skip(1);
        let last = later.fold(seen[0].1.clone(), |last, (is, (_, own))| is.select(own, last));
        let sample = (m.wire("last_offset", last) + even).known_within(mean);
        (m.register("is_seen", Value::any(&matches)), m.register("sample", sample))
    });

    m.section("The means. The bits below them keep the small updates.");
    let (least, most) = (mean.min() << Tracker::SHIFT, ((mean.max() + 1) << Tracker::SHIFT) - 1);
    let total = Format::range(least, most, frac + Tracker::SHIFT);
    let starts = block.start.iter().map(|mean| mean << Tracker::SHIFT);
    let starts = Value::named_list("START_MEANS", starts, total.frac(), "before any update");
    let means = m.each("entry", taken.iter().zip(&starts), |m, ((is_seen, sample), start)| {
        let state = m.state_from("total", total, start, 2);
        let miss = m.wire("miss", sample - state.previous.round(frac, Rounding::Floor));
        let moved = (&state.previous + miss.scaled(-Tracker::SHIFT)).known_within(total);
        let next = restart.select(start, (&update & is_seen).select(moved, &state.previous));
        m.update(state, next).round(frac, Rounding::Floor)
    });
    m.outputs("means[entry]", mean, &means, Tracker::LATENCY, "outer levels are near -1 and 1");
    m.finish()
}

/// Those trackers that an equaliser has, as loops that [`Self::close`] will drive.
pub struct Trackers([Option<(Tracker, Feedback)>; 2]);

impl Trackers {
    const NAMES: [&str; 2] = ["level", "branch"];

    pub fn open(m: &mut Builder, block: &Equalizer) -> Self {
        let (both, age) =
            ([block.level_tracker(), block.branch_tracker()], block.timeline().learnt);
        Self([0, 1].map(|at| {
            let (tracker, name) = (both[at].clone()?, Self::NAMES[at]);
            let name = format!("{name}_mean[{name}]");
            let means = m.feedback(&name, tracker.mean(), tracker.entries(), age);
            Some((tracker, means))
        }))
    }

    pub fn are_there(&self) -> bool {
        self.0.iter().any(Option::is_some)
    }

    /// What the detector takes, beside its `weights`.
    pub fn learnt<'a>(&'a self, weights: &'a [Value]) -> Learnt<'a, Value> {
        let [levels, branches] =
            self.0.each_ref().map(|it| it.as_ref().map_or(&[][..], |(_, means)| &means.lanes));
        Learnt { weights, levels, branches }
    }

    /// Adds the trackers. They take the equaliser's `outputs`, its `targets` after those of the
    /// feedback taps, and whether to `restart` and to `update`, unless the run-time `freeze` is set.
    pub fn close(
        self,
        m: &mut Builder,
        block: &Equalizer,
        [outputs, targets]: [&[Value]; 2],
        flags: [&Value; 2],
        freeze: &Value,
    ) -> Result<(), Fault> {
        let stage = block.timeline().tracker;
        let [restart, update] = flags.map(|flag| m.align(flag, stage.output - 1) & !freeze);
        for (name, tracker) in Self::NAMES.into_iter().zip(self.0) {
            let Some((tracker, means)) = tracker else { continue };
            let (name, first) = (format!("{name}_tracker"), block.feedback_taps - tracker.memory);
            let (outputs, targets) =
                (&outputs[..tracker.lanes], &targets[first..block.feedback_taps + tracker.lanes]);
            let inputs = [
                ("outputs", &outputs as _),
                ("targets", &targets as _),
                ("restart", &restart as _),
                ("update", &update as _),
            ];
            let module = build(&name, &tracker, outputs[0].format())?;
            let outputs = m.instance(&name, &module, stage.input, &inputs);
            m.close(means, &outputs["means"], block.tracker_lag());
        }
        Ok(())
    }
}
