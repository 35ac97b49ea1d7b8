//! A mapped design, read from BLIF: which register a cell holds, and which instance it serves.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::Area;
use crate::error::Result;
use crate::tools::outline::{Outline, without_bit};

/// What Yosys puts before the name of a cell that it lifts out of an instance.
const FLATTENED: &str = "$flatten";

#[derive(Debug)]
struct Cell<'a> {
    kind: &'a str,
    name: &'a str,
    /// `PIN=net`, between spaces.
    pins: &'a str,
}

impl<'a> Cell<'a> {
    fn nets(&self, outputs: bool) -> impl Iterator<Item = &'a str> + use<'a> {
        let pins = self.pins.split(' ').filter_map(|pin| pin.split_once('='));
        pins.filter(move |(pin, _)| is_output(pin) == outputs).map(|(_, net)| net)
    }

    fn is_logic(&self) -> bool {
        ["LUT", "INV", "CARRY", "MUXF", "BUFG"].iter().any(|kind| self.kind.starts_with(kind))
    }
}

/// The Verilog module of a model, which with parameters is named like `$paramod\lane\WIDTH=8`.
fn source(model: &str) -> &str {
    model.split('\\').nth(1).unwrap_or(model)
}

/// The data outputs of the 7-series and ECP5 cells.
fn is_output(pin: &str) -> bool {
    let pin = without_bit(pin).trim_end_matches(|letter: char| letter.is_ascii_digit());
    matches!(pin, "O" | "CO" | "Q" | "P" | "PCOUT" | "SPO" | "DPO") || pin.starts_with("DO")
}

#[derive(Debug, Default)]
struct Model<'a> {
    cells: Vec<Cell<'a>>,
    /// The further names of each net that a cell drives.
    aliases: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Model<'a> {
    fn output_names(&self, cell: &Cell<'a>) -> impl Iterator<Item = &'a str> {
        let aliases = |net| self.aliases.get(net).into_iter().flatten().copied();
        cell.nets(true).flat_map(move |net| std::iter::once(net).chain(aliases(net)))
    }
}

/// A BLIF netlist: one `.model` if the design was flattened, and else one for each module.
#[derive(Debug)]
pub struct Netlist<'a> {
    top: &'a str,
    models: HashMap<&'a str, Model<'a>>,
    outline: &'a Outline<'a>,
}

