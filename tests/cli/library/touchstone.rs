//! Damaged Touchstone files.

use deeplane::Design;
use proptest::prelude::*;
use proptest::sample::select;

use super::binary_captures::damaged;
use super::seeded;
use crate::touchstone::{FOUR_PORT, FOUR_PORT_V2, TWO_PORT};

proptest! {
    #![proptest_config(seeded(5000))]

    #[test]
    fn no_damaged_file_panics(
        (name, bytes) in select(&[("a.s2p", TWO_PORT), ("a.txt", FOUR_PORT), ("a.ts", FOUR_PORT_V2)][..])
            .prop_flat_map(|(name, text)| (Just(name), damaged(text.into())))
    ) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let key = format!("channel.touchstone={}", folder.path().join(name).display());
        if let Err(error) = Design::load("vc707", &[&key]) {
            prop_assert!(!error.fix().is_empty());
        }
    }
}
