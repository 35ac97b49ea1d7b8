//! The receiver's latency, computed from its plan. Co-simulation measures it at the ports.

use super::Receiver;
use crate::fec::rs_decoder;

impl Receiver {
    /// The sample of a rectangular pulse from which its latency counts.
    pub fn centre_sample(&self) -> usize {
        self.adc().samples_per_symbol.numerator() / 2
    }

    /// Clocks from a symbol's centre sample to its bits, in the worst lane.
    pub fn latency(&self) -> u32 {
        self.clocks_to(self.timeline().fec.output, self.block_wait())
    }

    /// The same, but to the de-mapper's output, before any RS decoder.
    pub fn line_latency(&self) -> u32 {
        self.clocks_to(self.timeline().demapper.output, 0)
    }

    /// The symbols that an RS block's first symbol waits: the rest of the block, and its decoding.
    fn block_wait(&self) -> usize {
        self.frame.fec.map_or(0, |code| code.block() - 1 + rs_decoder::LAG * self.slots())
    }

    /// Clocks from a symbol's centre sample to its error in the counter, in the worst lane.
    pub fn counter_latency(&self) -> u32 {
        self.clocks_to(self.timeline().counter.output, self.block_wait())
    }

    /// The further words that the worst lane needs: the rest of its pulse, and the look-ahead.
    pub fn look_ahead_words(&self) -> u32 {
        self.look_ahead().div_ceil(self.lanes()) as u32
    }

    /// The same in symbols. After an interpolator, the phase in use may be the first of its group.
    fn look_ahead(&self) -> usize {
        let reach = self.recovery.map_or(0, |recovery| recovery.interpolator().look_ahead());
        let rest_of_pulse = match self.resampler {
            Some(resampler) => resampler.pulse.span.div_ceil(2) + 1 + reach,
            None => reach.max(usize::from(self.centre_sample() + 1 < self.downsampler.phases)),
        };
        self.equalizer.lead() + rest_of_pulse + self.held_symbols()
    }

    /// The symbols by which the data is held back, so that later ones can be measured for it.
    pub fn held_symbols(&self) -> usize {
        let for_timing = self.recovery.map_or(0, |recovery| recovery.held_words());
        for_timing * self.lanes() + self.framing.held_words(self) * self.slots()
    }

    /// A symbol waits for the rest of its word, and each further age takes one more word of slots.
    fn clocks_to(&self, age: u32, wait: usize) -> u32 {
        let rest_of_word = if self.recovery.is_some() { self.slots() - 1 } else { 0 };
        let symbols = self.look_ahead() + wait + rest_of_word + (age as usize - 1) * self.slots();
        self.timeline().gate + symbols.div_ceil(self.lanes()) as u32 + 1
    }
}
