//! The transmitter's signal as a generator plays it, in a loop.

use super::Transmitter;
use super::shaper::model::Model;

impl Transmitter {
    /// The DAC codes of frame after frame, as if frames had always been sent.
    ///
    /// The first lies on the peak of a frame's first symbol. Where both the span and the `k` of
    /// `k / l` samples per symbol are odd, no sample does, and it is `1 / 2k` of a symbol early.
    pub fn periodic_codes(&self) -> impl Iterator<Item = i64> + use<> {
        let Self { frame, shaper } = *self;
        let (ratio, span) = (shaper.samples_per_symbol, shaper.pulse.span);
        // In units of 1 / 2k symbols, when the first peak comes after `lead` symbols of the tail.
        let peak = |lead: usize| (2 * lead + span) * ratio.numerator();
        let interval = 2 * ratio.denominator();
        let leads = span..span + ratio.denominator();
        let lead = leads.min_by_key(|&lead| peak(lead) % interval).unwrap_or(span);

        let mut levels = frame.repeated().skip(frame.length - lead % frame.length);
        let mut model = Model::new(&shaper);
        let word = move || {
            model.step(&levels.by_ref().take(shaper.lanes).collect::<Vec<_>>());
            model.samples.clone()
        };
        std::iter::repeat_with(word).flatten().skip(peak(lead) / interval)
    }
}
