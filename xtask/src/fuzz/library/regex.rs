//! Patterns in the syntax that the library shares with the regex crate, which must find the same
//! match; and damaged ones, which must match or throw.

use super::{Input, Subject, pick};
use crate::fuzz::campaign::Fault;
use crate::fuzz::mutate::mutate_bytes;
use fastrand::Rng;
use regex::Regex;

pub const REGEX: Subject = Subject { name: "regex", generate };

const ATOMS: &[&str] = &[
    "a", "a", "b", "B", "1", "→", ".", r"\.", r"\n", r"\d", r"\D", r"\w", r"\W", r"\s", "[ab]",
    "[^a]", "[a-c1]", r"[\d→]",
];
const ANCHORS: &[&str] = &["^", "$", r"\A", r"\z", r"\b", r"\B"];
const REPEATS: &[&str] = &["*", "+", "?", "*?", "+?", "??", "{2}", "{1,}", "{0,2}", "{1,3}?"];
const GROUPS: &[&str] = &["(", "(", "(?:", "(?i:", "(?s:", "(?m:"];
const TEXT: &[&str] = &["a", "a", "a", "b", "b", "A", "B", "1", " ", ".", "\n", "→"];

fn generate(rng: &mut Rng) -> Input {
    let pattern = alternatives(rng, 2).text;
    let text: String = (0..rng.usize(..10)).map(|_| pick(rng, TEXT)).collect();
    if rng.bool() {
        let arguments =
            vec![mutate_bytes(pattern.as_bytes(), rng), mutate_bytes(text.as_bytes(), rng)];
        let survived = |answer: &str| {
            Ok(if answer == "error" { "were refused" } else { "were damaged, and ran" })
        };
        return Input { arguments, judge: Box::new(survived) };
    }
    let arguments = vec![pattern.clone().into_bytes(), text.clone().into_bytes()];
    Input { arguments, judge: Box::new(move |answer| judge(&pattern, &text, answer)) }
}

struct Pattern {
    text: String,
    matches_empty: bool,
}

fn alternatives(rng: &mut Rng, depth: u32) -> Pattern {
    let mut branches = Vec::new();
    let mut matches_empty = false;
    for _ in 0..rng.usize(1..=2) {
        let items: Vec<_> = (0..rng.usize(..=3)).map(|_| item(rng, depth)).collect();
        matches_empty |= items.iter().all(|item| item.matches_empty);
        branches.push(items.into_iter().map(|item| item.text).collect::<String>());
    }
    Pattern { text: branches.join("|"), matches_empty }
}

fn item(rng: &mut Rng, depth: u32) -> Pattern {
    let mut item = match rng.u32(..8) {
        0 => Pattern { text: pick(rng, ANCHORS).into(), matches_empty: true },
        1..3 if depth > 0 => {
            let inner = alternatives(rng, depth - 1);
            Pattern { text: format!("{}{})", pick(rng, GROUPS), inner.text), ..inner }
        }
        _ => Pattern { text: pick(rng, ATOMS).into(), matches_empty: false },
    };
    // Engines differ on a repeat of something empty.
    if !item.matches_empty && rng.u32(..5) < 2 {
        let repeat = pick(rng, REPEATS);
        item.text += repeat;
        item.matches_empty = repeat.starts_with(['*', '?']) || repeat.starts_with("{0");
    }
    item
}

fn judge(pattern: &str, text: &str, answer: &str) -> Result<&'static str, Fault> {
    // The library's classes are ASCII only. On this text that changes nothing, and compiles faster.
    let ascii =
        [(r"\d", "[0-9]"), (r"\D", "[^0-9]"), (r"\w", "[[:word:]]"), (r"\W", "[[:^word:]]")];
    let pattern =
        ascii.iter().fold(pattern.to_owned(), |pattern, (class, set)| pattern.replace(class, set));
    let regex = Regex::new(&pattern)
        .map_err(|error| Fault::new("made a bad pattern", error.to_string()))?;
    let expected = regex.captures(text).map_or("none".to_owned(), |captures| {
        let lengths =
            captures.iter().map(|group| format!(" {}", group.map_or(0, |group| group.len())));
        captures.get_match().start().to_string() + &lengths.collect::<String>()
    });
    if answer == expected {
        Ok("matched alike")
    } else {
        Err(Fault::new("matched otherwise", format!("expected {expected}")))
    }
}
