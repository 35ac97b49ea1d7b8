//! A receiver that one version built must take the frames that any other sends.

use std::fs;

use sha2::{Digest, Sha256};

use super::record;

#[test]
fn tx_writes_the_same_bytes() {
    record::check("waveforms", |subject, arguments| {
        subject.run(&format!("{arguments} --force"));
        let files = arguments.split(' ').filter(|word| word.starts_with("sent/"));
        let fact = |file| {
            let bytes = fs::read(subject.sandbox.path(file)).unwrap();
            let digest: String =
                Sha256::digest(&bytes).iter().map(|it| format!("{it:02x}")).collect();
            format!("{file} has {} bytes, SHA-256 {digest}", bytes.len())
        };
        files.map(fact).collect()
    });
}
