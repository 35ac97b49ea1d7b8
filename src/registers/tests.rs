use std::collections::BTreeSet;

use super::block::Block;
use super::*;
use crate::Design;
use crate::blocks::monitor::Monitor;
use crate::blocks::tracker::Tracker;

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
    assert_eq!(Monitor::POWER.frac(), map::POWER_FRACTION_BITS as i32);
    assert_eq!(Monitor::POWER.width(), map::error_power::VALUE.width());
    assert_eq!(Tracker::OFFSET.frac(), map::OFFSET_FRACTION_BITS as i32);
}

#[test]
fn the_largest_shape_fits_its_fields() {
    let largest = "registers.enabled=true registers.snapshot_words=65536 clock_mhz=2000 lanes=256 \
        adc.bits=16 adc.samples_per_symbol=8 precision=24 equalizer.taps=256 frame.length=4000000 \
        frame.training=2000000";
    let design = Design::load("vc707", &largest.split_whitespace().collect::<Vec<_>>()).unwrap();
    let block = Block::new(&design, &[]);
    assert_eq!(block.constant(&map::clock_hz::VALUE), Some(2_000_000_000));
    for field in map::ALL.iter().flat_map(|register| register.fields) {
        let value = block.constant(field).unwrap_or(0);
        assert_eq!(field.get(field.put(value)), value, "{}", field.signal());
    }
}
