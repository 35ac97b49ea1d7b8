//! The JSON Schema of a design file, put together from those of the links.

use serde_json::{Map, Value, json};

use crate::contract::Kind;
use crate::contract::spec::VERSION;
use crate::links::KINDS;

/// Opens every schema, so that `deeplane schema` knows a file that it wrote.
pub const TITLE: &str = "deeplane design";

/// `properties` has the keys of all links, for editors to complete. A rule for each link then adds
/// its own limits on shared keys, and holds the other links' keys to their defaults.
pub fn schema() -> Value {
    let cores: Vec<_> = KINDS.iter().map(|kind| kind.core()).collect();
    let default = KINDS.iter().find(|kind| kind.is_default()).map(|kind| kind.core());
    let of_links: Vec<Value> = KINDS.iter().map(|kind| tidy(kind.schema())).collect();
    let mut all = Map::new();
    all.insert(
        "version".into(),
        json!({ "description": "Version of the file format.", "const": VERSION }),
    );
    all.insert(
        "core".into(),
        json!({ "description": "The kind of link.", "enum": cores, "default": default }),
    );
    for (key, schema) in of_links.iter().flat_map(properties) {
        all.entry(key).or_insert_with(|| schema.clone());
    }
    let rule = |(kind, own): (&&dyn Kind, &Value)| {
        let narrowed = all.iter().skip(2).filter_map(|(key, shared)| {
            let own = own["properties"].get(key).cloned().unwrap_or_else(|| pinned(shared));
            (own != *shared).then(|| (key.clone(), own))
        });
        let required = if kind.is_default() { json!([]) } else { json!(["core"]) };
        json!({
            "if": { "properties": { "core": { "const": kind.core() } }, "required": required },
            "then": { "properties": narrowed.collect::<Value>() },
        })
    };
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": TITLE,
        "type": "object",
        "required": ["version"],
        "properties": all,
        "additionalProperties": false,
        "allOf": KINDS.iter().zip(&of_links).map(rule).collect::<Value>(),
    })
}

fn properties(schema: &Value) -> impl Iterator<Item = (&String, &Value)> {
    schema["properties"].as_object().into_iter().flatten()
}

/// Forbids unknown keys in each section, lets it be empty, and drops Rust-specific keywords.
fn tidy(mut schema: Value) -> Value {
    let Some(keywords) = schema.as_object_mut() else { return schema };
    keywords.retain(|keyword, _| keyword != "format" && keyword != "writeOnly");
    for (keyword, value) in keywords.iter_mut() {
        match (keyword.as_str(), value) {
            ("properties", Value::Object(keys)) => {
                keys.values_mut().for_each(|it| *it = tidy(it.take()))
            }
            ("anyOf", Value::Array(options)) => {
                options.iter_mut().for_each(|it| *it = tidy(it.take()))
            }
            ("items", items) => *items = tidy(items.take()),
            _ => {}
        }
    }
    if keywords.contains_key("properties") {
        keywords.shift_remove("default");
        (schema["type"], schema["additionalProperties"]) =
            (json!(["object", "null"]), json!(false));
    }
    schema
}

/// A schema that allows only the defaults of `schema`. A path has none, and must be empty.
fn pinned(schema: &Value) -> Value {
    if schema.get("properties").is_none() {
        return json!({ "const": schema.get("default").unwrap_or(&json!("")) });
    }
    let keys = properties(schema).map(|(key, inner)| (key.clone(), pinned(inner)));
    json!({ "properties": keys.collect::<Value>() })
}
