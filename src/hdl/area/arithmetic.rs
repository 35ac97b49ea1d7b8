//! Operations on words as gates, carry chains and multipliers, in the forms that Yosys gives them.

use super::graph::{Bit, Graph, Kind, ONE, Product, Sum, ZERO};
use super::luts::LUT_INPUTS;
use crate::hdl::Table;

/// A narrower adder is left to the LUTs, and so is a narrower product.
const LEAST_CARRY_BITS: usize = 3;
const LEAST_DSP_BITS: usize = 9;

const CARRY: Kind = Kind::Free(1);
const SUM: Kind = Kind::Free(2);

/// `word` cut or extended to `width`.
pub fn resized(mut word: Vec<Bit>, is_signed: bool, width: usize) -> Vec<Bit> {
    word.resize(width, word.last().copied().filter(|_| is_signed).unwrap_or(ZERO));
    word
}

/// A signed `word` without the repeats of its sign.
pub fn trimmed(mut word: &[Bit]) -> &[Bit] {
    while let [.., below, sign] = word
        && below == sign
    {
        word = &word[..word.len() - 1];
    }
    word
}

impl Graph {
    pub fn inverted(&mut self, word: &[Bit]) -> Vec<Bit> {
        word.iter().map(|&bit| self.not(bit)).collect()
    }

    pub fn selected(&mut self, flag: Bit, then: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        then.iter().zip(otherwise).map(|(&a, &b)| self.select(flag, a, b)).collect()
    }

    /// `bits` joined by a tree of gates, for an operation of which [`ZERO`] is the identity.
    pub fn reduced(&mut self, mut bits: Vec<Bit>, join: impl Fn([u8; 3]) -> u8) -> Bit {
        bits.retain(|&bit| bit != ZERO);
        // Threes and twos in turn fill LUTs of six inputs.
        for count in [3, 2].into_iter().cycle() {
            if bits.len() <= 1 {
                break;
            }
            let padded = |part: &[Bit]| [0, 1, 2].map(|at| part.get(at).copied().unwrap_or(ZERO));
            bits = bits.chunks(count).map(|part| self.gate(padded(part), &join)).collect();
        }
        bits.first().copied().unwrap_or(ZERO)
    }

    pub fn any(&mut self, bits: Vec<Bit>) -> Bit {
        self.reduced(bits, |[a, b, c]| a | b | c)
    }

