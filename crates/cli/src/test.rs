//! `zenac test`: compiles and runs the test files in parallel, and reports them in order.

use std::collections::{BTreeMap, HashSet};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use zenac_driver::{
    Compilation, Options, TestKind, Timings, Workspace, find_files, with_big_stack,
};
use zenac_runtime::{End, Io, RunOptions};

use crate::args::TestArgs;
use crate::report::{Reporter, say};
use crate::status::{Outcome, Stop};
use crate::{output, run};

pub fn test(args: &TestArgs, reporter: &mut Reporter) -> Outcome {
    let files = files(args)?;
    if files.is_empty() {
        say("No test files found. Their names end in _test.zena.");
    }
    let workspace = Mutex::new(Workspace::default());
    let mut summary =
        Summary { args, reporter, total: Count::default(), timings: Timings::default() };
    in_parallel(
        &files,
        |file| attempt(args, &workspace, file),
        |file, attempt| summary.add(file, attempt),
    )?;
    summary.reporter.timings(&summary.timings);
    let Count { passed, failed } = summary.total;
    summary.print(&format!("{passed} passed, {failed} failed\n"))?;
    if failed > 0 { Err(Stop::FAILED) } else { Ok(()) }
}

pub fn files(args: &TestArgs) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in &args.paths {
        let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']) && !path.exists());
        match pattern.and_then(|pattern| glob::glob(pattern).ok()) {
            Some(matches) => files.extend(matches.flatten().filter(|file| file.is_file())),
            None if path.exists() => files.extend(find_files(path, "_test.zena")?),
            None => {
                return Err(Stop::Error(format!(
                    "cannot read {}: no such file or folder",
                    path.display()
                )));
            }
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

/// Does `work` for each file on all cores, and hands the results to `report` in the files' order.
fn in_parallel<T: Send>(
    files: &[PathBuf],
    work: impl Fn(&Path) -> T + Sync,
    mut report: impl FnMut(&Path, T) -> Outcome,
) -> Outcome {
    let (sender, receiver) = mpsc::channel();
    let claimed = AtomicUsize::new(0);
    let worker = |sender: mpsc::Sender<(usize, T)>| {
        loop {
            let index = claimed.fetch_add(1, Ordering::Relaxed);
            if files.get(index).is_none_or(|file| sender.send((index, work(file))).is_err()) {
                return;
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get).min(files.len()) {
            let sender = sender.clone();
            scope.spawn(|| with_big_stack(|| worker(sender)));
        }
        drop(sender);
        let (mut finished, mut next) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            finished.insert(index, result);
            while let Some(result) = finished.remove(&next) {
                report(&files[next], result)?;
                next += 1;
            }
        }
        Ok(())
    })
}

/// What became of one file.
struct Attempt {
    kind: TestKind,
    compilation: Compilation,
    /// `None` if it did not compile.
    outcome: Option<zenac_runtime::Outcome>,
    time: Duration,
}

/// `None` if the filter leaves the file out.
fn attempt(args: &TestArgs, workspace: &Mutex<Workspace>, file: &Path) -> Outcome<Option<Attempt>> {
    let start = Instant::now();
    let filter = args.filter.as_deref().unwrap_or_default();
    let options =
        Options { runner: Some("main".to_owned()), locations: true, ..args.compile.options() };
    let (project, kind) = workspace.lock().unwrap_or_else(PoisonError::into_inner).load_tests(
        file,
        filter,
        options.target,
    )?;
    if kind == TestKind::Program
        && !file.to_string_lossy().contains(filter)
        && project.diagnostics.is_empty()
    {
        return Ok(None);
    }
    let mut compilation = project.compile(&options);
    let outcome = compilation.output.as_ref().ok().map(|output| {
        let options =
            RunOptions { io: Io::Capture { stdin: Vec::new() }, ..args.sandbox.grant(file) };
        compilation.timings.time("run", || zenac_runtime::run(&output.wasm, &options))
    });
    Ok(Some(Attempt { kind, compilation, outcome, time: start.elapsed() }))
}

#[derive(Clone, Copy, Default)]
struct Count {
    passed: usize,
    failed: usize,
}

impl Count {
    const ONE_FAILURE: Count = Count { passed: 0, failed: 1 };
}

struct Summary<'a> {
    args: &'a TestArgs,
    reporter: &'a mut Reporter,
    total: Count,
    timings: Timings,
}

