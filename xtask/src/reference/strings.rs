//! Searching, splitting and decoding strings, and parsing integers, against Rust's own.

use super::{Case, escape, pick, text_of};
use fastrand::Rng;

const PIECES: [&str; 10] = ["a", "a", "b", "ab", "Z", " ", "\n", "\r\n", "é", "😀"];
const BYTES: [u8; 14] =
    [0x41, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC1, 0xC2, 0xE0, 0xED, 0xF0, 0xF4, 0xF5];

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    (0..rounds).flat_map(|_| [search(rng), decode(rng), parse(rng)]).collect()
}

fn search(rng: &mut Rng) -> Case {
    // Long needles are searched for in another way.
    let pieces = PIECES.map(|piece| piece.repeat(pick(rng, &[1, 1, 1, 20])));
    let pieces = pieces.each_ref().map(String::as_str);
    let text = text_of(rng, &pieces, 12);
    let needle = pick(rng, &pieces).to_owned() + &text_of(rng, &pieces, 1);
    let position = |found: Option<usize>| found.map_or("-1".to_owned(), |index| index.to_string());
    let answers = [
        position(text.find(&needle)),
        position(text.rfind(&needle)),
        (text.cmp(&needle) as i32).to_string(),
        text.starts_with(&needle).to_string(),
        text.ends_with(&needle).to_string(),
        text.split(&needle).collect::<Vec<_>>().join("|"),
        text.lines().collect::<Vec<_>>().join("|"),
        text.replacen(&needle, "_", 1),
        text.trim().to_owned(),
        text.to_ascii_uppercase(),
    ];
    Case::exact(format!("search {} {}", escape(&text), escape(&needle)), escape(answers.join(",")))
}

fn decode(rng: &mut Rng) -> Case {
    let bytes: Vec<u8> = (0..rng.usize(..8)).map(|_| pick(rng, &BYTES)).collect();
    let decoded = bytes
        .utf8_chunks()
        .map(|chunk| format!("{}{}", chunk.valid(), "\u{FFFD}".repeat(chunk.invalid().len())));
    Case::exact(format!("decode {}", escape(&bytes)), escape(decoded.collect::<String>()))
}

fn parse(rng: &mut Rng) -> Case {
    let near_limit = (1_i128 << pick(rng, &[31, 63, 64])) + rng.i128(-2..=2);
    let (digits, radix) = match rng.u8(..3) {
        0 => (near_limit.to_string(), 10),
        1 => (format!("{near_limit:X}"), 16),
        _ => (text_of(rng, &["0", "1", "7", "9", "z", "F", "-"], 14), rng.u32(2..=36)),
    };
    let text = format!("{}{digits}", pick(rng, &["", "+", "-"]));
    let wide = i64::from_str_radix(&text, radix).map_or("none".to_owned(), |n| n.to_string());
    let narrow = text.parse::<i32>().map_or("none".to_owned(), |n| n.to_string());
    Case::exact(format!("parse {text} {radix}"), format!("{wide},{narrow}"))
}
