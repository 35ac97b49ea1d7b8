//! Rate conversion, with delay, clock offset and jitter.

use std::array::from_fn;

use super::Stage;
use super::clock::Wander;
use super::kernel::Kernel;
use crate::numeric::Ratio;
use crate::simd::Path;

/// Resamples a signal, which is taken to be zero before its first sample.
pub struct Sampler {
    history: Vec<f64>,
    /// The index in the whole input of the oldest sample in `history`.
    oldest: i64,
    schedule: Schedule,
}

enum Schedule {
    Exact(Exact),
    Wandering(Wandering),
}

/// With an exact clock the weights repeat, and are worked out once.
struct Exact {
    /// For each output of a period, the index of its first input, and its weights.
    phases: Vec<(i64, Vec<f64>)>,
    period_inputs: i64,
    phase: usize,
    period_start: i64,
}

struct Wandering {
    kernel: Kernel,
    wander: Wander,
    input_rate: f64,
    output_rate: f64,
    delay: f64,
    /// Jitter may step back by this many inputs.
    margin: i64,
    scheduled: u64,
    /// The next output.
    first: i64,
    weights: Vec<f64>,
}

impl Sampler {
    /// The rates are in samples per symbol, and the delay is in symbols.
    pub fn new(held: bool, from: Ratio, to: Ratio, delay: f64, wander: Option<Wander>) -> Self {
        let step =
            Ratio::new(from.numerator() * to.denominator(), from.denominator() * to.numerator())
                .expect("a sample rate is not zero");
        let (kernel, input_rate) = (Kernel::new(held, step.to_f64()), from.to_f64());
        let reach = wander.as_ref().map_or(0.0, Wander::reach);
        let silence = ((delay + reach) * input_rate).ceil() as usize + kernel.length();
        let schedule = match wander {
            None => Schedule::Exact(Exact::new(&kernel, step, delay * input_rate)),
            Some(wander) => {
                let mut wandering = Wandering {
                    kernel,
                    wander,
                    input_rate,
                    output_rate: to.to_f64(),
                    delay,
                    margin: (2.0 * reach * input_rate) as i64 + 2,
                    scheduled: 0,
                    first: 0,
                    weights: Vec::new(),
                };
                wandering.advance();
                Schedule::Wandering(wandering)
            }
        };
        Self { history: vec![0.0; silence], oldest: -(silence as i64), schedule }
    }
}

impl Stage for Sampler {
    fn push(&mut self, input: &[f64], output: &mut Vec<f64>) {
        self.history.extend_from_slice(input);
        let (history, oldest) = (self.history.as_slice(), self.oldest);
        let read = |first: i64, weights: &[f64]| {
            let start = (first - oldest) as usize;
            history.get(start..start + weights.len()).map(|samples| dot(samples, weights))
        };
        let needed = match &mut self.schedule {
            Schedule::Exact(exact) => loop {
                if exact.phase == 0 {
                    exact.whole_periods(history, oldest, output);
                }
                let (offset, weights) = &exact.phases[exact.phase];
                let first = exact.period_start + offset;
                let Some(sample) = read(first, weights) else { break first };
                output.push(sample);
                exact.advance();
            },
            Schedule::Wandering(wandering) => {
                while let Some(sample) = read(wandering.first, &wandering.weights) {
                    output.push(sample);
                    wandering.advance();
                }
                wandering.first - wandering.margin
            }
        };
        let spent = (needed - oldest).clamp(0, history.len() as i64);
        self.history.drain(..spent as usize);
        self.oldest += spent;
    }
}

impl Exact {
    fn new(kernel: &Kernel, step: Ratio, delay: f64) -> Self {
        let phase = |output: usize| {
            let mut weights = Vec::new();
            let time = (output * step.numerator()) as f64 / step.denominator() as f64 - delay;
            (kernel.weights(time, &mut weights), weights)
        };
        let phases = (0..step.denominator()).map(phase).collect();
        Self { phases, period_inputs: step.numerator() as i64, phase: 0, period_start: 0 }
    }

