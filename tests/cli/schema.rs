//! `deeplane schema`, against a JSON Schema validator, the loader and the manual.

use std::collections::BTreeMap;

use deeplane::Design;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn schema() -> Value {
    serde_json::from_str(&Sandbox::new().run("schema").stdout).unwrap()
}

/// Says whether a design file's text is valid.
fn validator() -> impl Fn(&str) -> bool {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:design", schema()).unwrap();
    let index = compiler.compile("urn:design", &mut schemas).unwrap();
    move |yaml| schemas.validate(&serde_yaml::from_str(yaml).unwrap(), index).is_ok()
}

/// The schema of each dotted key that is not a section.
fn leaves(path: &str, schema: &Value) -> BTreeMap<String, Value> {
    let Some(keys) = schema["properties"].as_object() else {
        return [(path[1..].to_owned(), schema.clone())].into();
    };
    keys.iter().flat_map(|(key, inner)| leaves(&format!("{path}.{key}"), inner)).collect()
}

/// The values that a key may be one of, `auto` included.
fn choices(schema: &Value) -> Vec<Value> {
    let list = |keyword: &str| schema[keyword].as_array().cloned().unwrap_or_default();
    let nested = [list("anyOf"), list("oneOf")].concat();
    let own = list("enum").into_iter().chain(schema.get("const").cloned());
    own.chain(nested.iter().flat_map(choices)).collect()
}

fn bounds(schema: &Value) -> Option<[f64; 2]> {
    let schema = schema.get("items").unwrap_or(schema);
    Some([schema["minimum"].as_f64()?, schema["maximum"].as_f64()?])
}

/// The default and the range in each row of the manual's key tables.
fn manual() -> BTreeMap<String, [&'static str; 2]> {
    let pages = [
        ("", include_str!("../../docs/reference/design-file.md")),
        ("channel.", include_str!("../../docs/reference/channel.md")),
    ];
    let mut rows = BTreeMap::new();
    for (prefix, page) in pages {
        for table in page.split("| Key | Default | Range |").skip(1) {
            for row in table.lines().skip(2).take_while(|row| row.starts_with('|')) {
                let cells: Vec<&str> = row.split('|').map(str::trim).collect();
                rows.insert(
                    format!("{prefix}{}", cells[1].trim_matches('`')),
                    [cells[2], cells[3]],
                );
            }
        }
    }
    rows.remove("channel.*").unwrap();
    rows
}

/// Numbers compare by value, so that `0` is `0.0`.
fn as_floats(value: &Value) -> Value {
    match value {
        Value::Number(number) => json!(number.as_f64()),
        Value::Array(items) => items.iter().map(as_floats).collect(),
        other => other.clone(),
    }
}

#[test]
fn the_manual_has_the_schema_s_keys_defaults_choices_and_limits() {
    let (manual, keys) = (manual(), leaves("", &schema()));
    assert_eq!(manual.keys().collect::<Vec<_>>(), keys.keys().collect::<Vec<_>>());
    for (key, schema) in &keys {
        let [default, range] = manual[key];
        assert!(schema["description"].is_string(), "{key} has no description");
        match schema.get("default") {
            Some(stated) => {
                let listed = serde_yaml::from_str(default.trim_matches('`')).unwrap();
                assert_eq!(as_floats(&listed), as_floats(stated), "the default of {key}");
            }
            None => assert!(["none", "required"].contains(&default), "{key} has no default"),
        }
        let range = range.replace("2^30", "1073741824").replace("..", " ");
        let words: Vec<&str> = range.split([' ', ',', '`']).collect();
        let numbers: Vec<f64> = words.iter().filter_map(|word| word.parse().ok()).collect();
        for choice in choices(schema) {
            let is_listed = choice.as_str().map(|word| words.contains(&word));
            let is_listed =
                is_listed.unwrap_or_else(|| numbers.contains(&choice.as_f64().unwrap()));
            assert!(is_listed, "the manual lacks {choice} for {key}");
        }
        for bound in bounds(schema).into_iter().flatten() {
            assert!(numbers.contains(&bound), "the manual lacks the limit {bound} of {key}");
        }
    }
}

#[test]
fn every_preset_is_valid_as_it_ships_and_as_it_is_written_out() {
    let is_valid = validator();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/designs")).unwrap() {
        let path = file.unwrap().path();
        assert!(is_valid(&std::fs::read_to_string(&path).unwrap()), "{path:?}");
        assert!(is_valid(&Design::load(&path, &[]).unwrap().to_yaml()), "{path:?}");
    }
}

#[test]
fn the_schema_and_the_loader_agree() {
    let is_valid = validator();
    for (expected, keys) in [
        (true, "lanes: 10\nadc: {samples_per_symbol: 11/10}"),
        (true, "adc:\nequalizer: {step: auto, start: {taps: [0, 1, 0, -4]}}"),
        (true, "core: dmt\nlevels: 4\nclock_mhz: 200\nequalizer: {taps: 4}"),
        (true, "core: feedback\nfec: rs255\nchannel: {offset: 0}\nboard:"),
        (true, "fec_interleave: auto\ntracking: {bandwidth: auto}\nboard: {pin_map: ''}"),
        (true, "core: dmt\nfec_interleave: auto\ntracking: {detector: auto}"),
        (false, "core: dmt\nfec_interleave: 2"),
        (false, "name: 2fast"),
        (false, "equalizer: {step: 0}"),
        (false, "lane: 8"),
        (false, "equalizer: {tpas: 8}"),
        (false, "lanes: 257"),
        (false, "lanes: 2.5"),
        (false, "levels: 3"),
        (false, "timing: free"),
        (false, "equalizer: {step: fast}"),
        (false, "equalizer: {start: {taps: [0, 5, 0, 0]}}"),
        (false, "channel: {jitter: {random_ui: 0.6}}"),
        (false, "dmt: {qam: 16}"),
        (false, "core: dmt\nprecision: 10"),
        (false, "core: dmt\nlevels: 2"),
        (false, "core: feedback\nchannel: {offset: 0.1}"),
    ] {
        let yaml = format!("version: 1\n{keys}\n");
        assert_eq!([is_valid(&yaml), Design::parse(&yaml, &[]).is_ok()], [expected; 2], "{keys}");
    }
    assert!(!is_valid("lanes: 8") && !is_valid("version: 2"));
}

#[test]
fn the_file_is_rewritten_only_if_it_is_a_schema_of_ours() {
    let sandbox = Sandbox::new();
    sandbox.run("schema -o schema.json");
    sandbox.run("schema -o schema.json");
    assert_eq!(sandbox.read("schema.json"), sandbox.run("schema").stdout);
    sandbox.write("notes.json", "{}");
    sandbox.exits(2, "schema -o notes.json").complains_of("--force");
    assert_eq!(sandbox.read("notes.json"), "{}");
}
