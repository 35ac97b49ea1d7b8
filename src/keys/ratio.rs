//! How a ratio is spelled: `4`, `11/10`, `1.1` or `120/53.125`.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::node::Node;
use super::number;
use crate::numeric::Ratio;

impl Ratio {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let (above, below) = (Self::of_decimal(above)?, Self::of_decimal(below)?);
        Self::new(
            above.numerator().checked_mul(below.denominator())?,
            above.denominator().checked_mul(below.numerator())?,
        )
    }

    fn of_decimal(text: &str) -> Option<Self> {
        if let Some(whole) = number::whole(text) {
            return usize::try_from(whole).ok().map(Self::whole);
        }
        // A float prints as the shortest decimal that reads back, so 1.1 is exactly 11/10.
        let decimal = number::real(text)?.to_string();
        let (units, places) = decimal.split_once('.').unwrap_or((&decimal, ""));
        let scale = 10_usize.checked_pow(places.len().try_into().ok()?)?;
        Self::new(format!("{units}{places}").parse().ok()?, scale)
    }
}

impl Serialize for Ratio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_whole() {
            self.numerator().serialize(serializer)
        } else {
            serializer.collect_str(self)
        }
    }
}

impl<'de> Deserialize<'de> for Ratio {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let node = Node::deserialize(deserializer)?;
        node.text().and_then(Self::parse).ok_or_else(|| {
            D::Error::custom(format!(
                "expected a positive number or a ratio such as 11/10, found {node}"
            ))
        })
    }
}

impl JsonSchema for Ratio {
    fn schema_name() -> Cow<'static, str> {
        "Ratio".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["number", "string"], "pattern": "^ *[0-9][0-9.e]* */ *[0-9][0-9.e]* *$" })
    }
}
