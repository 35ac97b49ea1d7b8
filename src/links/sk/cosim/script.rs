//! The models of a feedback link in a closed loop, with every port noted on every clock.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::links::sk::cores::Cores;
use crate::links::sk::cores::ports::{ReceiverPorts, TransmitterPorts};
use crate::links::sk::line::Direction;
use crate::numeric::Delay;

/// Lanes by the name of their port.
pub type Row<'a> = Vec<(&'a str, &'a [i64])>;

pub struct Clock<'a> {
    /// The inputs and the outputs of each core.
    pub transmitter: [Row<'a>; 2],
    pub receiver: [Row<'a>; 2],
    /// The noise of the forward path, and of the return path.
    pub noise: [&'a [i64]; 2],
}

/// A stretch of clocks without a reset.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub clocks: usize,
    pub snr_db: f64,
    /// The share of clocks on which the user offers a random word.
    pub offered_share: f64,
}

/// The state of the loop since a reset.
struct Loop {
    transmitter: TransmitterPorts,
    receiver: ReceiverPorts,
    /// The `tvalid` and the samples in flight in each fibre.
    fibers: [Delay<[Vec<i64>; 2]>; 2],
}

impl Loop {
    fn new(link: &Cores) -> Self {
        let dark = Delay::new(link.fiber_words as u32, [vec![0], vec![0; link.scheme.axes()]]);
        let (transmitter, receiver) = (TransmitterPorts::new(link), ReceiverPorts::new(link));
        Self { transmitter, receiver, fibers: [dark.clone(), dark] }
    }
}

/// Runs each of `runs` after one clock of reset. The same arguments always give the same clocks.
pub fn play(link: &Cores, runs: &[&[Stretch]], mut note: impl FnMut(Clock)) {
    let (mut state, mut random) = (Loop::new(link), Xoshiro256PlusPlus::seed_from_u64(1));
    let stretches = runs.iter().flat_map(|run| run.iter().enumerate());
    for (index, &Stretch { clocks, snr_db, offered_share }) in stretches {
        let mut ways = Direction::both(link, snr_db, random.random());
        let resets = std::iter::repeat_n(true, usize::from(index == 0));
        for reset in resets.chain(std::iter::repeat_n(false, clocks)) {
            let Loop { transmitter, receiver, fibers } = &mut state;
            let codes =
                (0..link.stream.lanes).map(|_| random.random_range(0..1 << link.stream.bits));
            let (codes, valid): (Vec<u8>, _) = (codes.collect(), random.random_bool(offered_share));
            let noise = ways.each_mut().map(Direction::noise);
            let [arrives, returns] = [0, 1].map(|way| fibers[way].oldest()[0][0]);
            let [samples, echo] =
                [0, 1].map(|way| ways[way].add(&fibers[way].oldest()[1], &noise[way]));

            let (sent, given) = (transmitter.outputs(), receiver.outputs());
            for (fiber, (row, stream)) in
                fibers.iter_mut().zip([(&sent, "m_axis"), (&given, "return")])
            {
                let lanes = |port| row.iter().find(|(name, _)| *name == format!("{stream}_{port}"));
                fiber.shift(
                    ["tvalid", "tdata"].map(|port| lanes(port).map_or(vec![], |it| it.1.to_vec())),
                );
            }
            let data: Vec<i64> = codes.iter().map(|&code| code.into()).collect();
            let [rst, offers, arriving, returning] =
                [reset.into(), valid.into(), arrives, returns].map(|it| [it]);
            let offered: Row = vec![
                ("rst", &rst),
                ("s_axis_tdata", &data),
                ("s_axis_tvalid", &offers),
                ("return_tdata", &echo),
                ("return_tvalid", &returning),
            ];
            let taken: Row =
                vec![("rst", &rst), ("s_axis_tdata", &samples), ("s_axis_tvalid", &arriving)];
            note(Clock {
                transmitter: [offered, sent],
                receiver: [taken, given],
                noise: [&noise[0], &noise[1]],
            });

            transmitter.clock(valid.then_some(&codes), (returns == 1).then_some(&echo));
            receiver.clock((arrives == 1).then_some(&samples));
            if reset {
                state = Loop::new(link);
            }
        }
    }
}
