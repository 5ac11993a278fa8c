//! Checks the standard library against independent implementations, on seeded random cases.
//!
//! Each topic is a Rust module that makes cases and knows their answers, and a Zena program of the
//! same name that reads one case a line and prints one answer a line.

mod collections;
mod floats;
mod json;
mod math;
mod regex;
mod strings;

use crate::{Result, shell};
use fastrand::Rng;
use std::fs::{self, File};
use std::process::Command;

const MISMATCHES_SHOWN: usize = 5;

type Generator = fn(&mut Rng, usize) -> Vec<Case>;

const TOPICS: [(&str, Generator); 6] = [
    ("floats", floats::cases),
    ("math", math::cases),
    ("strings", strings::cases),
    ("collections", collections::cases),
    ("json", json::cases),
    ("regex", regex::cases),
];

#[derive(clap::Args)]
pub struct Options {
    /// The topics to check. The default is all of them.
    #[arg(value_parser = TOPICS.map(|(name, _)| name))]
    topics: Vec<String>,
    /// The same seed gives the same cases.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many rounds of random cases each topic gets.
    #[arg(long, default_value_t = 10_000)]
    rounds: usize,
}

/// One line for the Zena program, and what it should answer.
struct Case {
    input: String,
    expected: String,
    /// Whether an answer (first) is as good as the expected one (second).
    accepts: fn(&str, &str) -> bool,
}

impl Case {
    fn exact(input: String, expected: impl ToString) -> Case {
        Case {
            input,
            expected: expected.to_string(),
            accepts: |answer, expected| answer == expected,
        }
    }
}

pub fn run(options: &Options) -> Result {
    let mut mismatches = 0;
    for (topic, generate) in TOPICS {
        if options.topics.is_empty() || options.topics.iter().any(|wanted| wanted == topic) {
            mismatches +=
                check(topic, &generate(&mut Rng::with_seed(options.seed), options.rounds))?;
        }
    }
    if mismatches > 0 {
        return Err(format!("{mismatches} answers differ, with seed {}", options.seed).into());
    }
    Ok(())
}

/// Runs the topic's program on `cases`, and returns how many it got wrong.
fn check(topic: &str, cases: &[Case]) -> Result<usize> {
    let input = tempfile::NamedTempFile::new()?;
    fs::write(&input, cases.iter().map(|case| format!("{}\n", case.input)).collect::<String>())?;
    let program = shell::root().join(format!("xtask/src/reference/{topic}.zena"));
    let mut command = Command::new(shell::zenac()?);
    let output = shell::output(command.arg("run").arg(program).stdin(File::open(&input)?))?;

    let answers: Vec<_> = output.lines().collect();
    if answers.len() != cases.len() {
        return Err(format!("{topic}: {} answers to {} cases", answers.len(), cases.len()).into());
    }
    let is_wrong = |(case, answer): &(&Case, &str)| !(case.accepts)(answer, &case.expected);
    let wrong: Vec<_> = cases.iter().zip(answers).filter(is_wrong).collect();
    for (case, answer) in wrong.iter().take(MISMATCHES_SHOWN) {
        println!("{}\n  expected {}\n  got      {answer}", case.input, case.expected);
    }
    println!("{topic}: {} cases, {} differ", cases.len(), wrong.len());
    Ok(wrong.len())
}

/// Any bytes as one word of a line: what is not a visible ASCII character becomes `%` and two digits.
fn escape(bytes: impl AsRef<[u8]>) -> String {
    let escape_byte = |&byte: &u8| match byte {
        b'!'..=b'~' if byte != b'%' => char::from(byte).to_string(),
        _ => format!("%{byte:02x}"),
    };
    bytes.as_ref().iter().map(escape_byte).collect()
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Up to `most` of `pieces`, joined.
fn text_of(rng: &mut Rng, pieces: &[&str], most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| pick(rng, pieces)).collect()
}
