//! Checks the optimised IR of each program in tests/corpus/optimizer/ against the comments in it.
//!
//! `// ir NAME has: TEXT` and `// ir NAME lacks: TEXT` look in the printed function of that name,
//! or with `*` in the whole module. `-Os` before the name chooses that level, and `large` what `-O2`
//! does to a large program. Ids such as `#3` are left out of the printed text. The corpus harness
//! also runs these programs, at every level.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use regex::Regex;
use zenac_driver::{Options, Target, Workspace, with_big_stack};
use zenac_opt::{Level, Testing};

fn main() -> ExitCode {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/corpus/optimizer");
    let entries = fs::read_dir(folder).expect("the folder of cases exists");
    let mut paths: Vec<_> =
        entries.map(|entry| entry.expect("the folder is readable").path()).collect();
    paths.sort();
    let trials = paths.into_iter().map(|path| {
        let name = path.file_stem().expect("a case has a name").to_string_lossy().into_owned();
        Trial::test(name, move || with_big_stack(|| check(&path)))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

fn check(path: &Path) -> Result<(), Failed> {
    let source = fs::read_to_string(path)?;
    let (fast, small) =
        (optimized(path, Level::Speed, false)?, optimized(path, Level::Size, false)?);
    let large = optimized(path, Level::Speed, true)?;
    let directive = Regex::new(r"^// ir (-Os |large )?(\S+) (has|lacks): (.+)$")?;
    let lines: Vec<_> = source.lines().filter(|line| line.starts_with("// ir ")).collect();
    let mut failures = String::new();
    for &line in &lines {
        let parts = directive.captures(line).ok_or(format!("malformed: {line}"))?;
        let module = match parts.get(1).map(|word| word.as_str()) {
            None => &fast,
            Some("-Os ") => &small,
            Some(_) => &large,
        };
        let text =
            section(module, &parts[2]).ok_or(format!("{line}\nno such function in:\n{module}"))?;
        if text.contains(&parts[4]) != (&parts[3] == "has") {
            failures += &format!("{line}\n{text}\n\n");
        }
    }
    if lines.is_empty() {
        return Err("it states nothing about the IR".into());
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.into()) }
}

fn optimized(path: &Path, level: Level, as_large: bool) -> Result<String, Failed> {
    let options = Options { target: Target::Host, ..Options::default() };
    let mut project = Workspace::default().load(path, options.target)?;
    let mut module =
        project.lower(&options).map_err(|error| format!("{error:?}: {:?}", project.diagnostics))?;
    zenac_opt::optimize_with(&mut module, level, Testing { verifies: true, as_large });
    Ok(Regex::new(r"#\d+")?.replace_all(&zenac_ir::print(&module), "").into_owned())
}

fn section<'a>(module: &'a str, name: &str) -> Option<&'a str> {
    let is_named = |text: &&str| {
        text.split_once(' ').is_some_and(|(_, rest)| rest.starts_with(&format!("{name}(")))
    };
    if name == "*" { Some(module) } else { module.split("\n\n").find(is_named) }
}
