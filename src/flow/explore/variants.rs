//! The variants of a design: a choice on each axis, less what the user has fixed.

use crate::contract::explore::{Axis, Role};
use crate::design::{Design, Draft};
use crate::error::{Error, Result};

/// The index of a choice on each axis.
pub type Point = Vec<usize>;

pub struct Variants<'a> {
    pub draft: &'a Draft,
    common: Vec<String>,
    pub axes: Vec<Axis>,
    /// The keys that would have varied, had an override not given them.
    pub kept: Vec<String>,
}

impl<'a> Variants<'a> {
    /// The link's `axes`, with the keys of `vary` on axes of their own.
    pub fn new(
        draft: &'a Draft,
        common: Vec<String>,
        mut axes: Vec<Axis>,
        vary: &[(String, Vec<String>)],
    ) -> Result<Self> {
        let (mut kept, mut own) = (Vec::new(), Vec::new());
        for (at, (key, values)) in vary.iter().enumerate() {
            if values.is_empty() || vary[..at].iter().any(|(other, _)| other == key) {
                let cause = format!("{key} is varied twice, or over no values");
                return Err(Error::input(cause, "give it once, as --vary KEY=V1,V2"));
            }
            // A value that no variant can have would otherwise be passed over in silence.
            values.iter().try_for_each(|value| draft.check_spelling(key, value))?;
            let usual = axes.iter().find(|axis| axis.choices[0].iter().any(|it| it.0 == *key));
            own.push(Axis::of(usual.map_or(Role::Form, |axis| axis.role), key, values));
        }
        for axis in &mut axes {
            let is_varied = |key: &String| vary.iter().any(|(varied, _)| varied == key);
            let keys = axis.choices[0].iter().map(|(key, _)| key.clone());
            kept.extend(keys.filter(|key| draft.origins.is_overridden(key) && !is_varied(key)));
            for mut choice in std::mem::take(&mut axis.choices) {
                choice.retain(|(key, _)| !kept.contains(key) && !is_varied(key));
                if !axis.choices.contains(&choice) {
                    axis.choices.push(choice);
                }
            }
        }
        axes.extend(own);
        Ok(Self { draft, common, axes, kept })
    }

    pub fn count(&self) -> usize {
        self.axes.iter().fold(1, |count, axis| axis.choices.len().saturating_mul(count))
    }

    pub fn all(&self) -> Vec<Point> {
        let point = |mut number: usize| {
            let digit = |axis: &Axis| {
                let choice = number % axis.choices.len();
                number /= axis.choices.len();
                choice
            };
            self.axes.iter().map(digit).collect()
        };
        (0..self.count()).map(point).collect()
    }

    /// Every size at full width, in the cheapest form and in the most capable.
    pub fn seeds(&self) -> Vec<Point> {
        let corners = [false, true].map(|is_capable| -> Point {
            let is_last = |axis: &Axis| is_capable || axis.role == Role::Width;
            let choice = |axis: &Axis| usize::from(is_last(axis)) * (axis.choices.len() - 1);
            self.axes.iter().map(choice).collect()
        });
        let sizes = |corner| self.around(corner, |role, _| role == Role::Size);
        corners.iter().flat_map(sizes).chain(corners.clone()).collect()
    }

    /// The points that differ from `point` on one axis, by a step that `is_near` for its role.
    pub fn around(&self, point: &Point, is_near: impl Fn(Role, isize) -> bool) -> Vec<Point> {
        let mut points = Vec::new();
        for (at, axis) in self.axes.iter().enumerate() {
            let is_near =
                |&choice: &usize| is_near(axis.role, choice as isize - point[at] as isize);
            let moved = |choice| [&point[..at], &[choice], &point[at + 1..]].concat();
            points.extend((0..axis.choices.len()).filter(is_near).map(moved));
        }
        points
    }

    /// The keys that make a variant, with their values.
    pub fn keys(&self, point: &Point) -> impl Iterator<Item = &(String, String)> {
        self.axes.iter().zip(point.clone()).flat_map(|(axis, choice)| &axis.choices[choice])
    }

    /// It fails for choices that do not go together.
    pub fn design(&self, point: &Point) -> Result<Design> {
        let own = self.keys(point).map(|(key, value)| format!("{key}={value}"));
        self.with(&Vec::from_iter(self.common.iter().cloned().chain(own)))
    }

    /// The design that the user gave, with further overrides.
    pub fn with(&self, overrides: &[String]) -> Result<Design> {
        Design::of(self.draft.with(overrides)?)
    }
}
