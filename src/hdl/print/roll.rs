//! Rolling the statements of an array's elements into loops.
//!
//! Elements share a loop if their statements differ only in numbers that change by a fixed stride.
//! Any other element keeps a statement of its own, so rolling never changes the circuit.

use std::rc::Rc;

use super::code::{Code, Form, Hole};

/// A loop over part of an array is worth its lines from this many turns.
const FEWEST_TURNS: usize = 4;
/// Verilator unrolls no longer loop unless it is told to.
const MOST_TURNS: usize = 1024;
/// Patterns of up to this period are tried whether or not it divides the array's size.
const LONGEST_ODD_PERIOD: usize = 16;
/// The characters in a loop's first and last line.
const LOOP_LENGTH: usize = 70;

/// Where a statement stands. Registers of one kind share an `always` block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Process {
    Continuous,
    /// It declares names of its own, so an array's element needs a loop for their scope.
    Scoped,
    Pipeline,
    /// This and a strobe give the age of their reset. Their code's first line is what it does.
    State(u32),
    Strobe(u32),
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    Statement(Process, Code),
    Loop(Loop),
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub axis: Axis,
    pub first: usize,
    pub turns: usize,
    pub body: Vec<Node>,
}

/// A dimension that loops run along.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub name: Option<Rc<str>>,
    pub size: usize,
    /// Its places mean nothing to a reader, so each loop counts from 0.
    pub is_relative: bool,
}

/// An element's index, and its statements.
pub(super) type Element = (Vec<usize>, Vec<Node>);
/// The same along one dimension.
type Row = (usize, Vec<Node>);

impl Node {
    pub fn is_scoped(&self) -> bool {
        matches!(self, Self::Statement(Process::Scoped, _))
    }
}

/// The shortest description that is found for `elements`, which have an index for each of `axes`.
pub(super) fn roll(mut elements: Vec<Element>, axes: &[Axis]) -> Vec<Node> {
    elements.sort_by(|a, b| a.0.cmp(&b.0));
    match axes {
        [] => elements.into_iter().flat_map(|(_, nodes)| nodes).collect(),
        [axis] => with_best_period(elements, axis),
        [outer, inner @ ..] => by_rows_or_columns(elements, outer, inner, roll),
    }
}

/// A list whose pattern repeats, as real and imaginary parts do, rolls as rows of that period.
fn with_best_period(elements: Vec<Element>, axis: &Axis) -> Vec<Node> {
    let rows = || elements.iter().map(|(index, nodes)| (index[0], nodes.clone()));
    let mut best = runs(rows().collect(), axis);
    let is_tried =
        |&period: &usize| period <= LONGEST_ODD_PERIOD || axis.size.is_multiple_of(period);
    for period in (2..=axis.size / 2).filter(is_tried) {
        if best.len() == 1 || elements[0].1.iter().any(Node::is_scoped) {
            break;
        }
        let folded = rows().map(|(at, nodes)| (vec![at / period, at % period], nodes)).collect();
        let outer = Axis { name: None, size: axis.size.div_ceil(period), ..*axis };
        let inner = Axis { name: None, size: period, ..*axis };
        best = shorter(
            best,
            by_rows_or_columns(folded, &outer, &[inner], |row, axes| {
                runs(row.into_iter().map(|(index, nodes)| (index[0], nodes)).collect(), &axes[0])
            }),
        );
    }
    best
}

/// Rolls each row and then the rows, or else each column by itself.
fn by_rows_or_columns(
    mut elements: Vec<Element>,
    outer: &Axis,
    inner: &[Axis],
    roll_row: fn(Vec<Element>, &[Axis]) -> Vec<Node>,
) -> Vec<Node> {
    let row = |row: &[Element]| {
        let within = row.iter().map(|(index, nodes)| (index[1..].to_vec(), nodes.clone()));
        (row[0].0[0], roll_row(within.collect(), inner))
    };
    let by_rows = runs(elements.chunk_by(|a, b| a.0[0] == b.0[0]).map(row).collect(), outer);
    if matches!(&by_rows[..], [Node::Loop(only)] if only.body.len() == 1) {
        return by_rows;
    }
    elements.sort_by(|a, b| a.0[1..].cmp(&b.0[1..]));
    let column = |column: &[Element]| {
        runs(column.iter().map(|(index, nodes)| (index[0], nodes.clone())).collect(), outer)
    };
    shorter(by_rows, elements.chunk_by(|a, b| a.0[1..] == b.0[1..]).flat_map(column).collect())
}

