//! The errors in hardware: each output's distance from its target.

use super::rtl::index_of_code;
use crate::hdl::{Builder, Table, Value};
use crate::links::pam::detector::Signals;
use crate::links::pam::equalizer::filter::rtl::Filtered;
use crate::links::pam::equalizer::{Equalizer, Update};
use crate::numeric::{Format, Rounding};

/// The inputs that guide the taps until their decisions can be trusted.
pub enum Guide {
    Training { train: Value, sent: Vec<Value> },
    Blind { blind: Value, acquiring: Value },
}

impl Guide {
    pub fn declare(m: &mut Builder, block: &Equalizer) -> Self {
        let age = block.timeline().early.output;
        if block.starts_blind {
            return Self::Blind {
                blind: m.input("blind", Format::BIT, age, "the target is Sato's"),
                acquiring: m.input("acquiring", Format::BIT, age, "take the larger step"),
            };
        }
        let (symbol, meaning) = (block.pam.format(), "Gray codes of the training symbols");
        Self::Training {
            train: m.input("train", Format::BIT, age, "sent is valid"),
            sent: m.inputs("sent", symbol, block.lanes, age, meaning),
        }
    }

    /// Whether the word's targets are something other than its decisions.
    pub fn is_off_decisions(&self) -> &Value {
        let (Self::Training { train: flag, .. } | Self::Blind { blind: flag, .. }) = self;
        flag
    }
}

pub struct Errors {
    /// Each lane's target level and, a clock later, its error.
    pub levels: Vec<Value>,
    pub errors: Vec<Value>,
    /// The same, as fine as the update reads them. That is enough for the eye monitor too.
    pub coarse: Vec<Value>,
    /// What the errors were taken from, and its levels after those of the feedback taps. Both are
    /// a clock sooner than the errors.
    pub estimates: Vec<Value>,
    pub recent_levels: Vec<Value>,
    /// The outputs, a clock after the early decisions; only if something outside reads them.
    pub equalized: Option<Vec<Value>>,
}

/// Appends the earlier targets to `filtered.regressors`, for the DFE taps.
pub fn errors(
    m: &mut Builder,
    block: &Equalizer,
    filtered: &mut Filtered,
    detected: &Signals,
    learnt_levels: &[Value],
    guide: &Guide,
) -> Errors {
    let (pam, word, memory) = (block.pam, block.word(), block.feedback_taps);
    let (index_of, format) = (index_of_code(pam), block.error());
    let floored = |value: &Value| value.round(format.frac(), Rounding::Floor);
    let value_of = Table::new("value_of_index", pam.format(), format.frac(), |index| {
        block.as_target(word.quantize(pam.amplitude(index as u8)))
    });
    let level = |(lane, decision): (usize, &Value)| match guide {
        Guide::Training { train, sent } => train.select(index_of.at(&sent[lane]), decision),
        Guide::Blind { .. } => decision.clone(),
    };
    let chosen: Vec<Value> = detected.decisions.early.iter().enumerate().map(level).collect();

    // Each output, less the ISI of the `levels` before it, which have `age`.
    let cancelled = |m: &mut Builder, name: &str, levels: &[Value], age: u32| {
        let [sums, isi] = [("soft", "lane", &detected.soft), ("isi", "term", &detected.isi)].map(
            |(part, index, values)| {
                let name = format!("{name}waited_{part}");
                m.each(index, values, |m, value| m.align_outside_srl(&name, value, age))
            },
        );
        m.each("lane", sums.iter().zip(levels.windows(memory + 1)), |m, (sum, earlier)| {
            let isi = earlier[..memory].iter().rev().zip(isi.chunks(pam.levels));
            let isi = isi.map(|(level, isi)| level.choose(isi));
            let isi = m.wires(&format!("{name}isi[back]"), isi);
            let output = sum + Value::total(&isi);
            match name {
                "" => m.register("estimate", floored(&output)),
                _ => m.cleared_register(format!("{name}estimate"), output.saturated(word)),
            }
        })
    };
    // The port cannot wait for the clock that a DFE's errors take to select their ISI.
    let equalized = (block.has_soft_output || block.starts_blind).then(|| {
        let (levels, age) = (m.wires("shown_level", chosen.clone()), block.timeline().early.output);
        let levels = m.window("recent_shown", &levels, memory, age);
        cancelled(m, "shown_", &levels, age)
    });
    let chosen = if memory > 0 { m.registers("level", chosen) } else { m.wires("level", chosen) };
    let age = block.timeline().error.output - 2;
    let levels = m.window("recent_level", &chosen, memory, age);
    let estimates = cancelled(m, "", &levels, age);
    // Register the level and look up its amplitude next clock: the slicer fills this one.
    let levels = m.registers("target_level", levels);
    let mut targets = m.wires("target", levels.iter().map(|level| value_of.at(level)));
    let met = match block.update {
        Update::SignData if memory > 0 => m.wires("is_low", targets.iter().map(Value::is_negative)),
        _ => targets.clone(),
    };
    filtered.regressors.extend(met.windows(block.lanes).rev().skip(1).map(<[Value]>::to_vec));

    let (levels, recent_levels) = (levels[memory..].to_vec(), levels);
    targets.drain(..memory);
    if let [_, inner @ .., _] = learnt_levels
        && !inner.is_empty()
    {
        // With the outer targets fixed, the taps cannot lower the error by shrinking the signal.
        let inner = m.each("level", inner, |m, level| {
            floored(&m.align_outside_srl("inner_level", level, age + 1))
        });
        let [lowest, highest] =
            [("LOWEST_TARGET", -1.0), ("HIGHEST_TARGET", 1.0)].map(|(name, at)| {
                let raw = block.as_target(word.quantize(at));
                Value::named_raw(name, raw, format.frac(), "an outer level's, which is not learnt")
            });
        let all = Vec::from_iter([lowest].into_iter().chain(inner).chain([highest]));
        targets = m.wires("learnt_target", levels.iter().map(|level| level.choose(&all)));
    }
    if let Guide::Blind { blind, .. } = guide {
        let (blind, meaning) = (m.align(blind, age + 1), "the target in a blind start");
        let [high, low] = [("BLIND_HIGH", 1), ("BLIND_LOW", -1)].map(|(name, sign)| {
            let raw = block.as_target(sign * block.blind_target());
            Value::named_raw(name, raw, format.frac(), meaning)
        });
        let aim = |(level, target): (&Value, &Value)| {
            blind.select(level.bit(pam.bits() - 1).select(&high, &low), target)
        };
        targets = m.wires("aim", levels.iter().zip(&targets).map(aim));
    }
    // The target comes from a table, so it is the second operand, and the sum is turned round.
    let miss = |(target, estimate): (&Value, &Value)| {
        estimate.plus_logic(&target.inverted(), &0.into()).inverted()
    };
    let misses = m.wires("miss", targets.iter().zip(&estimates).map(miss));
    let mut held = |name, format| m.registers(name, misses.iter().map(|it| it.saturated(format)));
    let (errors, coarse) = match block.update {
        Update::SignData => (held("fine_error", format), held("error", block.coarse_error())),
        Update::Full | Update::SignError => {
            let errors = held("error", format);
            (errors.clone(), errors)
        }
    };
    Errors { levels, errors, coarse, estimates, recent_levels, equalized }
}
