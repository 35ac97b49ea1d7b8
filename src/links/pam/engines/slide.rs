//! How far timing recovery has moved the symbols from the ADC's time.

use crate::links::pam::Receiver;
use crate::links::pam::timing::Stamp;
use crate::links::pam::timing::interpolator::Interpolator;

pub struct Slide {
    interpolator: Interpolator,
    /// See [`Receiver::held_symbols`].
    held: f64,
    latest: Stamp,
    /// Its movement while the core held payload, and the time that took.
    moved: f64,
    span: f64,
}

impl Slide {
    /// `None` with fixed timing.
    pub fn of(receiver: &Receiver) -> Option<Self> {
        let (interpolator, held) =
            (receiver.recovery?.interpolator(), receiver.held_symbols() as f64);
        Some(Self { interpolator, held, latest: Stamp::default(), moved: 0.0, span: 0.0 })
    }

    /// The symbols by which the core's word with this `stamp` lies later than its count says.
    pub fn shift(&self, stamp: Stamp) -> f64 {
        let position = self.interpolator.position().real(stamp.position);
        stamp.slips as f64 - self.interpolator.earliness(position) - self.held
    }

    /// The time of the word of samples that completed it.
    pub fn time(&self, stamp: Stamp) -> u64 {
        (stamp.words - 1) * self.interpolator.lanes as u64
    }

    /// Notes the core's words up to the one with this `stamp`, and whether they held payload.
    pub fn observe(&mut self, stamp: Stamp, is_payload: bool) {
        let earlier = std::mem::replace(&mut self.latest, stamp);
        if is_payload {
            self.moved += self.shift(stamp) - self.shift(earlier);
            self.span += ((stamp.words - earlier.words) * self.interpolator.lanes as u64) as f64;
        }
    }

    pub fn offset_ppm(&self) -> Option<f64> {
        (self.span > 0.0).then(|| 1e6 * self.moved / self.span)
    }
}
