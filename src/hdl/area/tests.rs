//! Small circuits whose area is known by hand. `tests/cli/estimate.rs` compares whole receivers with Yosys.

use crate::hdl::{Builder, Format, Value, Write};
use crate::tools::synthesis::Device;
use crate::tools::synthesis::xilinx::Mapping;

/// The LUTs, flip-flops, DSP slices and block RAMs of `circuit`, on two inputs of these widths.
fn counts_on(
    device: Device,
    widths: [u32; 2],
    circuit: impl FnOnce(&mut Builder, [Value; 2]) -> Value,
) -> [usize; 4] {
    let mut m = Builder::new("test", "");
    let inputs = [0, 1].map(|at| m.input(["a", "b"][at], Format::signed(widths[at], 0), 0, ""));
    let result = circuit(&mut m, inputs);
    let age = m.age_of("y", &result).unwrap_or(0);
    m.output("y", result.format(), &result, age, "");
    m.finish().unwrap().area(device, Mapping::Flat).counts()
}

fn counts(widths: [u32; 2], circuit: impl FnOnce(&mut Builder, [Value; 2]) -> Value) -> [usize; 4] {
    counts_on(Device::Xc7vx485t, widths, circuit)
}

#[test]
fn an_adder_takes_a_lut_a_bit_and_unread_bits_take_nothing() {
    assert_eq!(counts([16, 16], |m, [a, b]| m.register("sum", a + b)), [16, 17, 0, 0]);
    assert_eq!(counts([16, 16], |m, [a, b]| m.register("sum", a + b).bit(3)), [4, 1, 0, 0]);
}

#[test]
fn a_slice_holds_its_registers_and_its_adder() {
    let multiply_add = |m: &mut Builder, [a, b]: [Value; 2]| {
        let [x, y] = [&a, &b].map(|it| m.align(it, 1));
        let product = m.register("product", x * y);
        let addend = m.align(&a, 2);
        m.register("sum", product + addend)
    };
    // The addend passes two registers, and the slice has one for it.
    assert_eq!(counts([16, 12], multiply_add), [0, 16, 1, 0]);
}

#[test]
fn a_product_takes_the_slices_that_its_factors_need() {
    let slices = |device, widths| counts_on(device, widths, |_, [a, b]| a * b)[2];
    let widths = [[4, 4], [25, 18], [18, 25], [27, 18], [19, 19], [28, 19]];
    assert_eq!(widths.map(|it| slices(Device::Xc7vx485t, it)), [0, 1, 1, 2, 2, 4]);
    assert_eq!(widths.map(|it| slices(Device::Xcvu9p, it)), [0, 1, 1, 1, 2, 4]);

    let by = |constant: i32| counts([16, 16], |_, [a, _]| a * constant)[2];
    assert_eq!([1, 64, -64, 3, -96].map(by), [0, 0, 0, 1, 1]);
    let twice = |m: &mut Builder, [a, b]: [Value; 2]| m.wire("one", &a * &b) + m.wire("two", b * a);
    assert_eq!(counts([16, 16], twice)[2], 1);
}

#[test]
fn a_long_delay_is_shift_registers_and_a_deep_memory_is_block_ram() {
    let delay = |clocks| counts([8, 8], |m, [a, _]| m.align(&a, clocks));
    assert_eq!(
        [2, 3, 32, 40].map(delay),
        [[0, 16, 0, 0], [8, 0, 0, 0], [8, 0, 0, 0], [16, 0, 0, 0]]
    );

    let memory = |depth: usize| {
        counts([24, 16], |m, [a, b]| {
            let address = b.wrapped(Format::index(depth).full());
            let (enable, lanes) = (&1.into(), std::slice::from_ref(&a));
            let write = Write { enable, address: &address, lanes };
            m.memory("words", a.format(), depth, write, &address).swap_remove(0)
        })
    };
    assert_eq!([32, 512, 2048].map(memory), [[16, 24, 0, 0], [0, 0, 0, 1], [0, 0, 0, 3]]);
}

#[test]
fn a_constant_reaches_into_an_instance_only_if_the_design_is_flattened() {
    let (mut inner, mut outer) = (Builder::new("inner", ""), Builder::new("outer", ""));
    let [a, b] = ["a", "b"].map(|name| inner.input(name, Format::signed(16, 0), 0, ""));
    inner.output("y", (&a * &b).format(), &(a * b), 0, "");
    let samples = outer.inputs("x", Format::signed(16, 0), 3, 0, "");
    let inputs = [("a", &samples as _), ("b", &Value::from(4) as _)];
    let scaled = outer.instances("scale", 3, &inner.finish().unwrap(), 0, &inputs)["y"].to_vec();
    outer.outputs("y", scaled[0].format(), &scaled, 0, "");
    let module = outer.finish().unwrap();
    let slices = |mapping| module.area(Device::Xc7vx485t, mapping).dsps;
    assert_eq!([Mapping::Flat, Mapping::Modules].map(slices), [0, 3]);
}
