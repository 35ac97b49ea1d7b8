//! The ways in which a transmitter's symbols may map to levels, and their names.

use crate::dsp::Pam;

/// The likelier of `mapping` and its mirror image, and what to tell the user of it. The reference
/// has `given` levels, and `change` says how its bits were regrouped for `pam`.
pub fn describe(
    pam: Pam,
    mapping: &[u8],
    given: usize,
    change: Option<String>,
) -> (Vec<u8>, Option<String>) {
    // An inverted mapping fits as well. The one that has a name is the likelier.
    let mirrored = mapping.iter().map(|level| pam.levels as u8 - 1 - level).collect();
    let both = [mapping.to_vec(), mirrored];
    let named = named(pam, change.is_some()).into_iter().find(|it| both.contains(&it.0));
    let (mapping, name) = named.unwrap_or((mapping.to_vec(), "its symbols are in another order"));
    let is_plain = mapping.is_sorted();

    let levels = |change| {
        let found = pam.levels;
        format!("the capture has {found} levels and the reference {given}, so {change}")
    };
    let list = |values: &[u8]| values.iter().map(u8::to_string).collect::<Vec<_>>().join(", ");
    let symbols: Vec<u8> = (0..pam.levels as u8).collect();
    let message = match change {
        Some(change) if pam.levels == 2 => Some(levels(change)),
        Some(change) if is_plain => Some(format!("{}; {name}", levels(change))),
        Some(change) => {
            let words = symbols.iter().map(|&it| mapping[usize::from(Pam::index_of(it))]);
            let words = list(&words.collect::<Vec<_>>());
            let mapping = format!("the words {} fit the levels {words}", list(&symbols));
            Some(format!("{}; {name}: {mapping}", levels(change)))
        }
        None if is_plain => None,
        None => Some(format!(
            "the reference fits the capture only if {name}: its symbols {} were scored as the \
                 levels {}. Correct the reference, or the transmitter's mapping",
            list(&symbols),
            list(&mapping)
        )),
    };
    (mapping, message)
}

/// The mappings that have names. Those of grouped bits start from Gray words.
pub fn named(pam: Pam, is_grouped: bool) -> Vec<(Vec<u8>, &'static str)> {
    let swap = |word: u8| word.reverse_bits() >> (8 - pam.bits());
    let of = |level: &dyn Fn(u8) -> u8| (0..pam.levels as u8).map(level).collect::<Vec<u8>>();
    let (gray, index) = (Pam::gray, Pam::index_of);
    let (plain, swapped_gray) = (of(&|it| it), of(&|it| index(swap(gray(it)))));
    if is_grouped {
        return vec![
            (plain, "each is a Gray word"),
            (swapped_gray, "each is a Gray word with its bits swapped"),
            (of(&gray), "each is a natural binary number"),
            (of(&|it| swap(gray(it))), "each is a natural binary number with its bits swapped"),
        ];
    }
    vec![
        (plain, "it is read as given"),
        (of(&index), "it holds Gray words in place of indices"),
        (swapped_gray, "the bits of its Gray words are swapped"),
        (of(&swap), "the bits of its indices are swapped"),
        (of(&|it| index(swap(it))), "it holds Gray words with their bits swapped"),
        (of(&gray), "the Gray words of its indices were sent as levels"),
        (
            of(&|it| swap(gray(it))),
            "the Gray words of its indices were sent with their bits swapped",
        ),
    ]
}
