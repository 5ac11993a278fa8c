//! Extreme programs either work or get an error that names the limit. docs/limits.md lists them.

use std::path::Path;

use libtest_mimic::{Arguments, Trial};
use zenac_diagnostics::render_human;
use zenac_driver::{Compilation, Error, Level, Options, compile};
use zenac_runtime::{End, RunOptions};
use zenac_tests::Verdict;
use zenac_tests::extremes::{SHAPES, Shape};

/// A shape at a size past a limit, the error's code, and the number that its message must give.
const PAST_A_LIMIT: &[(&str, usize, &str, &str)] = &[
    ("operator-chain", 100_001, "nesting-limit", "100000"),
    ("else-if-chain", 100_001, "nesting-limit", "100000"),
    ("nested-parentheses", 2_001, "nesting-limit", "2000"),
    ("nested-ifs", 100_000, "nesting-limit", "2000"),
    ("nested-patterns", 2_001, "nesting-limit", "2000"),
    ("nested-types", 2_001, "nesting-limit", "2000"),
    ("inheritance", 5_000, "inheritance-too-deep", "500"),
    ("inheritance", 64, "engine-limit", "63"),
    ("parameters", 1_001, "engine-limit", "1000"),
    ("fields", 10_001, "engine-limit", "10000"),
    ("doubling-instances", 100, "instantiation-too-deep", "64"),
    ("branching-instances", 30, "too-many-instantiations", "200000"),
];

/// A shape at a second size, which is near a limit or would show exponential growth.
const WITHIN_THE_LIMITS: &[(&str, usize)] = &[
    ("nested-parentheses", 1_990),
    ("nested-ifs", 1_990),
    ("nested-loops", 1_990),
    ("nested-try", 1_990),
    ("inheritance", 60),
    ("parameters", 1_000),
    ("doubling-values", 100),
    ("doubling-aliases", 100),
    ("doubling-calls", 100),
];

/// The longest that one error may be when it is shown.
const MAX_MESSAGE: usize = 4_000;

fn main() {
    let find = |name| SHAPES.iter().find(|shape| shape.name == name).expect("it is a shape");
    let mut trials = Vec::new();
    let sizes = SHAPES.iter().map(|shape| (shape.name, shape.size));
    for (name, size) in sizes.chain(WITHIN_THE_LIMITS.iter().copied()) {
        let (shape, test) =
            (find(name), if name.starts_with("errors") { is_refused } else { works });
        trials.push(Trial::test(format!("{name}/{size}"), move || Ok(test(shape, size)?)));
    }
    for &(name, size, code, limit) in PAST_A_LIMIT {
        let shape = find(name);
        trials.push(Trial::test(format!("{name}/{size}"), move || {
            Ok(names_limit(shape, size, code, limit)?)
        }));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn build(shape: &Shape, size: usize, level: Level) -> Verdict<Compilation> {
    let (path, options) = (Path::new("shape.zena"), Options { level, ..Options::default() });
    compile(path, &[(path, &(shape.source)(size))], &options).map_err(|error| error.to_string())
}

fn messages(compilation: &Compilation) -> impl Iterator<Item = String> {
    compilation.diagnostics.iter().map(|found| render_human(&compilation.sources, found, false))
}

fn works(shape: &Shape, size: usize) -> Verdict {
    for level in [Level::None, Level::Speed] {
        let compilation = build(shape, size, level)?;
        let wasm = match &compilation.output {
            Ok(output) => &output.wasm,
            Err(Error::Bug(problem)) => return Err(problem.clone()),
            Err(Error::Rejected) => return Err(messages(&compilation).take(3).collect()),
        };
        match zenac_runtime::run(wasm, &RunOptions::default()).end {
            End::Returned(Some(result)) if result == size.to_string() => {}
            end => return Err(format!("at {level:?} the run ended in {end:?}")),
        }
    }
    Ok(())
}

fn is_refused(shape: &Shape, size: usize) -> Verdict {
    let compilation = build(shape, size, Level::Speed)?;
    let longest = messages(&compilation).map(|message| message.len()).max();
    match (&compilation.output, longest) {
        (Err(Error::Rejected), Some(..=MAX_MESSAGE)) => Ok(()),
        (Err(Error::Rejected), Some(length)) => Err(format!("an error is {length} bytes long")),
        _ => Err("it was not refused".into()),
    }
}

fn names_limit(shape: &Shape, size: usize, code: &str, limit: &str) -> Verdict {
    let compilation = build(shape, size, Level::None)?;
    match compilation.diagnostics.as_slice() {
        [error] if error.code == code && error.message.contains(limit) => Ok(()),
        _ => Err(format!(
            "expected only `{code}`, but got:\n{}",
            messages(&compilation).take(3).collect::<String>()
        )),
    }
}
