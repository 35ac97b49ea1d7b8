//! Every map here is made up. None is the FMC126's pinout.

use proptest::prelude::*;

use super::name::recognise;
use super::vc707::PAIRS;
use super::*;

const MADE_UP: &str = include_str!("../../../tests/samples/made_up_pin_map.csv");

fn made_up() -> PinMap {
    PinMap::parse("map", MADE_UP).unwrap()
}

/// The made-up map with a line for each leg, from its port (as `ad_p[3]`), pair and leg.
fn by_legs(line: impl Fn(&str, &Pair, usize) -> String) -> String {
    let mut text = String::new();
    for (signal, pair) in made_up().0 {
        let name = signal.to_string();
        let (stem, index) = name.split_at(name.find('[').unwrap_or(name.len()));
        for (leg, suffix) in ["p", "n"].into_iter().enumerate() {
            text += &(line(&format!("{stem}_{suffix}{index}"), pair, leg) + "\n");
        }
    }
    text
}

fn xdc() -> String {
    by_legs(|port, pair, leg| {
        format!("set_property PACKAGE_PIN {} [get_ports {{{port}}}]", pair.fpga_pins[leg])
    })
}

#[track_caller]
fn reads_the_same(text: &str) {
    assert_eq!(PinMap::parse("map", text).unwrap(), made_up());
}

#[track_caller]
fn refused(text: &str, causes: &[&str]) {
    let message = PinMap::parse("map", text).unwrap_err().to_string();
    assert!(causes.iter().all(|cause| message.contains(cause)), "{message}");
    assert_eq!(message.lines().count(), 1 + causes.len(), "{message}");
}

#[test]
fn the_tables_use_no_pin_twice_and_give_each_bank_four_clock_inputs() {
    let fixed = vc707::board_pins().map(|fixed| fixed.pin);
    let pins: Vec<_> = PAIRS.iter().flat_map(|pair| pair.fpga_pins).chain(fixed).collect();
    assert_eq!(pins.iter().collect::<std::collections::BTreeSet<_>>().len(), pins.len());
    assert_eq!(PAIRS.len(), 2 + 34 + 24 + 22);
    for bank in ["19", "34", "35", "36"] {
        assert_eq!(PAIRS.iter().filter(|pair| pair.bank == bank && pair.takes_clock).count(), 4);
    }
}

#[test]
fn the_usual_spellings_are_recognised() {
    let lane = Some((Signal::Data { core: 1, bit: 3 }, Some(Leg::N)));
    for name in "bd_n[3] BD_N<3> bd_n(3) bd_n_0[3] bd_n[0][3] bd3_n bd3_n_0 bd_n_3 bdn[3] \
        fmc126_bd_n[3] adc_b_data_n[3] adc_data_b_n_i[3] adc_data_n[13]"
        .split_whitespace()
    {
        assert_eq!(recognise(name), lane, "{name}");
    }
    for name in ["ddr_p", "ddr_p_0", "FMC1_DDR_P[0]", "adc_d_clk_p", "adc_clk_p[3]"] {
        assert_eq!(recognise(name), Some((Signal::Clock { core: 3 }, Some(Leg::P))), "{name}");
    }
    for name in ["ddr3_dqs_p[0]", "ddr3_ck_p", "sysclk_p", "led[3]", "ad_p[10]", "ad_p", "é", ""] {
        assert_eq!(recognise(name), None, "{name}");
    }
}

#[test]
fn a_table_may_name_signals_connector_pins_or_fpga_pins() {
    let legs = ["P", "N"];
    reads_the_same(&by_legs(|port, pair, leg| {
        format!("{port},FMC1_HPC_{}_CC_{}", pair.name, legs[leg])
    }));
    let both = by_legs(|port, pair, leg| {
        format!("{},{port},{}", pair.connector_pins[leg], pair.fpga_pins[leg])
    });
    reads_the_same(&format!("Connector pin,Card signal,\n{both}"));
    reads_the_same(&format!(",card_signal,fpga_pin\n{both}"));
    reads_the_same(&format!("connector_pin,card_signal,fpga_pin\n{both}"));
}

#[test]
fn a_table_reads_as_spreadsheets_save_it() {
    reads_the_same(&format!("Our card;\n;\n{}", MADE_UP.replace(',', ";")));
    reads_the_same(&MADE_UP.replace(',', " \t ").to_lowercase());
    reads_the_same(&format!("\"{}\"", MADE_UP.replace(',', "\",\"").replace('\n', "\"\n\"")));
    reads_the_same(
        &MADE_UP.replace("HB01", "HB01,\"two,\nlines, \"\"quoted\"\"\"\naor,HB20,5\" long"),
    );
}

#[test]
fn the_blank_is_refused_until_it_is_filled_in() {
    refused(&blank(), &[]);
    let filled = made_up().0.iter().fold(blank(), |text, (signal, pair)| {
        text.replace(&format!("\n{signal},,"), &format!("\n{signal},{},", pair.name))
    });
    reads_the_same(&filled);
}

