//! Parses YAML into a tree, and finds a key's position. The only file that uses `serde_yaml`.
//!
//! That crate gives neither the spelling of a scalar it has typed nor the position of a value. So a
//! first pass learns the shape, a second asks for each scalar as text, and a position comes from
//! failing on purpose at the wanted key.

use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::node::{Node, abridge};
use super::screen::{self, MAX_BYTES, MAX_DEPTH, TOO_MUCH};
use super::source::Source;
use crate::error::{Error, Result};

/// The most values in a file, once its aliases are expanded.
const MAX_NODES: usize = 20_000;

/// The tree of the one document in `source`.
pub fn parse(source: &Source) -> Result<Node> {
    screen::refuse_hazards(source)?;
    let pass = Pass::default();
    let shape = |document| Shape { pass: &pass, depth: 0 }.deserialize(document);
    let explain = |error| explain(source, &error, pass.refusal.take());
    let mut documents = serde_yaml::Deserializer::from_str(&source.text);
    let mut tree = documents.next().map_or(Ok(NULL), shape).map_err(explain)?;
    for extra in documents {
        if shape(extra).map_err(explain)? != NULL {
            let fix = "keep one design in a file: remove the `---` and what follows it";
            return Err(source.error("holds several YAML documents", fix));
        }
    }
    if let Some(document) = first_document(&source.text).filter(|_| tree != NULL) {
        pass.bytes.set(0);
        Spelling(&mut tree, &pass).deserialize(document).map_err(explain)?;
    }
    Ok(tree)
}

/// `keys` as the text of a design file.
pub fn text(keys: &serde_json::Value) -> String {
    serde_yaml::to_string(keys).expect("keys are plain data")
}

/// `text` as the comment that heads a design file.
pub fn comment(text: &str) -> String {
    filled(text, "# ") + "\n"
}

/// `text` in lines of a design file, each after `indent`.
pub fn filled(text: &str, indent: &str) -> String {
    let options = textwrap::Options::new(100)
        .initial_indent(indent)
        .subsequent_indent(indent)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options)
}

/// The offset of the key or list item at `path`, in a text that [`parse`] accepted.
pub fn find(text: &str, tree: &Node, path: &[String]) -> Option<usize> {
    let error = Seek { tree, path }.deserialize(first_document(text)?).err()?;
    Some(error.location()?.index())
}

const NULL: Node = Node::Null(String::new());

fn first_document(text: &str) -> Option<serde_yaml::Deserializer<'_>> {
    serde_yaml::Deserializer::from_str(text).next()
}

fn explain(source: &Source, error: &serde_yaml::Error, refusal: Option<Refusal>) -> Error {
    let start = error.location().map(|location| location.index());
    let (cause, fix) = refusal.unwrap_or_else(|| {
        let message = error.to_string();
        let line = error.location().and_then(|at| source.text.lines().nth(at.line() - 1));
        if line.is_some_and(|line| line.trim_start_matches(' ').starts_with('\t')) {
            ("this line is indented with a tab".to_owned(), "YAML indents with spaces only")
        } else if line.is_some_and(|line| line.starts_with("```")) {
            ("this is a Markdown code fence, not YAML".to_owned(), "remove the ``` lines")
        } else if message.contains("repetition limit") {
            ("aliases repeat too many values".to_owned(), TOO_MUCH)
        } else {
            let what = abridge(message.split(" at line ").next().unwrap_or(&message));
            let fix = "here and on the line above, check the indentation, the space after each \
                        colon, and that quotes and brackets are closed";
            (format!("not valid YAML: {what}"), fix)
        }
    });
    match start {
        Some(start) => source.error_at(source.rest_of_line(start), &cause, fix),
        None => source.error(&cause, fix),
    }
}

/// An error's cause and its fix.
type Refusal = (String, &'static str);

/// What a pass has used of its budget, and why it stopped.
#[derive(Default)]
struct Pass {
    nodes: Cell<usize>,
    bytes: Cell<usize>,
    refusal: Cell<Option<Refusal>>,
}

impl Pass {
    fn refuse<T, E: de::Error>(&self, cause: String, fix: &'static str) -> Result<T, E> {
        self.refusal.set(Some((cause, fix)));
        Err(E::custom("refused"))
    }

    /// Counts a key or value. An alias counts each time that it is used.
    fn spend<E: de::Error>(&self, nodes: usize, bytes: usize) -> Result<(), E> {
        self.nodes.set(self.nodes.get() + nodes);
        self.bytes.set(self.bytes.get() + bytes);
        if self.nodes.get() > MAX_NODES || self.bytes.get() > MAX_BYTES {
            let cause =
                format!("more than {MAX_NODES} values or 1 MiB, counting each alias in full");
            return self.refuse(cause, TOO_MUCH);
        }
        Ok(())
    }
}

/// The first pass: the tree, with its scalars still blank.
#[derive(Clone, Copy)]
struct Shape<'a> {
    pass: &'a Pass,
    depth: usize,
}

