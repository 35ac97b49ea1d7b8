//! The golden model of the Schalkwijk-Kailath encoder: two queues.

use std::collections::VecDeque;

use crate::dsp::Pam;
use crate::links::sk::scheme::Scheme;
use crate::numeric::{Overflow, Rounding};

#[derive(Clone, Debug)]
pub struct Model {
    scheme: Scheme,
    words: usize,
    /// What each axis has gathered of its next message.
    messages: Vec<i64>,
    /// The amplitudes that await their next round, and the echoes that have come back.
    sent: VecDeque<Vec<i64>>,
    echoes: VecDeque<Vec<i64>>,
    /// An echo was late, or came before its word had been sent. All echoes now count as zero.
    pub fault: bool,
    /// The DAC's samples; nothing until the first message is whole.
    pub samples: Option<Vec<i64>>,
}

impl Model {
    pub fn new(scheme: &Scheme) -> Self {
        let (messages, sent, echoes) = (vec![0; scheme.axes()], VecDeque::new(), VecDeque::new());
        Self {
            scheme: scheme.clone(),
            words: 0,
            messages,
            sent,
            echoes,
            fault: false,
            samples: None,
        }
    }

    /// Takes a word of data, and any word from the return path, which later words can use.
    pub fn step(&mut self, data: &[u8], echo: Option<&[i64]>) {
        let Scheme { rounds, axis_bits, round_trip, word, converter, .. } = self.scheme;
        let place = self.words % rounds;
        self.words += 1;
        for (axis, message) in self.messages.iter_mut().enumerate() {
            let bits = data[axis / 2] >> (axis as u32 % 2 * axis_bits) & ((1 << axis_bits) - 1);
            *message = if place == 0 { 0 } else { *message }
                | i64::from(bits) << (place as u32 * axis_bits);
        }

        let is_crowded = echo.is_some() && self.echoes.len() == round_trip;
        let amplitudes = (self.words >= rounds).then(|| {
            let later_round = self.next_round();
            let opening = |&code: &i64| self.scheme.amplitude(Pam::index_of(code as u8).into());
            if place + 1 == rounds {
                self.messages.iter().map(opening).collect()
            } else {
                later_round
            }
        });
        let to_dac = |&raw: &i64| {
            converter.narrow(raw, word.frac(), Rounding::NearestEven, Overflow::Saturate)
        };
        self.samples =
            amplitudes.as_ref().map(|amplitudes| amplitudes.iter().map(to_dac).collect());
        if rounds > 1 {
            self.sent.extend(amplitudes);
            self.fault |= is_crowded;
            self.echoes.extend(echo.filter(|_| !self.fault).map(<[i64]>::to_vec));
        }
    }

    /// The next round of the word that was sent a round trip ago, or zeros if there was none.
    fn next_round(&mut self) -> Vec<i64> {
        let Scheme { word, echo, beta, correction, factor_frac, round_trip, .. } = self.scheme;
        let zeros = || vec![0; self.messages.len()];
        let is_due = self.sent.len() == round_trip;
        let Some(sent) = is_due.then(|| self.sent.pop_front()).flatten() else { return zeros() };
        let returned = self.echoes.pop_front().filter(|_| !self.fault);
        self.fault = returned.is_none();
        let next = |(sent, returned): (i64, i64)| {
            let noise = (returned << (word.frac() - echo.frac())) - sent;
            let exact = beta * sent + correction * noise;
            word.narrow(exact, word.frac() + factor_frac, Rounding::NearestEven, Overflow::Saturate)
        };
        sent.into_iter().zip(returned.unwrap_or_else(zeros)).map(next).collect()
    }
}
