//! Comparing JSON by value, whatever its formatting and key order.

use serde_json::Value;
use sha2::{Digest, Sha256};

/// One line with sorted keys, in which 15.0 is 15.
pub fn text(value: &Value) -> String {
    match value {
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(text).collect::<Vec<_>>().join(", "))
        }
        Value::Object(keys) => {
            let entry = |(key, value)| format!("{key}: {}", text(value));
            let mut entries: Vec<String> = keys.iter().map(entry).collect();
            entries.sort();
            format!("{{{}}}", entries.join(", "))
        }
        _ => value.to_string(),
    }
}

/// The first key, as a dotted path after `path`, at which the two differ, and its value in each.
pub fn difference(path: &str, left: &Value, right: &Value) -> Option<(String, [String; 2])> {
    if let (Value::Object(left_keys), Value::Object(right_keys)) = (left, right) {
        return left_keys.keys().chain(right_keys.keys()).find_map(|key| {
            difference(format!("{path}.{key}").trim_start_matches('.'), &left[key], &right[key])
        });
    }
    let values = [left, right].map(text);
    (values[0] != values[1]).then(|| (path.to_owned(), values))
}

/// A truncated SHA-256: enough to detect accidental changes.
pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().take(8).map(|byte| format!("{byte:02x}")).collect()
}
