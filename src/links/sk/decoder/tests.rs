use super::model::Model;
use super::rtl;
use crate::hdl::Harness;
use crate::links::sk::scheme::tests::schemes;

#[test]
fn the_verilog_matches_the_model() {
    for scheme in schemes() {
        Harness::of(rtl::build(&scheme)).run(640, Model::new(&scheme), |model, word| {
            let data = model.step(&word.noise("samples", scheme.converter));
            word.expect("valid", &[data.is_some()]);
            word.expect("data", &data.unwrap_or(vec![0; scheme.lanes]));
        });
    }
}
