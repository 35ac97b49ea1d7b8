//! A block of your own, described, emitted and co-simulated: `cargo run --example own_block`.
//!
//! The block is a parallel 1 + D filter, which turns NRZ into duobinary. It needs Icarus Verilog.

use std::error::Error;
use std::rc::Rc;

use deeplane::hdl::{Builder, Fault, Format, Harness, Module, Overflow, Rounding};

const LANES: usize = 4;
const SAMPLE: Format = Format::signed(8, 7);

/// The hardware: all lanes at once, in two stages.
fn duobinary() -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new("duobinary", "Each sample plus the one before it, saturated.");
    m.dimension("lane", LANES);
    let samples = m.inputs("samples", SAMPLE, LANES, 0, "consecutive samples");

    m.section("Lane 0 needs the last sample of the word before.");
    let last = m.state("last", SAMPLE, 0, 0);
    let earlier: Vec<_> = [&last.previous].into_iter().chain(&samples).cloned().collect();
    m.update(last, &samples[LANES - 1]);

    m.section("Add, and then saturate.");
    let sums = m.registers("sum", samples.iter().zip(&earlier).map(|(now, before)| now + before));
    let narrowed = sums.iter().map(|sum| sum.narrow(SAMPLE, Rounding::Floor, Overflow::Saturate));
    let limited = m.registers("limited", narrowed);
    m.outputs("filtered", SAMPLE, &limited, 2, "the sums");
    m.finish()
}

/// The golden model: a sample at a time, with no pipeline.
fn filter(before: &mut i64, sample: i64) -> i64 {
    (sample + std::mem::replace(before, sample)).clamp(-128, 127)
}

fn main() -> Result<(), Box<dyn Error>> {
    let module = duobinary()?;
    let rtl = module.emit("lab", "cargo run --example own_block")?;
    for file in &rtl.files {
        print!("{}", file.text);
    }

    Harness::new(module).check(200, 0, |before, word| {
        let samples = word.noise("samples", SAMPLE);
        let filtered: Vec<i64> = samples.iter().map(|&sample| filter(before, sample)).collect();
        word.goal_rails("an output", SAMPLE, &filtered);
        word.expect("filtered", &filtered);
    })?;
    eprintln!("{} equals its model, through idle clocks and a reset", rtl.top);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
