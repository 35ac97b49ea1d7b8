//! Reading keys from YAML and `--set` into any typed struct, with errors that point at their line.
//!
//! Text becomes a tree ([`yaml`], [`node`]), overrides are applied to it, the tree is read into a
//! struct, and its [`Limit`]s are checked. Any step may name a key in an [`Invalid`], which
//! [`Origins::locate`] traces back to what the user wrote.

mod auto;
mod draft;
pub mod identifier;
mod invalid;
mod limits;
pub mod node;
pub mod number;
mod overrides;
mod ratio;
mod reader;
mod screen;
mod source;
pub mod suggest;
pub mod yaml;

pub use auto::Auto;
pub use draft::{Draft, Origins, overridden, set_arguments, settings};
pub use invalid::Invalid;
pub use limits::{Checked, Limit, one_of, out_of_range, within};
pub use reader::Reader;
pub use screen::MAX_BYTES;
