//! What the outside sees of emitted Verilog: files and ports.

use serde::Serialize;

/// One text file, by its name within a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its name, with the extension.
    pub name: String,
    /// Its content.
    pub text: String,
}

/// Which way a port's data flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Into the module.
    Input,
    /// Out of it.
    Output,
}

/// A port: `lanes` numbers of `lane_width` bits, packed with lane 0 in the lowest bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its Verilog name.
    pub name: String,
    /// Which way its data flows.
    pub direction: Direction,
    /// The numbers that it carries.
    pub lanes: usize,
    /// The bits of each.
    pub lane_width: u32,
    /// Whether each is two's complement.
    pub signed: bool,
}

impl Port {
    /// Bits in the whole port.
    pub fn width(&self) -> usize {
        self.lanes * self.lane_width as usize
    }
}

/// A top module and every file that it needs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rtl {
    /// The top module's name.
    pub top: String,
    /// In order of declaration; the first is the clock, `clk`.
    pub ports: Vec<Port>,
    /// One module a file, each after the modules that it instantiates.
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

/// Whether `name` is spelled as a plain identifier: ASCII letters, digits and `_`, and no digit first.
pub fn is_well_formed(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Whether `name` is reserved in Verilog or SystemVerilog.
pub fn is_keyword(name: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// `text` for a `//` comment, which a line break would end.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