#[test]
fn constraint_files_are_read_in_each_form() {
    let others = "# set_property PACKAGE_PIN K39 [get_ports adr_p]\n\
        set_property PACKAGE_PIN E19 [get_ports sysclk_p]\n\
        set_property PACKAGE_PIN AD40 [get_ports adr_p_1]\n\
        if {0} {\n  set_property PACKAGE_PIN K39 [get_ports adr_p]\n}\n\
        set_property IOSTANDARD LVDS [get_ports {ad_p[*]}]\n";
    reads_the_same(&(others.to_owned() + &xdc()));
    for form in [
        "set_property -dict {IOSTANDARD LVDS\n PACKAGE_PIN @} [get_ports { % }] ;# it's {",
        "set_property -dict [list PACKAGE_PIN @] \\\n  [get_ports -quiet fmc_%]",
        "set_property DIFF_TERM TRUE [get_ports %]; set_property LOC \"@\" [get_ports \"%\"]",
        "NET \"%\" LOC = \"@\" | IOSTANDARD = LVDS; # NET adr_p LOC = K39;",
        "/* NET adr_p LOC = K39;\n*/\nnet % IOSTANDARD=LVDS\n |loc=@;",
    ] {
        let text =
            by_legs(|port, pair, leg| form.replace('%', port).replace('@', pair.fpga_pins[leg]));
        reads_the_same(&text);
        if !form.starts_with("set") {
            reads_the_same(&text.replace('[', "<").replace(']', ">"));
        }
    }
}

#[test]
fn each_fault_of_a_table_is_named_with_its_line() {
    for (old, new, cause) in [
        ("HB01", "HB22", "line 5: `ad[0]`: `HB22` is not one of the VC707's FMC1 pairs"),
        ("HB01", "FMC2_HB01", "line 5: `ad[0]`: `FMC2_HB01` is on FMC2"),
        ("HB01", "HB01_N", "line 5: `ad[0]` is on HB01_N"),
        ("HB01", "K23", "is HA23_N as a connector pin but HB06_P as an FPGA pin"),
        ("HB01", "HA20", "line 5: `ad[0]` is on HA20 in bank 35, which its clock `adr` in bank 36"),
        ("HB02", "HB01", "line 6: HB01 is used twice: by `ad[1]` and by `ad[0]` (line 5)"),
        ("HB01", "HB01\naor,HB02", "line 6: HB02 is used twice"),
        ("HB01", "HB01\nad[0],HB20", "the signal is given twice"),
        ("HB01", "HB01\ned[0],HB20", "line 6: `ed[0]` is not a signal of the FMC126"),
        ("HB17", "HB20", "line 4: `adr` is a clock, but HB20 is not clock-capable"),
        ("HB01", "", "no pin for ad[0]"),
        ("version 1", "version 2", "line 1: this is a pin map of version 2"),
    ] {
        refused(&MADE_UP.replace(old, new), &[cause]);
    }
}

#[test]
fn all_faults_of_a_constraint_file_are_named_at_once() {
    let swapped = xdc().replace("adr_p", "@").replace("adr_n", "adr_p").replace('@', "adr_n");
    let text =
        swapped.replace(" H29 ", " P23 ").replace(" K28 ", " AD40 ").replace("sync_from", "x");
    refused(
        &text,
        &[
            "line 1: `adr_n` is on HB17_P: P and N are swapped",
            "line 2: `adr_p` is on HB17_N: P and N are swapped",
            "line 10: `ad_n[0]` is on HB21_N, but `ad_p[0]` on HB01_P (line 9): these are not a",
            "line 11: `ad_p[1]`: `AD40` is on FMC2",
            "no pin for sync_from_fpga",
        ],
    );
    let rival = "set_property PACKAGE_PIN J25 [get_ports adc_a_clk_p]";
    refused(&(xdc() + rival), &["`adc_a_clk_p` is on HB00_P, but `adr_p` on HB17_P (line 1)"]);
}

/// A map with each core in its bank, on the first pairs that are free.
fn in_banks(banks: [&str; 4]) -> Option<PinMap> {
    let mut free: Vec<&Pair> = PAIRS.iter().collect();
    let mut signals: Vec<Signal> = Signal::needed().collect();
    signals.sort();
    let mut text = String::from("card_signal,fmc_signal\n");
    for signal in signals {
        let fits = |pair: &&Pair| match signal {
            Signal::Clock { core } => pair.bank == banks[core] && pair.takes_clock,
            Signal::Data { core, .. } => pair.bank == banks[core],
            _ => true,
        };
        text += &format!("{signal},{}\n", free.remove(free.iter().position(fits)?).name);
    }
    Some(PinMap::parse("map", &text).unwrap())
}

#[test]
fn every_map_has_a_clock_in_the_bottom_half_and_is_warned_of_unless_it_is_in_bank_34() {
    let (mut maps, mut warned) = (0, 0);
    for choice in 0..256 {
        let banks = [0, 2, 4, 6].map(|shift| ["19", "34", "35", "36"][choice >> shift & 3]);
        let Some(map) = in_banks(banks) else { continue };
        let chosen = banks[clock_core(Some(&map))];
        assert_eq!(Some(chosen), banks.into_iter().filter(|&bank| bank != "19").min(), "{banks:?}");
        assert_eq!(map.warning().is_some(), chosen != "34", "{banks:?}");
        (maps, warned) = (maps + 1, warned + usize::from(chosen != "34"));
    }
    // Banks 19 and 34 have pairs for one core each, and banks 35 and 36 for two.
    assert_eq!((maps, warned), (102, 30));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_map_that_is_accepted_has_a_pin_of_its_own_for_each_port(
        is_table: bool,
        at in 0_usize..500,
        damage in "[\\[\\]{}\"#;,\\\\\n é_pn0-9]{0,6}",
    ) {
        let mut text = if is_table { MADE_UP.to_owned() } else { xdc() };
        text.replace_range(at..at + 2, &damage);
        if let Ok(map) = PinMap::parse("map", &text) {
            let ports = ports(Some(&map));
            let pins: std::collections::BTreeSet<_> = ports.iter().map(|port| port.pin).collect();
            prop_assert_eq!(pins.len(), ports.len());
        }
    }
}
