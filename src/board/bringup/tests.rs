use rayon::prelude::*;
use rust_hdl::prelude::{Block, check_all};

use super::program::program;
use super::sequencer::Sequencer;
use super::{files, models};
use crate::board::failure::{Failure, Step};
use crate::contract::Link;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::tools::checks;
use crate::tools::scratch::{Scratch, Tool};
use crate::verilog::{Rtl, SourceFile};

const IVERILOG: Tool = Tool { program: "iverilog", package: "iverilog" };
const VVP: Tool = Tool { program: "vvp", package: "iverilog" };

fn sources(overrides: &[&str]) -> Vec<SourceFile> {
    files(&PamDesign::load("vc707-fmc126", overrides).unwrap().board().unwrap())
}

/// What the bench prints at its end. Times are in clocks.
#[derive(Debug)]
struct Ending {
    status: (Step, Option<Failure>, u8),
    retries: u32,
    clocks: u32,
    scl_low: u32,
    scl_high: u32,
}

struct Bench(Scratch);

impl Bench {
    fn new(mut files: Vec<SourceFile>, clocks_per_tick: u32, ticks_per_ms: u32) -> Self {
        let text = include_str!("../../../sim/board/bringup_tb.v").into();
        files.extend(models().into_iter().chain([SourceFile { name: "bench.v".into(), text }]));
        let folder = Scratch::new().unwrap();
        let mut arguments = folder.write_sources("rtl", &files).unwrap();
        arguments.splice(
            0..0,
            [
                "-g2005".into(),
                "-obench.vvp".into(),
                format!("-Pbringup_tb.CLOCKS_PER_TICK={clocks_per_tick}"),
                format!("-Pbringup_tb.TICKS_PER_MS={ticks_per_ms}"),
            ],
        );
        folder.run(IVERILOG, arguments).unwrap().success("iverilog", "").unwrap();
        Self(folder)
    }

    /// With waits twenty times shorter than the bus's rate implies.
    fn quick(files: Vec<SourceFile>) -> Self {
        Self::new(files, 2, 20)
    }

    /// How the run ended, or the error from the bench or from the card's model.
    fn run(&self, plusargs: &str) -> Result<Ending, String> {
        let arguments = ["-n", "bench.vvp"].into_iter().chain(plusargs.split_whitespace());
        let outcome = self.0.run(VVP, arguments).unwrap();
        let printed = outcome.success("the bench", "").map_err(|error| error.to_string())?;
        let line = printed.lines().find_map(|line| line.strip_prefix("ended ")).unwrap();
        let numbers: Vec<u32> = line.split(' ').map(|number| number.parse().unwrap()).collect();
        let [step, failure, detail, retries, clocks, scl_low, scl_high] = numbers[..] else {
            panic!("{line}")
        };
        let step = Step::from_code(step as u8).unwrap();
        let failure = (failure != 0).then(|| Failure::from_code(failure as u8).unwrap());
        Ok(Ending { status: (step, failure, detail as u8), retries, clocks, scl_low, scl_high })
    }
}

#[test]
fn the_modules_are_connected_clean_and_named_for_the_design() {
    let mut sequencer = Sequencer::new(program(true));
    sequencer.connect_all();
    check_all(&sequencer).unwrap();

    let rtl = Rtl { top: "lab_bringup".into(), ports: Vec::new(), files: sources(&["name=lab"]) };
    for SourceFile { name, text } in &rtl.files {
        assert!(name.starts_with("lab_bringup") && !text.contains('$'), "{name}");
        assert!(!text.contains("lint_off"), "{name}");
        assert_eq!(text.matches("endmodule").count(), 1, "{name}");
    }
    checks::lint(&rtl).unwrap();
    checks::yosys_check(&rtl).unwrap();
}

#[test]
fn a_card_comes_up_at_any_address_and_through_stretched_clocks() {
    let bench = Bench::new(sources(&[]), 2, 400);
    let ending = bench.run("+bridge=3 +adc_id=041C +stretch").unwrap();
    assert_eq!(ending.status, (Step::Running, None, 0));
    assert!(ending.clocks < 80_000 && ending.scl_high >= 4, "{ending:?}");
}

#[test]
fn the_bus_is_recovered_after_a_reset_in_mid_read() {
    let ending = Bench::quick(sources(&[])).run("+interrupt").unwrap();
    assert_eq!(ending.status, (Step::Running, None, 0));
}

#[test]
fn a_bit_is_two_ticks_low_and_two_high() {
    let ending = Bench::new(sources(&[]), 500, 1).run("+no_mux").unwrap();
    assert_eq!((ending.scl_low, ending.scl_high), (1000, 1000));
}

