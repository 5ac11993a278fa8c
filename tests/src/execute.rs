//! Runs a case's program at every level and compares what it does with its directives.

use std::path::Path;
use std::time::Duration;

use clap::Parser;
use wasmparser::{KnownCustom, Name, Payload};
use zenac::args::{Cli, Command, RunArgs};
use zenac_diagnostics::render_human;
use zenac_driver::{Error, Level, Options, Project};
use zenac_runtime::{End, Io, Outcome, RunOptions};

use crate::{Case, Setting, Verdict};

/// A miscompiled loop should fail its test, not hang the suite.
const TIME_LIMIT: Duration = Duration::from_secs(60);

/// What a run did, on whichever engine.
#[derive(Debug, PartialEq)]
pub struct Behaviour {
    pub stdout: String,
    pub result: Option<String>,
    /// Whether it trapped or threw.
    pub failed: bool,
}

impl Case {
    pub(crate) fn run(&self) -> Verdict {
        let options = self.flags(None)?.options();
        let mut first = None;
        self.run_at_every_level(self.load(&options)?, &options, |outcome| {
            let behaviour = self.behaviour(outcome)?;
            self.expect(&behaviour)?;
            let first =
                first.get_or_insert_with(|| (behaviour.stdout.clone(), behaviour.result.clone()));
            same("the output and result of -O0", first, &(behaviour.stdout, behaviour.result))
        })?;
        self.check_symbols()
    }

    pub(crate) fn test(&self) -> Verdict {
        let options = Options { locations: true, ..self.flags(None)?.options() };
        let loaded = self.workspace().load_tests(&self.path, "", options.target);
        let (project, _) = loaded.map_err(|error| error.to_string())?;
        self.run_at_every_level(project, &options, |outcome| match &outcome.end {
            End::Returned(Some(count)) if count.ends_with(" 0") && count != "0 0" => Ok(()),
            _ => {
                let report = String::from_utf8_lossy(&outcome.stdout);
                let rest: Vec<_> = report.lines().filter(|line| !line.contains('✔')).collect();
                Err(format!("{}\n{}", rest.join("\n"), stderr(outcome)))
            }
        })
    }

    /// Compares a run with `@stdout`, `@result` and `@fails`.
    pub fn expect(&self, behaviour: &Behaviour) -> Verdict {
        same("whether it fails", &self.directive("fails").is_some(), &behaviour.failed)?;
        if self.directive("stdout").or(self.directive("result")).is_some() {
            let expected: Vec<_> =
                self.all("stdout").flat_map(|lines| lines.split("\\n")).collect();
            same("the output", &expected, &behaviour.stdout.lines().collect())?;
        }
        match self.directive("result") {
            Some("undefined") => same("the result", &None, &behaviour.result.as_deref()),
            Some(result) => same("the result", &Some(result), &behaviour.result.as_deref()),
            None => Ok(()),
        }
    }

    /// The module that `zenac build` would write.
    pub fn build(&self, setting: Setting, options: &Options) -> Verdict<Vec<u8>> {
        let mut project = self.load(options)?;
        let output = project.lower(options).and_then(|ir| setting.emit(&mut project, ir, options));
        Ok(output.map_err(|error| explain(&project, error))?.wasm)
    }

    /// `@flags` as `zenac build` reads them.
    pub(crate) fn build_options(&self) -> Verdict<Options> {
        let Command::Build(args) = self.command("build", None)? else { unreachable!() };
        let bindings = args.bindings.then(|| "module.wasm".to_owned());
        Ok(Options { bindings, ..args.options() })
    }

    /// `@flags` as `zenac run` reads them.
    fn flags(&self, scratch: Option<&Path>) -> Verdict<RunArgs> {
        let Command::Run(args) = self.command("run", scratch)? else { unreachable!() };
        Ok(args)
    }

    /// `{tmp}` stands for the folder `scratch`.
    fn command(&self, name: &str, scratch: Option<&Path>) -> Verdict<Command> {
        let scratch = scratch.unwrap_or(Path::new(".")).to_string_lossy();
        let flags = self.all("flags").flat_map(str::split_whitespace);
        let words = ["zenac", name, &self.path.to_string_lossy()].map(str::to_owned);
        let words = words.into_iter().chain(flags.map(|flag| flag.replace("{tmp}", &scratch)));
        Ok(Cli::try_parse_from(words).map_err(|error| error.to_string())?.command)
    }

