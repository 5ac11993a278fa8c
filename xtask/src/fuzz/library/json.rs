//! JSON texts, whole and damaged. The library must accept what serde_json does, with the same value.

use super::{Input, Subject, pick};
use crate::fuzz::campaign::Fault;
use crate::fuzz::mutate::mutate_bytes;
use fastrand::Rng;
use serde_json::Value;

pub const JSON: Subject = Subject { name: "json", generate };

const BLANKS: &[&str] = &["", "", "", " ", "\n", "\t\r"];
const ATOMS: &[&str] = &[
    "null",
    "true",
    "false",
    "0",
    "-0",
    "17",
    "-1.5",
    "1e3",
    "2E-2",
    "1e+21",
    "0.1",
    "5e-324",
    "1.7976931348623157e308",
    "9007199254740993",
    "123456789012345678901234567890",
];
const CHARACTERS: &[&str] = &[
    "a",
    "b",
    " ",
    "é",
    "😀",
    "/",
    r#"\""#,
    r"\\",
    r"\/",
    r"\b",
    r"\f",
    r"\n",
    r"\r",
    r"\t",
    r"\u0000",
    r"\u00e9",
    r"\uFFFF",
    r"\ud83d\ude00",
];

fn generate(rng: &mut Rng) -> Input {
    let mut text = value(rng, 4).into_bytes();
    for _ in 0..rng.usize(..3) {
        text = mutate_bytes(&text, rng);
    }
    Input { arguments: vec![text.clone()], judge: Box::new(move |answer| judge(&text, answer)) }
}

fn value(rng: &mut Rng, depth: u32) -> String {
    let list = |rng: &mut Rng, key: fn(&mut Rng) -> String| {
        let items = (0..rng.usize(..4)).map(|_| key(rng) + &value(rng, depth - 1));
        items.collect::<Vec<_>>().join(",")
    };
    let text = match rng.u32(..if depth == 0 { 4 } else { 8 }) {
        0 => (rng.f64() * 10f64.powi(rng.i32(-8..25))).to_string(),
        1 | 2 => pick(rng, ATOMS).to_owned(),
        3 => string(rng),
        4 | 5 => format!("[{}]", list(rng, |_| String::new())),
        _ => format!("{{{}}}", list(rng, |rng| string(rng) + ":")),
    };
    format!("{}{text}{}", pick(rng, BLANKS), pick(rng, BLANKS))
}

fn string(rng: &mut Rng) -> String {
    format!("\"{}\"", (0..rng.usize(..4)).map(|_| pick(rng, CHARACTERS)).collect::<String>())
}

fn judge(text: &[u8], answer: &str) -> Result<&'static str, Fault> {
    let (expected, actual) =
        (serde_json::from_slice::<Value>(text), serde_json::from_str::<Value>(answer));
    match (expected, actual) {
        (Err(_), _) if answer == "error" => Ok("were refused by both"),
        // Where RFC 8259 lets parsers differ.
        (Err(error), _) if str::from_utf8(text).is_err() || is_optional(&error.to_string()) => {
            Ok("may go either way")
        }
        (Err(error), _) => Err(Fault::new("accepted what is not JSON", error.to_string())),
        (Ok(expected), Ok(actual)) if same(&expected, &actual) => Ok("gave the same value"),
        (Ok(_), _) if answer == "error" => Err(Fault::new("refused JSON", "")),
        (Ok(expected), _) => Err(Fault::new("gave another value", format!("expected {expected}"))),
    }
}

fn is_optional(error: &str) -> bool {
    ["out of range", "recursion limit", "surrogate", "hex escape", "code point"]
        .iter()
        .any(|cause| error.contains(cause))
}

/// serde_json reads a float to within a few units in the last place.
fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| same(a, b))
        }
        _ => match (a.as_f64(), b.as_f64()) {
            (Some(a), Some(b)) => a == b || a.to_bits().abs_diff(b.to_bits()) <= 4,
            _ => a == b,
        },
    }
}
