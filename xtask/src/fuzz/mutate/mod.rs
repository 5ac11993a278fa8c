//! Damages the project's Zena files. Each result must get diagnostics or build to a valid module.

mod edits;
mod sample;
mod shrink;

use super::campaign::{self, Case, Fault, Options};
use super::compiler::{Compiler, bug};
use crate::{Result, shell};
use fastrand::Rng;
use sample::Sample;
use std::fs;
use std::path::{Path, PathBuf};
use zenac_diagnostics::{Diagnostic, has_errors, render_human, render_json};
use zenac_driver::{Error, Project, Target};
use zenac_tests::Setting;

pub use edits::mutate_bytes;

/// Larger files take longer, and one edit tests no more in them.
const MAX_FILE: u64 = 16_000;

pub fn run(options: &Options) -> Result {
    let (mut paths, mut samples) = (Vec::new(), Vec::new());
    for path in shell::files(shell::root(), "zena")? {
        if let Ok(text) = fs::read_to_string(&path)
            && (1..=MAX_FILE).contains(&(text.len() as u64))
        {
            samples.push(zenac_driver::with_big_stack(|| Sample::new(text)));
            paths.push(path);
        }
    }
    println!("mutating {} files", samples.len());
    campaign::run("mutate", options, || {
        let (mut compiler, paths, samples) = (Compiler::new(), &paths, &samples);
        Ok(move |case: &Case| run_case(case, &mut compiler, paths, samples))
    })
}

fn run_case(case: &Case, compiler: &mut Compiler, paths: &[PathBuf], samples: &[Sample]) -> Result {
    let mut rng = Rng::with_seed(case.seed);
    // The shorter of two, so that most of the time goes to the many small tests.
    let pair = [rng.usize(..samples.len()), rng.usize(..samples.len())];
    let chosen = pair[usize::from(samples[pair[1]].text.len() < samples[pair[0]].text.len())];
    let Ok(source) = zenac_driver::decode(&edits::mutate(&samples[chosen], samples, &mut rng))
    else {
        case.count("were not text");
        return Ok(());
    };
    // Beside the original, so that its imports resolve.
    let path = paths[chosen].with_file_name("mutant.zena");
    let settings = Settings::new(&mut rng);
    let mut test = |source: &str| {
        case.begin(source);
        settings.compile(compiler, &path, source)
    };
    match test(&source) {
        Ok(outcome) => case.count(outcome),
        Err(fault) => case.fail(&fault.kind.clone(), |deadline| {
            let (text, mut fault) = shrink::shrink(source, fault, deadline, test);
            fault.detail +=
                &format!("\nfrom {} with {:?}", paths[chosen].display(), settings.options);
            (text, fault)
        })?,
    }
    Ok(())
}

struct Settings {
    options: zenac_driver::Options,
    optimisation: Setting,
    /// Whether to check in spite of syntax errors, as the language server does.
    as_editor: bool,
}

impl Settings {
    fn new(rng: &mut Rng) -> Settings {
        let optimisation = Setting::ALL[rng.usize(..Setting::ALL.len())];
        let target = if rng.bool() { Target::Wasi } else { Target::Host };
        let runner = (target == Target::Wasi && rng.bool()).then(|| "main".to_owned());
        let debug = rng.u32(..8) == 0;
        let options = zenac_driver::Options { target, runner, debug, ..Default::default() };
        Settings { options, optimisation, as_editor: rng.u32(..8) == 0 }
    }

    fn compile(
        &self,
        compiler: &mut Compiler,
        path: &Path,
        source: &str,
    ) -> std::result::Result<&'static str, Fault> {
        compiler.with_project(path, source, self.options.target, |mut project| {
            let parses = project.modules[0].parsed.errors.is_empty();
            if self.as_editor {
                check_as_editor(&project);
            }
            let lowered = project.lower(&self.options);
            let output =
                lowered.and_then(|ir| self.optimisation.emit(&mut project, ir, &self.options));
            let render = |diagnostic: &Diagnostic| {
                render_human(&project.sources, diagnostic, false);
                render_json(&project.sources, diagnostic);
            };
            project.diagnostics.iter().take(5).for_each(render);
            match output {
                Ok(_) => Ok("built to a valid module"),
                Err(Error::Bug(problem)) => Err(bug(&problem, &self.optimisation.to_string())),
                Err(_) if !has_errors(&project.diagnostics) => {
                    Err(Fault::new("refused with no error", ""))
                }
                Err(_) if parses => Ok("parsed, and got other errors"),
                Err(_) => Ok("got syntax errors"),
            }
        })
    }
}

fn check_as_editor(project: &Project) {
    let input = zenac_check::Input { build_index: true, ..project.input() };
    zenac_check::check(&input).take_diagnostics();
}
