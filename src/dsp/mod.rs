//! Signal-processing blocks that know nothing of any one link.

mod adc;
pub mod checker;
mod coefficients;
pub mod complex;
pub mod counter;
pub mod fft;
pub mod gearbox;
mod pam;
pub mod pattern;
pub mod pfir;
pub mod pipeline;
pub mod port_model;
pub mod prbs;
pub mod realloc;
mod srrc;
pub mod symbol_timing;

pub use adc::Adc;
pub use coefficients::Coefficients;
pub use pam::Pam;
pub use pipeline::{PipelineDepth, Stage};
pub use realloc::model::Window;
pub use srrc::Srrc;
