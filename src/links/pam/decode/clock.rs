//! Clock recovery on a capture, in floating point, ahead of the receiver.
//!
//! An equaliser is fitted to the training and then frozen, so that only the sampling instant can
//! lower its error. A second-order loop moves the instant: on the training, then on decisions.

use super::regression::{Halves, Line, Regression, TAPS, dot, mean_squared_error};
use crate::capture::clock::{Clock, LEAST_SLIDE, STRIDE};
use crate::capture::waveform::Waveform;
use crate::dsp::Pam;
use crate::error::Result;
use crate::links::pam::reference::demapper::Demapper;
use crate::stats::correlate::Moments;

/// The largest relative clock offset that is tracked.
pub const MOST_OFFSET: f64 = 1e-3;
/// The symbols of each fit. The first are so few that the clock slides little within them.
const FITTED: [usize; 3] = [1536, 4096, 16_384];
const FEEDBACK: usize = 2;
/// The loop filter's proportional and integral gains.
const PROPORTIONAL_GAIN: f64 = 0.15;
const INTEGRAL_GAIN: f64 = 0.006;
/// The adaptation step of the gain and the bias, at each loop update.
const LEVELLING: f64 = 0.1;
/// The loop runs on decisions only if the decision margin is this many standard deviations.
const LEAST_OPENING: f64 = 1.7;

/// Follows the clock from symbol `start`, where the levels of `training` begin, to the
/// capture's end. Symbol `anchor` keeps its nominal time.
pub fn follow(
    waveform: Waveform,
    pam: Pam,
    start: usize,
    training: &[u8],
    anchor: usize,
) -> Result<Clock> {
    let sent: Vec<f64> = training.iter().map(|&level| pam.amplitude(level)).collect();
    let follower = Follower { halves: Halves::new(waveform), pam, start, sent };
    let mut line = Line::default();
    for counts in FITTED.windows(2) {
        let (weights, _) = follower.fit(counts[0], line)?;
        let end = (start + counts[1].min(training.len())) as f64;
        let moves = follower.run(weights, line, end)?;
        line = line_through(&moves).unwrap_or(line);
    }

    let (weights, error) = follower.fit(FITTED[2], line)?;
    let mut shifts: Vec<f64> = if error < (pam.margin() / LEAST_OPENING).powi(2) {
        let moves = follower.run(weights, line, waveform.symbols())?;
        moves.iter().map(|step| step.shift).collect()
    } else {
        let slides = line.slope.abs() * training.len().min(FITTED[2]) as f64 > LEAST_SLIDE;
        let slope = if slides { line.slope } else { 0.0 };
        (0..waveform.whole_symbols()).step_by(STRIDE).map(|at| slope * at as f64).collect()
    };
    let at_anchor = shifts.get((anchor - start) / STRIDE).copied().unwrap_or(0.0);
    shifts.iter_mut().for_each(|shift| *shift -= at_anchor);
    Ok(Clock { start, shifts })
}

struct Follower<'a> {
    halves: Halves<'a>,
    pam: Pam,
    start: usize,
    /// The amplitudes of the training.
    sent: Vec<f64>,
}

/// One loop update: the timing shift used for a stride of symbols, and its timing error.
struct Move {
    shift: f64,
    early: f64,
}

impl Follower<'_> {
    /// The best weights for the first `count` symbols, read along `line`, and their error.
    fn fit(&self, count: usize, line: Line) -> Result<(Vec<f64>, f64)> {
        let sent = &self.sent[..count.min(self.sent.len())];
        let samples = self.halves.read(self.start, sent.len(), line)?;
        let regression = Regression::new(&samples, sent, FEEDBACK);
        let weights = regression.solve(sent);
        let error = mean_squared_error(&regression.outputs(&weights), sent);
        Ok((weights, error))
    }

    /// Runs the loop from `line` over the whole strides before the time `end`.
    fn run(&self, weights: Vec<f64>, mut line: Line, end: f64) -> Result<Vec<Move>> {
        let (taps, feedback) = (&weights[..TAPS], &weights[TAPS..][..FEEDBACK]);
        let (mut gain, mut bias, mut earlier) = (1.0, weights[TAPS + FEEDBACK], [0.0; FEEDBACK]);
        let (demapper, mut moves) = (Demapper::new(self.pam), Vec::new());
        for first in (0..).step_by(STRIDE) {
            if (self.start + first + STRIDE) as f64 + line.shift > end {
                break;
            }
            let samples = self.halves.read(self.start + first, STRIDE, line)?;
            let filtered: Vec<f64> = samples.windows(TAPS).map(|run| dot(run, taps)).collect();
            let (mut errors, mut slopes, mut outputs) = (Vec::new(), Vec::new(), Vec::new());
            for (symbol, around) in (first..).zip(filtered.windows(3).step_by(2)) {
                let output = gain * around[1] + dot(&earlier, feedback) + bias;
                let decided = || demapper.decide(output).amplitude;
                let target = self.sent.get(symbol).copied().unwrap_or_else(decided);
                earlier = [target, earlier[0]];
                errors.push(target - output);
                slopes.push(gain * (around[2] - around[0]));
                outputs.push(gain * around[1]);
            }

            // Where the signal is gone, or does not move, the loop coasts.
            let [steepness, energy] = [&slopes, &outputs].map(|values| dot(values, values));
            let is_heard = steepness > 0.1 * self.pam.power() * STRIDE as f64 && energy > 0.0;
            let early = if is_heard { dot(&errors, &slopes) / steepness } else { 0.0 };
            if is_heard {
                gain *= 1.0 + LEVELLING * (dot(&errors, &outputs) / energy).clamp(-1.0, 1.0);
                bias += LEVELLING * errors.iter().sum::<f64>() / STRIDE as f64;
            }
            moves.push(Move { shift: line.shift, early });
            line.shift += line.slope * STRIDE as f64 + PROPORTIONAL_GAIN * early.clamp(-1.0, 1.0);
            line.slope += INTEGRAL_GAIN * early / STRIDE as f64;
            line.slope = line.slope.clamp(-MOST_OFFSET, MOST_OFFSET);
        }
        Ok(moves)
    }
}

/// Fits a line to the timing estimates of `moves`, if there are at least four.
fn line_through(moves: &[Move]) -> Option<Line> {
    let times = || (0..moves.len()).map(|index| (index * STRIDE) as f64);
    let shifts = || moves.iter().map(|step| step.shift + step.early);
    let [of_time, of_shift] =
        [Moments::of(times().zip(shifts())), Moments::of(shifts().zip(times()))];
    let spread = (of_shift.variance().max(0.0) / of_time.variance()).sqrt();
    let slope = (of_time.correlation() * spread).clamp(-MOST_OFFSET, MOST_OFFSET);
    (moves.len() >= 4).then(|| Line { shift: of_shift.mean() - slope * of_time.mean(), slope })
}
