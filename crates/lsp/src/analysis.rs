//! One run of the checker for one request, and the questions that every feature asks of it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Range, Url};
use rustc_hash::FxHashMap;
use zenac_check::index::{Occurrence, Target};
use zenac_check::{Input, ModuleId, Program};
use zenac_diagnostics::{Diagnostic, FileId, Span};
use zenac_driver::{LoadedModule, Project, Workspace};

use crate::Result;
use crate::library::Library;
use crate::lines::Lines;
use crate::session::Session;

/// Which modules to check in full. What they import is checked only as far as they use it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    File,
    /// The file, knowing what the project's other files export.
    FileInProject,
    OpenFiles,
    /// Every file under the project's folder.
    Project,
}

pub struct Analysis<'a> {
    pub program: Program<'a>,
    pub project: &'a Project,
    /// The module that the request is about.
    pub module: ModuleId,
    pub file: FileId,
    /// The files that the editor knows by a name of its own.
    uris: FxHashMap<FileId, Url>,
    library: &'a Library,
    lines: RefCell<FxHashMap<FileId, Lines<'a>>>,
}

impl Session {
    pub fn analyse<T>(
        &mut self,
        uri: &Url,
        scope: Scope,
        ask: impl FnOnce(&mut Analysis) -> T,
    ) -> Result<T> {
        self.analyse_edited(uri, scope, &[], ask)
    }

    /// Like [`Session::analyse`], as if some files had other text.
    pub fn analyse_edited<T>(
        &mut self,
        uri: &Url,
        scope: Scope,
        edited: &[(Url, String)],
        ask: impl FnOnce(&mut Analysis) -> T,
    ) -> Result<T> {
        let (project, uris) = self.load(uri, scope, edited)?;
        let library_module = self.library.module_at(&self.path(uri));
        let position =
            project.modules.iter().position(|m| Some(&m.name) == library_module.as_ref());
        let module = ModuleId(position.unwrap_or(0) as u32);
        let is_checked = |id: ModuleId, loaded: &LoadedModule| match scope {
            _ if id == module => true,
            Scope::File | Scope::FileInProject => false,
            Scope::OpenFiles => uris.contains_key(&loaded.file()),
            Scope::Project => loaded.path.is_some(),
        };
        let modules = (0..).map(ModuleId).zip(&project.modules);
        let checked: Vec<_> = modules.map(|(id, loaded)| is_checked(id, loaded)).collect();

        let input = project.input();
        let in_library = input.library_home;
        let home = |name: &str| match scope {
            Scope::FileInProject => project_home(&project, name).or_else(|| in_library(name)),
            _ => in_library(name),
        };
        let input = Input { build_index: true, library_home: &home, ..input };
        Ok(ask(&mut Analysis {
            program: zenac_check::check_for_editor(&input, &checked),
            project: &project,
            module,
            file: project.modules[module.0 as usize].file(),
            uris,
            library: &self.library,
            lines: RefCell::default(),
        }))
    }

    /// Parses what a scope needs, with `uri` first, and finds the open documents in the result.
    fn load(
        &mut self,
        uri: &Url,
        scope: Scope,
        edited: &[(Url, String)],
    ) -> Result<(Project, FxHashMap<FileId, Url>)> {
        let folder = self.project_folder(uri);
        let is_own = |open: &&Url| self.library.module_at(&self.path(open)).is_none();
        let open: Vec<_> = self.documents.keys().filter(is_own).cloned().collect();
        let mut entries = vec![self.path(uri)];
        if scope != Scope::File {
            let neighbours = open.iter().filter(|open| self.project_folder(open) == folder);
            entries.extend(neighbours.map(|open| self.path(open)));
        }
        if matches!(scope, Scope::Project | Scope::FileInProject) {
            entries.extend(readable_files(&folder));
        }

        let texts = open.iter().map(|uri| (uri, &self.documents[uri].text));
        let texts = texts.chain(edited.iter().map(|(uri, text)| (uri, text)));
        let mut overlays: Vec<_> =
            texts.map(|(uri, text)| (self.path(uri), text.clone())).collect();
        if let Some(name) = self.library.module_at(&entries[0]) {
            // A module of the library can only be reached through an import.
            overlays.push((
                entries[0].clone(),
                format!("// @stdlib: true\nimport {{}} from '{name}';"),
            ));
        }
        let named: Vec<_> = open.into_iter().map(|uri| (self.path(&uri), uri)).collect();

        let workspace =
            self.workspaces.entry(folder).or_insert_with_key(|folder| Workspace::new(folder));
        overlays.iter().for_each(|(path, text)| workspace.set_overlay(path, text));
        let entries: Vec<_> = entries.iter().map(PathBuf::as_path).collect();
        let project = workspace.load_all(&entries, zenac_driver::Target::Wasi);
        let file_of =
            |(path, uri): (PathBuf, Url)| Some((workspace.parse(&path).ok()?.syntax.file, uri));
        let uris = named.into_iter().filter_map(file_of).collect();
        overlays.iter().for_each(|(path, _)| workspace.remove_overlay(path));
        Ok((project.map_err(|error| error.to_string())?, uris))
    }
}