impl Summary<'_> {
    fn add(&mut self, file: &Path, attempt: Outcome<Option<Attempt>>) -> Outcome {
        let count = match attempt {
            Ok(None) => Count::default(),
            Ok(Some(attempt)) => self.show(file, attempt)?,
            Err(unreadable) => {
                self.print(&format!("✖ {}\n", file.display()))?;
                unreadable.report();
                Count::ONE_FAILURE
            }
        };
        self.total.passed += count.passed;
        self.total.failed += count.failed;
        Ok(())
    }

    fn show(&mut self, file: &Path, attempt: Attempt) -> Outcome<Count> {
        let (count, verdict) = match &attempt.outcome {
            Some(outcome) => judge(attempt.kind, outcome),
            None => (Count::ONE_FAILURE, Some("it does not compile".to_owned())),
        };
        if count.passed + count.failed > 0 || self.args.filter.is_none() {
            let mark = if count.failed == 0 { '✔' } else { '✖' };
            let time = self.args.verbose.then(|| format!(" ({} ms)", attempt.time.as_millis()));
            self.print(&format!("{mark} {}{}\n", file.display(), time.unwrap_or_default()))?;
        }
        let mut remarks = Vec::from_iter(verdict);
        if let Some(outcome) = &attempt.outcome {
            self.print(&whole_lines(&outcome.stdout))?;
            whole_lines(&outcome.stderr).lines().for_each(say);
            remarks.extend(run::complaints(outcome, file));
        }
        for line in remarks.iter().flat_map(|remark| remark.lines()) {
            self.print(&format!("  {line}\n"))?;
        }
        let (compiled, timings) = self.reporter.compilation(attempt.compilation);
        self.timings.merge(&timings);
        match compiled {
            Err(bug @ Stop::Bug(_)) => Err(bug),
            _ => Ok(count),
        }
    }

    fn print(&self, text: &str) -> Outcome {
        if self.reporter.is_json() {
            text.lines().for_each(say);
            return Ok(());
        }
        output::print(text)
    }
}

/// The count of a run, and why it failed if nothing else will say so.
fn judge(kind: TestKind, outcome: &zenac_runtime::Outcome) -> (Count, Option<String>) {
    let verdict = match (kind, &outcome.end) {
        (TestKind::Suite, End::Returned(result)) => match result.as_deref().and_then(parse_count) {
            Some(count) => return (count, None),
            None => Some("the suite gave no result".to_owned()),
        },
        (TestKind::Program, End::Returned(Some(result))) if result != "0" => {
            Some(format!("`main` returned {result}, and a passing test returns 0"))
        }
        (TestKind::Program, End::Returned(_) | End::Exited(0)) => {
            return (Count { passed: 1, failed: 0 }, None);
        }
        (_, End::Exited(status)) => Some(format!("it called exit({status})")),
        (_, End::Failed(_) | End::Rejected(_) | End::PipeClosed) => None,
    };
    // The run was cut short, so only its report knows about the tests that came before.
    let report = String::from_utf8_lossy(&outcome.stdout);
    let marked = |mark| report.lines().filter(|line| line.trim_start().starts_with(mark)).count();
    let before = if kind == TestKind::Suite { (marked("✔ "), marked("✖ ")) } else { (0, 0) };
    (Count { passed: before.0, failed: before.1 + 1 }, verdict)
}

fn parse_count(result: &str) -> Option<Count> {
    let (passed, failed) = result.split_once(' ')?;
    Some(Count { passed: passed.parse().ok()?, failed: failed.parse().ok()? })
}

fn whole_lines(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes).into_owned();
    if text.is_empty() || text.ends_with('\n') { text } else { text + "\n" }
}
