//! The reset of each age, which lasts until the first word reaches that age.

use std::collections::BTreeSet;

use super::signals::Type;
use super::statements::reset_name;

/// A flip-flop for each age is quicker than a counter, and up to here hardly larger.
pub const MOST_SHIFTED: u32 = 32;

pub(super) fn resets(ages: &BTreeSet<u32>, enable: &str) -> Vec<String> {
    let (young, old): (Vec<u32>, Vec<u32>) = ages.range(1..).partition(|&&age| age <= MOST_SHIFTED);
    let mut lines = [shifted(&young, enable), counted(&old, enable)].concat();
    if !lines.is_empty() {
        let purpose = "// State stays in reset until the first word reaches its age.";
        lines.insert(0, purpose.to_owned());
    }
    lines
}

/// The resets of some ascending `ages`, from a shift register.
fn shifted(ages: &[u32], enable: &str) -> Vec<String> {
    let Some(&oldest) = ages.last() else { return Vec::new() };
    let (all, next) = match oldest {
        1 => ("1'b1".to_owned(), "1'b0"),
        _ => (format!("{{{oldest}{{1'b1}}}}"), "filling << 1"),
    };
    let wires = ages.iter().map(|&age| {
        let bit = if oldest == 1 { String::new() } else { format!("[{}]", age - 1) };
        format!("wire {} = rst | filling{bit};", reset_name(age))
    });
    register("filling", oldest, &all, enable, next).into_iter().chain(wires).collect()
}

/// The same from a counter, which stops at the oldest age.
fn counted(ages: &[u32], enable: &str) -> Vec<String> {
    let Some(&oldest) = ages.last() else { return Vec::new() };
    let width = oldest.ilog2() + 1;
    let (start, next) = (format!("{width}'d0"), format!("words_in + {width}'d1"));
    let condition = format!("{enable} && {}", reset_name(oldest));
    let [declaration, process @ ..] = register("words_in", width, &start, &condition, &next);
    let wires = ages.iter().map(|&age| {
        format!(
            "wire {} = rst | (words_in < {width}'d{age});  // a count of words",
            reset_name(age)
        )
    });
    [declaration].into_iter().chain(wires).chain(process).collect()
}

fn register(name: &str, width: u32, start: &str, condition: &str, next: &str) -> [String; 5] {
    [
        format!("reg {};", Type::unsigned(width).declare(name)),
        "always @(posedge clk) begin".to_owned(),
        format!("    if (rst) {name} <= {start};"),
        format!("    else if ({condition}) {name} <= {next};"),
        "end".to_owned(),
    ]
}