fn readable_files(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let files = zenac_driver::find_files(folder, ".zena").unwrap_or_default();
    files.into_iter().filter(|path| std::fs::File::open(path).is_ok())
}

/// The specifier, from the entry module, of another file of the project that exports a name.
fn project_home(project: &Project, name: &str) -> Option<String> {
    let mut files = project.modules.iter().skip(1).filter(|module| module.path.is_some());
    let home = files
        .find(|module| module.parsed.syntax.exported_names().any(|found| found.name == name))?;
    Some(if home.name.starts_with("../") { home.name.clone() } else { format!("./{}", home.name) })
}

impl<'a> Analysis<'a> {
    pub fn module_of(&self, file: FileId) -> Option<&'a LoadedModule> {
        self.project.modules.iter().find(|module| module.file() == file)
    }

    pub fn own_module(&self) -> &'a LoadedModule {
        &self.project.modules[self.module.0 as usize]
    }

    pub fn is_in_library(&self, file: FileId) -> bool {
        self.module_of(file).is_some_and(|module| module.path.is_none())
    }

    pub fn snippet(&self, span: Span) -> &'a str {
        self.project.sources.snippet(span)
    }

    /// Every error and warning, except guesses about lines that did not parse.
    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let sources = &self.project.sources;
        let line = |span: Span| (span.file, sources.line_index(span.file, span.start));
        let syntax_errors = self.project.modules.iter().flat_map(|module| &module.parsed.errors);
        let broken_lines: Vec<_> = syntax_errors.map(|error| line(error.span)).collect();
        let mut found = self.program.take_diagnostics();
        found.retain(|diagnostic| !broken_lines.contains(&line(diagnostic.span)));
        found.extend(self.project.diagnostics.iter().cloned());
        found.sort_by_key(|diagnostic| diagnostic.span);
        found
    }

    /// The name under the cursor, or the one that ends there.
    pub fn occurrence_at(&self, offset: u32) -> Option<Occurrence> {
        let cursor = Span::new(self.file, offset, offset);
        let all = self.program.index.occurrences.iter().rev();
        let near =
            all.filter(|found| found.span.contains(cursor) && found.span.start < found.span.end);
        near.min_by_key(|found| (found.span.end == offset, found.span.range().len())).cloned()
    }

    /// Every place that names one of the targets, in source order.
    pub fn uses(&self, targets: &[Target]) -> Vec<Span> {
        // A shorthand such as `{x}` names a field and a variable at once.
        let is_field = |target| matches!(target, Target::Member(_) | Target::RecordField(_));
        let all = self.program.index.occurrences.iter();
        let latest: FxHashMap<_, _> =
            all.map(|found| ((found.span, is_field(found.target)), found.target)).collect();
        let wanted = latest.into_iter().filter(|(_, target)| targets.contains(target));
        let mut spans: Vec<_> =
            wanted.map(|((span, _), _)| span).filter(|span| span.start < span.end).collect();
        spans.sort_by_key(|span| (self.project.sources.path(span.file), span.start));
        spans.dedup();
        spans
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.with_lines(self.file, |lines| lines.offset(position) as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        self.with_lines(span.file, |lines| lines.range(span.range()))
    }

    /// `None` if the place is in the library and no copy of that could be written.
    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?, self.range(span)))
    }

    pub fn uri(&self, file: FileId) -> Option<Url> {
        if let Some(uri) = self.uris.get(&file) {
            return Some(uri.clone());
        }
        let path = match self.module_of(file) {
            Some(LoadedModule { path: Some(path), .. }) => path.clone(),
            Some(module) => {
                self.library.copy_of(&module.name, self.project.sources.text(file)).ok()?
            }
            // The one file that is not a module.
            None => self
                .project
                .consulted
                .iter()
                .find(|path| path.ends_with("zena-packages.json"))?
                .clone(),
        };
        Url::from_file_path(path).ok()
    }

    fn with_lines<T>(&self, file: FileId, convert: impl FnOnce(&Lines) -> T) -> T {
        let mut lines = self.lines.borrow_mut();
        convert(lines.entry(file).or_insert_with(|| Lines::new(self.project.sources.text(file))))
    }
}
