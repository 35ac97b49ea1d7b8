//! Gives rust-hdl's Verilog the widths that its Rust has.
//!
//! rust-hdl writes every integer and enum value 32 bits wide, and a cast as a mask.

use std::collections::HashMap;

use regex::{Captures, Regex};

/// One module, in which no operand is widened or truncated implicitly.
pub fn sized(module: &str) -> String {
    let widths = declared_widths(module);
    let text = replace(module, r"localparam (\w+)\$(\w+) = (\d+);", |found| {
        let (kind, variant, value) = (&found[1], &found[2], &found[3]);
        let variants = module.matches(&format!("localparam {kind}$")).count();
        let width = variants.next_power_of_two().ilog2();
        format!("localparam [{}:0] {kind}${variant} = {width}'d{value};", width - 1)
    });
    // An index or a shift has no width to match.
    let text = replace(&text, r"(\[\(?|<< )32'h(\w+)", |found| {
        format!("{}{}", &found[1], hexadecimal(&found[2]))
    });
    let text = replace(&text, r"\(\((([\w$]+)[^()]*)\) & (\d+)'h\w+\)", |found| {
        let width: u32 = found[3].parse().expect("it is digits");
        format!("{{{}'d0, {}}}", width - widths[&found[2]], &found[1])
    });
    replace(&text, r"([\w$]+) (=|==|\+|-) 32'h(\w+)", |found| {
        format!("{} {} {}'d{}", &found[1], &found[2], widths[&found[1]], hexadecimal(&found[3]))
    })
}

fn declared_widths(module: &str) -> HashMap<String, u32> {
    let width = |found: Captures| {
        let top = found.get(1).map_or(0, |top| top.as_str().parse().expect("it is digits"));
        (found[2].to_owned(), top + 1)
    };
    pattern(r"(?:wire|reg) +(?:\[(\d+):0\] )?([\w$]+);").captures_iter(module).map(width).collect()
}

fn replace(text: &str, sought: &str, with: impl Fn(&Captures) -> String) -> String {
    pattern(sought).replace_all(text, with).into_owned()
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are constants")
}

fn hexadecimal(digits: &str) -> u32 {
    u32::from_str_radix(digits, 16).expect("rust-hdl wrote 32 bits")
}
