//! The model's symbols as frames, for `ber` and `decode` to score.

use rustfft::num_complex::Complex64;

use super::model::{Model, Symbol};
use crate::capture::waveform::BLOCK;
use crate::channel::quantize;
use crate::error::Result;
use crate::links::dmt::modem::{ChannelEstimate, Received, Signal};
use crate::links::dmt::standalone::Standalone;

/// Calls `take` with the ADC's codes for each word of the `signal`, the last filled up with zeros.
pub fn each_word(link: &Standalone, signal: &Signal, mut take: impl FnMut(&[i64])) -> Result<()> {
    let path = &link.plan.modem.path;
    for start in (0..signal.length).step_by(BLOCK) {
        let (count, mut codes) = (BLOCK.min(signal.length - start), Vec::new());
        quantize(path.converter, &signal.read(start as i64, count)?, &mut codes);
        codes.resize(count.next_multiple_of(path.lanes), 0);
        codes.chunks(path.lanes).for_each(&mut take);
    }
    Ok(())
}

/// Runs the model from a reset, and hands on each frame of which it delivers any payload.
pub fn receive(
    link: &Standalone,
    signal: &Signal,
    deliver: &mut dyn FnMut(Received),
) -> Result<()> {
    let (mut model, mut symbols) = (Model::new(link), Vec::new());
    let first = link.plan.synchronizer.first_used();
    each_word(link, signal, |codes| {
        let Some(symbol) = model.word(codes).1 else { return };
        if symbol.index <= first {
            frame(link, &std::mem::take(&mut symbols)).into_iter().for_each(&mut *deliver);
        }
        symbols.extend((symbol.index >= first).then_some(symbol));
    })?;
    frame(link, &symbols).into_iter().for_each(deliver);
    Ok(())
}

/// The SNRs are measured on the hardware's values. It does not use them.
fn frame(link: &Standalone, symbols: &[Symbol]) -> Option<Received> {
    let (Standalone { plan, chain, .. }, path) = (link, &link.plan.modem.path);
    let used = plan.tracker.training.clone();
    let (training, payload) = symbols.split_at_checked(used.len())?;
    payload.first()?.labels.as_ref()?;
    let points = |symbol: &Symbol| {
        let point = |[x, y]: [i64; 2]| Complex64::new(path.word.real(x), path.word.real(y));
        Vec::from_iter(link.by_subcarrier(&symbol.values).into_iter().map(point))
    };
    let spectra: Vec<_> = training.iter().map(points).collect();
    let channel = ChannelEstimate::new(&spectra, &chain.training[used.clone()]);
    let labels = payload.iter().flat_map(|symbol| &symbol.labels);
    Some(Received {
        start: training[0].start as i64 - plan.synchronizer.window_start(used.start) as i64,
        clock: None,
        noise: channel.noise_over_signal(),
        settings: chain.settings(&channel),
        codes: Vec::new(),
        estimates: payload.iter().flat_map(points).collect(),
        labels: labels.flat_map(|labels| link.by_subcarrier(labels)).collect(),
    })
}

impl Standalone<'_> {
    /// What each of the `slots` holds, in the order of the subcarriers.
    pub fn by_subcarrier<T: Copy + Default>(&self, slots: &[T]) -> Vec<T> {
        let mut values = vec![T::default(); self.plan.modem.path.subcarriers];
        for (at, &value) in self.sender.slots().iter().zip(slots) {
            at.iter().for_each(|&at| values[at] = value);
        }
        values
    }
}
