//! Runs the test corpus on V8, which has limits and a validator of its own.

use crate::{Result, node, shell};
use serde_json::Value;
use std::fs::{self, File};
use std::process::Command;
use zenac_driver::{Options, Target, with_big_stack};
use zenac_tests::{Behaviour, Case, Mode, Setting, Verdict};

/// What became of a module.
pub enum Report {
    Ran(Behaviour),
    /// It imports more than the console, or prints text before JavaScript can read any.
    Unsuitable,
    /// V8 would not load it, or it ran out of time.
    Refused(String),
}

/// Runs the cases whose name contains `filter`, at every level.
pub fn run(filter: &str) -> Result {
    std::env::set_current_dir(shell::root())?;
    let mut cases = zenac_tests::cases();
    // The sandbox's flags and standard input belong to the embedded runner.
    let needs_runner = |case: &Case| case.directive("flags").or(case.directive("stdin")).is_some();
    cases
        .retain(|case| case.mode == Mode::Run && case.name.contains(filter) && !needs_runner(case));
    let mut tally = Tally::default();
    let (mut runs, mut modules) = (Vec::new(), Vec::new());
    let options = Options { target: Target::Host, ..Options::default() };
    for (case, setting) in cases.iter().flat_map(|case| Setting::ALL.map(|setting| (case, setting)))
    {
        match with_big_stack(|| case.build(setting, &options)) {
            Ok(wasm) => {
                runs.push((case, setting));
                modules.push(wasm);
            }
            Err(problem) => tally.add(case, setting, Err(problem)),
        }
    }
    for ((case, setting), report) in runs.into_iter().zip(run_modules(&modules)?) {
        match report {
            Report::Ran(behaviour) => tally.add(case, setting, judge(case, behaviour)),
            Report::Refused(problem) => tally.add(case, setting, Err(problem)),
            Report::Unsuitable => tally.skipped += 1,
        }
    }
    let Tally { passed, failed, skipped } = tally;
    println!("v8: {passed} passed, {failed} failed, {skipped} skipped");
    if failed == 0 && passed > 0 { Ok(()) } else { Err("the corpus does not pass on V8".into()) }
}

/// Calls the `main` of each `--target host` module, all in one Node.js process.
pub fn run_modules(modules: &[Vec<u8>]) -> Result<Vec<Report>> {
    let folder = tempfile::tempdir()?;
    let mut paths = String::new();
    for (index, wasm) in modules.iter().enumerate() {
        let path = folder.path().join(format!("{index}.wasm"));
        fs::write(&path, wasm)?;
        paths += &format!("{}\n", path.display());
    }
    let list = folder.path().join("modules.txt");
    fs::write(&list, paths)?;
    let script = shell::root().join("xtask/src/v8.mjs");
    let answers = shell::output(Command::new(node::path()?).arg(script).stdin(File::open(list)?))?;
    answers.lines().map(|line| Ok(report(&serde_json::from_str(line)?))).collect()
}

fn report(answer: &Value) -> Report {
    let text = |key: &str| answer[key].as_str().map(str::to_owned);
    if answer["skipped"] == true || answer["unreadable"] == true {
        return Report::Unsuitable;
    }
    let (stdout, failed) = (text("stdout").unwrap_or_default(), answer["failed"] == true);
    text("refusal")
        .map_or(Report::Ran(Behaviour { stdout, result: text("result"), failed }), Report::Refused)
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
}

impl Tally {
    fn add(&mut self, case: &Case, setting: Setting, verdict: Verdict) {
        match verdict {
            Ok(()) => self.passed += 1,
            Err(problem) => {
                println!("{} at {setting}: {problem}", case.name);
                self.failed += 1;
            }
        }
    }
}

fn judge(case: &Case, mut behaviour: Behaviour) -> Verdict {
    if let (Some(expected), Some(result)) = (case.directive("result"), &mut behaviour.result)
        && is_raw_form(result, expected)
    {
        expected.clone_into(result);
    }
    case.expect(&behaviour)
}

/// JavaScript sees a boolean as a number, an unsigned number as signed and an `f32` as an `f64`.
fn is_raw_form(raw: &str, printed: &str) -> bool {
    if let (Ok(raw), Ok(printed)) = (raw.parse::<i64>(), printed.parse::<u64>()) {
        return raw as u64 == printed || (raw < 0 && u64::from(raw as u32) == printed);
    }
    let widened = printed.parse::<f32>().map(f64::from);
    matches!((raw, printed), ("1", "true") | ("0", "false"))
        || raw.parse::<f64>().is_ok_and(|raw| printed.parse() == Ok(raw) || widened == Ok(raw))
}
