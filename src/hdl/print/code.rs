//! Verilog text with holes for the numbers that may differ from lane to lane.

/// Stands for a hole in the text. No name or comment holds a control character.
const HOLE: char = '\0';

/// A piece of Verilog. Two with the same shape can be turns of one loop.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Code {
    text: String,
    pub holes: Vec<Hole>,
    /// It is a list in braces, which another list can take in without them.
    is_list: bool,
}

/// A number in the text: `base`, plus a stride times the variable of each loop around it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Hole {
    pub form: Form,
    pub base: i128,
    /// The innermost loop first.
    pub strides: Vec<i128>,
    /// The index counts modulo its array's size, as in a barrel shifter.
    pub wraps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// `[i]`, among `size` elements or bits.
    Index {
        size: usize,
    },
    /// `[i +: bits]`.
    Part {
        bits: u32,
    },
    Literal {
        width: u32,
        signed: bool,
    },
}

/// Joins text and [`Code`] into [`Code`].
macro_rules! code {
    ($($part:expr),+ $(,)?) => {{
        let mut code = $crate::hdl::print::code::Code::default();
        $(code.push($part);)+
        code
    }};
}
pub(super) use code;

impl<T: AsRef<str>> From<T> for Code {
    fn from(text: T) -> Self {
        Self { text: text.as_ref().to_owned(), ..Self::default() }
    }
}

impl Code {
    pub fn hole(form: Form, base: i128) -> Self {
        let hole = Hole { form, base, strides: Vec::new(), wraps: false };
        Self { text: HOLE.into(), holes: vec![hole], is_list: false }
    }

    pub fn push(&mut self, part: impl Into<Self>) {
        let part = part.into();
        self.text.push_str(&part.text);
        self.holes.extend(part.holes);
        self.is_list = false;
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|all, part| code![all, separator, part]).unwrap_or_default()
    }

    /// Concatenates parts that are listed from the lowest up.
    pub fn concatenation(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        for list in parts.iter_mut().filter(|part| part.is_list) {
            list.text = list.text[1..list.text.len() - 1].to_owned();
        }
        Self { is_list: true, ..code!["{", Self::joined(parts.into_iter().rev(), ", "), "}"] }
    }

    pub fn starts_with(&self, letter: char) -> bool {
        self.text.starts_with(letter)
    }

    /// Roughly the characters that it prints as.
    pub fn length(&self) -> usize {
        self.text.len() + 4 * self.holes.len()
    }

    /// Whether the two differ at most in the bases of their holes.
    pub fn is_like(&self, other: &Self) -> bool {
        let shape = |hole: &Hole| (hole.form, hole.wraps);
        let is_alike = |(a, b): (&Hole, &Hole)| shape(a) == shape(b) && a.strides == b.strides;
        self.text == other.text && self.holes.iter().zip(&other.holes).all(is_alike)
    }

    /// The text within loops over `variables`, outermost first. `name` gives a name to a number
    /// that depends on them, since Verilog can cut only a name to a width.
    pub fn text(&self, variables: &[String], mut name: impl FnMut(String) -> String) -> String {
        let mut pieces = self.text.split(HOLE);
        let first = pieces.next().unwrap_or_default().to_owned();
        let filled = self.holes.iter().map(|hole| hole.text(variables, &mut name));
        filled.zip(pieces).fold(first, |text, (hole, piece)| text + &hole + piece)
    }
}

impl Hole {
    fn text(&self, variables: &[String], name: &mut impl FnMut(String) -> String) -> String {
        let terms = self.strides.iter().rev().copied().zip(variables.iter().map(String::as_str));
        let terms: Vec<_> = terms.filter(|&(stride, _)| stride != 0).collect();
        let base = self.base;
        match self.form {
            Form::Index { size } if self.wraps => {
                format!("[({}) % {size}]", sum(&terms, base.rem_euclid(size as i128)))
            }
            Form::Index { .. } => format!("[{}]", sum(&terms, base)),
            Form::Part { bits } if terms.is_empty() => {
                format!("[{}:{base}]", base + i128::from(bits) - 1)
            }
            Form::Part { bits } => format!("[{} +: {bits}]", factored(&terms, base, bits.into())),
            Form::Literal { width, signed } if terms.is_empty() => literal(base, width, signed),
            Form::Literal { width, signed } => {
                let number = match terms[..] {
                    [(1, variable)] if base == 0 => variable.to_owned(),
                    _ => name(sum(&terms, base)),
                };
                let bits = if width == 1 { "0".to_owned() } else { format!("{}:0", width - 1) };
                if signed {
                    format!("$signed({number}[{bits}])")
                } else {
                    format!("{number}[{bits}]")
                }
            }
        }
    }
}

/// Such as `2*lane - tap + 3`, with a positive term first if there is one.
fn sum(terms: &[(i128, &str)], base: i128) -> String {
    let mut terms = terms.to_vec();
    if base != 0 || terms.is_empty() {
        terms.push((base, ""));
    }
    let first = terms.iter().position(|&(factor, _)| factor > 0).unwrap_or(0);
    terms[..=first].rotate_right(1);
    let term = |(at, (factor, variable)): (usize, (i128, &str))| {
        let sign = [["", "-"], [" + ", " - "]][at.min(1)][usize::from(factor < 0)];
        match (factor.abs(), variable) {
            (size, "") => format!("{sign}{size}"),
            (1, _) => format!("{sign}{variable}"),
            (size, _) => format!("{sign}{size}*{variable}"),
        }
    };
    terms.into_iter().enumerate().map(term).collect()
}

/// The same as a multiple of `unit` where it is one, such as `16*(lane + 3)`.
fn factored(terms: &[(i128, &str)], base: i128, unit: i128) -> String {
    let is_multiple = terms.iter().all(|(stride, _)| stride % unit == 0) && base % unit == 0;
    if !is_multiple || (terms.len() == 1 && base == 0) {
        return sum(terms, base);
    }
    let terms: Vec<_> = terms.iter().map(|&(stride, variable)| (stride / unit, variable)).collect();
    format!("{unit}*({})", sum(&terms, base / unit))
}

/// A sized literal. `raw` must be in its range.
pub(super) fn literal(raw: i128, width: u32, signed: bool) -> String {
    let sign = if raw < 0 { "-" } else { "" };
    match (width, signed) {
        (1, _) => format!("1'{}b{}", if signed { "s" } else { "" }, raw & 1),
        (_, true) => format!("{sign}{width}'sd{}", raw.abs()),
        (_, false) => format!("{width}'d{raw}"),
    }
}
