//! A small design and its model, for the tests of the tool drivers.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::Vectors;
use crate::verilog::{Direction, Port, Rtl, SourceFile};

const ACCUMULATOR: &str = "\
`timescale 1ns / 1ps
`default_nettype none
module accumulator (
    input wire clk,
    input wire rst,
    input wire [LANES*BITS-1:0] step,
    output wire [LANES*BITS-1:0] total,
    output wire odd
);
    reg [LANES*BITS-1:0] total_q;
    integer i;
    assign total = total_q;
    assign odd = step[0];
    always @(posedge clk)
        for (i = 0; i < LANES; i = i + 1)
            if (rst) total_q[i*BITS +: BITS] <= 0;
            else total_q[i*BITS +: BITS] <= total_q[i*BITS +: BITS] + step[i*BITS +: BITS];
endmodule
`default_nettype wire
";

/// Signed running sums, and one output that follows the inputs without a register.
pub fn accumulator(lanes: usize, bits: u32) -> Rtl {
    let flag = |name: &str, direction| Port {
        name: name.into(),
        direction,
        lanes: 1,
        lane_width: 1,
        signed: false,
    };
    let bus =
        |name, direction| Port { lanes, lane_width: bits, signed: true, ..flag(name, direction) };
    let text = ACCUMULATOR.replace("LANES", &lanes.to_string()).replace("BITS", &bits.to_string());
    Rtl {
        top: "accumulator".into(),
        ports: vec![
            flag("clk", Direction::Input),
            flag("rst", Direction::Input),
            bus("step", Direction::Input),
            bus("total", Direction::Output),
            flag("odd", Direction::Output),
        ],
        files: vec![SourceFile { name: "accumulator.v".into(), text }],
    }
}

/// The design with one piece of its text replaced.
pub fn edited(mut rtl: Rtl, from: &str, to: &str) -> Rtl {
    assert!(rtl.files[0].text.contains(from));
    rtl.files[0].text = rtl.files[0].text.replace(from, to);
    rtl
}

/// Random inputs for an [`accumulator`], with a reset on clock 0, and the expected outputs.
pub fn vectors(rtl: &Rtl, clocks: usize) -> (Vectors, Vectors) {
    let Port { lanes, lane_width, .. } = rtl.ports[2];
    let wrap = |value: i64| value << (64 - lane_width) >> (64 - lane_width);
    let mut random = SplitMix64::seed_from_u64(1);
    let (mut inputs, mut outputs) = (Vectors::inputs(rtl), Vectors::outputs(rtl));
    let mut totals = vec![0; lanes];
    inputs.push(&[("rst", &[1])]);
    outputs.push(&[]);
    for _ in 1..clocks {
        let steps: Vec<_> = (0..lanes).map(|_| wrap(random.next_u64() as i64)).collect();
        inputs.push(&[("step", &steps)]);
        outputs.push(&[("total", &totals), ("odd", &[steps[0] & 1])]);
        for (total, step) in totals.iter_mut().zip(steps) {
            *total = wrap(step.wrapping_add(*total));
        }
    }
    (inputs, outputs)
}
