//! Bytes to text, whichever editor or instrument saved them.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file without a byte-order mark is searched for the zeros of a wide encoding.
const SNIFFED_BYTES: usize = 4096;

enum Encoding {
    Narrow,
    Utf16(&'static encoding_rs::Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and [`normalize`]s it.
///
/// Anything else is read as Windows-1252. That keeps the ASCII of every common code page, so
/// keys and numbers are right even where a comment or a label is not.
pub fn decode(bytes: &[u8]) -> String {
    let text = match sniff(bytes) {
        Encoding::Narrow => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            str::from_utf8(bytes)
                .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
        }
        Encoding::Utf16(order) => order.decode_without_bom_handling(bytes).0,
        Encoding::Utf32(order) => bytes
            .chunks(4)
            .map(|unit| unit.try_into().ok().map(order).and_then(char::from_u32))
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect(),
    };
    normalize(&text)
}

/// Ends every line with `\n`, and drops the byte-order mark and the DOS end-of-file mark. The C1
/// controls, which only a wrong code page yields, become U+FFFD.
pub fn normalize(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let mut clean = String::with_capacity(text.len());
    let mut after_return = false;
    for character in text.chars() {
        match character {
            '\n' if after_return => {}
            '\r' => clean.push('\n'),
            '\u{80}'..='\u{9f}' => clean.push(char::REPLACEMENT_CHARACTER),
            _ => clean.push(character),
        }
        after_return = character == '\r';
    }
    clean
}

fn sniff(bytes: &[u8]) -> Encoding {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, _, 0, 0, _, _, _, 0, ..] => {
            Encoding::Utf32(u32::from_le_bytes)
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, _, 1..=255, 0, ..] => Encoding::Utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => Encoding::Utf16(UTF_16LE),
        [0xfe, 0xff, ..] => Encoding::Utf16(UTF_16BE),
        _ => {
            // ASCII in UTF-16 has a zero in every other byte. Ignore stray zeros and padding.
            let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
            let zeros = |from| start.iter().skip(from).step_by(2).filter(|&&b| b == 0).count();
            let (even, odd) = (zeros(0), zeros(1));
            let margin = 1 + start.len() / 32;
            if odd > even + margin {
                Encoding::Utf16(UTF_16LE)
            } else if even > odd + margin {
                Encoding::Utf16(UTF_16BE)
            } else {
                Encoding::Narrow
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_unicode_form_and_line_end_reads_the_same() {
        let clean = "# µ 漢 🙂\nlanes: 8\n";
        for (mark, end) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r")] {
            let text = format!("{mark}{}", clean.replace('\n', end));
            let forms: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            for bytes in forms {
                assert_eq!(decode(&bytes), clean, "{bytes:02x?}");
            }
        }
    }

    #[test]
    fn a_code_page_keeps_its_ascii() {
        assert_eq!(decode(b"5 \xb5s \x81\r\n1\x1a"), "5 µs \u{fffd}\n1");
    }

    #[test]
    fn a_stray_zero_is_not_taken_for_utf16() {
        assert_eq!(decode(b"lanes:\0 8"), "lanes:\0 8");
    }
}
