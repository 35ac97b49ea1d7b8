//! The declared signals of a module, and an account of which of their bits are read.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::RangeInclusive;

use super::code::{Code, Form, code};
use super::roll::Axis;
use crate::hdl::netlist::{Driver, Module, Net, NetId};
use crate::numeric::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct DeclarationId(usize);

/// The width and signedness of a Verilog expression or signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Type {
    pub width: u32,
    pub signed: bool,
}

impl Type {
    pub const BIT: Self = Self::unsigned(1);

    pub const fn unsigned(width: u32) -> Self {
        Self { width, signed: false }
    }

    pub fn of(format: Format) -> Self {
        Self { width: format.width(), signed: format.is_signed() }
    }

    /// That of `lanes` numbers on one bus.
    pub fn of_bus(format: Format, lanes: usize) -> Self {
        if lanes == 1 { Self::of(format) } else { Self::unsigned(format.width() * lanes as u32) }
    }

    /// Such as `signed [7:0] name`.
    pub fn declare(self, name: &str) -> String {
        let signed = if self.signed { "signed " } else { "" };
        let range = if self.width > 1 { format!("[{}:0] ", self.width - 1) } else { String::new() };
        format!("{signed}{range}{name}")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Input,
    Output,
    Wire,
    /// The lanes of a bus as an array, which stands where it is first needed.
    Lanes,
    Register,
    Instance,
    Constant,
}

/// One Verilog name: a signal, or an array of them.
#[derive(Debug)]
pub(super) struct Declaration {
    pub name: String,
    /// The name without its age, for the loops that drive it.
    pub stem: String,
    pub kind: Kind,
    /// Wide enough for every element. A narrower one is read from its low bits.
    pub element: Type,
    pub axes: Vec<Axis>,
    /// Flags along one axis are the bits of a vector.
    pub is_vector: bool,
    /// It is one wire that nothing reads before its assignment, which can therefore declare it.
    pub is_named_value: bool,
    /// The format of its numbers if they have a point, or of a bus's.
    pub note: Option<String>,
    /// The indices in use along the first axis.
    pub used: Option<RangeInclusive<usize>>,
    members: Vec<NetId>,
    /// The elements of a helper that have a driver.
    claimed: HashSet<Vec<usize>>,
    /// Which bits are read. Lint tells no elements of an array apart, so an array has one flag.
    read: Vec<bool>,
}

/// A number within a declaration, whose bits can be selected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Signal {
    pub declaration: DeclarationId,
    pub index: Vec<usize>,
    pub lowest: u32,
    pub own: Type,
}

#[derive(Debug)]
pub(super) struct Signals<'a> {
    module: &'a Module,
    declarations: Vec<Declaration>,
    of_net: Vec<DeclarationId>,
    is_live: Vec<bool>,
    /// Nets that were read, and whose own drivers are still to be printed.
    wanted: BTreeSet<usize>,
}

impl Declaration {
    pub fn new(name: String, stem: &str, kind: Kind, element: Type, axes: Vec<Axis>) -> Self {
        let read = vec![false; if axes.is_empty() { element.width as usize } else { 1 }];
        Self {
            name,
            stem: stem.to_owned(),
            kind,
            element,
            is_vector: false,
            is_named_value: kind == Kind::Wire && axes.is_empty(),
            axes,
            note: None,
            used: None,
            members: Vec::new(),
            claimed: HashSet::new(),
            read,
        }
    }

