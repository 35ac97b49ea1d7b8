//! The tree of a design file. Scalars keep their spelling: the key's type decides what they mean.

use std::fmt;

use serde::{Deserialize, Deserializer};
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// No value, as it was spelled: empty, `~` or `null`.
    Null(String),
    Scalar(String),
    List(Vec<Node>),
    Section(Vec<(String, Node)>),
}

impl Node {
    /// The spelling of a scalar or a null.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Null(text) | Self::Scalar(text) => Some(text),
            Self::List(_) | Self::Section(_) => None,
        }
    }

    /// The keys and values of a section; nothing for any other node.
    pub fn entries(&self) -> &[(String, Node)] {
        match self {
            Self::Section(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value)
    }

    /// Whether the tree has a value at `path`. Whatever lies inside a list counts with the list.
    pub fn holds(&self, path: &[String]) -> bool {
        match (self, path) {
            (_, []) => true,
            (Self::List(_) | Self::Scalar(_), [index, ..]) => index.parse::<usize>().is_ok(),
            (_, [key, rest @ ..]) => self.get(key).is_some_and(|inner| inner.holds(rest)),
        }
    }

    /// Puts `value` at `path`, making sections on the way. A section merges into one already there.
    pub fn set(&mut self, path: &[String], value: Node) {
        match (path.split_first(), self, value) {
            (None, this @ Self::Section(_), Self::Section(entries)) => {
                for (key, value) in entries {
                    this.set(&[key], value);
                }
            }
            (None, this, value) => *this = value,
            (Some((key, rest)), Self::Section(entries), value) => {
                let index = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
                    entries.push((key.clone(), Self::Null(String::new())));
                    entries.len() - 1
                });
                entries[index].1.set(rest, value);
            }
            (Some(_), this, value) => {
                *this = Self::Section(Vec::new());
                this.set(path, value);
            }
        }
    }

    /// The dotted name of every key and section below this one.
    pub fn dotted_keys(&self) -> Vec<String> {
        let mut keys = Vec::new();
        for (key, value) in self.entries() {
            keys.push(key.clone());
            keys.extend(value.dotted_keys().iter().map(|inner| format!("{key}.{inner}")));
        }
        keys
    }
}

/// Describes the node, to follow "found" in a message.
impl fmt::Display for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(text) if !text.is_empty() => write!(formatter, "`{}`", abridge(text)),
            Self::Null(_) | Self::Scalar(_) => formatter.write_str("no value"),
            Self::List(_) => formatter.write_str("a list"),
            Self::Section(_) => formatter.write_str("a section of keys"),
        }
    }
}

impl From<Value> for Node {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null(String::new()),
            Value::String(text) => Self::Scalar(text),
            Value::Bool(_) | Value::Number(_) => Self::Scalar(value.to_string()),
            Value::Array(items) => Self::List(items.into_iter().map(Self::from).collect()),
            Value::Object(entries) => {
                Self::Section(entries.into_iter().map(|(key, value)| (key, value.into())).collect())
            }
        }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Value::deserialize(deserializer).map(Self::from)
    }
}

/// A user's text made fit for a message: short, on one line and without control characters.
pub fn abridge(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut characters = text.chars().map(|c| if c.is_control() { '?' } else { c });
    let mut short: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() {
        short.push_str("...");
    }
    short
}
