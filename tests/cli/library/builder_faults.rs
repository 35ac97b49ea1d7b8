//! Mistakes in a description, and how each is worded.

use deeplane::hdl::{Builder, Format, Table, Value};

const BYTE: Format = Format::signed(8, 0);

/// Checks the fault of a module that `describe` makes from a byte `x` of age 0.
#[track_caller]
fn assert_fault(problem: &str, describe: impl FnOnce(&mut Builder, Value)) {
    let mut m = Builder::new("faulty", "A mistake.");
    let x = m.input("x", BYTE, 0, "a byte");
    describe(&mut m, x);
    let fault = m.finish().and_then(|module| module.emit("test", "cargo test")).unwrap_err();
    assert_eq!(fault.to_string(), format!("module `faulty`: {problem}"));
}

#[test]
fn ages_must_agree() {
    assert_fault("`sum` joins values of ages 0 and 1; align them first", |m, x| {
        let late = m.register("late", &x);
        m.wire("sum", (x + late) * 3);
    });
    assert_fault("`y` is declared at age 1 but given age 0", |m, x| m.output("y", BYTE, &x, 1, ""));
    assert_fault("only a named value of age 2 or less aligns to age 2", |m, x| {
        m.align(&(x + 1), 2);
    });
}

#[test]
fn a_port_or_state_must_hold_its_value() {
    assert_fault("`y` is Q8.0 and cannot hold the Q9.0 given; narrow it", |m, x| {
        m.output("y", BYTE, &(x + 1), 0, "");
    });
    assert_fault("`total_q1` is Q8.0 and cannot hold the Q9.0 given; narrow it", |m, x| {
        let total = m.state("total", BYTE, 0, 0);
        let next = &total.previous + x;
        m.update(total, next);
    });
    assert_fault("`total_q1` is Q8.0 and cannot start at 128", |m, x| {
        let total = m.state("total", BYTE, 128, 0);
        m.update(total, x);
    });
}

#[test]
fn a_loop_needs_its_lag_its_lanes_and_a_reset() {
    assert_fault("`back_q0` is declared at age 2 but given age 1", |m, x| {
        let (back, source) = (m.feedback("back", BYTE, 1, 0), m.cleared_register("source", x));
        m.close(back, &[source], 2);
    });
    assert_fault("`back_q0` is fed back from a value that has no reset", |m, x| {
        let (back, source) = (m.feedback("back", BYTE, 1, 0), m.register("source", x));
        m.close(back, &[source], 1);
    });
    assert_fault("a loop is closed with 2 lanes, not its 1", |m, x| {
        let (back, source) = (m.feedback("back", BYTE, 1, 0), m.cleared_register("source", x));
        m.close(back, &[source.clone(), source], 1);
    });
}

#[test]
fn a_name_is_used_once() {
    assert_fault("`twice_q0` is named twice", |m, x| {
        m.wire("twice", &x);
        m.wire("twice", -x);
    });
    assert_fault("`x` is named twice", |m, x| m.output("x", BYTE, &x, 0, ""));
}

#[test]
fn state_and_loops_must_be_driven() {
    assert_fault("`idle_q1` is never driven", |m, _| drop(m.state("idle", BYTE, 0, 0)));
    assert_fault("`open_q0` is never driven", |m, _| drop(m.feedback("open", BYTE, 1, 0)));
}

#[test]
fn an_instance_needs_each_input_with_its_lanes_and_age() {
    let mut child = Builder::new("child", "Takes two bytes.");
    child.inputs("pair", BYTE, 2, 0, "");
    let child = child.finish().unwrap();
    assert_fault("`one` is not given each input of `child` once", |m, _| {
        m.instance("one", &child, 0, &[]);
    });
    assert_fault("`one_pair` has 2 lanes, not 1", |m, x| {
        m.instance("one", &child, 0, &[("pair", &x)]);
    });
    assert_fault("`one_pair` is declared at age 1 but given age 0", |m, x| {
        m.instance("one", &child, 1, &[("pair", &vec![x; 2])]);
    });
}

#[test]
fn a_wrong_port_name_is_named() {
    let mut inner = Builder::new("pair", "Two copies.");
    let given = inner.input("given", BYTE, 0, "a byte");
    inner.outputs("copies", BYTE, &[given.clone(), given], 0, "twice");
    let inner = inner.finish().unwrap();
    assert_fault("`pair` has no output `copy`; its outputs are `copies`", |m, x| {
        let outputs = m.instance("pair", &inner, 0, &[("given", &x)]);
        m.output("y", BYTE, &outputs["copy"][1], 0, "");
    });
    assert_fault("`copies` of `pair` has 2 lanes, not one", |m, x| {
        m.instance("pair", &inner, 0, &[("given", &x)]).one("copies");
    });
    assert_fault("`pair` has no input `taken`; its inputs are `given`", |m, x| {
        m.instance("pair", &inner, 0, &[("taken", &x)]);
    });
}

#[test]
fn names_and_keys_must_be_usable() {
    for name in ["a b", "output", "2x"] {
        let problem = format!("`{name}` is no Verilog identifier, or is a keyword");
        assert_fault(&problem, |m, x| m.output(name, BYTE, &x, 0, ""));
    }
    assert_fault("`clk` is named twice", |m, x| m.output("clk", BYTE, &x, 0, ""));
    assert_fault("`y` looks up a key that its table lacks; narrow the key", |m, x| {
        m.wire("y", Table::new("square", Format::index(4), 0, |key| key * key).at(&x) + 1);
    });
}

#[test]
fn text_stays_inside_its_comment() {
    const TEXT: &str = "one\nbroken\rbroken";
    let mut m = Builder::new("noted", TEXT);
    m.parameter(TEXT, TEXT);
    let x = m.input("x", BYTE, 0, TEXT);
    m.section(TEXT);
    let y = m.register("kept", x);
    m.output("y", BYTE, &y, 1, TEXT);
    let text = &m.finish().unwrap().emit("test", TEXT).unwrap().files[0].text;
    let noted = text.split(['\n', '\r']).filter(|line| line.contains("broken"));
    assert_eq!(
        noted
            .filter(|line| line.trim_start().starts_with("//"))
            .map(|line| line.matches("broken").count())
            .sum::<usize>(),
        text.matches("broken").count()
    );
}
