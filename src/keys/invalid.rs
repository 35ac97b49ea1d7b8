//! A fault that belongs to one key.

use std::fmt::{self, Display};

use super::node::abridge;
use crate::error::Error;

/// What is wrong with a key. [`Origins::locate`](super::Origins::locate) turns it into an error.
#[derive(Debug)]
pub struct Invalid {
    /// Sections, key and list index, outermost first.
    path: Vec<String>,
    problem: String,
    fix: String,
    /// Set when the key itself is unknown: the keys that its section does take.
    siblings: Option<&'static [&'static str]>,
}

impl Invalid {
    /// The error without a source location, for keys that the program set rather than the user.
    pub fn into_error(self) -> Error {
        Error::input(self.to_string(), self.fix)
    }

    /// A fault in the value of the dotted `key`. It prints as `key: problem`.
    pub fn new(key: &str, problem: impl Into<String>, fix: impl Into<String>) -> Self {
        let path = key.split_terminator('.').map(str::to_owned).collect();
        Self { path, problem: problem.into(), fix: fix.into(), siblings: None }
    }

    /// A fault in the value being read. [`Self::under`] adds its path as the error propagates.
    pub fn here(problem: impl Into<String>, fix: impl Into<String>) -> Self {
        Self::new("", problem, fix)
    }

    pub fn unknown(key: &str, siblings: &'static [&'static str]) -> Self {
        Self { siblings: Some(siblings), ..Self::here("unknown key", "remove it") }.under(key)
    }

    pub fn under(mut self, key: &str) -> Self {
        self.path.insert(0, key.to_owned());
        self
    }

    pub(super) fn with_fix(self, fix: String) -> Self {
        Self { fix, ..self }
    }

    pub fn path(&self) -> &[String] {
        &self.path
    }

    pub fn problem(&self) -> &str {
        &self.problem
    }

    pub fn fix(&self) -> &str {
        &self.fix
    }

    pub fn siblings(&self) -> Option<&'static [&'static str]> {
        self.siblings
    }
}

impl Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", abridge(&self.path.join(".")), self.problem)
    }
}

impl std::error::Error for Invalid {}

impl serde::de::Error for Invalid {
    fn custom<T: Display>(problem: T) -> Self {
        Self::here(problem.to_string(), "correct the value, or leave the key out for its default")
    }
}
