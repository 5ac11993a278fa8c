//! The compiler and wasmtime as the fuzzers call them: in this process, with panics as faults.

use super::campaign::Fault;
use crate::shell;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;
use zenac_diagnostics::{Diagnostic, render_human};
use zenac_driver::{Error, Options, Project, Target, Workspace};
use zenac_runtime::{Io, Outcome, RunOptions};
use zenac_tests::Setting;

/// Keeps the library parsed from one compilation to the next.
pub struct Compiler(Workspace);

thread_local! {
    /// Where a panic is recorded while one is being caught.
    static CAUGHT: RefCell<Option<Fault>> = const { RefCell::new(None) };
}

impl Compiler {
    pub fn new() -> Compiler {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let report = panic::take_hook();
            panic::set_hook(Box::new(move |info| match (CAUGHT.take(), info.location()) {
                (Some(_), Some(place)) => {
                    CAUGHT.set(Some(Fault::new(format!("panic at {place}"), info.to_string())));
                }
                _ => report(info),
            }));
        });
        Compiler(Workspace::new(shell::root()))
    }

    /// Loads `source` as if it were the file `path`, and hands the project to `stages`.
    pub fn with_project<T>(
        &mut self,
        path: &Path,
        source: &str,
        target: Target,
        stages: impl FnOnce(Project) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        self.0.set_overlay(path, source);
        CAUGHT.set(Some(Fault::new("panic on another thread", "")));
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            stages(self.0.load(path, target).expect("an overlay can be read"))
        }));
        let fault = CAUGHT.take().expect("it was set above");
        outcome.unwrap_or(Err(fault))
    }

    /// Builds a program that should have no errors, once for each of the settings.
    pub fn build(&mut self, source: &str, settings: &[Setting]) -> Result<Vec<Vec<u8>>, Fault> {
        self.with_project(Path::new("program.zena"), source, Target::Wasi, |mut project| {
            let module =
                project.lower(&Options::default()).map_err(|error| refusal(&project, error, ""))?;
            let emit = |setting: &Setting| {
                let output = setting.emit(&mut project, module.clone(), &Options::default());
                Ok(output.map_err(|error| refusal(&project, error, &setting.to_string()))?.wasm)
            };
            settings.iter().map(emit).collect()
        })
    }
}

fn refusal(project: &Project, error: Error, flag: &str) -> Fault {
    match (error, project.diagnostics.iter().find(|found| Diagnostic::is_error(found))) {
        (Error::Bug(problem), _) => bug(&problem, flag),
        (Error::Rejected, Some(error)) => {
            let kind = format!("refused: {}: {}", error.code, without_digits(&error.message));
            Fault::new(kind, render_human(&project.sources, error, false))
        }
        (Error::Rejected, None) => Fault::new("refused with no error", ""),
    }
}

/// What the command line would end with status 70.
pub fn bug(problem: &str, flag: &str) -> Fault {
    let first_line = problem.lines().next().unwrap_or_default();
    let headline = first_line.split(" (at offset").next().unwrap_or_default();
    Fault::new(format!("compiler bug {flag}: {}", without_digits(headline)), problem)
}

/// Numbers in a message change as a program shrinks, and between programs with the same fault.
fn without_digits(message: &str) -> String {
    message.replace(|c: char| c.is_ascii_digit(), "")
}

pub fn run_on_wasmtime(wasm: &[u8], stdin: Vec<u8>) -> Outcome {
    zenac_runtime::run(
        wasm,
        &RunOptions { io: Io::Capture { stdin }, quick_start: true, ..RunOptions::default() },
    )
}
