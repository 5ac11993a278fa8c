//! Regular expressions, against the `regex` crate, on the syntax that both have.

use super::{Case, escape, pick, text_of};
use fastrand::Rng;
use regex::Regex;

/// The crate's `\w` and `\b` know Unicode, so the input has no letters beyond ASCII.
const INPUT_PIECES: [&str; 11] = ["a", "a", "b", "b", "c", "A", "1", " ", "\n", "€", "😀"];
const ATOMS: [&str; 17] = [
    "a", "a", "b", "b", "c", "A", "€", ".", r"\n", r"\d", r"\w", r"\W", r"\s", "[ab]", "[^a]",
    r"[^\sB]", "[b-€]",
];
const ANCHORS: [&str; 6] = ["^", "$", r"\A", r"\z", r"\b", r"\B"];
const QUANTIFIERS: [&str; 8] = ["*", "*", "+", "?", "{2}", "{0,2}", "{1,3}", "{2,}"];
const GROUPS: [&str; 7] = ["(", "(", "(?:", "(?i:", "(?s:", "(?m:", "(?-i:"];

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    let mut cases = Vec::new();
    for _ in 0..rounds.div_ceil(4) {
        let pattern = format!("{}{}", pick(rng, &["", "", "(?i)", "(?ms)"]), alternatives(rng, 2));
        let regex = Regex::new(&pattern).expect("the pattern is valid");
        for _ in 0..8 {
            let input = text_of(rng, &INPUT_PIECES, 10);
            let line = format!("{} {}", escape(&pattern), escape(&input));
            cases.push(Case::exact(line, escape(matches(&regex, &input))));
        }
    }
    cases
}

/// Whether there is a match, and then each one with its place and its groups.
fn matches(regex: &Regex, input: &str) -> String {
    let mut answer = regex.is_match(input).to_string();
    for captures in regex.captures_iter(input) {
        let groups = captures.iter().map(|group| group.map_or("", |group| group.as_str()));
        answer +=
            &format!(";{}:{}", captures.get_match().start(), Vec::from_iter(groups).join(","));
    }
    answer
}

fn alternatives(rng: &mut Rng, depth: usize) -> String {
    let branch = |rng: &mut Rng| (0..rng.usize(..4)).map(|_| item(rng, depth)).collect::<String>();
    (0..pick(rng, &[1, 1, 2, 3])).map(|_| branch(rng)).collect::<Vec<_>>().join("|")
}

fn item(rng: &mut Rng, depth: usize) -> String {
    let atom = match rng.u8(..10) {
        0 => return pick(rng, &ANCHORS).to_owned(),
        1..4 if depth > 0 => format!("{}{})", pick(rng, &GROUPS), alternatives(rng, depth - 1)),
        _ => pick(rng, &ATOMS).to_owned(),
    };
    if rng.u8(..5) < 3 {
        return atom;
    }
    format!("{atom}{}{}", pick(rng, &QUANTIFIERS), pick(rng, &["", "", "?"]))
}