fn shorter(first: Vec<Node>, second: Vec<Node>) -> Vec<Node> {
    if length(&second) < length(&first) { second } else { first }
}

fn length(nodes: &[Node]) -> usize {
    let one = |node: &Node| match node {
        Node::Statement(_, code) => code.length(),
        Node::Loop(inner) => LOOP_LENGTH + length(&inner.body),
    };
    nodes.iter().map(one).sum()
}

/// A loop for each run of rows that can share one.
fn runs(mut rows: Vec<Row>, axis: &Axis) -> Vec<Node> {
    let (mut nodes, mut start) = (Vec::new(), 0);
    while start < rows.len() {
        let (turns, steps) = longest_run(&rows[start..]);
        let is_edge = |at: usize| at == 0 || at == rows.len() || rows[at - 1].0 + 1 < rows[at].0;
        let is_whole = turns > 1 && is_edge(start) && is_edge(start + turns);
        let mut body = std::mem::take(&mut rows[start].1);
        if turns < FEWEST_TURNS && !is_whole && !body.iter().any(Node::is_scoped) {
            nodes.append(&mut body);
            start += 1;
            continue;
        }
        let first = if axis.is_relative { 0 } else { rows[start].0 };
        let mut steps = steps.into_iter();
        for_each_hole(&mut body, &mut |hole| {
            let Step { stride, wraps } = steps.next().unwrap_or_default();
            hole.base -= stride * first as i128;
            hole.strides.push(stride);
            hole.wraps |= wraps;
        });
        nodes.push(Node::Loop(Loop { axis: axis.clone(), first, turns, body }));
        start += turns;
    }
    nodes
}

/// How a hole changes from one turn to the next.
#[derive(Clone, Copy, Default)]
struct Step {
    stride: i128,
    wraps: bool,
}

/// How many of the first rows can share a loop, and the step of each hole in it.
fn longest_run(rows: &[Row]) -> (usize, Vec<Step>) {
    let (first, mut steps) = (holes(&rows[0].1), Vec::new());
    for (turn, (at, nodes)) in rows.iter().enumerate().take(MOST_TURNS).skip(1) {
        if *at != rows[0].0 + turn || !are_alike(&rows[0].1, nodes) {
            return (turn, steps);
        }
        let follow = |(at, (first, hole)): (usize, (&&Hole, &Hole))| {
            step(first, hole.base, turn as i128, steps.get(at).copied())
        };
        match first.iter().zip(holes(nodes)).enumerate().map(follow).collect() {
            Some(next) => steps = next,
            None => return (turn, steps),
        }
    }
    (rows.len().min(MOST_TURNS), steps)
}

/// The step that takes `first` to `base` in so many `turns`, if that agrees with the step `so_far`.
fn step(first: &Hole, base: i128, turns: i128, so_far: Option<Step>) -> Option<Step> {
    let has_wrapped = match first.form {
        Form::Index { size } if first.strides.iter().all(|&stride| stride == 0) => {
            base == first.base + turns - size as i128 && size > 2
        }
        _ => false,
    };
    match so_far {
        None | Some(Step { stride: 1, .. }) if has_wrapped => Some(Step { stride: 1, wraps: true }),
        None => Some(Step { stride: base - first.base, wraps: false }),
        Some(step) => (base == first.base + turns * step.stride && !step.wraps).then_some(step),
    }
}

fn are_alike(a: &[Node], b: &[Node]) -> bool {
    let is_alike = |pair: (&Node, &Node)| match pair {
        (Node::Statement(kind, a), Node::Statement(other, b)) => kind == other && a.is_like(b),
        (Node::Loop(a), Node::Loop(b)) => {
            (a.first, a.turns) == (b.first, b.turns) && are_alike(&a.body, &b.body)
        }
        _ => false,
    };
    a.len() == b.len() && a.iter().zip(b).all(is_alike)
}

fn holes(nodes: &[Node]) -> Vec<&Hole> {
    let mut all = Vec::new();
    for node in nodes {
        match node {
            Node::Statement(_, code) => all.extend(&code.holes),
            Node::Loop(inner) => all.extend(holes(&inner.body)),
        }
    }
    all
}

fn for_each_hole(nodes: &mut [Node], change: &mut impl FnMut(&mut Hole)) {
    for node in nodes {
        match node {
            Node::Statement(_, code) => code.holes.iter_mut().for_each(&mut *change),
            Node::Loop(inner) => for_each_hole(&mut inner.body, change),
        }
    }
}