    /// Appends every period that `history` completes.
    fn whole_periods(&mut self, history: &[f64], oldest: i64, output: &mut Vec<f64>) {
        let (origin, stride) = (self.period_start - oldest, self.period_inputs as usize);
        let first = self.phases.iter().map(|(offset, _)| *offset).min().unwrap_or(0);
        let ends = self.phases.iter().map(|(offset, weights)| offset + weights.len() as i64);
        let end = ends.max().unwrap_or(0);
        let Some(spare) = history.len().checked_sub((origin + end) as usize) else { return };
        let periods = spare / stride + 1;
        let inputs = |offset: i64| &history[(origin + offset) as usize..];
        let is_held = stride == 1 && end - first <= 2;
        let runs = || [first, end - 1].map(|offset| &inputs(offset)[..periods]);
        match self.phases.len() {
            1 if is_held => self.hold::<1>(first, runs(), output),
            2 if is_held => self.hold::<2>(first, runs(), output),
            4 if is_held => self.hold::<4>(first, runs(), output),
            count => {
                let start = output.len();
                output.resize(start + periods * count, 0.0);
                for (phase, (offset, weights)) in self.phases.iter().enumerate() {
                    let runs = inputs(*offset).windows(weights.len()).step_by(stride);
                    for (period, run) in output[start..].chunks_exact_mut(count).zip(runs) {
                        period[phase] = dot(run, weights);
                    }
                }
            }
        }
        self.period_start += periods as i64 * self.period_inputs;
    }

    /// The usual case, unrolled: the `N` outputs of a period mix the same two inputs, of which the
    /// earlier is at the offset `first`.
    fn hold<const N: usize>(&self, first: i64, [early, late]: [&[f64]; 2], output: &mut Vec<f64>) {
        let mut factors = [[0.0; N]; 2];
        for (phase, (offset, weights)) in self.phases.iter().enumerate() {
            for (factors, &weight) in factors[(offset - first) as usize..].iter_mut().zip(weights) {
                factors[phase] = weight;
            }
        }
        let period = move |early: f64, late: f64| -> [f64; N] {
            from_fn(|phase| early * factors[0][phase] + late * factors[1][phase])
        };
        Path::chosen().run(
            #[inline(always)]
            move || {
                let ((early, early_rest), (late, late_rest)) =
                    (early.as_chunks::<4>(), late.as_chunks::<4>());
                for (early, late) in early.iter().zip(late) {
                    let periods: [_; 4] = from_fn(|at| period(early[at], late[at]));
                    output.extend_from_slice(periods.as_flattened());
                }
                for (&early, &late) in early_rest.iter().zip(late_rest) {
                    output.extend_from_slice(&period(early, late));
                }
            },
        );
    }

    #[inline]
    fn advance(&mut self) {
        self.phase += 1;
        if self.phase == self.phases.len() {
            (self.phase, self.period_start) = (0, self.period_start + self.period_inputs);
        }
    }
}

impl Wandering {
    fn advance(&mut self) {
        let time = self.wander.instant(self.scheduled as f64 / self.output_rate) - self.delay;
        self.first = self.kernel.weights(time * self.input_rate, &mut self.weights);
        self.scheduled += 1;
    }
}

/// Uses four accumulators: the compiler may not reorder a single floating-point sum for SIMD.
#[inline]
pub fn dot(samples: &[f64], weights: &[f64]) -> f64 {
    if let ([sample], [weight]) = (samples, weights) {
        return sample * weight;
    }
    let ((samples, last_samples), (weights, last_weights)) =
        (samples.as_chunks::<4>(), weights.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (x, w) in samples.iter().zip(weights) {
        sums = [
            sums[0] + x[0] * w[0],
            sums[1] + x[1] * w[1],
            sums[2] + x[2] * w[2],
            sums[3] + x[3] * w[3],
        ];
    }
    let rest: f64 = last_samples.iter().zip(last_weights).map(|(x, w)| x * w).sum();
    (sums[0] + sums[1]) + (sums[2] + sums[3]) + rest
}
