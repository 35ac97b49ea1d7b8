//! The designs that cannot stand alone, each with the key to change.

use super::plan::Plan;
use crate::keys::{Checked, Invalid};
use crate::links::dmt::modem::Modem;
use crate::links::dmt::modem::mixer::Precoder;
use crate::links::dmt::trellis;

/// With fewer words in an FFT, the loops that run from one symbol to the next do not close.
const FEWEST_WORDS: usize = 8;
/// The training symbols, and the bits in them, by which a frame is told from noise.
const FEWEST_CHECKED: usize = 6;
const FEWEST_CHECKED_BITS: usize = 256;
/// The period of the training's PRBS-15, in bits.
const TRAINING_PERIOD: usize = (1 << 15) - 1;

/// Whether the `modem` can stand alone, or else the key that is in the way.
pub fn check(modem: &Modem) -> Checked {
    let (path, words) = (&modem.path, modem.path.fft(false).words());
    let refuse = |key: &str, problem: String, fix: String| {
        Err(Invalid::new(key, format!("with dmt.standalone, {problem}"), fix))
    };
    if !matches!(modem.precoder, Precoder::None | Precoder::Bjorck) {
        let problem = "the precoder must be one that the Verilog has".into();
        return refuse("dmt.precoder", problem, "use bjorck or none".into());
    }
    if modem.loading.is_mixed() {
        let problem = format!("`{}` needs a DFT that the Verilog lacks", modem.loading.scheme);
        return refuse("dmt.loading", problem, "use grouped_ssad, or bit_power".into());
    }
    if path.prefix == 0 {
        let problem = "the FFT's window needs a prefix to move in".into();
        return refuse("dmt.prefix", problem, format!("use {} or more", path.lanes));
    }
    let most_lanes = match modem.trellis {
        Some(_) => (path.points / FEWEST_WORDS).min(2 * trellis::STEP),
        None => path.points / FEWEST_WORDS,
    };
    if path.lanes > most_lanes {
        let problem = format!("this design takes at most {most_lanes} lanes, not {}", path.lanes);
        return refuse("lanes", problem, format!("use {most_lanes} or fewer"));
    }
    if path.slot_words() > words {
        let problem = format!("the groups take {} words of {words}", path.slot_words());
        return refuse("dmt.group_size", problem, "use fewer lanes, or larger groups".into());
    }
    check_training(&Plan::new(modem)).or_else(|[problem, fix]| refuse("dmt.training", problem, fix))
}

fn check_training(plan: &Plan) -> Result<(), [String; 2]> {
    let (Plan { check, stages, .. }, training) = (plan, plan.modem.training);
    let checked = FEWEST_CHECKED.max(FEWEST_CHECKED_BITS.div_ceil(check.symbol_bits()));
    let fewest = check.symbols.start + checked + stages.verdict.back - 1;
    if training < fewest {
        let problem = format!("{training} symbols are too few to find a frame and to train on");
        return Err([problem, format!("use {fewest} or more")]);
    }
    // A symbol that came again would give the frame a second beginning.
    let bits = 2 * plan.modem.path.subcarriers;
    match (1..training).find(|symbol| (symbol * bits).is_multiple_of(TRAINING_PERIOD)) {
        Some(symbol) => Err([
            format!("the training must not repeat, and this one does after {symbol} symbols"),
            format!("use {symbol} or fewer, or change dmt.subcarriers"),
        ]),
        None => Ok(()),
    }
}
