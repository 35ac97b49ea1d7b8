//! The links. Each folder holds all of one link, and this is the one file that names them all.

pub mod dmt;
pub mod pam;
pub mod sk;

use crate::contract::{Kind, KindOf};

/// Every link, in the order in which messages list them.
pub static KINDS: &[&dyn Kind] =
    &[KindOf::<pam::PamDesign>::KIND, KindOf::<dmt::DmtDesign>::KIND, KindOf::<sk::SkDesign>::KIND];
