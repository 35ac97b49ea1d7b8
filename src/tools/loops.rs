//! The `generate for` loops and arrays in Verilog that is laid out as ours is.

use std::collections::HashMap;
use std::ops::Range;

/// A loop around a line.
#[derive(Clone, Debug)]
pub struct Loop<'a> {
    pub label: &'a str,
    /// Nothing if its bounds are more than numbers and `localparam`s of numbers.
    pub turns: Option<Range<usize>>,
    indent: usize,
}

/// A line of code, without its comment.
#[derive(Debug)]
pub struct Line<'a> {
    pub code: &'a str,
    /// The outermost first.
    pub loops: Vec<Loop<'a>>,
    /// The indices of the array that it declares, along each dimension.
    pub dimensions: Vec<Range<usize>>,
}

impl Line<'_> {
    /// How often it stands in the elaborated module. A loop that cannot be read counts once.
    pub fn copies(&self) -> usize {
        self.loops.iter().map(|it| it.turns.as_ref().map_or(1, Range::len)).product()
    }

    /// The start of the hierarchical name of each of those copies, such as `g_lane[3].`.
    pub fn scopes(&self) -> Vec<String> {
        let within = |outer: Vec<String>, Loop { label, turns, .. }: &Loop| {
            let each = |outer: &String| {
                let turns = turns.clone().unwrap_or_default();
                turns.map(|turn| format!("{outer}{label}[{turn}].")).collect::<Vec<_>>()
            };
            outer.iter().flat_map(each).collect()
        };
        self.loops.iter().fold(vec![String::new()], within)
    }
}

/// The lines of a file that hold code.
pub fn lines(text: &str) -> Vec<Line<'_>> {
    let (mut sizes, mut loops, mut lines) = (HashMap::new(), Vec::<Loop>::new(), Vec::new());
    for line in text.lines().map(|line| line.split("//").next().unwrap_or_default().trim_end()) {
        let code = line.trim_start();
        if code.is_empty() {
            continue;
        }
        let indent = line.len() - code.len();
        loops.retain(|outer| outer.indent < indent);
        let size = code.strip_prefix("localparam integer ").and_then(|it| it.split_once(" = "));
        sizes.extend(
            size.and_then(|(name, size)| Some((name, size.strip_suffix(';')?.parse().ok()?))),
        );
        let number = |text: &str| match text.strip_suffix("-1") {
            Some(size) => usize::checked_sub(*sizes.get(size)?, 1),
            None => sizes.get(text).copied().or_else(|| text.parse().ok()),
        };
        let dimensions = dimensions(code, number).unwrap_or_default();
        lines.push(Line { code, loops: loops.clone(), dimensions });
        if let Some(header) = code.trim_start_matches("generate ").strip_prefix("for (") {
            loops.push(Loop { label: "", turns: turns(header, number), indent });
        }
        // A long header has its label on the next line.
        if let (Some(inner @ Loop { label: "", .. }), Some((_, label))) =
            (loops.last_mut(), code.split_once("begin : "))
        {
            inner.label = label;
        }
    }
    lines
}

/// Reads `i = 0; i < LANES; i = i + 1)`.
fn turns(header: &str, number: impl Fn(&str) -> Option<usize>) -> Option<Range<usize>> {
    let (first, rest) = header.split_once(" = ")?.1.split_once("; ")?;
    let (end, step) = rest.split_once(" < ")?.1.split_once("; ")?;
    step.contains(" + 1)").then_some(number(first)?..number(end)?)
}

/// Reads the end of `reg [7:0] name [0:LANES-1][0:3];`.
fn dimensions(code: &str, number: impl Fn(&str) -> Option<usize>) -> Option<Vec<Range<usize>>> {
    let declared = code.strip_prefix("reg ").or(code.strip_prefix("wire "))?;
    let (name, ranges) = declared.strip_suffix("];")?.rsplit_once(" [")?;
    let range = |range: &str| {
        let (first, last) = range.split_once(':')?;
        Some(number(first)?..number(last)? + 1)
    };
    ranges.split("][").map(range).collect::<Option<_>>().filter(|_| !name.contains(['=', ',']))
}
