//! One top module that holds both ends of a feedback link, and the fibres between them.

use askama::Template;

use crate::links::sk::cores::Cores;
use crate::tools::render;
use crate::verilog::{Direction, Port, Rtl, SourceFile};

#[derive(Template)]
#[template(path = "bench/feedback_link.v")]
struct Loop<'a> {
    top: &'a str,
    /// Each with the prefix of its ports.
    cores: [(&'a str, &'a Rtl); 2],
    ports: &'a [Port],
    axes: usize,
    delay: usize,
    converter_bits: u32,
    echo_bits: u32,
}

/// Whether this port of the cores is an input of the loop. All the others are its outputs.
pub fn is_input(port: &str) -> bool {
    port.starts_with("tx_s_axis_t") && port != "tx_s_axis_tready"
}

/// The cores' ports get the prefixes `tx_` and `rx_`. The noise of each direction is an input.
pub fn closed_loop(link: &Cores, [receiver, transmitter]: [&Rtl; 2]) -> Rtl {
    let (scheme, top) = (&link.scheme, format!("{}_link", receiver.top));
    let (axes, converter_bits, echo_bits) =
        (scheme.axes(), scheme.converter.width(), scheme.echo.width());
    let mut ports = receiver.ports[..2].to_vec();
    for (name, lane_width) in [("forward_noise", converter_bits), ("return_noise", echo_bits)] {
        let (name, direction) = (name.to_owned(), Direction::Input);
        ports.push(Port { name, direction, lanes: axes, lane_width, signed: true });
    }
    let cores = [("tx", transmitter), ("rx", receiver)];
    for (prefix, rtl) in cores {
        ports.extend(rtl.ports[2..].iter().map(|port| {
            let name = format!("{prefix}_{}", port.name);
            let direction = if is_input(&name) { Direction::Input } else { Direction::Output };
            Port { name, direction, ..port.clone() }
        }));
    }
    let delay = link.fiber_words;
    let text =
        render(&Loop { top: &top, cores, ports: &ports, axes, delay, converter_bits, echo_bits });
    let mut files = [&transmitter.files[..], &receiver.files].concat();
    files.push(SourceFile { name: format!("{top}.v"), text: text + "\n" });
    Rtl { top, ports, files }
}
