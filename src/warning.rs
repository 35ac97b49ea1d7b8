//! Warnings: problems that do not stop a command.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Something that a user should know before trusting a design or a figure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// The design key (`equalizer.step`) or command-line flag (`--train`) to change, if any.
    pub key: Option<String>,
    /// What is wrong, and what to do about it.
    pub message: String,
}

impl Warning {
    /// A warning that is fixed by changing a design key or a flag.
    pub(crate) fn about(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: Some(key.into()), message: message.into() }
    }

    /// A warning that no key or flag fixes.
    pub(crate) fn general(message: impl Into<String>) -> Self {
        Self { key: None, message: message.into() }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => write!(f, "{key}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
