//! Fuzzes the library's parsers. A Zena program answers a batch of inputs, one a line, and each
//! answer is compared with that of a Rust library.

mod json;
mod regex;

use super::campaign::{self, Case, Fault, Options};
use super::compiler::{Compiler, run_on_wasmtime};
use crate::Result;
use fastrand::Rng;
use zenac_driver::Level;
use zenac_runtime::End;
use zenac_tests::Setting;

pub use json::JSON;
pub use regex::REGEX;

const BATCH: usize = 2_000;

pub struct Subject {
    name: &'static str,
    generate: fn(&mut Rng) -> Input,
}

/// The arguments of one call, and a judge of the answer that says how it went.
struct Input {
    arguments: Vec<Vec<u8>>,
    judge: Box<Judge>,
}

type Judge = dyn Fn(&str) -> std::result::Result<&'static str, Fault>;

pub fn run(subject: &Subject, options: &Options) -> Result {
    let build =
        || Compiler::new().build(include_str!("answer.zena"), &[Setting::Level(Level::Speed)]);
    let wasm = &zenac_driver::with_big_stack(build).map_err(|fault| fault.detail)?[0];
    campaign::run(subject.name, options, || Ok(|case: &Case| run_batch(case, subject, wasm)))
}

fn run_batch(case: &Case, subject: &Subject, wasm: &[u8]) -> Result {
    let mut rng = Rng::with_seed(case.seed);
    let inputs: Vec<_> = (0..BATCH).map(|_| (subject.generate)(&mut rng)).collect();
    let requests: String = inputs.iter().map(|input| request(subject, input)).collect();
    case.begin(&requests);
    let outcome = run_on_wasmtime(wasm, requests.into_bytes());
    let output = String::from_utf8_lossy(&outcome.stdout);
    let mut answers = output.lines();
    for input in &inputs {
        let answer = answers.next();
        let verdict = match (answer, &outcome.end) {
            (Some(answer), _) => (input.judge)(answer),
            (None, End::Failed(failure)) => {
                Err(Fault::new("the program failed", failure.to_string()))
            }
            (None, end) => Err(Fault::new("no answer", format!("{end:?}"))),
        };
        match verdict {
            Ok(outcome) => case.count(outcome),
            Err(mut fault) => {
                let shown: Vec<_> =
                    input.arguments.iter().map(|bytes| String::from_utf8_lossy(bytes)).collect();
                fault.detail += &format!("\n  on {shown:?}\n  answered {answer:?}");
                case.fail(&fault.kind.clone(), |_| (format!("// {shown:?}\n"), fault))?;
            }
        }
        if answer.is_none() {
            break;
        }
    }
    Ok(())
}

/// The subject's name and the arguments, with each byte as two letters from `a` to `p`.
fn request(subject: &Subject, input: &Input) -> String {
    let letters = |byte: &u8| [byte >> 4, byte & 15].map(|half| char::from(b'a' + half));
    let words =
        input.arguments.iter().map(|bytes| bytes.iter().flat_map(letters).collect::<String>());
    format!("{} {}\n", subject.name, words.collect::<Vec<_>>().join(" "))
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}
