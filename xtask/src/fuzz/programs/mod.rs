//! Differential testing. A random program must behave as the oracle says at each optimisation
//! level, on wasmtime and on V8.

mod generate;
mod hierarchy;
mod model;
mod oracle;
mod print;
mod shrink;
mod types;
mod v8;

use super::campaign::{self, Case, Fault, Options};
use super::compiler::{Compiler, run_on_wasmtime};
use crate::{Result, node};
use fastrand::Rng;
use model::Program;
use oracle::Behaviour;
use v8::V8;
use zenac_runtime::{Cause, End};
use zenac_tests::Setting;

/// Keeps a case quick. Compiling for wasmtime takes most of its time.
const MAX_SOURCE: usize = 8_000;

pub fn run(options: &Options) -> Result {
    let node = node::path()?;
    campaign::run("programs", options, || {
        let mut tester = Tester { compiler: Compiler::new(), v8: V8::start(&node)? };
        Ok(move |case: &Case| tester.run(case))
    })
}

pub fn example(seed: u64) -> String {
    let (program, expected) = from_seed(seed);
    test_file(&program, &expected)
}

/// The first program from this seed that is small and has one right behaviour.
fn from_seed(seed: u64) -> (Program, Behaviour) {
    let mut rng = Rng::with_seed(seed);
    loop {
        let program = generate::program(&mut rng);
        if let Some(expected) = oracle::run(&program)
            && expected.output.lines().count() >= 5
            && print::source(&program).len() <= MAX_SOURCE
        {
            return (program, expected);
        }
    }
}

/// The program in the form of a file of `tests/corpus`.
fn test_file(program: &Program, expected: &Behaviour) -> String {
    let mut header = String::from("// @mode: run\n");
    if !expected.output.is_empty() {
        header +=
            &format!("// @stdout: {}\n", expected.output.lines().collect::<Vec<_>>().join(r"\n"));
    }
    if expected.failed {
        header += "// @fails: a trap or an uncaught exception\n";
    }
    header + &print::source(program)
}

struct Tester {
    compiler: Compiler,
    v8: V8,
}

impl Tester {
    fn run(&mut self, case: &Case) -> Result {
        let (program, expected) = from_seed(case.seed);
        let Err(mut fault) = self.test(case, &program, &expected) else {
            case.count(if expected.failed { "agreed, ending in a trap" } else { "agreed" });
            return Ok(());
        };
        let (kind, mut text) = (fault.kind.clone(), test_file(&program, &expected));
        case.fail(&kind, |deadline| {
            shrink::shrink(program, deadline, |smaller| {
                let Some(expected) = oracle::run(smaller) else { return false };
                let found =
                    self.test(case, smaller, &expected).err().filter(|found| found.kind == kind);
                found.map(|found| (text, fault) = (test_file(smaller, &expected), found)).is_some()
            });
            (text, fault)
        })
    }

    fn test(
        &mut self,
        case: &Case,
        program: &Program,
        expected: &Behaviour,
    ) -> std::result::Result<(), Fault> {
        let source = test_file(program, expected);
        case.begin(&source);
        let modules = self.compiler.build(&source, &Setting::ALL)?;
        for (index, (wasm, setting)) in modules.iter().zip(Setting::ALL).enumerate() {
            if !modules[..index].contains(wasm) {
                compare(expected, self.v8.run(wasm), &format!("{setting} on V8"))?;
                compare(expected, on_wasmtime(wasm), &format!("{setting} on wasmtime"))?;
            }
        }
        Ok(())
    }
}

fn on_wasmtime(wasm: &[u8]) -> Result<Behaviour> {
    let outcome = run_on_wasmtime(wasm, Vec::new());
    let failed = match outcome.end {
        End::Returned(_) => false,
        End::Failed(failure) if matches!(failure.cause, Cause::Trap(_) | Cause::Exception(_)) => {
            true
        }
        end => return Err(format!("{end:?}").into()),
    };
    Ok(Behaviour { output: String::from_utf8_lossy(&outcome.stdout).into(), failed })
}

fn compare(
    expected: &Behaviour,
    actual: Result<Behaviour>,
    place: &str,
) -> std::result::Result<(), Fault> {
    let actual =
        actual.map_err(|error| Fault::new(format!("cannot run at {place}"), error.to_string()))?;
    let kind = match (expected.failed, actual.failed) {
        _ if actual == *expected => return Ok(()),
        (false, true) => "unexpected trap",
        (true, false) => "missing trap",
        _ => "wrong output",
    };
    Err(Fault::new(
        format!("{kind} at {place}"),
        format!("expected {expected:?}\n     got {actual:?}"),
    ))
}
