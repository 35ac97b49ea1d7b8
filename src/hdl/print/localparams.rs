//! Named constants as `localparam`s.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::code::literal;
use super::names::{Names, natural_order};
use super::signals::{Declaration, DeclarationId, Kind, Signal, Signals, Type};
use crate::hdl::constants::{self, Constants};

const INTEGER: Type = Type { width: 32, signed: true };

/// The type to declare each constant with.
pub(super) type Types = HashMap<Rc<Constants>, Type>;

#[derive(Debug)]
struct Used {
    constants: Rc<Constants>,
    declaration: DeclarationId,
    each: Type,
    /// How often it was needed as each type.
    needs: BTreeMap<Type, usize>,
}

/// The constants that a module's text uses.
#[derive(Debug, Default)]
pub(super) struct Localparams {
    chosen: Types,
    used: Vec<Used>,
    /// Each one's place in `used`. Hashing a long list for each of its lanes would be slow, so the
    /// lists already seen are found by address.
    places: HashMap<Rc<Constants>, usize>,
    seen: HashMap<*const Constants, (Rc<Constants>, usize)>,
}

impl Localparams {
    pub fn with_types(chosen: Types) -> Self {
        Self { chosen, ..Self::default() }
    }

    /// The constant `at` of `constants`, which an expression needs as the type `needed`.
    pub fn signal(
        &mut self,
        (constants, at): (&Rc<Constants>, usize),
        needed: Type,
        signals: &mut Signals,
        names: &mut Names,
    ) -> Signal {
        let place = match self.seen.get(&Rc::as_ptr(constants)) {
            Some(&(_, place)) => place,
            None => self.add(constants, signals, names),
        };
        let used = &mut self.used[place];
        *used.needs.entry(needed).or_default() += 1;
        let lowest = at as u32 * used.each.width;
        Signal { declaration: used.declaration, index: Vec::new(), lowest, own: used.each }
    }

    fn add(
        &mut self,
        constants: &Rc<Constants>,
        signals: &mut Signals,
        names: &mut Names,
    ) -> usize {
        let place = *self.places.entry(constants.clone()).or_insert(self.used.len());
        self.seen.insert(Rc::as_ptr(constants), (constants.clone(), place));
        if place == self.used.len() {
            let each = match constants.kind {
                constants::Kind::Size => INTEGER,
                _ => *self.chosen.get(constants).unwrap_or(&Type::of(constants.format())),
            };
            let count = constants.raws.len() as u32;
            let whole = if count == 1 { each } else { Type::unsigned(count * each.width) };
            let name = names.fresh(&constants.name, "");
            let declaration =
                signals.add(Declaration::new(name, "", Kind::Constant, whole, Vec::new()));
            let (constants, needs) = (constants.clone(), BTreeMap::new());
            self.used.push(Used { constants, declaration, each, needs });
        }
        place
    }

    /// For each constant, the type that it was most often needed as. Declared so, it mostly needs
    /// no extension where it is used.
    pub fn best_types(&self) -> Types {
        let best = |used: &Used| {
            let own = Type::of(used.constants.format());
            let holds = |it: Type| it.width >= own.width + u32::from(it.signed && !own.signed);
            let fits =
                used.needs.iter().filter(|&(&it, _)| holds(it) && (it.signed || !own.signed));
            let (&best, _) = fits.rev().max_by_key(|&(_, count)| count)?;
            (best != own && used.each != INTEGER).then(|| (used.constants.clone(), best))
        };
        self.used.iter().filter_map(best).collect()
    }

    /// The declarations, in the order of their names, with the sizes first.
    pub fn lines(&self, signals: &Signals) -> Vec<String> {
        let mut used: Vec<&Used> = self.used.iter().collect();
        used.sort_by_key(|it| {
            (
                it.constants.kind != constants::Kind::Size,
                natural_order(&signals[it.declaration].name),
            )
        });
        used.into_iter().flat_map(|used| used.lines(&signals[used.declaration])).collect()
    }
}

impl Used {
    fn lines(&self, Declaration { name, element, .. }: &Declaration) -> Vec<String> {
        let (Constants { raws, meaning, frac, kind, .. }, each) = (&*self.constants, self.each);
        let number = |&raw: &i128| match kind {
            constants::Kind::Masks => format!("{}'h{raw:x}", each.width),
            _ => literal(raw, each.width, each.signed),
        };
        let declared = element.declare(name);
        match (kind, &raws[..]) {
            (constants::Kind::Size, _) => vec![format!("localparam integer {name} = {};", raws[0])],
            (_, [raw]) => {
                let real = *raw as f64 * f64::from(-frac).exp2();
                let value = if *frac == 0 || *raw == 0 {
                    String::new()
                } else {
                    format!("{}: ", short(real))
                };
                vec![format!("localparam {declared} = {};  // {value}{meaning}", number(raw))]
            }
            _ => {
                let numbers: Vec<String> = raws.iter().rev().map(number).collect();
                let scale =
                    if *frac == 0 { String::new() } else { format!(", in units of 2^{}", -frac) };
                vec![
                    format!("// {name}: {meaning}{scale}. Number 0 is written last."),
                    format!("localparam {declared} = {{{}}};", numbers.join(", ")),
                ]
            }
        }
    }
}

/// A number to four significant digits.
fn short(real: f64) -> f64 {
    format!("{real:.3e}").parse().unwrap_or(real)
}