    fn of(nets: &[Net], members: Vec<NetId>) -> Self {
        let (first, all) = (&nets[members[0].0], || members.iter().map(|id| &nets[id.0]));
        let format = all().map(|net| net.format.full()).fold(first.format, Format::union);
        let axis = |depth: usize| Axis {
            name: first.index[depth].name.clone(),
            size: all().map(|net| net.index[depth].at + 1).fold(0, usize::max),
            is_relative: false,
        };
        let axes: Vec<Axis> = (0..first.index.len()).map(axis).collect();
        let kind = match first.driver {
            Driver::Input => Kind::Input,
            Driver::Lane { .. } => Kind::Lanes,
            _ if first.driver.is_clocked() => Kind::Register,
            _ => Kind::Wire,
        };
        let element = Type::of_bus(format, first.lanes);
        let is_vector = element == Type::BIT
            && matches!(&axes[..], [axis] if axis.size == members.len())
            && !matches!(first.driver, Driver::Instance | Driver::Memory(_));
        let has_one_scale = all().all(|net| net.format.frac() == format.frac());
        let note = match first.lanes {
            1 => (format.frac() != 0 && has_one_scale).then(|| format.to_string()),
            lanes => (!format.is_flag()).then(|| format!("{lanes} x {format}")),
        };
        let mut new = Self::new(first.name(), &first.stem, kind, element, axes);
        if is_vector {
            new.read = vec![false; members.len()];
        }
        new.is_named_value &= matches!(first.driver, Driver::Wire(_));
        Self { is_vector, note, members, ..new }
    }

    /// The type that bits are selected from: an element's, or the whole vector's.
    fn storage(&self) -> Type {
        if self.is_vector { Type::unsigned(self.axes[0].size as u32) } else { self.element }
    }

    fn is_array(&self) -> bool {
        !self.axes.is_empty() && !self.is_vector
    }
}

impl<'a> Signals<'a> {
    pub fn new(module: &'a Module) -> Self {
        let (mut by_name, mut members) = (HashMap::new(), Vec::<Vec<NetId>>::new());
        let mut of_net: Vec<DeclarationId> = Vec::new();
        for (at, net) in module.nets.iter().enumerate() {
            if let (Driver::Lane { bus, .. }, true) = (&net.driver, net.is_bit_of_bus()) {
                of_net.push(of_net[bus.0]);
                continue;
            }
            let id = *by_name.entry(net.name()).or_insert(members.len());
            members.resize(members.len().max(id + 1), Vec::new());
            members[id].push(NetId(at));
            of_net.push(DeclarationId(id));
        }
        let declare = |members| Declaration::of(&module.nets, members);
        let (declarations, is_live) =
            (members.into_iter().map(declare).collect(), vec![false; of_net.len()]);
        Self { module, declarations, of_net, is_live, wanted: BTreeSet::new() }
    }

    pub fn add(&mut self, declaration: Declaration) -> DeclarationId {
        self.declarations.push(declaration);
        DeclarationId(self.declarations.len() - 1)
    }

    /// Takes an element of a helper for a new driver, if it has none yet.
    pub fn claim(&mut self, id: DeclarationId, index: &[usize]) -> bool {
        self.declarations[id.0].claimed.insert(index.to_vec())
    }

    pub fn declaration_of(&self, net: NetId) -> DeclarationId {
        self.of_net[net.0]
    }

    /// One element of a declaration, which from now on is in use.
    pub fn element(&mut self, id: DeclarationId, index: &[usize]) -> Signal {
        let declaration = &mut self.declarations[id.0];
        if let Some(&at) = index.first() {
            let used = declaration.used.get_or_insert(at..=at);
            *used = at.min(*used.start())..=at.max(*used.end());
        }
        let (index, lowest) = match declaration.is_vector {
            true => (Vec::new(), index[0] as u32),
            false => (index.to_vec(), 0),
        };
        Signal { declaration: id, index, lowest, own: declaration.element }
    }

    /// The signal of a net, which from now on counts as part of the module.
    pub fn net(&mut self, id: NetId) -> Signal {
        let net = &self.module.nets[id.0];
        if net.is_bit_of_bus() {
            return self.on_bus(id);
        }
        let declaration = self.of_net[id.0];
        if !self.is_live[id.0] {
            // A vector has no gaps, so one bit brings all the others.
            let (members, alone) = (&self.declarations[declaration.0].members, [id]);
            for net in if self[declaration].is_vector { &members[..] } else { &alone } {
                self.is_live[net.0] = true;
                self.wanted.insert(net.0);
            }
        }
        let index: Vec<usize> = net.index.iter().map(|position| position.at).collect();
        Signal { own: Type::of_bus(net.format, net.lanes), ..self.element(declaration, &index) }
    }

