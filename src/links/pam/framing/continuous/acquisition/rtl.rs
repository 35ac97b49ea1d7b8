//! The hardware of acquisition.

use std::rc::Rc;

use super::Acquisition;
use crate::hdl::{Builder, Fault, Module, State, Value};
use crate::numeric::Format;

const BIT: Format = Format::BIT;

pub fn build(block: &Acquisition) -> Result<Rc<Module>, Fault> {
    let mut m = Builder::new(
        "acquisition",
        "Acquisition. Steps from settling through a blind start and decisions to lock, on the \
         lock detector's verdicts. After a failure the taps may have wandered on noise, so the next \
         eye that opens starts them afresh once more.",
    );
    let due = m.input("due", BIT, 0, "a block has ended, and the flags below are its verdict");
    let open = m.input("open", BIT, 0, "the eye is open");
    let closed = m.input("closed", BIT, 0, "it looks like noise");
    let varied = m.input("varied", BIT, 0, "the data is no tone and uses every level");
    let silent = m.input("silent", BIT, 0, "the sign all but never changes");

    m.section("The stage, and whether its blocks have run out.");
    let names = [
        ("SETTLING", "gain, DC and the coarse phase settle"),
        ("BLIND", "the taps follow Sato's error"),
        ("PROVING", "the taps follow the decisions"),
        ("REFINING", "locked, with the larger step"),
        ("TRACKING", "locked, with the smaller step"),
    ];
    let stages: [Value; 5] = std::array::from_fn(|at| Value::named(names[at].0, at, names[at].1));
    let stage = m.state("stage", Format::index(stages.len()), 0, 0);
    let now = stage.previous.clone();
    let [settling, blind, proving, refining] = [0, 1, 2, 3]
        .map(|at| m.wire(format!("is_{}", names[at].0.to_lowercase()), now.equals(&stages[at])));
    let locked = m.wire("is_locked", now.at_least(&stages[3]));
    let lasts = names.iter().zip(block.blocks).map(|((name, _), blocks)| {
        Value::named(&format!("LAST_{name}"), blocks - 1, "the stage's last block")
    });
    let index = now.wrapped(Format::index(block.blocks.len()));
    let last = m.wire("last_block", index.choose(&lasts.collect::<Vec<_>>()));
    let blocks = Format::index(block.blocks.into_iter().fold(2, usize::max)).full();
    let head_start = match block.head_start {
        0 => 0.into(),
        skipped => Value::named("HEAD_START", skipped, "a reset leaves no old taps to wait out"),
    };
    let elapsed = m.state_from("elapsed", blocks, &head_start, 0);
    let is_over = m.wire("is_over", elapsed.previous.equals(last));

    m.section("Blocks in a row: open ones before lock, and after it those without varied data.");
    let streaks = Format::index(block.open_blocks.max(Acquisition::UNVARIED_BLOCKS)).full();
    let streak = m.state("streak", streaks, 0, 0);
    let goes_on = m.wire("goes_on", locked.select(!&varied, &proving & &open & &varied));
    let enough = Value::named(
        "LAST_OPEN",
        block.open_blocks.max(1) - 1,
        "the last of the open blocks for lock",
    );
    let too_many = Value::named(
        "LAST_UNVARIED",
        Acquisition::UNVARIED_BLOCKS - 1,
        "the unvaried block that ends lock",
    );
    let is_long = &goes_on & streak.previous.equals(locked.select(too_many, enough));
    let is_long = m.wire("is_long", is_long);

    m.section("What this verdict leads to.");
    let failed = m.state("has_failed", BIT, 0, 0);
    let early = Value::named("EARLY_BLOCKS", block.early_blocks, "those whose gain may be wrong");
    let opens = m.wire("opens", &blind & varied & !&closed & elapsed.previous.at_least(early));
    let proves = m.wire("proves", &proving & &is_long & !&closed);
    let gives_up = (blind & !&opens & &is_over) | (proving & !&proves & (&is_over | &closed));
    let fails = m.wire("fails", gives_up | (locked & (closed | silent | &is_long)));
    let restarts = m.wire("restarts", &fails | (&opens & &failed.previous));
    let advances = m.wire("advances", ((settling | refining) & is_over) | &opens | proves);
    let changes = m.wire("changes", &restarts | &advances);

    let on_verdict = |m: &mut Builder, state: State, next: Value| {
        let next = due.select(next, &state.previous);
        m.update(state, next)
    };
    let skips =
        if block.open_blocks == 0 { m.wire("skips_proving", &opens & open) } else { 0.into() };
    let next = fails | (&failed.previous & !opens);
    on_verdict(&mut m, failed, next);
    let next = changes.select(0, (&elapsed.previous + 1).wrapped(blocks));
    on_verdict(&mut m, elapsed, next);
    let counts = goes_on & !is_long & !&restarts;
    let next = counts.select((&streak.previous + 1).wrapped(streaks), 0);
    on_verdict(&mut m, streak, next);
    let next = skips.select(&stages[3], (now + advances).known_within(Format::index(stages.len())));
    let stage = on_verdict(&mut m, stage, restarts.select(&stages[0], next));

    m.section("Each flag is set from its stage on, so all are clear after a reset.");
    for ((port, meaning), from) in Acquisition::FLAGS.into_iter().zip(&stages[1..]) {
        let flag = m.cleared_register(format!("{port}_flag"), stage.at_least(from));
        m.output(port, BIT, &flag, Acquisition::LATENCY, meaning);
    }
    m.finish()
}
