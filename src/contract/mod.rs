//! What a link must give, so that every flow works on it without naming it.
//!
//! A link implements [`Spec`] for its keys and [`Link`] for the design that they resolve to. The
//! other modules hold what the two sides exchange in each flow.

pub mod ber;
pub mod cosim;
pub mod decode;
mod engine;
pub mod explore;
mod kind;
mod link;
pub mod receiver;
pub mod soundness;
pub mod spec;
pub mod tx;

pub use engine::Engine;
pub use kind::{Kind, KindOf, Loaded};
pub use link::{Description, Latency, Link, Published, RECEIVER, TRANSMITTER, Top};
pub use spec::Spec;
