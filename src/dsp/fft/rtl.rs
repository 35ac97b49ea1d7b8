//! The hardware of the FFT: delay-feedback butterflies between words, direct ones between lanes.

use std::f64::consts::TAU;
use std::rc::Rc;

use super::{Fft, Stage};
use crate::dsp::complex;
use crate::dsp::symbol_timing::{SymbolTiming, by_position};
use crate::hdl::{Builder, Fault, Module, Value};
use crate::numeric::{Format, Overflow, Rounding};

/// The module for symbols that arrive with this `symbol_timing`.
pub fn build(block: &Fft, mut symbol_timing: SymbolTiming) -> Result<Rc<Module>, Fault> {
    let Fft { lanes, word, is_inverse, .. } = *block;
    let mut m = match is_inverse {
        false => Builder::new(
            "fft",
            "Parallel FFT of a real signal, in radix 2^2. The bins below half the sample rate leave \
             in bit-reversed order. The words between symbols are ignored.",
        ),
        true => Builder::new(
            "ifft",
            "Parallel inverse FFT to a real signal, in radix 2^2. It takes the bins below half the \
             sample rate in bit-reversed order. The real part of their sum is half of what they \
             and their mirror images come to, so no image is made.",
        ),
    };
    m.parameter("points", block.points);
    m.dimension("lane", lanes);
    m.parameter("lag", format!("{} words", block.lag()));
    let (time, frequency) = ("consecutive samples", "the real and the imaginary part of each bin");
    let (port, meaning) = if is_inverse { ("spectrum", frequency) } else { ("samples", time) };
    let inputs = m.inputs(port, word, lanes, Fft::INPUT_AGE, meaning);
    let zero = Value::constant(0, word.frac());

    // The real and the imaginary part of each lane. Constant zeros leave no logic.
    let given = if is_inverse { 2 } else { 1 };
    let padded = |parts: &[Value]| [parts, &vec![zero.clone(); given]].concat();
    let mut parts: Vec<Value> = inputs.chunks(given).flat_map(padded).collect();
    let (stages, mut age) = (block.stages(), Fft::INPUT_AGE);
    for (order, stage) in stages.iter().enumerate() {
        m.section(&format!(
            "Stage {order}: butterflies over {} places, then the factors.",
            stage.span
        ));
        let name = format!("stage{order}");
        if is_inverse && order + 1 == stages.len() {
            parts.iter_mut().skip(1).step_by(2).for_each(|imaginary| *imaginary = zero.clone());
        }
        let crossed = match stage.span / lanes {
            0 => between_lanes(&parts, stage.span),
            words => {
                let crossed =
                    between_words(&mut m, &name, block, &parts, words, (symbol_timing, age));
                symbol_timing = symbol_timing.later(words);
                crossed
            }
        };
        // Constant factors take a clock more, so their butterflies get no register.
        let make =
            if stage.has_constant_factors(lanes) { Builder::wires } else { Builder::registers };
        let crossed = make(&mut m, &format!("{name}_crossed"), crossed);
        let turned = turn(&mut m, &name, block, stage, &crossed, (symbol_timing, age));
        let narrow = |part: &Value| {
            part.scaled(-i32::from(stage.halves)).narrow(
                word,
                Rounding::NearestEven,
                Overflow::Saturate,
            )
        };
        // That path leaves no time for an SRL, and a reset keeps these registers out of one.
        let leads_there = stages.get(order + 1).is_some_and(|it| it.has_constant_factors(lanes));
        let make = if leads_there { Builder::cleared_register } else { Builder::register };
        parts = m.each_lane(&name, turned.iter().map(narrow), make);
        age += stage.latency();
    }

    let kept: Vec<Value> =
        parts.chunks(4 / given).flat_map(|parts| parts[..2 / given].to_vec()).collect();
    let (port, meaning) = if is_inverse { ("samples", time) } else { ("spectrum", frequency) };
    m.outputs(port, word, &kept, block.latency(), meaning);
    m.finish()
}

