//! The register block of one design: its constants and its ports.

use super::{Access, Field, Register, map};
use crate::hdl;
use crate::tools::synthesis::Area;
use crate::verilog::Direction::{self, Input, Output};
use crate::verilog::Port;

/// The registers for which a read has a side effect.
const ACTING_ON_READ: [Register; 4] =
    [map::BITS_LOW, map::ERRORS_LOW, map::FRAMES_LOW, map::SNAPSHOT_DATA];

const BUS: [(&str, Direction, u32); 17] = [
    ("s_axi_awaddr", Input, map::ADDRESS_BITS),
    ("s_axi_awvalid", Input, 1),
    ("s_axi_awready", Output, 1),
    ("s_axi_wdata", Input, 32),
    ("s_axi_wstrb", Input, 4),
    ("s_axi_wvalid", Input, 1),
    ("s_axi_wready", Output, 1),
    ("s_axi_bresp", Output, 2),
    ("s_axi_bvalid", Output, 1),
    ("s_axi_bready", Input, 1),
    ("s_axi_araddr", Input, map::ADDRESS_BITS),
    ("s_axi_arvalid", Input, 1),
    ("s_axi_arready", Output, 1),
    ("s_axi_rdata", Output, 32),
    ("s_axi_rresp", Output, 2),
    ("s_axi_rvalid", Output, 1),
    ("s_axi_rready", Input, 1),
];

const BOARD: [(&str, Direction, u32); 4] = [
    ("board_status", Input, 32),
    ("adc_status", Input, 32),
    ("loopback", Output, 1),
    ("restart_board", Output, 1),
];

/// What the Verilog templates need to know.
pub struct Block {
    pub name: String,
    pub regenerate: String,
    /// The bare receiver's ports; `clk` and `rst` come first.
    pub receiver: Vec<Port>,
    pub bus: [Port; 17],
    pub has_board: bool,
    pub is_tracking: bool,
    pub coefficients: usize,
    pub coefficient_bits: usize,
    /// Bits in a word of samples.
    pub word_bits: usize,
    pub snapshot_words: usize,
    pub snapshot_lead: u32,
    /// The fields that the design fixes.
    pub constants: Vec<(Field, u32)>,
}

impl Block {
    pub fn bus() -> [Port; 17] {
        BUS.map(port)
    }

    /// About the area that it adds to the receiver's. Its Verilog is text and has no netlist, so
    /// this counts the parts that grow with the design, and takes the rest from Yosys.
    pub fn area(&self) -> Area {
        const FIXED: Area = Area { luts: 830, flip_flops: 700, dsps: 0, brams: 0 };
        let (bank, word) = (self.coefficients * self.coefficient_bits, self.word_bits);
        Area {
            luts: FIXED.luts + 2 * bank + word,
            flip_flops: FIXED.flip_flops + bank + 2 * word,
            brams: hdl::block_rams(self.snapshot_words, word),
            ..FIXED
        }
    }

    /// The value of a field that is constant in this design, where an absent feature reads 0.
    pub fn constant(&self, field: &Field) -> Option<u32> {
        self.constants.iter().find(|(known, _)| known == field).map(|&(_, value)| value)
    }

    /// The fields that are not constants.
    pub fn live_fields(&self, register: &Register) -> Vec<Field> {
        register.fields.iter().filter(|field| self.constant(field).is_none()).copied().collect()
    }

    pub fn acts_on_read(&self, register: &Register) -> bool {
        ACTING_ON_READ.contains(register)
    }

    /// The ports between the register file and the logic behind it.
    pub fn field_ports(&self) -> Vec<Port> {
        let mut ports = Vec::new();
        for register in map::ALL {
            let is_shared = register.access == Access::Shared;
            let direction =
                if is_shared || register.access == Access::Read { Input } else { Output };
            for field in self.live_fields(register) {
                ports.push(port((&field.signal(), direction, field.width())));
                if is_shared {
                    ports.push(port((&format!("{}_next", field.signal()), Output, field.width())));
                }
            }
            for (event, is_shown) in [("read", self.acts_on_read(register)), ("written", is_shared)]
            {
                if is_shown {
                    ports.push(port((&format!("{}_{event}", register.name), Output, 1)));
                }
            }
        }
        ports
    }

    /// The wrapper's ports.
    pub fn ports(&self) -> Vec<Port> {
        let passed = self.receiver.iter().filter(|port| is_passed_through(port));
        let board = BOARD.into_iter().filter(|_| self.has_board).map(port);
        passed.chain(&self.bus).cloned().chain(board).collect()
    }

    /// The wrapper's ports as an IP catalogue expects them.
    pub fn ip_ports(&self) -> Vec<Port> {
        let padded = self
            .ports()
            .into_iter()
            .skip(2)
            .map(|it| port((&it.name, it.direction, (it.width() + padding(&it)) as u32)));
        [("aclk", Input, 1), ("aresetn", Input, 1)].map(port).into_iter().chain(padded).collect()
    }

    /// The prefixes of the wrapper's AXI interfaces.
    pub fn buses(&self) -> Vec<&'static str> {
        let reference = (self.receiver_width("reference_tdata") > 0).then_some("reference");
        ["s_axi", "s_axis", "m_axis"].into_iter().chain(reference).collect()
    }

    /// The receiver's ports that connect to the registers rather than to the wrapper's ports.
    pub fn inner_ports(&self) -> Vec<&Port> {
        self.receiver.iter().filter(|port| !is_passed_through(port)).collect()
    }

    /// The width of one of the receiver's ports, or 0 if it has no such port.
    pub fn receiver_width(&self, name: &str) -> usize {
        self.receiver.iter().find(|port| port.name == name).map_or(0, Port::width)
    }

    /// The number of 32-bit reads for one word of a snapshot.
    pub fn snapshot_parts(&self) -> usize {
        self.word_bits.div_ceil(32)
    }

    pub fn snapshot_address_bits(&self) -> u32 {
        self.snapshot_words.next_power_of_two().ilog2()
    }
}

/// The bits that make a stream's data whole bytes, as AXI4-Stream asks; 0 for any other port.
pub fn padding(port: &Port) -> usize {
    let is_data = port.name.ends_with("_tdata");
    if is_data { port.width().next_multiple_of(8) - port.width() } else { 0 }
}

fn is_passed_through(port: &Port) -> bool {
    ["clk", "rst", "locked"].contains(&port.name.as_str())
        || ["s_axis_", "m_axis_", "reference_", "fec_"]
            .iter()
            .any(|stream| port.name.starts_with(stream))
}

fn port((name, direction, lane_width): (&str, Direction, u32)) -> Port {
    Port { name: name.to_owned(), direction, lanes: 1, lane_width, signed: false }
}
