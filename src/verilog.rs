//! Generated Verilog as its users see it: source files and ports.

use serde::Serialize;

/// A generated text file, held in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// The file name, with its extension, relative to the folder that it is written to.
    pub name: String,
    /// The file's contents.
    pub text: String,
}

/// Which way a port's data flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Into the module.
    Input,
    /// Out of the module.
    Output,
}

/// A module's port: `lanes` values of `lane_width` bits, packed with lane 0 in the lowest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// The port's name in Verilog.
    pub name: String,
    /// Input or output.
    pub direction: Direction,
    /// The number of values that it carries in each clock; 1 for a plain signal or bus.
    pub lanes: usize,
    /// The width of each value, in bits.
    pub lane_width: u32,
    /// Whether the values are two's complement, rather than unsigned.
    pub signed: bool,
}

impl Port {
    /// The width of the whole port, in bits.
    pub fn width(&self) -> usize {
        self.lanes * self.lane_width as usize
    }
}

/// A design in Verilog: its top module's name and ports, and all its source files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rtl {
    /// The top module's name.
    pub top: String,
    /// The top module's ports, in order of declaration. The first is the clock, `clk`.
    pub ports: Vec<Port>,
    /// One file for each module, each listed after the modules that it instantiates.
    pub files: Vec<SourceFile>,
}

/// The reserved words of SystemVerilog, which include those of Verilog.
const KEYWORDS: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase \
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force \
    foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone \
    ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module \
    nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output \
    package packed parameter pmos posedge primitive priority program property protected pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos \
    rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared \
    sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped \
    use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard \
    wire with within wor xnor xor";

/// Whether `name` is a plain identifier: ASCII letters, digits and `_`, with no digit first.
pub fn is_well_formed(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether `name` is reserved in Verilog or SystemVerilog.
pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Replaces control characters with spaces, so that `text` cannot break out of a `//` comment.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
