use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Reorder, rtl};
use crate::dsp::symbol_timing::SymbolTiming;
use crate::hdl::Harness;
use crate::numeric::Format;

#[test]
fn the_verilog_gives_any_order() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (lanes, used, period, lag) in [(1, 5, 7, 0), (4, 32, 8, 11), (8, 70, 10, 20)] {
        let mut sources: Vec<_> =
            (0..lanes * period).map(|slot| (slot < used).then_some(slot)).collect();
        sources.shuffle(&mut random);
        let block = Reorder { lanes, word: Format::signed(9, 5), sources };
        let harness = Harness::of(rtl::build("reorder", &block, SymbolTiming { period, lag }));
        harness.run(lag + 5 * period, Vec::new(), |history, word| {
            history.extend(word.noise("values", block.word));
            let Some(leaving) = word.index.checked_sub(lag + block.lag()) else { return };
            let (start, place) =
                ((lag + leaving - leaving % period) * lanes, leaving % period * lanes);
            let value = |from: &Option<usize>| {
                [0, 1].map(|part| from.map_or(0, |it| history[2 * (start + it) + part]))
            };
            word.expect(
                "reordered",
                &block.sources[place..place + lanes].iter().flat_map(value).collect::<Vec<_>>(),
            );
        });
    }
}
