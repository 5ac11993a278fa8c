//! `zenac check`

use std::path::{Path, PathBuf};

use zenac_diagnostics::has_errors;
use zenac_driver::{Error, Timings, Workspace, find_files};

use crate::args::CheckArgs;
use crate::report::Reporter;
use crate::status::{Outcome, Stop};

pub fn check(args: &CheckArgs, reporter: &mut Reporter) -> Outcome {
    let mut checker =
        Checker { args, reporter, workspace: Workspace::default(), timings: Timings::default() };
    let mut failed = false;
    for file in files(args)? {
        failed |= match checker.has_errors(&file) {
            Err(unreadable @ Stop::Error(_)) => unreadable.report() != 0,
            checked => checked?,
        };
    }
    checker.reporter.timings(&checker.timings);
    if failed { Err(Stop::FAILED) } else { Ok(()) }
}

pub fn files(args: &CheckArgs) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in &args.paths {
        let found = find_files(path, ".zena")?;
        if found.is_empty() {
            return Err(Stop::Error(format!("the folder {} has no .zena files", path.display())));
        }
        files.extend(found);
    }
    Ok(files)
}

struct Checker<'a> {
    args: &'a CheckArgs,
    reporter: &'a mut Reporter,
    workspace: Workspace,
    timings: Timings,
}

impl Checker<'_> {
    fn has_errors(&mut self, file: &Path) -> Outcome<bool> {
        if self.args.syntax_only {
            let parsed = self.timings.time("parse", || self.workspace.parse(file))?;
            self.reporter.diagnostics(self.workspace.sources(), &parsed.errors);
            return Ok(has_errors(&parsed.errors));
        }
        let options = self.args.compile.options();
        let mut project = self.workspace.load(file, options.target)?;
        // Some errors show only when generic code is instantiated.
        if let Err(Error::Bug(problem)) = project.lower(&options) {
            return Err(Stop::Bug(problem));
        }
        self.timings.merge(&project.timings);
        self.reporter.diagnostics(&project.sources, &project.diagnostics);
        Ok(has_errors(&project.diagnostics))
    }
}
