//! A link's type as a value, so that a design file can choose one while the program runs.

use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use schemars::generate::SchemaSettings;
use serde_json::Value;

use super::explore::{Signal, Space};
use super::spec::unsuited;
use super::{Link, Spec, decode};
use crate::capture::Capture;
use crate::channel::ChannelSpec;
use crate::error::Result;
use crate::keys::node::Node;
use crate::keys::{Draft, Origins, identifier};

/// A link as a trait object; [`KindOf`] implements it. A `tree` holds only that link's keys.
pub trait Kind: Debug + Sync + RefUnwindSafe {
    fn core(&self) -> &'static str;
    fn is_default(&self) -> bool;
    fn presets(&self) -> &'static [(&'static str, &'static str)];
    /// Its default design file, with the channel.
    fn defaults(&self) -> Value;
    /// The JSON Schema of its keys, with their limits.
    fn schema(&self) -> Value;
    /// All its keys, without values. [`Self::defaults`] lacks those that are not written out.
    fn keys(&self) -> Node {
        outline(&self.schema())
    }
    /// Whether `tree` leaves every key at its default.
    fn is_unchanged(&self, origins: &Origins, tree: &Node) -> Result<bool>;
    /// Whether each key is known, and has a value of its type and within its own limits.
    fn check_each(&self, origins: &Origins, tree: &Node) -> Result<()>;
    fn load(&self, origins: &Origins, tree: &Node) -> Result<Loaded>;
    fn decode(
        &self,
        origins: &Origins,
        tree: &Node,
        capture: &Capture,
        options: &decode::Options,
    ) -> Result<decode::Decoded>;
    fn explore<'a>(
        &self,
        origins: &Origins,
        tree: &Node,
        signal: Signal<'a>,
        ber: f64,
    ) -> Result<Space<'a>>;
}

/// The keys that `schema` describes, as a tree without values.
fn outline(schema: &Value) -> Node {
    let keys = schema["properties"].as_object().into_iter().flatten();
    Node::Section(keys.map(|(key, inner)| (key.clone(), outline(inner))).collect())
}

/// A link, with its keys as they were written.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub link: Arc<dyn Link>,
    pub keys: Value,
    pub channel: Option<ChannelSpec>,
}

/// The [`Kind`] of the link `L`.
pub struct KindOf<L>(PhantomData<fn() -> L>);

impl<L: Link> KindOf<L> {
    pub const KIND: &'static dyn Kind = &Self(PhantomData);

    fn read(origins: &Origins, tree: &Node) -> Result<Draft<L::Spec>> {
        let mut draft = origins.read(tree, &L::Spec::default())?;
        draft.spec.paths().into_iter().for_each(|(key, path)| origins.rebase(key, path));
        if let Some(channel) = draft.spec.channel_mut() {
            channel.read_touchstone(origins).map_err(|invalid| origins.locate(invalid))?;
        }
        Ok(draft)
    }
}

impl<L: Link> Debug for KindOf<L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.core())
    }
}

impl<L: Link> Kind for KindOf<L> {
    fn core(&self) -> &'static str {
        L::Spec::CORE
    }

    fn is_default(&self) -> bool {
        L::Spec::IS_DEFAULT
    }

    fn presets(&self) -> &'static [(&'static str, &'static str)] {
        L::Spec::PRESETS
    }

    fn defaults(&self) -> Value {
        L::Spec::default().to_json_with_channel()
    }

    fn schema(&self) -> Value {
        let settings = SchemaSettings::draft2020_12().with(|it| it.inline_subschemas = true);
        let mut schema = settings.into_generator().into_root_schema_for::<L::Spec>().to_value();
        identifier::constrain(&mut schema["properties"]["name"]);
        for limit in L::Spec::default().limits() {
            limit.constrain(limit.path().fold(&mut schema, |it, key| &mut it["properties"][key]));
        }
        schema
    }

    fn is_unchanged(&self, origins: &Origins, tree: &Node) -> Result<bool> {
        Ok(Self::read(origins, tree)?.spec == L::Spec::default())
    }

    fn check_each(&self, origins: &Origins, tree: &Node) -> Result<()> {
        Self::read(origins, tree)?.spec.check_limits().map_err(|it| origins.locate(it))
    }

    fn load(&self, origins: &Origins, tree: &Node) -> Result<Loaded> {
        let link = L::of(&Self::read(origins, tree)?.spec).map_err(|it| origins.locate(it))?;
        let (keys, channel) = (link.written().to_json(), link.written().channel().cloned());
        Ok(Loaded { link: Arc::new(link), keys, channel })
    }

    fn decode(
        &self,
        origins: &Origins,
        tree: &Node,
        capture: &Capture,
        options: &decode::Options,
    ) -> Result<decode::Decoded> {
        L::decode(&Self::read(origins, tree)?, capture, options)
            .unwrap_or_else(|| Err(unsuited("`decode`", self.core())))
    }

    fn explore<'a>(
        &self,
        origins: &Origins,
        tree: &Node,
        signal: Signal<'a>,
        ber: f64,
    ) -> Result<Space<'a>> {
        L::explore(&Self::read(origins, tree)?, signal, ber)
            .unwrap_or_else(|| Err(unsuited("`explore`", self.core())))
    }
}
