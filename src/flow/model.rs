//! The bit-true model of a design's receiver, on ADC codes of your own: see [`Design::model`].

use std::fmt;

use crate::contract::receiver::SymbolReceiver;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::numeric::Format;

impl Design {
    /// The receiver's model, after a reset.
    ///
    /// # Errors
    ///
    /// Unless the receiver finds its frames by itself, as that of a PAM design does.
    ///
    /// ```
    /// use deeplane::{Design, tx};
    ///
    /// let design = Design::load("vc707", &["adc.samples_per_symbol=1"])?;
    /// let mut options = tx::Options::default();
    /// options.unshaped = true;
    /// let sent = design.tx(&options)?;
    ///
    /// let mut model = design.model()?;
    /// let adc = model.adc_format();
    /// let codes: Vec<i64> = sent.samples.map(|sample| adc.quantize(0.7 * sample)).collect();
    /// let mut received = Vec::new();
    /// for word in codes.chunks_exact(model.word_samples()) {
    ///     received.extend(model.step(word)?.codes);
    /// }
    /// let gray: Vec<u8> = sent.payload.map(|level| level ^ level >> 1).collect();
    /// assert_eq!(received[..70_000], gray[..70_000]);
    /// # Ok::<(), deeplane::Error>(())
    /// ```
    pub fn model(&self) -> Result<Model> {
        let receiver = self.link().receiver_model();
        Ok(Model {
            receiver: receiver.ok_or_else(|| self.unsuited("a stepped model"))?,
            locked: false,
        })
    }
}

/// A running receiver. It gives the Verilog's decisions, ahead of any RS decoder, but without the
/// pipeline's delay: they come with the word that completes them.
pub struct Model {
    receiver: Box<dyn SymbolReceiver + Send>,
    locked: bool,
}

/// A [`Model`]'s output for some input words.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The Gray code of each payload symbol.
    pub codes: Vec<u8>,
    /// The equaliser's output for each, with the outer levels at -1 and 1.
    pub soft: Vec<f64>,
    /// For each frame that ended, the index in `codes` after its last symbol.
    pub frame_ends: Vec<usize>,
    /// Whether training has confirmed the frame, after the last word.
    pub locked: bool,
}

impl Model {
    /// The format of an ADC code, with full scale at 1.
    pub fn adc_format(&self) -> Format {
        self.receiver.input().0
    }

    /// The ADC codes in a word, which is what the receiver takes on one clock.
    pub fn word_samples(&self) -> usize {
        self.receiver.input().1
    }

    /// Takes one word of ADC codes, the oldest first, or many words, which is faster.
    ///
    /// # Errors
    ///
    /// If the codes are not whole words, or one is outside the ADC's range. None is then taken.
    pub fn step(&mut self, codes: &[i64]) -> Result<Output> {
        let (format, width) = self.receiver.input();
        if !codes.len().is_multiple_of(width) {
            let cause = format!("{} ADC codes are not whole words of {width}", codes.len());
            return Err(Error::input(cause, "keep the rest for the next step"));
        }
        if let Some(code) = codes.iter().find(|&&code| format.saturate(code) != code) {
            let fix = format!("give codes from {} to {}", format.min(), format.max());
            return Err(Error::input(format!("the ADC code {code} is out of range"), fix));
        }
        let mut output = Output::default();
        self.receiver.push(codes, &mut |batch| {
            output.codes.extend(batch.codes);
            output.soft.extend((0..batch.codes.len()).map(batch.soft));
            output.frame_ends.extend(batch.status.ends_frame.then_some(output.codes.len()));
            self.locked = batch.status.locked;
        })?;
        Ok(Output { locked: self.locked, ..output })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("locked", &self.locked).finish_non_exhaustive()
    }
}
