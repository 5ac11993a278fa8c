//! `zenac run`

use std::path::Path;

use zenac_driver::{Timings, Workspace, read_file};
use zenac_runtime::{End, RunOptions};

use crate::args::RunArgs;
use crate::report::{Reporter, say};
use crate::status::{Outcome, Stop};

pub fn run(args: &RunArgs, reporter: &mut Reporter) -> Outcome {
    let mut timings = Timings::default();
    let ran = module(args, reporter, &mut timings).and_then(|wasm| {
        let options = RunOptions { print_result: true, ..args.run_options() };
        let outcome = timings.time("run", || zenac_runtime::run(&wasm, &options));
        complaints(&outcome, &args.file).iter().for_each(say);
        match outcome.end.status() {
            0 => Ok(()),
            status => Err(Stop::Status(status)),
        }
    });
    reporter.timings(&timings);
    ran
}

fn module(args: &RunArgs, reporter: &mut Reporter, timings: &mut Timings) -> Outcome<Vec<u8>> {
    if is_wasm(&args.file) {
        return Ok(read_file(&args.file)?);
    }
    let options = args.options();
    let project = Workspace::default().load(&args.file, options.target)?;
    let compiled;
    (compiled, *timings) = reporter.compilation(project.compile_once(&options));
    Ok(compiled?.wasm)
}

fn is_wasm(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wasm"))
}

/// What to tell the user about a run, beyond what the program printed.
pub fn complaints(outcome: &zenac_runtime::Outcome, file: &Path) -> Vec<String> {
    let error = match &outcome.end {
        End::Returned(_) | End::Exited(_) | End::PipeClosed => None,
        End::Failed(failure) => Some(format!("error: {}", failure.to_string().trim_end())),
        End::Rejected(rejection) => {
            Some(format!("error: cannot run {}: {rejection}", file.display()))
        }
    };
    error.into_iter().chain(outcome.notes.iter().map(|note| format!("note: {note}"))).collect()
}