    pub fn differs(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let mut differences = Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)));
        differences.dedup();
        self.any(differences)
    }

    /// Whether the signed `a` is less than `b`. As many bits as a LUT takes are compared at a time,
    /// and a carry chain joins the results.
    pub fn is_less(&mut self, a: &[Bit], b: &[Bit]) -> Bit {
        let width = trimmed(a).len().max(trimmed(b).len());
        let mut pairs = Vec::from_iter((0..width).map(|at| [a[at], b[at]]));
        pairs[width - 1].reverse();
        let (mut groups, mut inputs) = (vec![[ONE, ZERO]], 0);
        for [a, b] in pairs {
            let own = usize::from(!a.is_constant()) + usize::from(!b.is_constant());
            inputs += own;
            if inputs > LUT_INPUTS {
                inputs = own;
                groups.push([ONE, ZERO]);
            }
            let [equal, less] = groups.last_mut().expect("there is a first group");
            *equal = self.gate([a, b, *equal], |[a, b, below]| !(a ^ b) & below);
            *less = self.gate([a, b, *less], |[a, b, below]| !a & b | !(a ^ b) & below);
        }
        match groups[..] {
            [[_, less]] => less,
            _ => groups
                .iter()
                .fold(ZERO, |carry, &[equal, less]| self.add(CARRY, [equal, less, carry])),
        }
    }

    fn full_adder(&mut self, bits: [Bit; 3]) -> [Bit; 2] {
        [self.gate(bits, |[a, b, c]| a ^ b ^ c), self.gate(bits, |[a, b, c]| a & b | c & (a | b))]
    }

    /// A carry chain. It takes each bit of `a` as it is, and that of `b` only through the LUT.
    pub fn adder(&mut self, a: &[Bit], b: &[Bit], mut carry: Bit) -> Vec<Bit> {
        let stage = |(&a_bit, &b_bit): (&Bit, &Bit)| {
            let constants = [a_bit, b_bit, carry].iter().filter(|it| it.is_constant()).count();
            let sum;
            [sum, carry] = if a.len() < LEAST_CARRY_BITS || constants > 1 && carry.is_constant() {
                self.full_adder([a_bit, b_bit, carry])
            } else {
                let differs = self.xor(a_bit, b_bit);
                [self.add(SUM, [differs, carry, ZERO]), self.add(CARRY, [differs, a_bit, carry])]
            };
            sum
        };
        a.iter().zip(b).map(stage).collect()
    }

    /// The sum of `rows` of one width and of single `carries`. Rows of full adders leave two.
    pub fn total(&mut self, mut rows: Vec<Vec<Bit>>, mut carries: Vec<Bit>) -> Vec<Bit> {
        let (width, is_plain) = (rows[0].len(), rows.len() == 2 && carries.is_empty());
        while rows.len() < 2 || carries.len() >= rows.len() {
            let spare = if rows.len() < 2 && carries.len() < 2 { None } else { carries.pop() };
            rows.push(resized(Vec::from_iter(spare), false, width));
        }
        while rows.len() > 2 {
            let three: Vec<_> = rows.drain(..3).collect();
            let (mut sums, mut shifted) = (Vec::new(), vec![carries.pop().unwrap_or(ZERO)]);
            for ((&a, &b), &c) in three[0].iter().zip(&three[1]).zip(&three[2]) {
                let [sum, carry] = self.full_adder([a, b, c]);
                sums.push(sum);
                shifted.push(carry);
            }
            rows.extend([sums, resized(shifted, false, width)]);
        }
        if is_plain {
            // Logic ahead of the second term joins the adder's own LUTs.
            let is_gate = |bit: &&Bit| matches!(self[**bit].kind, Kind::Gate(_));
            rows.sort_by_key(|row| row.iter().filter(is_gate).count());
        }
        let result = self.adder(&rows[0], &rows[1], carries.pop().unwrap_or(ZERO));
        if let (true, Ok(terms)) = (is_plain, rows.try_into()) {
            self.sums.push(Sum { terms, result: result.clone() });
        }
        result
    }

    /// The low `width` bits of the product of two signed words.
    pub fn product(&mut self, factors: [&[Bit]; 2], width: usize) -> Vec<Bit> {
        // Zeros at the low end of a factor only shift the product.
        let zeros = factors.map(|it| it.iter().take_while(|&&bit| bit == ZERO).count());
        let shift = zeros[0] + zeros[1];
        if shift >= width || (0..2).any(|at| zeros[at] == factors[at].len()) {
            return vec![ZERO; width];
        }
        let mut factors = [0, 1].map(|at| trimmed(&factors[at][zeros[at]..]).to_vec());
        factors.sort_by(|a, b| (b.len(), b).cmp(&(a.len(), a)));
        let [wide, narrow] = &factors;
        let used = (width - shift).min(wide.len() + narrow.len());
        let is_known = factors.iter().flatten().all(|bit| bit.is_constant());
        let is_plain = is_known || narrow.len() < 2 || *narrow == [ONE, ZERO];
        let product = match is_plain || used < LEAST_DSP_BITS {
            true => self.shifts_and_adds(wide, narrow, used),
            false => self.multiplier(factors, used),
        };
        resized([vec![ZERO; shift], product].concat(), true, width)
    }

    fn multiplier(&mut self, factors: [Vec<Bit>; 2], width: usize) -> Vec<Bit> {
        let [wide, narrow] = &factors;
        let inputs = [self.bundle(wide), self.bundle(narrow), ZERO];
        let (count, widths) = (self.len(), [wide.len() as u8, narrow.len() as u8]);
        let multiplier = self.add(Kind::Multiplier(widths), inputs);
        let output = |at| self.add(Kind::Free(at as u8), [multiplier, ZERO, ZERO]);
        let result: Vec<Bit> = (0..width).map(output).collect();
        if multiplier.index() == count {
            self.products.push(Product { multiplier, factors, result: result.clone() });
        }
        result
    }

    fn shifts_and_adds(&mut self, word: &[Bit], by: &[Bit], width: usize) -> Vec<Bit> {
        let (mut rows, mut carries) = (Vec::new(), Vec::new());
        for (shift, &digit) in by.iter().enumerate().filter(|&(_, &digit)| digit != ZERO) {
            let mut row = resized([&vec![ZERO; shift], word].concat(), true, width);
            // The sign digit has a negative weight.
            if shift == by.len() - 1 {
                row = self.inverted(&row);
                carries.push(digit);
            }
            rows.push(row.iter().map(|&bit| self.and(bit, digit)).collect());
        }
        self.total(rows, carries)
    }

    /// `exact`, or the nearer limit if that does not fit `width` bits.
    pub fn saturated(&mut self, exact: &[Bit], is_signed: bool, width: usize) -> Vec<Bit> {
        let (sign, kept) = (exact[exact.len() - 1], width - usize::from(is_signed));
        let spare = &exact[kept..];
        let overflows =
            self.differs(spare, &vec![if is_signed { sign } else { ZERO }; spare.len()]);
        let limit = self.not(sign);
        let mut word = self.selected(overflows, &vec![limit; kept], exact);
        word.extend(is_signed.then_some(sign));
        word
    }

    /// A tree of multiplexers for each bit of the entries.
    pub fn lookup(&mut self, table: &Table, key: &[Bit]) -> Vec<Bit> {
        let rows: Vec<_> = table.rows().collect();
        let mut entries = vec![rows[rows.len() - 1].1; 1 << key.len()];
        let mask = entries.len() - 1;
        rows.iter().for_each(|&(raw, entry)| entries[raw as usize & mask] = entry);
        let column = |at: u32| {
            let mut bits = Vec::from_iter(entries.iter().map(|it| Bit::of(it >> at & 1 == 1)));
            for &flag in key {
                bits = bits.chunks(2).map(|pair| self.select(flag, pair[1], pair[0])).collect();
            }
            bits[0]
        };
        (0..table.format().width()).map(column).collect()
    }
}