impl Shape<'_> {
    fn inner<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == MAX_DEPTH {
            return self.pass.refuse(screen::too_deep(), TOO_MUCH);
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Shape<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        self.pass.spend(1, 0)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($method:ident($type:ty)),*) => {$(
        fn $method<E: de::Error>(self, _: $type) -> Result<Node, E> {
            self.visit_str("")
        }
    )*};
}

impl<'de> Visitor<'de> for Shape<'_> {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value")
    }

    scalars!(visit_bool(bool), visit_f64(f64));
    scalars!(visit_i64(i64), visit_u64(u64), visit_i128(i128), visit_u128(u128));

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Node, E> {
        self.pass.spend(0, text.len())?;
        Ok(Node::Scalar(String::new()))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        Ok(NULL)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        Ok(NULL)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, _: A) -> Result<Node, A::Error> {
        let fix = "remove the `!tag`, or put the value in quotes";
        self.pass.refuse("a design takes no YAML tags".to_owned(), fix)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let inner = self.inner()?;
        let items = std::iter::from_fn(|| list.next_element_seed(inner).transpose());
        items.collect::<Result<_, _>>().map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut section: A) -> Result<Node, A::Error> {
        let inner = self.inner()?;
        let mut seen = HashSet::new();
        let mut entries = Vec::new();
        while let Some(key) = section.next_key_seed(NewKey { pass: self.pass, seen: &mut seen })? {
            entries.push((key, section.next_value_seed(inner)?));
        }
        Ok(Node::Section(entries))
    }
}

/// Reads a key, and refuses a duplicate within its section.
struct NewKey<'a> {
    pass: &'a Pass,
    seen: &'a mut HashSet<String>,
}

impl<'de> DeserializeSeed<'de> for NewKey<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for NewKey<'_> {
    type Value = String;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        self.pass.spend(0, key.len())?;
        if !self.seen.insert(key.to_owned()) {
            let cause = format!("the key `{}` is given twice", abridge(key));
            return self.pass.refuse(cause, "keep one of the two, or merge them");
        }
        Ok(key.to_owned())
    }
}

/// The second pass: fills in each scalar as it was written.
struct Spelling<'a>(&'a mut Node, &'a Pass);

impl<'de> DeserializeSeed<'de> for Spelling<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.0 {
            Node::Null(_) | Node::Scalar(_) => deserializer.deserialize_str(self),
            Node::List(_) | Node::Section(_) => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Spelling<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value")
    }

    fn visit_str<E: de::Error>(self, spelling: &str) -> Result<(), E> {
        self.1.spend(0, spelling.len())?;
        if let Node::Null(text) | Node::Scalar(text) = self.0 {
            spelling.clone_into(text);
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Node::List(items) = self.0 else { return Ok(()) };
        items
            .iter_mut()
            .try_for_each(|item| list.next_element_seed(Spelling(item, self.1)).map(drop))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut section: A) -> Result<(), A::Error> {
        let Node::Section(entries) = self.0 else { return Ok(()) };
        entries.iter_mut().try_for_each(|(_, value)| {
            section.next_key::<IgnoredAny>()?;
            section.next_value_seed(Spelling(value, self.1))
        })
    }
}

/// Fails on purpose at `path`, or at a scalar on the way, so that the error gives the position.
struct Seek<'a> {
    tree: &'a Node,
    path: &'a [String],
}

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("nothing")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let index = self.path.first().and_then(|index| index.parse::<usize>().ok());
        let (Node::List(items), Some(index)) = (self.tree, index) else {
            return Err(de::Error::custom("found"));
        };
        for _ in 0..index.min(items.len()) {
            list.next_element::<IgnoredAny>()?;
        }
        let tree = items.get(index).unwrap_or(self.tree);
        list.next_element_seed(Seek { tree, path: &self.path[1..] }).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut section: A) -> Result<(), A::Error> {
        for (key, tree) in self.tree.entries() {
            match self.path {
                [last] if last == key => {
                    return section.next_key_seed(Seek { tree, path: &[] }).map(drop);
                }
                [first, path @ ..] if first == key => {
                    section.next_key::<IgnoredAny>()?;
                    return section.next_value_seed(Seek { tree, path });
                }
                _ => section.next_entry::<IgnoredAny, IgnoredAny>().map(drop)?,
            }
        }
        Err(de::Error::custom("found"))
    }
}
