//! Proofs by induction, with Yosys's own SAT solver.

use std::rc::Rc;

use askama::Template;

use super::scratch::{Scratch, render};
use super::yosys::{self, YOSYS};
use crate::error::Result;
use crate::hdl::Module;
use crate::verilog::SourceFile;

#[derive(Template)]
#[template(path = "formal/prove.ys")]
struct Script<'a> {
    top: &'a str,
    depth: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    /// The assertions hold on every clock, for all inputs that the assumptions allow.
    Proved,
    /// A counterexample from power-up, as Yosys's table of port values.
    Refuted(String),
    /// No counterexample within the depth, but the induction step failed.
    Undecided,
}

/// Proves the `assert`s of `top` under its `assume`s, looking back at most `depth` clocks.
///
/// All registers share one clock, and start at any value unless they are given one. A wire of `top`
/// declared as `(* hierconn *) wire \dut.state ;` is joined to `state` in the instance `dut`.
pub fn prove(top: &str, files: &[SourceFile], depth: usize) -> Result<Proof> {
    yosys::check_version()?;
    let folder = Scratch::new()?;
    folder.write("script.ys", render(&Script { top, depth }))?;
    let sources = folder.write_sources("rtl", files)?;
    let options = ["-q", "-l", "yosys.log", "-f", "verilog -formal", "-s", "script.ys"];
    let arguments = options.into_iter().chain(sources.iter().map(String::as_str));
    folder.run(YOSYS, arguments)?.success("yosys", "correct the Verilog at the place named")?;
    let log = String::from_utf8_lossy(&folder.read("yosys.log")?).into_owned();
    Ok(match log.split_once("model found for base case: FAIL!") {
        Some((_, trace)) => Proof::Refuted(trace.to_owned()),
        None if log.contains("Induction step proven: SUCCESS!") => Proof::Proved,
        None => Proof::Undecided,
    })
}

/// Tries `properties`, whose module is `NAME_proof`, on the Verilog of a block, `proved_NAME`.
///
/// `edit` replaces a text in that Verilog, to show that the proof can fail.
pub fn prove_block(
    block: &Rc<Module>,
    properties: &impl Template,
    edit: Option<(&str, &str)>,
) -> Proof {
    const DEPTH: usize = 12;
    let mut rtl = block.emit("proved", "").unwrap();
    if let Some((from, to)) = edit {
        let file = rtl.files.iter_mut().find(|file| file.text.contains(from)).expect(from);
        file.text = file.text.replace(from, to);
    }
    let top = format!("{}_proof", rtl.top.trim_start_matches("proved_"));
    rtl.files.push(SourceFile { name: format!("{top}.v"), text: render(properties) });
    prove(&top, &rtl.files, DEPTH).unwrap()
}

mod tests {
    use super::*;

    /// Tries a claim about a counter that runs from 0 to 9.
    fn attempt(claim: &str) -> Result<Proof> {
        let text = "module decade(input clk, input ce);
            reg [7:0] count = 0;
            always @(posedge clk) if (ce) count <= count == 9 ? 0 : count + 1;
            always @* CLAIM;
        endmodule";
        let file = SourceFile { name: "decade.v".into(), text: text.replace("CLAIM", claim) };
        prove("decade", &[file], 6)
    }

    #[test]
    fn only_a_closed_induction_counts_as_a_proof() {
        assert_eq!(attempt("assert (count < 10)").unwrap(), Proof::Proved);
        assert!(matches!(attempt("assert (count < 3)").unwrap(), Proof::Refuted(_)));
        assert_eq!(attempt("assert (count != 8)").unwrap(), Proof::Undecided);
        assert!(attempt("").is_err(), "there is nothing to prove");
    }
}
