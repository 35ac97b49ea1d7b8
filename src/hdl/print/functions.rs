//! The functions that a module's expressions call: one for each table and for each saturation.

use std::collections::{BTreeMap, HashMap};

use super::code::literal;
use super::names::{Names, natural_order};
use super::signals::Type;
use super::wrap::LINE_LENGTH;
use crate::hdl::Table;

const MOST_ROWS_IN_ONE_COLUMN: usize = 16;
/// What the indents leave of a line.
const TABLE_ROOM: usize = LINE_LENGTH - 11;

#[derive(Debug, Default)]
pub(super) struct Functions {
    /// By the name that each was given; the printed name differs if two were given the same.
    tables: BTreeMap<String, Vec<(Table, String)>>,
    saturations: BTreeMap<(Type, Type), String>,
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
        let tag = |it: Type| format!("{}{}", if it.signed { "s" } else { "u" }, it.width);
        let name = || names.fresh(&format!("saturate_{}_to_{}", tag(from), tag(to)), "");
        self.saturations.entry((from, to)).or_insert_with(name).clone()
    }

    /// A paragraph for each function.
    pub fn paragraphs(&self, names: &mut Names) -> Vec<Vec<String>> {
        let [key, exact] = ["key", "exact"].map(|argument| names.fresh(argument, ""));
        let mut tables = Vec::from_iter(self.tables.values().flatten());
        tables.sort_by_key(|(_, name)| natural_order(name));
        let tables = tables.into_iter().map(|(it, name)| table(it, name, &key));
        let saturations =
            self.saturations.iter().map(|(&types, name)| saturation(types, name, &exact));
        saturations.chain(tables).collect()
    }
}

fn table(table: &Table, name: &str, argument: &str) -> Vec<String> {
    let (format, key, result) = (table.format(), Type::of(table.key()), Type::of(table.format()));
    let mut lines = vec![
        format!("function {}(input {});  // {format}", result.declare(name), key.declare(argument)),
        format!("    (* rom_style = \"logic\" *) case ({argument})"),
    ];
    // Keys with the same entry share a line. The last key's line is the default.
    let (rows, mut keys) = (Vec::from_iter(table.rows()), HashMap::<i128, Vec<String>>::new());
    for &(raw, entry) in &rows {
        keys.entry(entry).or_default().push(literal(raw, key.width, key.signed));
    }
    let row = |label: &str, entry| {
        format!("{label}: {name} = {};", literal(entry, result.width, result.signed))
    };
    let last = rows[rows.len() - 1].1;
    keys.remove(&last);
    let mut rows = Vec::from_iter(
        rows.iter().filter_map(|(_, entry)| Some(row(&keys.remove(entry)?.join(", "), *entry))),
    );
    let widest = rows.iter().map(String::len).fold(0, usize::max);
    let columns =
        if rows.len() > MOST_ROWS_IN_ONE_COLUMN { (TABLE_ROOM / (widest + 1)).max(1) } else { 1 };
    rows = rows.chunks(columns).map(|row| row.join(" ")).chain([row("default", last)]).collect();
    lines.extend(rows.iter().map(|row| format!("        {row}")));
    lines.extend(["    endcase".to_owned(), "endfunction".to_owned()]);
    lines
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
