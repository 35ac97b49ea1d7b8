//! The design file: its schema, presets, `--set` overrides and checks.
//!
//! Text becomes a tree ([`yaml`], [`node`]), overrides are laid on it ([`overrides`]), the tree is
//! read into a struct ([`reader`]) and its ranges are checked ([`check`]). Any step may name a key
//! in an [`Invalid`], which [`Draft::locate`] traces back to what the user wrote.

mod auto;
mod board;
pub mod channel;
mod check;
pub mod dmt;
mod draft;
mod equalizer;
mod fec;
pub mod feedback;
mod identifier;
mod invalid;
mod node;
pub mod number;
mod overrides;
mod pam;
mod presets;
mod rates;
mod ratio;
mod reader;
mod resolve;
mod resolved;
mod screen;
mod source;
mod spec;
mod suggest;
#[cfg(test)]
mod tests;
mod tracking;
mod written;
mod yaml;

pub use crate::numeric::Ratio;
pub use auto::Auto;
pub use channel::ChannelSpec;
pub use check::{one_of, within};
pub use draft::{Draft, load, parse, settings};
pub use invalid::Invalid;
pub use pam::PamDesign;
pub use resolved::{Design, Plan};
pub use spec::{Core, EqualizerSpec, Fec, FrameSpec, Pulse, ShaperSpec, Spec, Timing};

/// An error as the terminal shows it, without colour and at a fixed width.
#[cfg(test)]
pub fn render(error: &crate::error::Error) -> String {
    let mut text = String::new();
    miette::GraphicalReportHandler::new_themed(miette::GraphicalTheme::unicode_nocolor())
        .with_width(100)
        .render_report(&mut text, error)
        .expect("the span lies inside its text");
    text
}
