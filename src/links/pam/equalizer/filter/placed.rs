//! The hardware of placed taps: a tapped delay line, and a filter on each lane's samples.

use super::line::Line;
use super::rtl::Layout;
use crate::dsp::pfir::{self, Pfir};
use crate::hdl::{Builder, Fault, Value};
use crate::links::pam::equalizer::Equalizer;

pub struct Placed<'a> {
    block: &'a Equalizer,
    line: Line,
}

impl<'a> Placed<'a> {
    pub fn new(block: &'a Equalizer) -> Self {
        let far = block.far_taps();
        let sooner = far
            .taps
            .iter()
            .map(|&tap| block.delay(tap) - far.words as usize * block.word_samples());
        let own = block.placed.iter().flat_map(|&delay| [delay, delay + block.update_delay()]);
        let in_lanes = |delay| (0..block.lanes).map(move |lane| delay + lane * block.spacing);
        Self { block, line: Line::new(block.word_samples(), own.chain(sooner).flat_map(in_lanes)) }
    }

    /// Adds a `lane` for each, on the `chosen` taps. They meet their samples `sooner` by so many.
    fn lanes(
        &self,
        m: &mut Builder,
        (name, lane): (&str, &Pfir),
        [window, taps, offsets]: [&[Value]; 3],
        (chosen, sooner): (&[usize], usize),
    ) -> Result<Vec<Value>, Fault> {
        let (block, age) = (self.block, self.block.timeline().linear.input);
        let met = m.each("lane", 0..block.lanes, |m, lane| {
            let met = chosen
                .iter()
                .map(|&tap| window[self.place(lane, block.delay(tap) - sooner)].clone());
            m.wires(&format!("{name}_sample[tap]"), met)
        });
        let taps = Vec::from_iter(chosen.iter().map(|&tap| taps[tap].clone()));
        let inputs =
            [("samples", &met.concat() as _), ("taps", &taps as _), ("offset", &offsets as _)];
        let module = pfir::rtl::lone_lane(&format!("{name}_lane"), lane)?;
        Ok(m.instances(&format!("{name}[lane]"), block.lanes, &module, age, &inputs)["filtered"]
            .to_vec())
    }
}

impl Layout for Placed<'_> {
    fn window(&self, m: &mut Builder, name: &str, word: &[Value], age: u32) -> Vec<Value> {
        self.line.build(m, name, word, age)
    }

    fn place(&self, lane: usize, delay: usize) -> usize {
        self.line.place((self.block.lanes - 1 - lane) * self.block.spacing + delay)
    }

    fn filter(
        &self,
        m: &mut Builder,
        symbols: &[Value],
        taps: &[Value],
        bias: &Value,
    ) -> Result<[Vec<Value>; 2], Fault> {
        let (block, pfir, far) = (self.block, self.block.pfir(), self.block.far_taps());
        let (age, window) = (block.timeline().linear.input, self.window(m, "symbols", symbols, 0));
        let [samples, taps] = [&window[..], taps].map(|it| m.align_all(it, age));

        let offsets = if far.taps.is_empty() {
            vec![m.align_outside_srl("offset", bias, age + pfir.offset_age())]
        } else {
            m.section("The far taps' samples came long ago, so their sum is ready with the bias.");
            let lane = Pfir { output: pfir.exact(), ..block.direct(far.taps.len()) };
            let (none, sooner) =
                (Value::constant(0, lane.offset.frac()), far.words as usize * block.word_samples());
            let sums = self.lanes(
                m,
                ("pfir_far", &lane),
                [&samples, &taps, &[none]],
                (&far.taps, sooner),
            )?;
            let sums = m.each("lane", sums, |m, sum| {
                m.align_outside_srl("far_held", &sum, age + far.words)
            });
            let ready = m.feedback("far_sum[lane]", lane.output, block.lanes, age);
            let bias = m.align(bias, age);
            let offsets = ready.lanes.iter().map(|sum| (sum + &bias).wrapped(lane.output));
            let offsets = m.registers("offset[lane]", offsets);
            m.close(ready, &sums, far.words);
            m.section("The other taps.");
            offsets
        };
        let near = Vec::from_iter((0..block.taps).filter(|tap| !far.taps.contains(tap)));
        Ok([self.lanes(m, ("pfir", &pfir), [&samples, &taps, &offsets], (&near, 0))?, window])
    }

    fn kernel_window(&self, window: &[Value]) -> Vec<Value> {
        let of_lane =
            |lane| self.block.placed.iter().rev().map(move |&delay| self.place(lane, delay));
        (0..self.block.lanes).flat_map(of_lane).map(|place| window[place].clone()).collect()
    }
}
