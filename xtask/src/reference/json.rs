//! Reading and writing JSON, against serde_json, on valid documents and on damaged ones.

use super::{Case, escape, pick, text_of};
use fastrand::Rng;
use serde_json::Value;

const MALFORMED: &str = "malformed";
const BLANKS: [&str; 4] = [" ", "\n", "\t", "\r"];
const STRING_PIECES: [&str; 14] = [
    "a", "b", " ", "é", "😀", "\x7F", "/", r"\\", r#"\""#, r"\/", r"\b\f", r"\n\r\t", r"\u0000",
    r"\u20aC",
];
const DAMAGE: [&str; 18] =
    ["", "", ",", ":", "[", "]", "{", "}", "\"", "\\", "0", "-", "+", ".", "e", "\n", "x", "//"];

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    let mut documents = vec![r#""\ud83d\uDE00""#.to_owned()];
    for _ in 0..rounds {
        let valid = document(rng, 3);
        documents.extend([damaged(&valid, rng), valid]);
    }
    documents.iter().filter_map(|text| case(text)).collect()
}

fn case(text: &str) -> Option<Case> {
    let expected = match serde_json::from_str::<Value>(text) {
        Ok(value) => value.to_string(),
        // RFC 8259 leaves this to the implementation, and the two differ.
        Err(error) if error.to_string().contains("out of range") => return None,
        Err(_) => MALFORMED.to_owned(),
    };
    Some(Case { input: escape(text), expected, accepts: is_same_document })
}

fn is_same_document(answer: &str, expected: &str) -> bool {
    match (serde_json::from_str(answer), serde_json::from_str(expected)) {
        (Ok(answer), Ok(expected)) => is_same(&answer, &expected),
        _ => answer == MALFORMED && expected == MALFORMED,
    }
}

/// Keys must be in the same order. serde_json reads floats only to about the last place.
fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => {
            a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| a.to_bits().abs_diff(b.to_bits()) <= 8)
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| is_same(a, b))
        }
        _ => a == b,
    }
}

fn document(rng: &mut Rng, depth: usize) -> String {
    let value = match rng.u8(..if depth == 0 { 4 } else { 8 }) {
        0 => pick(rng, &["true", "false", "null", "0", "-0.0", "1E+2", "0e0"]).to_owned(),
        1 => (rng.i64(..) >> rng.u32(..64)).to_string(),
        2 => format!("{}.{}e{}", rng.i16(..), rng.u16(..), rng.i8(-30..30)),
        3 => string(rng, 5),
        4 | 5 => format!("[{}]", list(rng, |rng| document(rng, depth - 1))),
        _ => {
            let member = |rng: &mut Rng| format!("{}:{}", string(rng, 1), document(rng, depth - 1));
            format!("{{{}}}", list(rng, member))
        }
    };
    format!("{}{value}{}", text_of(rng, &BLANKS, 1), text_of(rng, &BLANKS, 1))
}

fn string(rng: &mut Rng, most: usize) -> String {
    format!("\"{}\"", text_of(rng, &STRING_PIECES, most))
}

fn list(rng: &mut Rng, item: impl Fn(&mut Rng) -> String) -> String {
    (0..rng.usize(..4)).map(|_| item(rng)).collect::<Vec<_>>().join(",")
}

/// The text with one character removed, replaced or added.
fn damaged(text: &str, rng: &mut Rng) -> String {
    let chars: Vec<char> = text.chars().collect();
    let at = rng.usize(..chars.len());
    let (before, after) = (&chars[..at], &chars[at + rng.usize(..2)..]);
    format!("{}{}{}", String::from_iter(before), pick(rng, &DAMAGE), String::from_iter(after))
}