    /// As [`net`](Self::net), but a lane of a bus is read from the bus itself.
    pub fn on_bus(&mut self, id: NetId) -> Signal {
        let net = &self.module.nets[id.0];
        let Driver::Lane { bus, index } = net.driver else { return self.net(id) };
        Signal { lowest: index as u32 * net.width(), own: Type::of(net.format), ..self.net(bus) }
    }

    /// The next net that needs its driver printed.
    pub fn next_wanted(&mut self) -> Option<NetId> {
        if self.wanted.is_empty() {
            self.fill_gaps();
        }
        self.wanted.pop_first().map(NetId)
    }

    /// Where many lanes of a bus are read, those between them are unpacked too, by the same loop.
    fn fill_gaps(&mut self) {
        let mut gaps = Vec::new();
        for Declaration { members, .. } in
            self.declarations.iter().filter(|it| it.kind == Kind::Lanes)
        {
            let live: Vec<usize> =
                (0..members.len()).filter(|&at| self.is_live[members[at].0]).collect();
            if let [first, _, .., last] = live[..] {
                gaps.extend(&members[first..last]);
            }
        }
        gaps.into_iter().for_each(|net| drop(self.net(net)));
    }

    /// Whether Verilog takes all of `signal`, as [`select`](Self::select) gives it, to be signed.
    pub fn reads_as_signed(&self, declaration: DeclarationId, width: u32) -> bool {
        self[declaration].storage() == Type { width, signed: true }
    }

    /// Reads `count` bits of `signal`, from its bit `lowest` up.
    pub fn select(&mut self, signal: &Signal, lowest: u32, count: u32) -> Code {
        let declaration = &mut self.declarations[signal.declaration.0];
        let start = (signal.lowest + lowest) as usize;
        let bits = if declaration.is_array() { 0..1 } else { start..start + count as usize };
        declaration.read[bits].fill(true);
        self.target(signal, lowest, count)
    }

    /// The same bits, to be assigned to.
    pub fn target(&self, signal: &Signal, lowest: u32, count: u32) -> Code {
        let declaration = &self[signal.declaration];
        let mut code = code![&declaration.name];
        for (&at, axis) in signal.index.iter().zip(&declaration.axes) {
            code.push(Code::hole(Form::Index { size: axis.size }, at as i128));
        }
        let (width, lowest) = (declaration.storage().width, (signal.lowest + lowest).into());
        match count {
            _ if count == width => code,
            1 => code![code, Code::hole(Form::Index { size: width as usize }, lowest)],
            bits => code![code, Code::hole(Form::Part { bits }, lowest)],
        }
    }

    /// The part-selects of all that is declared and never read.
    pub fn unread(&self) -> Vec<String> {
        let mut parts = Vec::new();
        for (id, declaration) in self.declarations.iter().enumerate() {
            let is_dropped = |members: &[NetId]| members.iter().all(|net| !self.is_live[net.0]);
            if matches!(declaration.kind, Kind::Output | Kind::Instance | Kind::Constant)
                || (!declaration.members.is_empty() && is_dropped(&declaration.members))
            {
                continue;
            }
            let (mut index, storage) = (vec![0; declaration.axes.len()], declaration.storage());
            match &declaration.used {
                Some(used) if declaration.is_array() => index[0] = *used.start(),
                _ => index.clear(),
            }
            let whole = Signal { declaration: DeclarationId(id), index, lowest: 0, own: storage };
            let mut lowest = 0;
            for run in declaration.read.chunk_by(|a, b| a == b) {
                let count = if declaration.is_array() { storage.width } else { run.len() as u32 };
                if !run[0] {
                    parts.push(self.target(&whole, lowest, count).text(&[], |number| number));
                }
                lowest += count;
            }
        }
        parts
    }

    /// Whether any array is of registers.
    pub fn has_register_array(&self) -> bool {
        let is_one =
            |it: &Declaration| it.kind == Kind::Register && it.is_array() && it.used.is_some();
        self.declarations.iter().any(is_one)
    }
}

impl std::ops::Index<DeclarationId> for Signals<'_> {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        &self.declarations[id.0]
    }
}
