//! The host commands, against a stand-in for a board that a release programmed.

use std::fs::File;
use std::io::{Read, Write};
use std::thread;

use crc::{CRC_16_IBM_3740, Crc};

use super::{json, record};
use crate::terminal::Terminal;

#[test]
fn the_board_commands_keep_their_keys() {
    record::check("json-board", |subject, command| {
        let terminal = Terminal::new();
        let (line, has_failed) = (terminal.far_end.try_clone().unwrap(), command.contains("exit"));
        thread::spawn(move || serve(line, has_failed));
        json::printed_keys(subject, &command.replace("PORT", &terminal.path))
    });
}

/// Answers requests until the terminal closes. Its counters grow with each one.
fn serve(mut line: File, has_failed: bool) {
    let (mut request, mut served) = ([0; 11], 0);
    while line.read_exact(&mut request).is_ok() {
        let [_, kind, tag, low, high, more_words, ..] = request;
        let (first, stride) = (u16::from_le_bytes([low, high]), if kind == b'R' { 4 } else { 0 });
        let words = if kind == b'W' { 0 } else { u16::from(more_words) + 1 };
        served += 1;
        let mut reply = vec![0x5A, tag];
        for address in (0..words).map(|word| first + stride * word) {
            reply.extend(register(address, served, has_failed).to_le_bytes());
        }
        reply.push(0);
        reply.extend(Crc::<u16>::new(&CRC_16_IBM_3740).checksum(&reply).to_be_bytes());
        if line.write_all(&reply).is_err() {
            return;
        }
    }
}

/// Version 1 of the register map, for a locked receiver with a timing loop and four taps.
fn register(address: u16, served: u32, has_failed: bool) -> u32 {
    match address {
        0x000 => u32::from_be_bytes(*b"DPLN"),
        0x004 | 0x044 | 0x0c4 => 1,
        0x008 => 0b11,
        0x00c => 156_250_000,
        0x014 => 10 << 16 | 32,
        0x018 => 4,
        0x020 => 16,
        0x080 => 1000 * served,
        0x088 | 0x090 => served,
        0x100 if has_failed => 3 << 8,
        0x100 => 1 << 24,
        _ => 0,
    }
}
