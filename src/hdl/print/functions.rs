//! The functions that a module's expressions call: its tables, saturations and ordered sums.

use std::collections::{BTreeMap, HashMap};

use super::code::literal;
use super::names::{Names, natural_order};
use super::signals::Type;
use super::wrap::LINE_LENGTH;
use crate::hdl::Table;

const MOST_ROWS_IN_ONE_COLUMN: usize = 16;
/// No synthesis tool takes a block RAM for so few.
const MOST_ROWS_OF_PLAIN_LOGIC: usize = 4;
/// What the indents leave of a line.
const TABLE_ROOM: usize = LINE_LENGTH - 12;

#[derive(Debug, Default)]
pub(super) struct Functions {
    /// By the name that each was given; the printed name differs if two were given the same.
    tables: BTreeMap<String, Vec<(Table, String)>>,
    saturations: BTreeMap<(Type, Type), String>,
    adders: BTreeMap<Type, String>,
}

impl Functions {
    pub fn table(&mut self, table: &Table, names: &mut Names) -> String {
        let known = self.tables.entry(table.name().to_owned()).or_default();
        if let Some((_, name)) = known.iter().find(|(known, _)| known.is_like(table)) {
            return name.clone();
        }
        let name = names.fresh(table.name(), "");
        known.push((table.clone(), name.clone()));
        name
    }

    pub fn saturation(&mut self, from: Type, to: Type, names: &mut Names) -> String {
        let name = || names.fresh(&format!("saturate_{}_to_{}", tag(from), tag(to)), "");
        self.saturations.entry((from, to)).or_insert_with(name).clone()
    }

    pub fn adder(&mut self, of: Type, names: &mut Names) -> String {
        self.adders
            .entry(of)
            .or_insert_with(|| names.fresh(&format!("add_{}", tag(of)), ""))
            .clone()
    }

    /// A paragraph for each function; the adders share one.
    pub fn paragraphs(&self, names: &mut Names) -> Vec<Vec<String>> {
        let [key, entry, exact] = ["key", "y", "exact"].map(|argument| names.fresh(argument, ""));
        let mut tables = Vec::from_iter(self.tables.values().flatten());
        tables.sort_by_key(|(_, name)| natural_order(name));
        let tables = tables.into_iter().map(|(it, name)| table(it, name, [&key, &entry]));
        let saturations =
            self.saturations.iter().map(|(&types, name)| saturation(types, name, &exact));
        let adders = (!self.adders.is_empty()).then(|| adders(&self.adders, names));
        saturations.chain(adders).chain(tables).collect()
    }
}

/// A type within a name, such as `s12`.
fn tag(of: Type) -> String {
    format!("{}{}", if of.signed { "s" } else { "u" }, of.width)
}

fn adders(all: &BTreeMap<Type, String>, names: &mut Names) -> Vec<String> {
    let [a, b, c] = ["a", "b", "c"].map(|name| names.fresh(name, ""));
    let mut lines = vec![format!(
        "// {a} + {b} + {c}. As a subtraction, it lets synthesis take the logic before {b} into the adder."
    )];
    for (of, name) in all {
        let (result, first, second) = (of.declare(name), of.declare(&a), of.declare(&b));
        lines.extend([
            format!("function {result}(input {first}, input {second}, input {c});"),
            // The spare bit goes to an argument: a variable that nothing reads draws warnings, and
            // Icarus 11 takes no attribute inside a function.
            format!("    {{{name}, {c}}} = {{{a}, {c}}} - ~{{{b}, {c}}};"),
            "endfunction".to_owned(),
        ]);
    }
    lines
}

fn table(table: &Table, name: &str, [argument, entry]: [&str; 2]) -> Vec<String> {
    let (format, key, result) = (table.format(), Type::of(table.key()), Type::of(table.format()));
    // Keys with the same entry share a line. The last key's line is the default.
    let (rows, mut keys) = (Vec::from_iter(table.rows()), HashMap::<i128, Vec<String>>::new());
    for &(raw, entry) in &rows {
        keys.entry(entry).or_default().push(literal(raw, key.width, key.signed));
    }
    let (last, may_be_rom) = (rows[rows.len() - 1].1, rows.len() > MOST_ROWS_OF_PLAIN_LOGIC);
    keys.remove(&last);
    // A long table runs across the page, and assigns to a short name.
    let is_long = keys.len() > MOST_ROWS_IN_ONE_COLUMN;
    let target = if is_long { entry } else { name };
    let row = |label: &str, raw| {
        format!("{label}: {target} = {};", literal(raw, result.width, result.signed))
    };
    let rows = rows.iter().filter_map(|(_, raw)| Some(row(&keys.remove(raw)?.join(", "), *raw)));
    let style = if may_be_rom { "(* rom_style = \"logic\" *) " } else { "" };
    let mut body = vec![format!("{style}case ({argument})")];
    for (at, row) in rows.enumerate() {
        match body
            .last_mut()
            .filter(|line| is_long && at > 0 && line.len() + row.len() < TABLE_ROOM)
        {
            Some(line) => *line += &format!(" {row}"),
            None => body.push(format!("    {row}")),
        }
    }
    body.extend([format!("    {}", row("default", last)), "endcase".to_owned()]);
    if is_long {
        let block = body.into_iter().chain([format!("{name} = {entry};")]);
        let block = block.map(|line| format!("    {line}"));
        let opening = [format!("reg {};", result.declare(entry)), "begin".to_owned()];
        body = opening.into_iter().chain(block).chain(["end".to_owned()]).collect();
    }
    let heading =
        format!("function {}(input {});  // {format}", result.declare(name), key.declare(argument));
    let body = body.iter().map(|line| format!("    {line}"));
    [heading].into_iter().chain(body).chain(["endfunction".to_owned()]).collect()
}

/// Tests the bits above the result, which is cheaper than two comparisons.
fn saturation((from, to): (Type, Type), name: &str, exact: &str) -> Vec<String> {
    let top = from.width - 1;
    let bits = |highest: u32, lowest: u32| match highest - lowest + 1 {
        count if count == from.width => exact.to_owned(),
        1 => format!("{exact}[{lowest}]"),
        _ => format!("{exact}[{highest}:{lowest}]"),
    };
    let spare = bits(top, (to.width - u32::from(to.signed)).min(top));
    let fits = if from.signed && to.signed {
        format!("&{spare} || ~|{spare}")
    } else {
        format!("~|{spare}")
    };
    let kept = match (to.width.checked_sub(from.width), to.signed) {
        (Some(zeros @ 1..), _) => format!("{{{zeros}'d0, {exact}}}"),
        (_, true) => format!("$signed({})", bits(to.width - 1, 0)),
        (Some(0), false) if from.signed => format!("$unsigned({exact})"),
        (_, false) => bits(to.width - 1, 0),
    };
    let (width, all) = (to.width, u128::MAX >> (128 - to.width));
    let [min, max] = match to.signed {
        true => [all - (all >> 1), all >> 1].map(|bits| format!("{width}'sh{bits:x}")),
        false => [0, all].map(|bits| format!("{width}'h{bits:x}")),
    };
    // `?:` passes an unknown input on as X in simulation, where `if` would hide it behind a limit.
    let limit = if from.signed { format!("({} ? {min} : {max})", bits(top, top)) } else { max };
    vec![
        "// The number itself if it fits, and else the nearer limit.".to_owned(),
        format!("function {}(input {});", to.declare(name), from.declare(exact)),
        format!("    {name} = ({fits}) ? {kept} : {limit};"),
        "endfunction".to_owned(),
    ]
}
