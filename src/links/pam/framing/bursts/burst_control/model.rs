//! The golden model of burst control.

use super::BurstControl;
use crate::links::pam::Schedule;

/// What was found in a word that has yet to reach the data path.
#[derive(Clone, Copy, Debug)]
pub struct Finding {
    /// The lane in which a header ends, if one does.
    pub end_lane: Option<i64>,
    pub level: i64,
    pub lacks_tone: bool,
}

#[derive(Clone, Debug)]
pub struct Model {
    block: BurstControl,
    /// That of the word last scheduled. It stops past the burst's end.
    pub position: i64,
    header_level: i64,
    faint_words: usize,
    pub locked: bool,
    /// The taps have followed a burst to its end.
    is_proven: bool,
}

impl Model {
    pub fn new(block: &BurstControl) -> Self {
        let position = block.length;
        Self {
            block: *block,
            position,
            header_level: 0,
            faint_words: 0,
            locked: false,
            is_proven: false,
        }
    }

    pub fn step(&mut self, Finding { end_lane, level, lacks_tone }: Finding) -> Schedule {
        let BurstControl { adapting_start, payload_start, length, restart_from, .. } = self.block;
        let (lanes, (share, frac)) = (self.block.lanes as i64, BurstControl::FAINT);
        let was_under_way = self.locked && self.position + lanes < length;
        if let Some(end_lane) = end_lane {
            self.position = self.block.header_position - end_lane;
            (self.header_level, self.faint_words) = (level, 0);
        } else {
            self.position += if self.position < length { lanes } else { 0 };
            let is_faint = level << frac < share * self.header_level;
            self.faint_words =
                if is_faint { self.block.faint_words.min(self.faint_words + 1) } else { 0 };
        }

        let (first, end) = (self.position, self.position + lanes);
        let is_lost = lacks_tone || self.faint_words == self.block.faint_words;
        self.locked = (was_under_way || end_lane.is_some()) && !is_lost;
        let restart = match restart_from {
            Some(from) => !self.locked || first >= from,
            None => was_under_way && (is_lost || end_lane.is_some()),
        };
        let (last, acquiring) = (self.locked && end >= length, !self.is_proven);
        self.is_proven = (self.is_proven || last) && !restart;
        let lane_of = |position: i64| (position - first).clamp(0, lanes) as usize;
        Schedule {
            restart,
            adapt: self.locked && first >= adapting_start && end <= length,
            acquiring,
            payload: if self.locked { lane_of(payload_start)..lane_of(length) } else { 0..0 },
            last,
            ..Schedule::default()
        }
    }
}
