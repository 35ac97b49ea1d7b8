//! The hardware of the arctangent.

use std::rc::Rc;

use super::Arctangent;
use crate::hdl::{Builder, Fault, Module, Value};
use crate::links::pam::timing::feedforward::clock_tone::{PORTS, either_way};
use crate::numeric::{Format, Rounding};

pub fn build(block: &Arctangent) -> Result<Rc<Module>, Fault> {
    let (power, turns) = (block.power, Arctangent::PHASE);
    let mut m = Builder::new(
        "arctangent",
        "Arctangent by CORDIC. Turns the clock tone towards the real axis in ever smaller steps, \
         and adds up their angles. What is left on that axis is its magnitude, which tells a tone \
         from noise. It negates by inverting the bits, which is a step short and needs no carry.",
    );
    m.parameter("rotations", Arctangent::ROTATIONS);
    let formats = [power, power, either_way(power)];
    let [i_power, q_power, cross] =
        [0, 1, 2].map(|at| m.input(PORTS[at].0, formats[at], 0, PORTS[at].1));
    let part = either_way(power.sum_of(4));

    m.section("Half a turn brings the tone into the right half-plane.");
    let real = m.wire("real_part", &i_power - &q_power);
    let is_left = m.wire("is_left", real.is_negative());
    let mut x = m.register("x", real.rough_magnitude().known_within(power));
    let mut y = m.register(
        "y",
        is_left.select(cross.inverted(), &cross).scaled(1).round(power.frac(), Rounding::Floor),
    );
    let origin =
        Value::named_raw("ORIGIN", block.origin(), turns.frac(), "the phase at an angle of 0");
    let opposite = (block.origin() + (1 << (turns.frac() - 1))) & turns.max() as i64;
    let opposite = Value::named_raw("OPPOSITE", opposite, turns.frac(), "and at half a turn");
    let mut phase = m.register("angle", is_left.select(opposite, origin));
    let (share, frac) = Arctangent::COHERENCE;
    let total = m.register("total_power", &i_power + &q_power);
    let least = m.register("least_magnitude", total.times_constant(share, frac));

    let mut coherent = Value::from(0);
    for rotation in 0..=Arctangent::ROTATIONS {
        let meaning = format!("the arctangent of 2^-{rotation}, in turns");
        let angle = Arctangent::angle(rotation);
        let angle = Value::named_raw(&format!("ANGLE_{rotation}"), angle, turns.frac(), &meaning);
        let is_last = rotation == Arctangent::ROTATIONS;
        m.section(&match is_last {
            false => format!("Rotation {rotation}."),
            true => "The last angle needs no rotation.".to_owned(),
        });
        let is_below = y.is_negative();
        let turned = is_below.select(&phase - &angle, &phase + &angle);
        phase = m.register("angle", turned.wrapped(turns));
        if is_last {
            let least = m.align_outside_srl("threshold", &least, Arctangent::LATENCY - 1);
            let shortfall = m.wire("shortfall", least - &x);
            coherent = m.register("is_coherent", shortfall.is_negative());
            break;
        }
        let [dx, dy] =
            [&y, &x].map(|it| it.scaled(-(rotation as i32)).round(power.frac(), Rounding::Floor));
        x = m.register("x", (&x + is_below.select(dx.inverted(), &dx)).known_within(part));
        y = m.register("y", (&y + is_below.select(&dy, dy.inverted())).known_within(part));
    }

    let age = Arctangent::LATENCY;
    m.output("phase", turns, &phase, age, "where in a symbol to sample");
    m.output("coherent", Format::BIT, &coherent, age, "the tone stands out from the noise");
    m.finish()
}
