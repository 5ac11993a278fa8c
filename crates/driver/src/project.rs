//! A whole program, parsed and ready for the checker.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zenac_check::{Input, ModuleId, Origin, SourceModule};
use zenac_diagnostics::{Diagnostic, FileId, Sources};

use crate::{ParsedFile, Timings, library};

/// It shares nothing mutable with its workspace, so it can outlive later edits and move to another
/// thread.
pub struct Project {
    pub sources: Sources,
    /// Indexed by [`ModuleId`]. The entry module is first.
    pub modules: Vec<LoadedModule>,
    /// Errors of encoding, of syntax and in imports.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read or looked for: a change to any of them may change the program.
    pub consulted: Vec<PathBuf>,
    pub timings: Timings,
    /// What the JavaScript bindings show, once the program is lowered.
    pub(crate) interface: zenac_bindings::Interface,
    /// Whether each stage's input is freed once it has been used.
    pub(crate) frees: bool,
}

pub struct LoadedModule {
    /// `zena:NAME`, or the path from the entry module's folder.
    pub name: String,
    /// Absolute and free of links. `None` for a module of the library.
    pub path: Option<PathBuf>,
    pub parsed: Arc<ParsedFile>,
    pub origin: Origin,
    /// The module that each specifier resolves to.
    pub imports: FxHashMap<String, ModuleId>,
}

impl LoadedModule {
    pub fn file(&self) -> FileId {
        self.parsed.syntax.file
    }
}

impl Project {
    /// What [`zenac_check::check`] takes.
    pub fn input(&self) -> Input<'_> {
        let modules = self.modules.iter().map(|module| SourceModule {
            name: module.name.clone(),
            file: module.file(),
            syntax: &module.parsed.syntax,
            origin: module.origin,
            imports: module.imports.clone(),
        });
        Input {
            modules: modules.collect(),
            entry: ModuleId(0),
            check_library: false,
            build_index: false,
            library_home: &library::home_of,
        }
    }

    pub(crate) fn has_syntax_errors(&self) -> bool {
        self.modules.iter().any(|module| !module.parsed.errors.is_empty())
    }

    /// The sources under names that do not depend on where the project is or where zenac was run.
    pub(crate) fn portable_sources(&self) -> Sources {
        let mut sources = self.sources.clone();
        self.modules.iter().for_each(|module| sources.rename(module.file(), &module.name));
        sources
    }
}
