//! One test: a program and the directives in its comments.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use zenac_diagnostics::{Diagnostic, FileId, Sources};
use zenac_driver::{Error, Level, Options, Project, Workspace};

use crate::{Verdict, marks, root, snapshot};

const DIRECTIVES: [&str; 11] = [
    "mode", "error", "warning", "result", "stdout", "stderr", "stdin", "fails", "flags", "symbols",
    "stdlib",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Parse,
    Check,
    Run,
    Test,
}

pub struct Case {
    pub name: String,
    pub path: PathBuf,
    pub mode: Mode,
    /// The program's text, if it is not a file of its own.
    pub(crate) overlay: Option<String>,
    pub(crate) directives: Vec<(String, String)>,
}

impl Case {
    /// `None` for a file that is only imported. `implied` is the mode of one that states nothing.
    pub(crate) fn new(
        name: String,
        path: &Path,
        text: &str,
        implied: Option<Mode>,
    ) -> Option<Case> {
        let directives = text.lines().filter_map(|line| {
            let (key, value) = line.strip_prefix("// @")?.split_once(':')?;
            Some((key.to_owned(), value.trim().to_owned()))
        });
        let case = Case {
            name,
            path: path.to_owned(),
            mode: Mode::Check,
            overlay: None,
            directives: directives.collect(),
        };
        let mode = match case.directive("mode") {
            Some("parse") => Mode::Parse,
            Some("run") => Mode::Run,
            Some(_) => Mode::Check,
            None if text.contains("export let tests") => Mode::Test,
            None if ["result", "stdout", "fails"]
                .iter()
                .any(|key| case.directive(key).is_some()) =>
            {
                Mode::Run
            }
            None => implied?,
        };
        Some(Case { mode, ..case })
    }

    pub fn verify(&self) -> Verdict {
        self.check_directives()?;
        match self.mode {
            Mode::Parse => self.parse(),
            Mode::Check => self.check(),
            Mode::Run => self.run(),
            Mode::Test => self.test(),
        }
    }

    pub fn directive(&self, key: &str) -> Option<&str> {
        self.all(key).next()
    }

    pub(crate) fn all<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a str> {
        self.directives
            .iter()
            .filter(move |(found, _)| found == key)
            .map(|(_, value)| value.as_str())
    }

    /// A misspelled directive would otherwise leave a test that asserts nothing.
    fn check_directives(&self) -> Verdict {
        if let Some((key, _)) =
            self.directives.iter().find(|(key, _)| !DIRECTIVES.contains(&key.as_str()))
        {
            return Err(format!("unknown directive @{key}"));
        }
        match self.directive("mode") {
            None | Some("parse" | "check" | "run") => Ok(()),
            Some(mode) => Err(format!("unknown mode `{mode}`")),
        }
    }

    fn parse(&self) -> Verdict {
        let mut workspace = self.workspace();
        let parsed = workspace.parse(&self.path).map_err(|error| error.to_string())?;
        let sources = workspace.sources().clone();
        drop(workspace);
        self.judge_diagnostics(&sources, &[parsed.syntax.file], &parsed.errors)
    }

    /// An accepted program must also build, so this goes on through the later stages.
    fn check(&self) -> Verdict {
        let options = Options { level: Level::None, ..self.build_options()? };
        let mut project = self.load(&options)?;
        if let Err(Error::Bug(problem)) =
            project.lower(&options).and_then(|ir| project.emit(ir, &options))
        {
            return Err(problem);
        }
        self.judge_project(&project)
    }

    pub fn load(&self, options: &Options) -> Verdict<Project> {
        self.workspace().load(&self.path, options.target).map_err(|error| error.to_string())
    }

    /// All cases share one workspace, so that the library is parsed once.
    pub(crate) fn workspace(&self) -> MutexGuard<'static, Workspace> {
        static WORKSPACE: LazyLock<Mutex<Workspace>> =
            LazyLock::new(|| Mutex::new(Workspace::new(root())));
        let mut workspace = WORKSPACE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = &self.overlay {
            workspace.set_overlay(&self.path, text);
        }
        workspace
    }

    pub(crate) fn judge_project(&self, project: &Project) -> Verdict {
        let own = project.modules.iter().filter(|module| module.path.is_some());
        let files: Vec<_> = own.map(|module| module.file()).collect();
        self.judge_diagnostics(&project.sources, &files, &project.diagnostics)
    }

    fn judge_diagnostics(
        &self,
        sources: &Sources,
        files: &[FileId],
        found: &[Diagnostic],
    ) -> Verdict {
        marks::compare(sources, files, found)?;
        snapshot::compare(self, sources, found)
    }
}
