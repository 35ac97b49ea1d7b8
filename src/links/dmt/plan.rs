//! From the keys of a design file to the modem that they describe.

use super::datapath::Datapath;
use super::datapath::bjorck::Sequence;
use super::keys::DmtSpec;
use super::modem::Modem;
use super::modem::loading::{Loading, Target};
use super::modem::mixer::{Mixer, Precoder};
use super::standalone;
use super::trellis::Trellis;
use crate::keys::Invalid;
use crate::numeric::Format;

/// Each unit-power subcarrier's noise, by linear interpolation of an SNR `profile` in dB.
pub fn noise_of(profile: &[f64], subcarriers: usize) -> Vec<f64> {
    let noise = |at: usize| {
        let place = (at * (profile.len() - 1)) as f64 / (subcarriers - 1).max(1) as f64;
        let (below, above) = (profile[place.floor() as usize], profile[place.ceil() as usize]);
        libm::exp10(-(below + (above - below) * place.fract()) / 10.0)
    };
    (0..subcarriers).map(noise).collect()
}

/// The modem of a spec whose ranges have been checked.
pub fn resolve(spec: &DmtSpec) -> Result<Modem, Invalid> {
    let keys = &spec.dmt;
    let (group_size, axis_bits) =
        (keys.group_size.unwrap_or(keys.subcarriers), keys.qam.ilog2() / 2);
    let path = Datapath {
        points: keys.fft,
        prefix: keys.prefix,
        subcarriers: keys.subcarriers,
        lanes: spec.lanes,
        word: Format::signed(spec.precision, spec.precision as i32 - 4),
        converter: Format::signed(keys.converter_bits, keys.converter_bits as i32 - 1),
        axis_bits,
        crest: libm::exp10(keys.clip_db / 20.0),
        bjorck: (keys.precoder == Precoder::Bjorck).then_some(Sequence { size: group_size }),
    };
    if path.slot_words() > path.period() {
        let problem = format!(
            "each group begins a word, so they take {} words, and a symbol has {}",
            path.slot_words(),
            path.period()
        );
        return Err(Invalid::new("dmt.group_size", problem, "use fewer lanes, or larger groups"));
    }

    let on_the_line = noise_of(&keys.profile_db, keys.subcarriers);
    let [_, expected_noise] =
        Mixer::interleaved(keys.precoder, keys.subcarriers, group_size).weigh(&on_the_line);
    let (groups, block) = (keys.loading_groups.min(keys.subcarriers), Some(2 * keys.symbols));
    let loading = Loading::new(
        Target { scheme: keys.loading, ber: keys.target_ber, axis_bits, groups, block },
        &expected_noise,
    );
    if loading.tones.iter().all(|tone| tone.bits() == 0) {
        let problem =
            format!("no subcarrier can meet a BER of {:e} on this profile", keys.target_ber);
        return Err(Invalid::new(
            "dmt.loading",
            problem,
            "raise dmt.target_ber, or check that the profile is in dB",
        ));
    }
    let (sample_rate_hz, training, symbols, precoder) =
        (keys.sample_rate_ghz * 1e9, keys.training, keys.symbols, keys.precoder);
    let modem = Modem {
        path,
        sample_rate_hz,
        training,
        symbols,
        precoder,
        group_size,
        trellis: (keys.trellis_window > 0).then_some(Trellis {
            subcarriers: keys.subcarriers,
            window: keys.trellis_window,
            axis_bits,
        }),
        loading,
        expected_noise,
        is_standalone: keys.standalone,
    };
    if keys.standalone {
        standalone::check(&modem)?;
    }
    Ok(modem)
}
