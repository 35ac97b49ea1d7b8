//! The hardware of the equaliser: from samples to decisions and errors.

use std::rc::Rc;

use super::mse_monitor::{self, MseMonitor};
use super::update::{self, Control};
use super::{Equalizer, excitation, eye, volterra};
use crate::dsp::{Pam, PipelineDepth, pfir, realloc};
use crate::hdl::{Builder, Fault, Lanes, Module, Table, Value};
use crate::links::pam::detector::dfe::rtl::{slice, thresholds};
use crate::links::pam::detector::dfe::{self, Dfe};
use crate::numeric::{Format, Overflow, Rounding};

/// What the filter and the slicer leave for the error.
struct Decided {
    /// For each weight of the filter, its regressor in every lane.
    regressors: Vec<Vec<Value>>,
    sums: Vec<Value>,
    /// For each feedback tap, its echo of every level.
    isi: Vec<Value>,
    decisions: Vec<Value>,
}

pub fn build(block: &Equalizer) -> Result<Rc<Module>, Fault> {
    let Equalizer { lanes, pam, .. } = *block;
    let (word, fine, age) = (block.word(), block.fine(), block.decision_age());
    let mut m = start(block);
    let symbols = m.inputs("symbols", word, block.word_samples(), 0, "normalised samples");
    let restart = m.input("restart", Format::BIT, age, "put the taps back to their start");
    let adapt = m.input("adapt", Format::BIT, age, "update the taps");
    let train = m.input("train", Format::BIT, age, "sent is valid");
    let sent = m.inputs("sent", pam.format(), lanes, age, "Gray codes of the training symbols");

    m.section("What the loops below bring back.");
    let loops = block.steps.map(|steps| {
        let weights = m.feedback("tap", word, block.start.weights().count(), block.filter_age());
        (steps, weights, block.bias.then(|| m.feedback("bias", fine, 1, block.filter_age())))
    });
    let fixed = |format: Format, value: f64| Value::constant(format.quantize(value), format.frac());
    let weights = match &loops {
        Some((_, weights, _)) => weights.lanes.clone(),
        None => block.start.weights().map(|&weight| fixed(word, weight)).collect(),
    };
    let bias = match &loops {
        Some((.., Some(bias))) => bias.value().clone(),
        _ => fixed(fine, block.start.bias),
    };

    let mut decided = decide(&mut m, block, &symbols, &weights, &bias)?;

    m.section("The error from the training symbol, or else from the decision.");
    let (levels, errors) = errors(&mut m, block, &mut decided, &sent, &train);

    m.section("Watch the error.");
    let watched = &errors[..block.monitor().lanes];
    let [counts, supervised] = [&adapt, &train].map(|flag| m.align(flag, block.error_age()));
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("errors", &watched), ("adapt", &counts), ("supervised", &supervised)];
    let thresholds = (["tune_handover", "tune_lock"].into_iter().filter(|_| block.has_registers))
        .map(|port| (port, m.setting(port, MseMonitor::POWER, "an error power; 0 as designed")));
    let thresholds: Vec<(&str, Value)> = thresholds.collect();
    inputs.extend(thresholds.iter().map(|(port, value)| (*port, value as _)));
    let status = m.instance(
        "monitor",
        &mse_monitor::rtl::build(&block.monitor())?,
        block.error_age(),
        &inputs,
    );

    m.section("Watch the eye.");
    let (watched, targets) =
        (&errors[..block.eye().watched()], m.align_all(&levels, block.error_age()));
    let mut inputs: Vec<(&str, &dyn Lanes)> = vec![
        ("errors", &watched),
        ("levels", &targets),
        ("adapt", &counts),
        ("supervised", &supervised),
    ];
    inputs.extend(thresholds.iter().map(|(port, value)| (*port, value as _)));
    let eye = m.instance("eye", &eye::rtl::build(&block.eye())?, block.error_age(), &inputs);

    if let Some((steps, weights, bias)) = loops {
        m.section("When to update.");
        let open = m.align_outside_srl("is_eye_open", eye.one("open"), block.status_age());
        let mut earlier = |name: &str, flag: &Value| {
            let earlier = m.feedback(name, Format::BIT, 1, age);
            let value = earlier.value().clone();
            m.close(earlier, std::slice::from_ref(flag), block.status_lag());
            value
        };
        let afresh = restart | earlier("had_diverged", status.one("diverged"));
        let trusted = &train
            | earlier("had_handed_over", status.one("handed_over"))
            | earlier("was_open", &open);
        let trusted = if steps.awaits_convergence { trusted } else { 1.into() };
        let control = Control {
            afresh: m.wire("afresh", afresh),
            moves: m.wire("moves", adapt & trusted),
            repeats: repeats(&mut m, block, &levels)?,
            train,
        };
        let (new_weights, new_bias) =
            update::build(&mut m, block, steps, &decided.regressors, &errors, &control)?;

        if block.has_registers {
            let coarse_bias = block.bias.then(|| new_bias.round(word.frac(), Rounding::Floor));
            let shown: Vec<Value> = new_weights.iter().cloned().chain(coarse_bias).collect();
            let meaning = "the weights, then the bias";
            m.outputs("coefficients", word, &shown, block.update_age() + 1, meaning);
        }

        m.section("Close the loops of the coefficients.");
        let mut relayed = |name: String, value: &Value, format: Format, start: f64| {
            if !block.relays_coefficients() {
                return value.clone();
            }
            let relay = m.state(name, format, format.quantize(start), block.update_age() + 1);
            m.update(relay, value)
        };
        let new_weights: Vec<Value> = (new_weights.iter().zip(block.start.weights()).enumerate())
            .map(|(tap, (value, &start))| relayed(format!("tap{tap}_relay"), value, word, start))
            .collect();
        let new_bias = relayed("bias_relay".to_owned(), &new_bias, fine, block.start.bias);
        m.close(weights, &new_weights, block.tap_lag());
        if let Some(bias) = bias {
            m.close(bias, &[new_bias], block.tap_lag());
        }
    }

    m.outputs("decisions", pam.format(), &decided.decisions, age, "the nearest levels, 0 lowest");
    for (port, format, meaning) in [
        ("converged", Format::BIT, "the signal is the training sequence"),
        ("clean", Format::BIT, "the error is small enough to trust decisions"),
        ("handed_over", Format::BIT, "it has been so in this frame"),
        ("diverged", Format::BIT, "the taps ran away, and start afresh"),
        ("error_power", MseMonitor::POWER, "the mean squared error"),
    ] {
        m.output(port, format, status.one(port), block.status_age(), meaning);
    }
    for (port, meaning) in [
        ("readable", "few training symbols were wrong"),
        ("closed", "an eye that was open looks like noise"),
        ("constant", "the word repeats the level before it"),
    ] {
        let flag = m.align(eye.one(port), block.status_age());
        m.output(port, Format::BIT, &flag, block.status_age(), meaning);
    }
    m.finish()
}

