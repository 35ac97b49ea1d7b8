use std::collections::BTreeSet;

use super::*;
use crate::design::Load;
use crate::links::pam::PamDesign;
use crate::links::pam::board::registers;
use crate::links::pam::equalizer::mse_monitor::MseMonitor;
use crate::links::pam::timing::offset_meter::OffsetMeter;
use crate::tools::formal::{Proof, prove};
use crate::tools::mapped;
use crate::verilog::Rtl;

fn wrapped(design: &PamDesign) -> Rtl {
    let receiver = design.receiver_rtl().unwrap();
    wrap(&registers(design, &receiver.ports), &receiver)
}

#[test]
fn nothing_in_the_map_overlaps() {
    assert!(map::ALL.is_sorted_by(|a, b| a.address < b.address));
    let mut names = BTreeSet::new();
    for register in map::ALL {
        assert!(register.address % 4 == 0 && register.address >> map::ADDRESS_BITS == 0);
        assert!(register.fields.is_sorted_by(|a, b| a.high < b.low), "{}", register.name);
        assert!(names.insert(register.name.to_owned()));
        for field in register.fields {
            assert!(field.low <= field.high && field.high < 32 && names.insert(field.signal()));
        }
    }
}

#[test]
fn a_field_takes_its_own_bits() {
    assert_eq!(map::adaptation::STEP.put(-1_i32 as u32), 0x700);
    assert_eq!(map::board_status::FAILURE.get(0x0102_0304), 3);
    assert_eq!(map::id::VALUE.get(u32::MAX), u32::MAX);
}

#[test]
fn the_map_has_the_receivers_formats() {
    assert_eq!(MseMonitor::POWER.frac(), map::POWER_FRACTION_BITS as i32);
    assert_eq!(MseMonitor::POWER.width(), map::error_power::VALUE.width());
    assert_eq!(OffsetMeter::PPM.frac(), map::OFFSET_FRACTION_BITS as i32);
}

#[test]
fn the_largest_shape_fits_its_fields() {
    let largest = "registers.enabled=true registers.snapshot_words=65536 clock_mhz=2000 lanes=256 \
        adc.bits=16 adc.samples_per_symbol=8 precision=24 equalizer.taps=256 frame.length=4000000 \
        frame.training=2000000";
    let design = PamDesign::load("vc707", &largest.split_whitespace().collect::<Vec<_>>()).unwrap();
    let block = registers(&design, &[]);
    assert_eq!(block.constant(&map::clock_hz::VALUE), Some(2_000_000_000));
    for field in map::ALL.iter().flat_map(|register| register.fields) {
        let value = block.constant(field).unwrap_or(0);
        assert_eq!(field.get(field.put(value)), value, "{}", field.signal());
    }
}

fn prove_handshake(edit: impl Fn(&str) -> String) -> Proof {
    let design = PamDesign::load("vc707", &["registers.enabled=true"]).unwrap();
    let mut files = wrapped(&design).files;
    files.retain(|file| file.name == "deeplane_axi_slave.v");
    files[0].text = edit(&files[0].text);
    let text = include_str!("../../hdl-templates/formal/axi_slave.v").into();
    files.push(SourceFile { name: "proof.v".into(), text });
    prove("axi_slave_proof", &files, 24).unwrap()
}

#[test]
fn the_handshake_is_proved() {
    assert_eq!(prove_handshake(str::to_owned), Proof::Proved);
}

#[test]
fn a_faulty_handshake_is_refuted() {
    for (right, wrong) in [
        ("read || (read_answered && !s_axi_rready)", "read"),
        ("if (read) {read_refused", "if (stage[3]) {read_refused"),
        ("has_write_address && has_write_data", "has_write_address"),
        ("(write_waits || read_waits)", "write_waits"),
    ] {
        let proof = prove_handshake(|text| text.replace(right, wrong));
        assert!(matches!(proof, Proof::Refuted(_)), "{wrong}: {proof:?}");
    }
}

#[test]
#[ignore = "maps with Yosys"]
fn the_snapshot_memory_maps_to_block_ram() {
    let keys = ["registers.enabled=true", "registers.snapshot_words=1024", "lanes=2"];
    let design = PamDesign::load("vc707", &keys).unwrap();
    let mut rtl = wrapped(&design);
    rtl.top = "deeplane_snapshot".into();
    rtl.files.retain(|file| file.name == "deeplane_snapshot.v");
    let mapped = mapped::map_xilinx(&rtl).unwrap();
    assert_eq!(mapped.brams, 80_usize.div_ceil(18));
}
