//! A doubt about a result that does not stop the command.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// Something that a user should know before trusting a design or a figure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// The design key or the flag to change, if one is to blame.
    pub key: Option<String>,
    /// What is wrong, and what to do about it.
    pub message: String,
}

impl Warning {
    /// A warning that a design key, such as `equalizer.step`, or a flag, such as `--train`, cures.
    pub(crate) fn about(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self { key: Some(key.into()), message: message.into() }
    }

    /// A warning that no key or flag cures.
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
