//! Reads a tree into any `Deserialize` type, with defaults filled in and messages in plain words.

use serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

use super::node::Node;
use super::{Invalid, number, suggest};

/// A node, with the default that supplies the keys it leaves out.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    node: &'a Node,
    default: Option<&'a Node>,
}

impl<'a> Reader<'a> {
    pub fn new(node: &'a Node, default: Option<&'a Node>) -> Self {
        Self { node, default }
    }

    fn mismatch(self, expected: &str, fix: impl Into<String>) -> Invalid {
        Invalid::here(format!("expected {expected}, found {}", self.node), fix)
    }

    fn not_a_number(self, expected: &str) -> Invalid {
        let fix = match (self.node.text(), self.default) {
            (Some(text), _) if text.contains(',') => {
                "write no commas: the decimal mark is `.`, and `_` may group digits".to_owned()
            }
            (_, Some(Node::Scalar(default))) => format!("write a number such as {default}"),
            _ => "write a number".to_owned(),
        };
        self.mismatch(expected, fix)
    }

    fn whole<T: TryFrom<i128>>(self) -> Result<T, Invalid> {
        let value = self.node.text().and_then(number::whole);
        let value = value.ok_or_else(|| self.not_a_number("a whole number"))?;
        T::try_from(value).map_err(|_| match value {
            ..0 => self.not_a_number("a whole number that is not negative"),
            _ => Invalid::here(format!("{} is too large", self.node), "write a smaller number"),
        })
    }

    /// Which of `words` the node is, in any letter case.
    pub fn choice(self, words: &[&str]) -> Result<usize, Invalid> {
        let text = self.node.text().unwrap_or_default().trim();
        words.iter().position(|word| word.eq_ignore_ascii_case(text)).ok_or_else(|| {
            let fix = match suggest::nearest(text, words.iter().copied()) {
                Some(word) => format!("did you mean `{word}`?"),
                None => "write one of these words".to_owned(),
            };
            self.mismatch(&suggest::either(words), fix)
        })
    }

    fn truth(self) -> Option<bool> {
        match self.node.text()?.trim().to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true),
            "false" | "no" | "off" => Some(false),
            _ => None,
        }
    }

    /// The given entries, then the default ones that are not given.
    fn entries(self) -> Children<'a> {
        let defaults = self.default.map_or(&[][..], Node::entries);
        let missing = defaults.iter().filter(|(key, _)| self.node.get(key).is_none());
        let children = self.node.entries().iter().chain(missing).map(|(key, node)| {
            (key.clone(), Self::new(node, self.default.and_then(|default| default.get(key))))
        });
        Children(children.rev().collect())
    }
}

macro_rules! whole_numbers {
    ($($method:ident => $visit:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
            visitor.$visit(self.whole()?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Invalid;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.node {
            Node::Null(_) => visitor.visit_unit(),
            Node::Scalar(text) => visitor.visit_str(text),
            Node::List(_) => self.deserialize_seq(visitor),
            Node::Section(_) => visitor.visit_map(self.entries()),
        }
    }

    whole_numbers! {
        deserialize_u8 => visit_u8,
        deserialize_u16 => visit_u16,
        deserialize_u32 => visit_u32,
        deserialize_u64 => visit_u64,
        deserialize_i8 => visit_i8,
        deserialize_i16 => visit_i16,
        deserialize_i32 => visit_i32,
        deserialize_i64 => visit_i64,
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        let value = self.node.text().and_then(number::real);
        visitor.visit_f64(value.ok_or_else(|| self.not_a_number("a finite number"))?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        let mismatch = || self.mismatch("true or false", "write `true` or `false`");
        visitor.visit_bool(self.truth().ok_or_else(mismatch)?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        let mismatch = || self.mismatch("text", "put the text in quotes");
        visitor.visit_str(self.node.text().ok_or_else(mismatch)?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.node {
            Node::Null(_) => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        let items = match self.node {
            Node::List(items) => items.as_slice(),
            Node::Scalar(text) if !text.contains(',') => std::slice::from_ref(self.node),
            _ => return Err(self.mismatch("a list", "write it in brackets, such as [1, 2]")),
        };
        let children = items.iter().enumerate().rev();
        let children = children.map(|(index, item)| (index.to_string(), Self::new(item, None)));
        let mut children = Children(children.collect());
        let value = visitor.visit_seq(&mut children)?;
        // A tuple or an array stops asking once it is full.
        match children.0.len() {
            0 => Ok(value),
            extra => Err(Invalid::here(
                format!("expected {} values, found {}", items.len() - extra, items.len()),
                "shorten the list",
            )),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _length: usize,
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        if matches!(self.node, Node::Scalar(_) | Node::List(_)) {
            let fix = format!("it takes `key: value` lines, for the keys {}", keys.join(", "));
            return Err(self.mismatch("a section of keys", fix));
        }
        match self.node.entries().iter().find(|(key, _)| !keys.contains(&key.as_str())) {
            Some((key, _)) => Err(Invalid::unknown(key, keys)),
            None => visitor.visit_map(self.entries()),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        words: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        visitor.visit_enum(words[self.choice(words)?].into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        char str bytes byte_buf unit unit_struct tuple_struct map identifier ignored_any
    }
}

/// The unread entries of a section or items of a list, with their names, last first.
struct Children<'a>(Vec<(String, Reader<'a>)>);

impl<'de> de::SeqAccess<'de> for Children<'_> {
    type Error = Invalid;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Invalid> {
        let Some((name, reader)) = self.0.pop() else { return Ok(None) };
        seed.deserialize(reader).map(Some).map_err(|invalid| invalid.under(&name))
    }
}

impl<'de> de::MapAccess<'de> for Children<'_> {
    type Error = Invalid;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Invalid> {
        self.0.last().map(|(key, _)| seed.deserialize(key.as_str().into_deserializer())).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Invalid> {
        de::SeqAccess::next_element_seed(self, seed)?
            .ok_or_else(|| de::Error::custom("expected a value"))
    }
}
