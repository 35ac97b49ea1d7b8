//! The links.

pub mod dmt;
pub mod pam;
pub mod sk;
#[cfg(test)]
mod tests;
