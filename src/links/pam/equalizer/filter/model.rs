//! The golden model of the filter.

use std::borrow::Cow;

use crate::dsp::Window;
use crate::dsp::pfir::{self, Pfir};
use crate::links::pam::equalizer::volterra::{self, Volterra};
use crate::links::pam::equalizer::{Equalizer, Samples, Update};
use crate::links::pam::front_end::Normalizer;
use crate::numeric::{Delay, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    /// All the taps, as consecutive ones on the runs that [`Self::runs`] gives.
    pfir: Pfir,
    volterra: Volterra,
    needs_signs: bool,
    window: Window,
    normalized: Window,
    /// The samples at the start of a window that only the update reads.
    update_delay: usize,
    /// With placed taps: the place in a window of what each meets, lane by lane, last tap first.
    places: Vec<usize>,
    /// The folded taps on their way to the multipliers, and for the far taps further still.
    folded: Delay<Vec<i64>>,
    far: (Vec<usize>, Delay<Vec<i64>>),
    latest_terms: Vec<i64>,
    /// The regressors of the symbols that are decided, from the start of each: the normalised
    /// samples, or for sign-data LMS their signs; and the Volterra terms.
    pub regressors: Vec<i64>,
    pub terms: Window,
}

impl Model {
    pub fn new(block: &Equalizer) -> Self {
        let window = Window::new(block.word_samples(), block.realloc().history);
        let (volterra, far, kernels) = (block.volterra(), block.far_taps(), block.kernels.len());
        let newest = |lane| lane * block.spacing + block.span() - 1;
        let of_lane = |lane| block.placed.iter().rev().map(move |delay| newest(lane) - delay);
        Self {
            pfir: Pfir {
                taps: block.taps,
                stride: volterra.stride,
                offset: block.fine(),
                ..block.pfir()
            },
            volterra,
            needs_signs: block.update == Update::SignData,
            regressors: window.latest().to_vec(),
            normalized: window.clone(),
            window,
            update_delay: block.update_delay(),
            places: (0..block.lanes).flat_map(of_lane).collect(),
            folded: Delay::new(block.fold_lag(), vec![0; block.taps]),
            far: (far.taps, Delay::new(far.words, vec![0; block.taps])),
            latest_terms: vec![0; block.lanes * kernels],
            terms: Window::new(block.lanes * kernels, block.decision_delay() * kernels),
        }
    }

    /// Takes one word of `samples`, and gives each lane's `soft` value.
    pub fn step(&mut self, samples: Samples, weights: &[i64], bias: i64, soft: &mut [i64]) {
        let (taps, kernels) = weights.split_at(self.pfir.taps);
        self.window.step(samples.symbols);
        self.normalized.step(samples.normalized);

        let dropped = self.volterra.sample.frac() + Normalizer::GAIN.frac() - self.pfir.tap.frac();
        let fold = |tap: &i64| Rounding::Floor.shift(tap * samples.gain, dropped);
        let mut folded = self.folded.shift(taps.iter().map(fold).collect());
        if let ([_, ..], in_flight) = (&self.far.0[..], &mut self.far.1) {
            let older = in_flight.shift(folded.clone());
            self.far.0.iter().for_each(|&tap| folded[tap] = older[tap]);
        }
        pfir::model::filter(&self.pfir, &self.runs(&self.window), &folded, bias, soft);

        if !kernels.is_empty() {
            let runs = self.runs(&self.normalized).into_owned();
            volterra::model::expand(&self.volterra, &runs, &mut self.latest_terms);
            volterra::model::weigh(&self.volterra, &self.latest_terms, kernels, soft);
            self.terms.step(&self.latest_terms);
        }
        let both = self.window.latest().iter().zip(self.normalized.latest());
        for (regressor, (&sample, &normalized)) in self.regressors.iter_mut().zip(both) {
            let sign = if (sample < 0) == (samples.gain < 0) { 1 } else { -1 };
            *regressor = if self.needs_signs { sign } else { normalized };
        }
    }

    /// What the taps meet in a `window`.
    fn runs<'a>(&self, window: &'a Window) -> Cow<'a, [i64]> {
        let samples = &window.latest()[self.update_delay..];
        match self.places.is_empty() {
            true => samples.into(),
            false => self.places.iter().map(|&place| samples[place]).collect(),
        }
    }
}
