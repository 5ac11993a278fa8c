//! Follows imports from the entry module until the whole program is parsed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;
use zenac_check::{ModuleId, Origin};
use zenac_diagnostics::Diagnostic;
use zenac_syntax::ast::StringLit;

use crate::files::{Located, ReadError};
use crate::library::{ALWAYS_LOADED, target_name};
use crate::manifest::{self, Manifest};
use crate::paths::{folder_of, relative};
use crate::resolve::{Request, Resolved};
use crate::workspace::Text;
use crate::{LoadedModule, ParsedFile, Project, Target, Timings, Workspace};

/// The first of `entries` is the entry module, and gets the first [`ModuleId`].
pub fn load(
    workspace: &mut Workspace,
    entries: &[Located],
    target: Target,
) -> Result<Project, ReadError> {
    let start = Instant::now();
    let entry_folder =
        entries.first().map_or(&*workspace.files.folder, |entry| folder_of(&entry.identity));
    let mut loader = Loader {
        root: entry_folder.to_owned(),
        workspace,
        target,
        manifest: None,
        manifest_is_broken: false,
        modules: Vec::new(),
        waiting: Vec::new(),
        locations: Vec::new(),
        ids: FxHashMap::default(),
        diagnostics: Vec::new(),
        consulted: Vec::new(),
    };
    loader.read_manifest()?;
    for entry in entries {
        loader.file_module(entry.clone())?;
    }
    for name in ALWAYS_LOADED {
        loader.library_module(name);
    }
    while !loader.waiting.is_empty() {
        let first = loader.modules.len();
        loader.parse_waiting();
        (first..loader.modules.len()).for_each(|module| loader.follow_imports(module));
    }
    let Loader { modules, diagnostics, consulted, .. } = loader;
    let mut timings = Timings::default();
    timings.add("parse", start.elapsed());
    Ok(Project {
        sources: workspace.sources.clone(),
        modules,
        diagnostics,
        consulted,
        timings,
        interface: Default::default(),
        frees: true,
    })
}

struct Loader<'w> {
    workspace: &'w mut Workspace,
    target: Target,
    /// What the modules' names are relative to.
    root: PathBuf,
    manifest: Option<Manifest>,
    manifest_is_broken: bool,
    modules: Vec<LoadedModule>,
    /// The modules that have been read since, with their names. They are parsed all at once.
    waiting: Vec<(String, Text)>,
    /// Where each of `modules` and `waiting` is, unless it belongs to the library.
    locations: Vec<Option<Located>>,
    /// By the file's identity, or by `zena:NAME`.
    ids: FxHashMap<PathBuf, ModuleId>,
    diagnostics: Vec<Diagnostic>,
    consulted: Vec<PathBuf>,
}

impl Loader<'_> {
    fn read_manifest(&mut self) -> Result<(), ReadError> {
        let files = &self.workspace.files;
        let folders = files.folder.ancestors().chain(self.root.ancestors());
        let mut candidates = folders
            .map(|folder| (folder, files.locate_absolute(&folder.join(manifest::FILE_NAME))));
        let Some((folder, located)) = candidates.find(|(_, file)| files.exists(file)) else {
            return Ok(());
        };
        let folder = folder.to_owned();
        let file = self.workspace.read(&located)?;
        match file.and_then(|file| Manifest::parse(&self.workspace.sources, file, &folder)) {
            Ok(manifest) => self.manifest = Some(manifest),
            Err(error) => {
                self.diagnostics.push(*error);
                self.manifest_is_broken = true;
            }
        }
        self.consulted.push(located.identity);
        Ok(())
    }

    fn follow_imports(&mut self, importer: usize) {
        let parsed = Arc::clone(&self.modules[importer].parsed);
        for specifier in parsed.syntax.specifiers() {
            if let Some(module) = self.import(importer, specifier) {
                self.modules[importer].imports.insert(specifier.value.clone(), module);
            }
        }
    }

    fn import(&mut self, importer: usize, specifier: &StringLit) -> Option<ModuleId> {
        let mut request = Request {
            files: &self.workspace.files,
            manifest: self.manifest.as_ref(),
            target: self.target,
            importer: self.locations[importer].as_ref(),
            privileged: self.modules[importer].origin != Origin::User,
            specifier,
            missing: &mut self.consulted,
        };
        let error = match request.resolve() {
            Ok(Resolved::Library(name)) => return self.library_module(&name),
            Ok(Resolved::File(located)) => match self.file_module(located) {
                Ok(module) => return Some(module),
                Err(error) => {
                    Diagnostic::error("unresolved-import", specifier.span, error.to_string())
                }
            },
            // The manifest's own error explains why its packages are unknown.
            Err(_) if self.manifest_is_broken => return None,
            Err(error) => *error,
        };
        self.diagnostics.push(error);
        None
    }

    fn library_module(&mut self, name: &str) -> Option<ModuleId> {
        let specifier = format!("zena:{name}");
        if let Some(&id) = self.ids.get(Path::new(&specifier)) {
            return Some(id);
        }
        let (path, text) = zenac_stdlib::file(name, target_name(self.target))?;
        let text = self.workspace.open_library(path, &specifier, text);
        Some(self.add(specifier, None, text))
    }

    fn file_module(&mut self, located: Located) -> Result<ModuleId, ReadError> {
        if let Some(&id) = self.ids.get(&located.identity) {
            return Ok(id);
        }
        self.consulted.push(located.identity.clone());
        let text = self.workspace.open(&located)?;
        Ok(self.add(relative(&located.identity, &self.root), Some(located), text))
    }

    fn add(&mut self, name: String, located: Option<Located>, text: Text) -> ModuleId {
        let id = ModuleId(self.locations.len() as u32);
        let key = located.as_ref().map_or(Path::new(&name), |located| &located.identity);
        self.ids.insert(key.to_owned(), id);
        self.locations.push(located);
        self.waiting.push((name, text));
        id
    }

    fn parse_waiting(&mut self) {
        let (names, texts): (Vec<_>, _) = self.waiting.drain(..).unzip();
        for (name, parsed) in names.into_iter().zip(self.workspace.parse_all(texts)) {
            let path = self.locations[self.modules.len()].as_ref().map(|it| it.identity.clone());
            let origin = match path {
                None => Origin::Library,
                Some(_) if is_privileged(&parsed) => Origin::Privileged,
                Some(_) => Origin::User,
            };
            self.diagnostics.extend(parsed.errors.iter().cloned());
            let imports = FxHashMap::default();
            self.modules.push(LoadedModule { name, path, parsed, origin, imports });
        }
    }
}

fn is_privileged(parsed: &ParsedFile) -> bool {
    let mut lines =
        parsed.syntax.comments.iter().filter_map(|comment| comment.text.strip_prefix("//"));
    lines.any(|line| {
        line.trim_start().strip_prefix("@stdlib:").is_some_and(|value| value.trim() == "true")
    })
}