#[test]
fn each_fault_gives_its_own_code() {
    let cases = [
        ("+scl_stuck", Step::Mux, Failure::BusStuck, 1),
        ("+sda_stuck", Step::Mux, Failure::BusStuck, 0),
        ("+no_mux", Step::Mux, Failure::NoMux, 0),
        ("+no_card", Step::Bridge, Failure::NoCard, 0),
        ("+bridge_dies=1", Step::Cpld, Failure::BridgeSilent, 0x08),
        ("+clock_id=D3", Step::ClockChip, Failure::ClockChipId, 0xD3),
        ("+no_pll_lock", Step::Pll, Failure::PllUnlocked, 0),
        ("+adc_id=0518", Step::Adc, Failure::AdcId, 0x18),
        ("+adc_deaf", Step::Adc, Failure::AdcMode, 0x40),
        ("+alive=D", Step::Flashing, Failure::NoAdcClock, 0xD),
        ("+never_ready", Step::Flashing, Failure::InterfaceNotReady, 0),
        ("+fault=0 +lane=13", Step::Lanes, Failure::DeadLane, 13),
        ("+fault=1 +lane=39", Step::Lanes, Failure::NoEye, 39),
        ("+fault=2 +lane=4", Step::Lanes, Failure::LaneSkew, 4),
        ("+fault=3 +lane=20", Step::Cores, Failure::CoreSkew, 20),
        ("+mute=1", Step::Lanes, Failure::LaneTimeout, 0),
        ("+mute=2", Step::Cores, Failure::CoreTimeout, 0),
        ("+lose=4", Step::Running, Failure::AdcClockLost, 0xB),
    ];
    assert!(Failure::ALL.iter().all(|&failure| cases.iter().any(|case| case.2 == failure)));
    let bench = Bench::new(sources(&[]), 2, 8);
    cases.par_iter().for_each(|&(plusargs, step, failure, detail)| {
        let ending = bench.run(plusargs).unwrap();
        assert_eq!(ending.status, (step, Some(failure), detail), "{plusargs}");
        let follows_sync = [Step::Flashing, Step::Lanes, Step::Cores].contains(&step);
        assert_eq!(ending.retries, if follows_sync { 7 } else { 0 }, "{plusargs}");
    });
}

/// An attempt that gets as far as the cores has two SYNCs, and any other has one.
#[test]
fn a_card_comes_up_after_up_to_seven_failed_syncs() {
    let bench = Bench::new(sources(&[]), 2, 8);
    let cases = [
        ("+bad_syncs=0 +alive=B", 0),
        ("+bad_syncs=1 +alive=B", 1),
        ("+bad_syncs=2 +never_ready", 1),
        ("+bad_syncs=1 +mute=1", 1),
        ("+bad_syncs=A +fault=3", 2),
        ("+bad_syncs=7F +fault=1", 7),
    ];
    cases.par_iter().for_each(|&(plusargs, retries)| {
        let ending = bench.run(plusargs).unwrap();
        assert_eq!(ending.status, (Step::Running, None, 0), "{plusargs}");
        assert_eq!(ending.retries, retries, "{plusargs}");
    });
}

#[test]
fn unexpected_ids_can_be_let_pass_but_a_deaf_adc_cannot() {
    let bench = Bench::quick(sources(&["board.check_ids=false"]));
    assert_eq!(bench.run("+clock_id=D3 +adc_id=0518").unwrap().status, (Step::Running, None, 0));
    assert_eq!(bench.run("+adc_deaf").unwrap().status.1, Some(Failure::AdcMode));
}

#[test]
fn the_model_catches_a_wrong_program() {
    let mutations = [
        ("32'hF0030000", "32'hF0080000", "before mode 0 is set"),
        ("32'h08004E00", "32'h08006E00", "the AD9517 is addressed in reset"),
        ("32'h08004E00", "32'h08000E00", "released without its clock"),
        ("32'h01000099", "32'h01800099", "has the read bit set"),
        ("32'h02850001", "32'h02050001", "lacks the write bit"),
        ("32'h02860001", "32'h02860000", "without its delay set"),
        ("nacked_d = 1'b1;", "symbol_d = Symbol_Data;", "was not acknowledged"),
    ];
    mutations.par_iter().for_each(|&(from, to, complaint)| {
        let mut files = sources(&[]);
        let file = files.iter_mut().find(|file| file.text.contains(from)).expect(from);
        file.text = file.text.replace(from, to);
        let error = Bench::quick(files).run("").unwrap_err();
        assert!(error.contains(complaint), "{error}");
    });
}

#[test]
fn the_manual_lists_every_code() {
    let manual = include_str!("../../../docs/reference/bring-up.md");
    let rows = manual.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let numbered: Vec<_> =
        rows.filter_map(|cells| Some((cells.get(1)?.parse::<u8>().ok()?, cells))).collect();
    let (steps, failures) = numbered.split_at(Step::ALL.len());
    for ((code, cells), step) in steps.iter().zip(Step::ALL) {
        assert_eq!((*code, cells[2]), (step.code(), step.name()));
    }
    assert_eq!(failures.len(), Failure::ALL.len());
    for ((code, cells), failure) in failures.iter().zip(Failure::ALL) {
        assert_eq!((*code, cells[2], cells[4]), (failure.code(), failure.name(), failure.fix()));
    }
}
