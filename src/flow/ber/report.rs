//! The report of a whole run.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Curve, FEC_LIMIT, Run, measured};
use crate::channel::{ChannelSpec, Strength};
use crate::contract::Engine;
use crate::error::Result;
use crate::keys::{set_arguments, yaml};
use crate::report::{Report, ber_plot_with_limits};
use crate::warning::Warning;

/// Curves, with what they were measured on. It serialises as the JSON of `deeplane ber`, less the
/// warnings.
#[derive(Clone, Debug)]
pub struct Summary {
    /// One curve, or one for each value of a sweep.
    pub curves: Vec<Curve>,
    pub(crate) report: Report,
}

impl Summary {
    /// What to know before trusting these figures.
    pub fn warnings(&self) -> &[Warning] {
        self.report.warnings()
    }
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.report.result().serialize(serializer)
    }
}

#[derive(Serialize)]
struct Results<'a> {
    engine: Engine,
    seed: u64,
    #[serde(flatten)]
    curve: &'a Curve,
    target_ber: f64,
    /// The SNR or power at which the BER falls through the target.
    sensitivity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    touchstone: Option<Value>,
    #[serde(flatten)]
    origin: &'a Origin,
}

#[derive(Serialize)]
struct Origin {
    command: String,
    /// As it was written, since what `auto` comes to may change between a shard and its merge.
    design: Value,
    channel: ChannelSpec,
}

impl Origin {
    fn of(run: &Run, target_ber: f64) -> Self {
        let target = (target_ber != FEC_LIMIT).then(|| format!(" --target-ber {target_ber:e}"));
        Self {
            command: run.command() + &target.unwrap_or_default(),
            design: run.design.keys().clone(),
            channel: run.design.channel(),
        }
    }

    fn add_to(&self, report: &mut Report) {
        let channel =
            match set_arguments("channel", &json!(self.channel), &json!(ChannelSpec::default())) {
                changes if changes.is_empty() => " white noise alone".to_owned(),
                changes => changes.replace('\'', "").replace(" --set channel.", " "),
            };
        let (command, channel) = (shortened(&self.command), shortened(&channel));
        let note = if command == self.command { "" } else { ", in full in the JSON" };
        report.verbatim(format!("Command{note}: {command}\nChannel:{channel}"));

        let listing = yaml::text(&self.design) + &yaml::text(&json!({ "channel": self.channel }));
        report.appendix("Design and channel, as a design file", listing);
    }
}

/// `text` with a count in place of each long list, such as a fitted response.
fn shortened(text: &str) -> String {
    const MOST_VALUES: usize = 64;
    let part = |part: &str| match part.split_once(']') {
        Some((list, rest)) if list.split(',').count() > MOST_VALUES => {
            format!("{} values]{rest}", list.split(',').count())
        }
        _ => part.to_owned(),
    };
    text.split('[').map(part).collect::<Vec<_>>().join("[")
}

impl Run {
    /// The report of its `curve`, perhaps with plots of the receiver's signals at the best point.
    pub fn report(&self, curve: &Curve, target_ber: f64, with_signals: bool) -> Result<Report> {
        let (theory, sensitivity) = (self.design.link().theory(), curve.crossing(target_ber));
        let against_snr = matches!(self.strengths[0], Strength::SnrDb(_));
        let unit = if against_snr { "dB" } else { "dBm" };

        let (origin, channel) =
            (&Origin::of(self, target_ber), self.design.link().measured_channel());
        let results = Results {
            engine: self.engine,
            seed: self.effort.seed,
            curve,
            target_ber,
            sensitivity,
            touchstone: channel.as_ref().map(measured::json),
            origin,
        };
        let title = format!("Bit error ratio of {}, {}", self.name, self.engine);
        let mut report = Report::new("ber", title, &results);
        report.warn(self.design.warnings());
        let curves = [curve.plotted(&theory.name)];
        report.plot(
            "ber",
            ber_plot_with_limits("Bit error ratio", curve.axis(), &curves, target_ber),
        );
        report.table("ber", curve.table());
        if let Some(found) = sensitivity {
            report.text(match theory.snr_db(target_ber).filter(|_| against_snr && theory.is_known) {
            Some(ideal) => format!(
                "A BER of {target_ber:e} takes {found:.2} dB; theory for white noise alone takes \
                 {ideal:.2} dB."
            ),
            None => format!("A BER of {target_ber:e} takes {found:.2} {unit}."),
        });
        } else if target_ber != FEC_LIMIT {
            report.text(format!(
                "There is no sensitivity at a BER of {target_ber:e}: it takes a point on either \
                 side, each with errors and no lost frame."
            ));
        }
        if curve.points.iter().any(|point| point.frames_lost > 0) {
            report.text(
                "The receiver lost frames. Half of the bits that never came count as errors.",
            );
        }
        if let Some(remark) = &theory.remark {
            report.text(remark);
        }
        if let Some(channel) = &channel {
            measured::add_to(&mut report, channel);
        }
        origin.add_to(&mut report);
        let strongest = curve.points.iter().map(|point| point.strength()).fold(f64::MIN, f64::max);
        let strength = if against_snr { Strength::SnrDb } else { Strength::PowerDbm };
        let link = self.design.link();
        let codes = if with_signals {
            link.opening_codes(strength(strongest), self.effort.seed)?
        } else {
            Vec::new()
        };
        if !codes.is_empty() {
            report.text(format!(
                "The report's signals are those of the bit-true model at {strongest} {unit}."
            ));
            link.illustrate(&mut report, &codes);
        }
        Ok(report)
    }
}
