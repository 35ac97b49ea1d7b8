//! The design file: its schema, presets, `--set` overrides and checks.
//!
//! Text becomes a tree ([`yaml`], [`node`]), overrides are laid on it ([`overrides`]), the tree is
//! read into a struct ([`reader`]) and its ranges are checked ([`check`]). Any step may name a key
//! in an [`Invalid`], which [`Draft::locate`] traces back to what the user wrote.

pub mod check;
mod draft;
mod presets;
mod resolved;
#[cfg(test)]
mod tests;
mod written;

pub use check::{one_of, within};
pub use draft::{Draft, load, parse, settings};
pub use resolved::{Design, Plan};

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
