//! What each release in `tests/releases/` offered and stored must keep working.
//!
//! `docs/internals/compatibility.md` says what is stable, and how a release is taken down.

mod api;
#[cfg(unix)]
mod board;
mod flags;
mod generated;
mod json;
mod record;
mod release;
mod stored;
mod waveforms;
