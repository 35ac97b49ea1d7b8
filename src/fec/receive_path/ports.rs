//! The port model of the FEC receive path.

use super::ReceivePath;
use super::model::Model;
use crate::dsp::port_model::PortModel;
use crate::fec::rs_decoder;

impl PortModel<Model> {
    /// The ports of a `receive_path` whose inputs have `age`.
    pub fn of_receive_path(receive_path: &ReceivePath, age: u32) -> Self {
        let (lanes, beat, totals) = (
            receive_path.stream.lanes,
            age + receive_path.beat_age(),
            age + receive_path.counter_age(),
        );
        let mut ports = Self::new();
        ports.port("m_axis_tdata", lanes, beat, |model, lane| {
            model.beat.as_ref().map_or(0, |word| word.codes[lane].into())
        });
        ports.strobe("m_axis_tvalid", 1, beat, |model, _| model.beat.is_some().into());
        ports.strobe("m_axis_tuser", lanes, beat, |model, _| model.beat.is_some().into());
        ports.strobe("m_axis_tlast", 1, beat, |model, _| {
            model.beat.as_ref().is_some_and(|word| word.last).into()
        });
        ports.port("bit_count", 1, totals, |model, _| model.totals.bits as i64);
        ports.port("error_count", 1, totals, |model, _| model.totals.errors as i64);
        ports.port("frame_count", 1, totals, |model, _| model.totals.frames as i64);
        if let Some(code) = receive_path.stream.code() {
            let counts = age + rs_decoder::count_age(code);
            ports.strobe("fec_failed", code.depth(), beat, |model, byte| {
                (model.beat.is_some() && model.decoder.iter().any(|it| it.failed[byte])).into()
            });
            ports
                .port("fec_corrected_count", 1, counts, |model, _| model.counts().corrected as i64);
            ports.port("fec_uncorrectable_count", 1, counts, |model, _| {
                model.counts().uncorrectable as i64
            });
        }
        ports
    }
}