impl<'a> Netlist<'a> {
    /// Reads the output of `write_blif -cname -conn`.
    pub fn new(top: &'a str, blif: &'a str, outline: &'a Outline<'a>) -> Self {
        let read = |text: &'a str| {
            let mut model = Model::default();
            for (keyword, rest) in text.lines().filter_map(|line| line.split_once(' ')) {
                let (first, others) = rest.split_once(' ').unwrap_or((rest, ""));
                match (keyword, model.cells.last_mut()) {
                    (".subckt", _) => {
                        model.cells.push(Cell { kind: first, name: "", pins: others })
                    }
                    (".cname", Some(cell)) => cell.name = first,
                    (".conn", _) => model.aliases.entry(first).or_default().push(others),
                    _ => {}
                }
            }
            (text.lines().next().unwrap_or_default(), model)
        };
        Self { top, models: blif.split("\n.model ").skip(1).map(read).collect(), outline }
    }

    /// Names a cell of the flattened design by the register that it holds, or else by the signal
    /// that it drives or the instance that it is in.
    pub fn describe(&self, name: &str) -> String {
        let lifted = name.strip_prefix(FLATTENED).unwrap_or(name);
        let (instances, _, local) = self.outline.descend(self.top, lifted);
        // A module with parameters has a model for each set of values.
        let module = instances.iter().try_fold(self.top, |parent, instance| {
            let cells = &self.models.get(parent)?.cells;
            cells.iter().find(|cell| cell.name == *instance).map(|cell| cell.kind)
        });
        let named = |module: &'a str, name: &str| {
            let model = self.models.get(module)?;
            let cell = model.cells.iter().find(|cell| cell.name == name)?;
            let signal = || model.output_names(cell).find(|net| !net.contains('$'));
            self.register(module, model, cell).or_else(signal).map(without_bit)
        };
        named(self.top, name).map(str::to_owned).unwrap_or_else(|| {
            let register = module.and_then(|module| named(module, local));
            [&instances[..], &[register.unwrap_or(local)]].concat().join(".")
        })
    }

    /// The types of some cells of a flat design. nextpnr adds `$` and a suffix to the name of a
    /// cell that it splits, and makes some cells of its own, which are left out.
    pub fn kinds<'n>(&self, names: impl Iterator<Item = &'n str>) -> Vec<String> {
        let cells = self.models.get(self.top).map_or(&[][..], |model| &model.cells);
        let mut found: Vec<_> = names
            .filter_map(|name| cells.iter().find(|cell| name.split('$').next() == Some(cell.name)))
            .collect();
        found.dedup_by_key(|cell| cell.name);
        found.into_iter().map(|cell| cell.kind.to_owned()).collect()
    }

    /// The area of each instance without those inside it, by its path from the top.
    pub fn areas(&self) -> Result<BTreeMap<Vec<String>, Area>> {
        let mut areas = BTreeMap::new();
        self.add_areas(self.top, &[], &mut areas)?;
        let owned = |path: Vec<&str>| path.into_iter().map(String::from).collect();
        Ok(areas.into_iter().map(|(path, area)| (owned(path), area)).collect())
    }

    fn add_areas(
        &self,
        module: &'a str,
        path: &[&'a str],
        areas: &mut BTreeMap<Vec<&'a str>, Area>,
    ) -> Result<()> {
        let Some(model) = self.models.get(module) else { return Ok(()) };
        for (cell, owner) in model.cells.iter().zip(self.owners(module, model)) {
            if self.models.contains_key(cell.kind) {
                self.add_areas(cell.kind, &[path, &[cell.name]].concat(), areas)?;
            } else {
                let owner = [path, &owner.unwrap_or_default()].concat();
                *areas.entry(owner).or_default() += Area::of(cell.kind, 1)?;
            }
        }
        Ok(())
    }

    fn register(&self, module: &'a str, model: &Model<'a>, cell: &Cell<'a>) -> Option<&'a str> {
        model.output_names(cell).find(|net| self.outline.is_register(source(module), net))
    }

    /// The instance to which each cell's area is charged: the one in its name, or the one whose
    /// register it holds, or else that of the nearest such cell that it drives.
    fn owners(&self, module: &'a str, model: &Model<'a>) -> Vec<Option<Vec<&'a str>>> {
        let instances = |name| self.outline.descend(source(module), name).0;
        let own = |cell: &Cell<'a>| {
            let named = instances(cell.name.split_once(FLATTENED).map_or(cell.name, |(_, at)| at));
            match (named.is_empty(), cell.is_logic()) {
                (false, _) => Some(named),
                (true, false) => self.register(module, model, cell).map(instances),
                (true, true) => None,
            }
        };
        let mut owners: Vec<_> = model.cells.iter().map(own).collect();
        let drivers: HashMap<_, _> = (model.cells.iter().enumerate())
            .flat_map(|(index, cell)| model.output_names(cell).map(move |net| (net, index)))
            .collect();
        let mut known: VecDeque<_> = (0..owners.len()).filter(|&at| owners[at].is_some()).collect();
        while let Some(fed) = known.pop_front() {
            for &driver in model.cells[fed].nets(false).filter_map(|net| drivers.get(net)) {
                if owners[driver].is_none() {
                    owners[driver] = owners[fed].clone();
                    known.push_back(driver);
                }
            }
        }
        owners
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verilog::SourceFile;

    const FLAT: &str = "\n.model top\n\
        .subckt LUT2 I0=x I1=y O=$1\n.cname $abc$1\n\
        .subckt FDRE D=$1 Q=u_b.in[0]\n.cname $ff$2\n\
        .subckt DSP48E1 A[0]=u_b.in[0] P[0]=$3\n.cname $flatten\\u_b.$mul$3\n\
        .subckt INV I=$3 O=out\n.cname $abc$4\n\
        .conn u_b.in[0] u_a.sum_q1[0]\n";
    const BY_MODULE: &str = "\n.model lane\n\
        .subckt FDRE D=in Q=out\n.cname $ff$2\n.conn out sum_q1[0]\n\
        .model top\n.subckt lane in=x\n.cname u_a\n.subckt lane in=y\n.cname u_b\n";

    fn read(blif: &str, cell: &str) -> (String, Vec<(String, [usize; 4])>) {
        let files = [("lane.v", "reg [1:0] sum_q1;"), ("top.v", "lane u_a (\nlane u_b (")]
            .map(|(name, text)| SourceFile { name: name.into(), text: text.into() });
        let outline = Outline::new(&files);
        let netlist = Netlist::new("top", blif, &outline);
        let areas = netlist.areas().unwrap().into_iter();
        (netlist.describe(cell), areas.map(|(at, area)| (at.join("."), area.counts())).collect())
    }

    #[test]
    fn flattened_logic_belongs_to_the_register_that_it_feeds() {
        let (name, areas) = read(FLAT, "$ff$2");
        assert_eq!(name, "u_a.sum_q1");
        let expected = [("", [1, 0, 0, 0]), ("u_a", [1, 1, 0, 0]), ("u_b", [0, 0, 1, 0])];
        assert_eq!(areas, expected.map(|(at, area)| (at.to_owned(), area)));
    }

    #[test]
    fn a_shared_module_counts_once_for_each_instance() {
        let (name, areas) = read(BY_MODULE, r"$flatten\u_b.$ff$2");
        assert_eq!(name, "u_b.sum_q1");
        assert_eq!(areas, ["u_a", "u_b"].map(|at| (at.to_owned(), [0, 1, 0, 0])));
    }
}