/// Whether the signs of the targets' `levels` repeat, so that the taps must hold.
fn repeats(m: &mut Builder, block: &Equalizer, levels: &[Value]) -> Result<Value, Fault> {
    let monitor = block.excitation();
    let latest = &levels[levels.len() - monitor.input_lanes()..];
    let signs: Vec<Value> = latest.iter().map(|level| level.bit(block.pam.bits() - 1)).collect();
    let (module, age) = (excitation::rtl::build(&monitor)?, block.error_age() - 1);
    Ok(m.instance("excitation", &module, age, &[("signs", &signs)]).one("repeats").clone())
}

fn start(block: &Equalizer) -> Builder {
    let mut m = Builder::new(
        "equalizer",
        "Look-ahead decision-directed LMS equaliser. All lanes share one set of taps and a bias, \
         and all their errors update them on every word whose data excites the filter. The target \
         is the symbol that was sent in training, and the decision after it.",
    );
    m.parameter("lanes", block.lanes);
    m.parameter("taps", block.taps);
    m.parameter("taps per symbol", block.spacing);
    m.parameter("cursor", block.cursor);
    m.parameter("Volterra kernels", block.kernels.len());
    m.parameter("feedback taps", block.feedback_taps);
    match block.steps {
        Some(steps) => {
            m.parameter(
                "2 mu",
                format!("2^-{} in training, 2^-{} after it", steps.training, steps.tracking),
            );
            m.parameter("lanes that update", block.update_lanes);
            m.parameter("loop delay, in words", block.stability().delay);
        }
        None => m.parameter("2 mu", "0: the coefficients are fixed"),
    }
    m
}

