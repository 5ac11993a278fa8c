//! Measures which lines of the compiler the corpus and the fuzzers run.

use crate::{Result, shell};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const CRATES: [&str; 5] = ["syntax", "check", "mono", "opt", "codegen"];
const FUZZERS: [(&str, &str); 2] = [("programs", "300"), ("mutate", "10000")];

/// Instruments only the project's own crates, so that the engine need not be built again. Without
/// optimisation they build in a fraction of the time.
const WRAPPER: &str = "#!/bin/sh\nexec \"$@\" -C instrument-coverage -C opt-level=0 -C lto=off\n";

/// Prints a Markdown table of line coverage.
pub fn run() -> Result {
    let folder = shell::target_dir()?.join("coverage");
    let profiles = tempfile::tempdir()?;
    let record = |name: &str| profiles.path().join(format!("{name}-%m.profraw"));
    fs::create_dir_all(&folder)?;
    let wrapper = folder.join("instrument");
    fs::write(&wrapper, WRAPPER)?;
    shell::run(Command::new("chmod").arg("+x").arg(&wrapper))?;
    let build = |args: &[&str]| {
        let mut cargo = shell::cargo();
        cargo.args(["build", "--release", "--message-format=json-render-diagnostics"]).args(args);
        cargo.env("RUSTC_WORKSPACE_WRAPPER", &wrapper).env("LLVM_PROFILE_FILE", record("build"));
        executable(&shell::output(&mut cargo)?)
    };
    let corpus = build(&["--workspace", "--test", "corpus"])?;
    let xtask = build(&["--workspace", "--bin", "xtask"])?;

    // What a failing test runs counts too.
    Command::new(&corpus).arg("--quiet").env("LLVM_PROFILE_FILE", record("corpus")).status()?;
    let of_corpus = measure(profiles.path(), &corpus)?;
    for (fuzzer, count) in FUZZERS {
        let mut fuzz = Command::new(&xtask);
        fuzz.args(["fuzz", fuzzer, "--count", count, "--shrink", "0"]);
        fuzz.env("LLVM_PROFILE_FILE", record("fuzz")).status()?;
    }
    let with_fuzzers = measure(profiles.path(), &corpus)?;

    println!("| Crate | Lines | Corpus | Corpus and fuzzers |\n| --- | --: | --: | --: |");
    for name in CRATES {
        let ((lines, first), (_, both)) =
            (of_crate(&of_corpus, name), of_crate(&with_fuzzers, name));
        println!("| `{name}` | {lines} | {first:.1}% | {both:.1}% |");
    }
    Ok(())
}

/// The last program among cargo's messages.
fn executable(messages: &str) -> Result<PathBuf> {
    let path =
        |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    Ok(messages.lines().rev().find_map(path).ok_or("cargo built no program")?)
}

/// The summary of each source file, from all the profiles so far.
fn measure(profiles: &Path, program: &Path) -> Result<Value> {
    let merged = profiles.join("merged.profdata");
    let raw = shell::files(profiles, "profraw")?;
    shell::run(llvm("profdata")?.args(["merge", "--sparse", "-o"]).arg(&merged).args(raw))?;
    let mut export = llvm("cov")?;
    export.args(["export", "--summary-only", "--instr-profile"]).arg(merged).arg(program);
    Ok(serde_json::from_str(&shell::output(&mut export)?)?)
}

/// A tool of the LLVM that rustc uses, under the name that Debian and Ubuntu give it.
fn llvm(tool: &str) -> Result<Command> {
    let about = shell::output(Command::new("rustc").arg("-vV"))?;
    let version = about.split_once("LLVM version: ").and_then(|(_, rest)| rest.split('.').next());
    Ok(Command::new(format!("llvm-{tool}-{}", version.ok_or("rustc names no LLVM version")?)))
}

/// How many lines a crate has, and the percentage that ran.
fn of_crate(summary: &Value, name: &str) -> (f64, f64) {
    let folder = shell::root().join("crates").join(name).join("src");
    let is_inside = |file: &&Value| {
        file["filename"].as_str().is_some_and(|path| Path::new(path).starts_with(&folder))
    };
    let total = |key: &str| -> f64 {
        let files = summary["data"][0]["files"].as_array().into_iter().flatten().filter(is_inside);
        files.filter_map(|file| file["summary"]["lines"][key].as_f64()).sum()
    };
    (total("count"), 100.0 * total("covered") / total("count"))
}