    fn run_at_every_level(
        &self,
        mut project: Project,
        options: &Options,
        mut judge: impl FnMut(&Outcome) -> Verdict,
    ) -> Verdict {
        let lowered = project.lower(options);
        self.judge_project(&project)?;
        let module = lowered.map_err(|error| explain(&project, error))?;
        let mut tried = Vec::new();
        for setting in Setting::ALL {
            let blame = |problem| format!("at {setting}: {problem}");
            let output = setting.emit(&mut project, module.clone(), options);
            let wasm = output.map_err(|error| blame(explain(&project, error)))?.wasm;
            if !tried.contains(&wasm) {
                self.execute(&wasm).and_then(|outcome| judge(&outcome)).map_err(blame)?;
                tried.push(wasm);
            }
        }
        Ok(())
    }

    fn execute(&self, wasm: &[u8]) -> Verdict<Outcome> {
        let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
        let granted = self.flags(Some(scratch.path()))?.run_options();
        let stdin: String =
            self.all("stdin").map(|lines| lines.replace("\\n", "\n") + "\n").collect();
        let io = Io::Capture { stdin: stdin.into_bytes() };
        Ok(zenac_runtime::run(
            wasm,
            &RunOptions { io, timeout: granted.timeout.or(Some(TIME_LIMIT)), ..granted },
        ))
    }

    /// Also compares the run with `@stderr`.
    fn behaviour(&self, outcome: &Outcome) -> Verdict<Behaviour> {
        let stdout = String::from_utf8_lossy(&outcome.stdout).into_owned();
        let said = stderr(outcome);
        if let Some(missing) = self.all("stderr").find(|text| !said.contains(text)) {
            return Err(format!("standard error lacks {missing:?}:\n{said}"));
        }
        match &outcome.end {
            End::Returned(result) => {
                Ok(Behaviour { stdout, result: result.clone(), failed: false })
            }
            End::Exited(0) => Ok(Behaviour { stdout, result: None, failed: false }),
            End::Failed(_) if self.directive("fails").is_some() => {
                Ok(Behaviour { stdout, result: None, failed: true })
            }
            _ => Err(format!("ended with status {}\n{stdout}{said}", outcome.end.status())),
        }
    }

    fn check_symbols(&self) -> Verdict {
        let Some(symbols) = self.directive("symbols") else { return Ok(()) };
        let wasm = self
            .build(Setting::Level(Level::None), &Options { debug: true, ..Options::default() })?;
        let names = function_names(&wasm).map_err(|error| error.to_string())?;
        match symbols
            .split_whitespace()
            .find(|symbol| !names.iter().any(|name| name.contains(symbol)))
        {
            Some(missing) => Err(format!("no function's name contains `{missing}`: {names:?}")),
            None => Ok(()),
        }
    }
}

/// What `zenac run` would have written to standard error.
fn stderr(outcome: &Outcome) -> String {
    let ending = match &outcome.end {
        End::Failed(failure) => failure.to_string(),
        End::Rejected(rejection) => rejection.to_string(),
        End::Returned(_) | End::Exited(_) | End::PipeClosed => String::new(),
    };
    [String::from_utf8_lossy(&outcome.stderr).into_owned() + &ending, outcome.notes.join("\n")]
        .join("\n")
}

fn explain(project: &Project, error: Error) -> String {
    match error {
        Error::Bug(problem) => problem,
        Error::Rejected => project
            .diagnostics
            .iter()
            .map(|found| render_human(&project.sources, found, false))
            .collect(),
    }
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, expected: &T, actual: &T) -> Verdict {
    if expected == actual {
        return Ok(());
    }
    Err(format!("{what}:\n  expected {expected:?}\n  but got  {actual:?}"))
}

fn function_names(wasm: &[u8]) -> wasmparser::Result<Vec<&str>> {
    let mut names = Vec::new();
    for payload in wasmparser::Parser::new(0).parse_all(wasm) {
        let Payload::CustomSection(section) = payload? else { continue };
        let KnownCustom::Name(subsections) = section.as_known() else { continue };
        for subsection in subsections {
            if let Name::Function(functions) = subsection? {
                for function in functions {
                    names.push(function?.name);
                }
            }
        }
    }
    Ok(names)
}
