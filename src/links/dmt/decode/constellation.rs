//! The received points, as one density plot for each size of constellation.

use std::collections::BTreeMap;

use crate::links::dmt::modem::{Modem, Received};
use crate::report::{Axis, Plot, Report, Series};

/// The cells along each axis.
const CELLS: usize = 128;

/// The count in each cell, by the bits of a point. Each subcarrier is scaled to put its levels at
/// odd numbers, so that those of unlike power fall together.
#[derive(Default)]
pub struct Constellations(BTreeMap<u32, Vec<u32>>);

/// How far the axes reach for points of so many `bits`.
fn reach(bits: u32) -> f64 {
    f64::from((1 << bits.div_ceil(2)) + 1)
}

impl Constellations {
    pub fn add(&mut self, modem: &Modem, frame: &Received) {
        let tones = &modem.loading.tones;
        for (at, tone) in tones.iter().enumerate().filter(|(_, tone)| tone.bits() > 0) {
            let counts = self.0.entry(tone.bits()).or_insert_with(|| vec![0; CELLS * CELLS]);
            let full_scale = reach(tone.bits()) * tone.axes[0].step;
            let cell = |part: f64| {
                let share = (part / full_scale + 1.0) / 2.0;
                (0.0..1.0).contains(&share).then_some((share * CELLS as f64) as usize)
            };
            for point in frame.estimates.iter().skip(at).step_by(tones.len()) {
                if let Some((column, row)) = cell(point.re).zip(cell(point.im)) {
                    let count = &mut counts[column * CELLS + row];
                    *count = count.saturating_add(1);
                }
            }
        }
    }

    pub fn draw(&self, modem: &Modem, report: &mut Report) {
        for (&bits, counts) in &self.0 {
            let (reach, points) = (reach(bits), 1 << bits);
            let size = 2.0 * reach / CELLS as f64;
            let centre = |cell: usize| (cell as f64 + 0.5) * size - reach;
            let cells = (0..).map(|at| (centre(at / CELLS), centre(at % CELLS)));
            let subcarriers = modem.loading.tones.iter().filter(|it| it.bits() == bits).count();
            let name = if bits == 1 { "BPSK".to_owned() } else { format!("{points}-QAM") };
            let title = format!("{name}, on {subcarriers} of the subcarriers");
            let [i, q] = ["In-phase", "Quadrature"].map(|it| Axis::linear(it).range(-reach, reach));
            let density = Series::density((size, size), cells.zip(counts.iter().copied()));
            report.plot(
                &format!("constellation-{points}"),
                Plot::new(title, i, q).square().with(density),
            );
        }
    }
}
