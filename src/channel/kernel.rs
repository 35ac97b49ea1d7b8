//! The interpolation kernels with which a converter reads a signal between its samples.

use std::f64::consts::PI;

/// Zero crossings on each side of the sinc: many, as 11/10 samples a symbol leave no guard band.
const LOBES: f64 = 24.0;
/// The most of them in a [`Kernel::keeping`], and the most input samples that they then span.
const MOST_LOBES: f64 = 128.0;
const MOST_REACH: f64 = 4096.0;
/// Rows of the sinc's table in one sample. Linear interpolation between them errs by -90 dB.
const ROWS: usize = 128;

/// The weights of the input samples in one output sample. Times are in input samples.
pub enum Kernel {
    /// The mean of held samples from the sampling instant until `width` later.
    Mean { width: f64 },
    /// A windowed sinc that cuts off at half the lower rate, or another tabulated pulse.
    Sinc { length: usize, table: Vec<f64> },
}

impl Kernel {
    /// For outputs that are `step` input samples apart.
    pub fn new(held: bool, step: f64) -> Self {
        if held {
            return Self::Mean { width: step };
        }
        Self::sinc(LOBES, step.max(1.0))
    }

    /// A sinc that is long enough to pass `band` whole and to stop its image, as far as its length
    /// allows. The band is in cycles for each output.
    pub fn keeping(band: f64, step: f64) -> Self {
        let guard = (0.5 - band / step.min(1.0)).max(1.0 / MOST_LOBES);
        Self::sinc((1.0 / guard).min(MOST_REACH / step).max(LOBES).ceil(), step.max(1.0))
    }

    fn sinc(lobes: f64, stretch: f64) -> Self {
        Self::tabulated(|time| windowed_sinc(time, lobes), lobes, stretch)
    }

    /// For inputs that are symbols, each of which becomes a `pulse`.
    pub fn shaping(pulse: impl Fn(f64) -> f64) -> Self {
        Self::tabulated(pulse, LOBES, 1.0)
    }

    fn tabulated(pulse: impl Fn(f64) -> f64, lobes: f64, stretch: f64) -> Self {
        let pulse = &pulse;
        let half = (lobes * stretch).ceil() as usize;
        let row = |row: usize| {
            let centre = (half - 1) as f64 + row as f64 / ROWS as f64;
            (0..2 * half).map(move |tap| pulse((tap as f64 - centre) / stretch) / stretch)
        };
        Self::Sinc { length: 2 * half, table: (0..=ROWS).flat_map(row).collect() }
    }

    /// The most samples that one output reads.
    pub fn length(&self) -> usize {
        match *self {
            Self::Mean { width } => width.ceil() as usize + 1,
            Self::Sinc { length, .. } => length,
        }
    }

    /// Fills in the weights for the instant `time`, and returns the index of the first.
    pub fn weights(&self, time: f64, weights: &mut Vec<f64>) -> i64 {
        let (whole, fraction) = (time.floor() as i64, time - time.floor());
        weights.clear();
        match self {
            Self::Mean { width } => {
                let end = fraction + width;
                let share = |cell: f64| (end.min(cell + 1.0) - fraction.max(cell)) / width;
                weights.extend((0..end.ceil() as usize).map(|cell| share(cell as f64)));
                whole
            }
            Self::Sinc { length, table } => {
                let row = ((fraction * ROWS as f64) as usize).min(ROWS - 1);
                let blend = fraction * ROWS as f64 - row as f64;
                let (early, late) = table[row * length..][..2 * length].split_at(*length);
                weights.extend(early.iter().zip(late).map(|(a, b)| a + blend * (b - a)));
                whole + 1 - (length / 2) as i64
            }
        }
    }
}

fn windowed_sinc(time: f64, lobes: f64) -> f64 {
    match time.abs() {
        0.0 => 1.0,
        far if far >= lobes => 0.0,
        _ => {
            let hann = libm::cos(PI * time / (2.0 * lobes)).powi(2);
            hann * libm::sin(PI * time) / (PI * time)
        }
    }
}
