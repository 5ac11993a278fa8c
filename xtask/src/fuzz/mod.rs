//! The fuzzers. Each case follows from its seed alone, so a failure can be run again.

mod campaign;
mod compiler;
mod library;
mod mutate;
mod programs;

use crate::Result;
use campaign::Options;

#[derive(clap::Subcommand)]
pub enum Fuzzer {
    /// Check that random programs print what they should, at each level and on both engines.
    Programs(Options),
    /// Print the random program of a seed, with its expected output.
    Show { seed: u64 },
    /// Check that damaged copies of the project's Zena files never crash the compiler.
    Mutate(Options),
    /// Compare the library's JSON parser with serde_json. A case is a batch of inputs.
    Json(Options),
    /// Compare the library's regular expressions with the regex crate. A case is a batch of inputs.
    Regex(Options),
}

pub fn run(fuzzer: Fuzzer) -> Result {
    match fuzzer {
        Fuzzer::Programs(options) => programs::run(&options),
        Fuzzer::Show { seed } => {
            print!("{}", programs::example(seed));
            Ok(())
        }
        Fuzzer::Mutate(options) => mutate::run(&options),
        Fuzzer::Json(options) => library::run(&library::JSON, &options),
        Fuzzer::Regex(options) => library::run(&library::REGEX, &options),
    }
}
