use super::model::Model;
use super::rtl;
use crate::hdl::Harness;
use crate::links::sk::scheme::tests::schemes;

#[test]
fn the_verilog_matches_the_model() {
    for scheme in schemes() {
        Harness::of(rtl::build(&scheme)).run(240, Model::new(&scheme), |model, word| {
            let (data, echo) =
                (word.symbols("data", scheme.symbol()), word.noise("echo", scheme.echo));
            // The echoes come in time at first, and then stop.
            let chance = if (8..200).contains(&word.index) { 1.0 } else { 0.0 };
            model.step(&data, word.flag("echo_valid", chance).then_some(&echo));
            word.expect("sending", &[model.samples.is_some()]);
            word.expect("fault", &[model.fault]);
            word.expect("samples", model.samples.as_ref().unwrap_or(&vec![0; scheme.axes()]));
            word.goal("a fault", model.fault || scheme.rounds == 1);
            word.goal("a long run without one", !model.fault && word.index > 150);
        });
    }
}

#[test]
fn echoes_before_their_time_are_a_fault() {
    let scheme = schemes().last().unwrap();
    Harness::of(rtl::build(&scheme)).run(60, Model::new(&scheme), |model, word| {
        let (data, echo) = (word.symbols("data", scheme.symbol()), word.noise("echo", scheme.echo));
        model.step(&data, word.flag("echo_valid", 1.0).then_some(&echo));
        word.expect("sending", &[model.samples.is_some()]);
        word.expect("fault", &[model.fault]);
        word.expect("samples", model.samples.as_ref().unwrap_or(&vec![0; scheme.axes()]));
        word.goal("a fault", model.fault);
    });
}
