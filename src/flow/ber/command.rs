//! The command that repeats a run.

use serde_json::json;

use super::{Run, Sweep};
use crate::contract::ber::Effort;

impl Run {
    /// It needs no design file, and leaves out the flags that change no result. So it is the same
    /// for any threads and shards, and can be worked out from a shard of any version.
    pub fn command(&self) -> String {
        let values = Vec::from_iter(self.strengths.iter().map(|strength| strength.level()));
        let Effort { symbols, errors, seed, .. } = self.effort;
        format!(
            "deeplane ber {} {} {} --symbols {symbols}{} --seed {seed} --engine {}",
            self.design.arguments(&self.name),
            self.strengths[0].flag(),
            range(&values),
            errors.map(|errors| format!(" --errors {errors}")).unwrap_or_default(),
            json!(self.engine).as_str().unwrap_or_default(),
        )
    }
}

/// `FROM:TO:STEP` with the shortest step that gives these `values` again.
fn range(values: &[f64]) -> String {
    let [first, .., last] = values else { return values[0].to_string() };
    let step = (last - first) / (values.len() - 1) as f64;
    // The last value was rounded, perhaps to just short of where the steps lead.
    let ends = [*last, ((last + step / 2.0) * 1e9).round() / 1e9];
    let texts = ends
        .into_iter()
        .flat_map(|end| (0..=15).map(move |digits| format!("{first}:{end}:{step:.digits$}")));
    let mut texts = texts.filter(|text| text.parse().is_ok_and(|Sweep(again)| again == values));
    texts.next().unwrap_or_else(|| format!("{first}:{last}:{step}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_written_as_a_user_would() {
        for (given, written) in [
            ("16.54", "16.54"),
            ("0:0.3:0.1", "0:0.3:0.1"),
            ("-10:-5:2", "-10:-6:2"),
            ("3:1:-0.25", "3:1:-0.25"),
            ("0:1:0.333333333333", "0:1:0.3333333333"),
        ] {
            assert_eq!(range(&given.parse::<Sweep>().unwrap().0), written);
        }
    }
}