fn decide(
    m: &mut Builder,
    block: &Equalizer,
    symbols: &[Value],
    weights: &[Value],
    bias: &Value,
) -> Result<Decided, Fault> {
    let (forward, feedback) = weights.split_at(block.forward_weights());
    let every = |values: &[Value], first: usize, step: usize| -> Vec<Value> {
        values[first..].iter().step_by(step).take(block.lanes).cloned().collect()
    };

    m.section("Filter.");
    let realloc =
        m.instance("realloc", &realloc::rtl::build(&block.realloc())?, 0, &[("samples", &symbols)]);
    let mut terms = Vec::new();
    if !block.kernels.is_empty() {
        let volterra = volterra::rtl::build(&block.volterra())?;
        terms = m.instance("volterra", &volterra, 0, &[("window", &&realloc["window"])])["terms"]
            .to_vec();
    }
    let window = m.align_all(&realloc["window"], block.filter_age());
    let offset = match block.pipeline {
        PipelineDepth::Deep => m.align_outside_srl("offset", bias, block.sum_age() - 1),
        _ => m.align(bias, block.sum_age() - 1),
    };
    let mut inputs: Vec<(&str, &dyn Lanes)> =
        vec![("window", &window), ("taps", &forward), ("offset", &offset)];
    inputs.extend((!terms.is_empty()).then_some(("terms", &terms as _)));
    let sums = m.instance("pfir", &pfir::rtl::build(&block.pfir())?, block.filter_age(), &inputs)["filtered"].to_vec();
    let of_taps = (0..block.taps).rev().map(|first| every(&window, first, block.spacing));
    let of_terms = (0..block.kernels.len()).map(|first| every(&terms, first, block.kernels.len()));
    let regressors = of_taps.chain(of_terms).collect();

    m.section("Decide.");
    if feedback.is_empty() {
        let thresholds = thresholds(block.pam, block.fine());
        let decisions = m.wires("decision", sums.iter().map(|sum| slice(sum, &thresholds, 0)));
        return Ok(Decided { regressors, sums, isi: Vec::new(), decisions });
    }
    let age = block.sum_age() - Dfe::ESTIMATE_AGE;
    let feedback = m.align_all(feedback, age);
    let slicer = dfe::rtl::build(&block.dfe())?;
    let slicer =
        m.instance("speculator", &slicer, age, &[("taps", &feedback), ("estimates", &sums)]);
    Ok(Decided {
        regressors,
        sums,
        isi: slicer["echoes"].to_vec(),
        decisions: slicer["decisions"].to_vec(),
    })
}

/// The level that each Gray code stands for.
pub fn index_of_code(pam: Pam) -> Table {
    Table::new("index_of_code", pam.format(), 0, |code| Pam::index_of(code as u8).into())
}

/// Each lane's target level and, a clock later, its error. The earlier targets join the regressors, for the feedback taps.
fn errors(
    m: &mut Builder,
    block: &Equalizer,
    decided: &mut Decided,
    sent: &[Value],
    train: &Value,
) -> (Vec<Value>, Vec<Value>) {
    let (pam, word, memory) = (block.pam, block.word(), block.feedback_taps);
    let index_of = index_of_code(pam);
    let value_of = Table::new("value_of_index", pam.format(), word.frac(), |index| {
        word.quantize(pam.amplitude(index as u8))
    });
    let narrow = |value: &Value| value.narrow(word, Rounding::Floor, Overflow::Saturate);

    let chosen = sent
        .iter()
        .zip(&decided.decisions)
        .map(|(code, index)| train.select(index_of.at(code), index));
    let chosen = if memory > 0 { m.registers("level", chosen) } else { m.wires("level", chosen) };
    let age = block.error_age() - 2;
    let levels = realloc::rtl::window(m, "earlier_level", &chosen, memory, age);
    let (sums, isi) = (m.align_all(&decided.sums, age), m.align_all(&decided.isi, age));
    let estimate = |(sum, earlier): (&Value, &[Value])| {
        let isi = earlier[..memory].iter().rev().zip(isi.chunks(pam.levels));
        narrow(
            &(sum + Value::total(&isi.map(|(level, isi)| level.choose(isi)).collect::<Vec<_>>())),
        )
    };
    let estimates =
        m.registers("estimate", sums.iter().zip(levels.windows(memory + 1)).map(estimate));
    // The level waits, not its value: the slicer has used up this clock.
    let levels = m.registers("target_level", levels);
    let targets = m.wires("target", levels.iter().map(|level| value_of.at(level)));

    decided.regressors.extend(targets.windows(block.lanes).rev().skip(1).map(<[Value]>::to_vec));
    let errors = targets[memory..].iter().zip(&estimates).map(|(d, y)| narrow(&(d - y)));
    (levels[memory..].to_vec(), m.registers("error", errors))
}