fn between_lanes(parts: &[Value], span: usize) -> Vec<Value> {
    let cross = |at: usize| match &parts[at ^ (2 * span)] {
        other if at & (2 * span) == 0 => &parts[at] + other,
        other => other - &parts[at],
    };
    (0..parts.len()).map(cross).collect()
}

/// Delay-feedback butterflies: the first input of each pair waits `words` words for the second.
/// Their sum leaves at once; their difference enters the delay, and leaves as the next pair starts.
fn between_words(
    m: &mut Builder,
    name: &str,
    block: &Fft,
    parts: &[Value],
    words: usize,
    (symbol_timing, age): (SymbolTiming, u32),
) -> Vec<Value> {
    let position = symbol_timing.position(m, &format!("{name}_in"), age - 1);
    let words_of_symbol =
        Value::named("WORDS", block.words(), "words in a symbol, without its prefix");
    let is_second = position.less_than(words_of_symbol) & position.bit(words.ilog2());
    let is_second = m.register(format!("{name}_is_second"), is_second);
    let is_live = |&at: &usize| parts[at].format().max() > 0;
    let live: Vec<usize> = (0..parts.len()).filter(is_live).collect();
    let (wide, mut crossed) =
        (Format::signed(block.word.width() + 1, block.word.frac()), parts.to_vec());
    m.delay_loop(&format!("{name}_delay"), (wide, live.len()), words, age, |_, held| {
        let cross = |(&at, held): (&usize, &Value)| {
            let [sum, difference] =
                [held + &parts[at], held - &parts[at]].map(|it| it.known_within(wide));
            crossed[at] = is_second.select(sum, held);
            is_second.select(difference, &parts[at])
        };
        live.iter().zip(held).map(cross).collect()
    });
    crossed
}

/// Multiplies `parts` by the stage's twiddle factors. They have age `age + 1`, or `age` if those
/// are constants.
fn turn(
    m: &mut Builder,
    name: &str,
    block: &Fft,
    stage: &Stage,
    parts: &[Value],
    (symbol_timing, age): (SymbolTiming, u32),
) -> Vec<Value> {
    let period = stage.factors.len().div_ceil(block.lanes);
    let position = symbol_timing.position(m, &format!("{name}_out"), age);
    let position = m.wire(format!("{name}_place"), position.wrapped_index(period));
    let turned = m.each("lane", parts.chunks(2).enumerate(), |m, (lane, value)| {
        let factor = |word: usize| stage.factors[(word * block.lanes + lane) % stage.factors.len()];
        if stage.is_trivial() {
            // The factor is 1, or else j for the inverse and -j for the forward transform.
            let turns = by_position(m, &format!("{name}_turns"), &position, 0, |at| {
                (factor(at)[0] == 0).into()
            });
            let quarter = if block.is_inverse {
                [-&value[1], value[0].clone()]
            } else {
                [value[1].clone(), -&value[0]]
            };
            [0, 1].map(|part| turns.select(&quarter[part], &value[part]))
        } else {
            let ([cosine, sine], circle) = (factor(0), stage.factors.len() as f64);
            let step =
                ((sine as f64).atan2(cosine as f64) / TAU * circle).round().rem_euclid(circle);
            let parts = [("cos", "", 0, 1), ("sin", "", 1, 1), ("sin", "minus_", 1, -1)];
            let factor = parts.map(|(part, minus, index, sign)| {
                let (name, frac) = (format!("{name}_{minus}{part}"), block.factor_frac());
                let factor = by_position(m, &name, &position, frac, |at| sign * factor(at)[index]);
                // In the short stages, each lane's factor is a constant.
                let name = format!("{minus}{part}_{step}_of_{circle}").to_uppercase();
                let minus = if sign < 0 { "-" } else { "" };
                Value::named(&name, factor, &format!("{minus}{part}(2 pi {step}/{circle})"))
            });
            match stage.has_constant_factors(block.lanes) {
                true => complex::constant_product(m, name, value, &factor),
                false => complex::product(m, name, value, &factor),
            }
        }
    });
    turned.concat()
}
