//! Remembers parsed files from one compilation to the next.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zenac_diagnostics::{Diagnostic, FileId, Sources};
use zenac_syntax::ast;

use crate::files::{Files, Located, ReadError};
use crate::load::load;
use crate::{Project, Target};

/// A file keeps its [`FileId`] for as long as the workspace lives, and is parsed again only when
/// its text has changed.
pub struct Workspace {
    pub(crate) files: Files,
    pub(crate) sources: Sources,
    ids: FxHashMap<PathBuf, FileId>,
    parsed: FxHashMap<FileId, Arc<ParsedFile>>,
}

pub struct ParsedFile {
    pub syntax: ast::Module,
    /// Errors of encoding and of syntax.
    pub errors: Vec<Diagnostic>,
}

impl Default for Workspace {
    /// A workspace in the current folder.
    fn default() -> Workspace {
        Workspace::new(&std::env::current_dir().unwrap_or_default())
    }
}

impl Workspace {
    /// `folder` is where relative paths and the search for `zena-packages.json` start.
    pub fn new(folder: &Path) -> Workspace {
        Workspace {
            files: Files::new(folder),
            sources: Sources::new(),
            ids: FxHashMap::default(),
            parsed: FxHashMap::default(),
        }
    }

    /// Stands `text` in for a file, which need not exist.
    pub fn set_overlay(&mut self, path: &Path, text: impl Into<String>) {
        self.files.set_overlay(path, Some(text.into()));
    }

    pub fn remove_overlay(&mut self, path: &Path) {
        self.files.set_overlay(path, None);
    }

    /// Every file read so far, with its latest text.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Parses `entry` and all that it imports. Fails only if `entry` itself cannot be read.
    pub fn load(&mut self, entry: &Path, target: Target) -> Result<Project, ReadError> {
        self.load_all(&[entry], target)
    }

    /// Like [`Workspace::load`], with further modules that the first need not import.
    pub fn load_all(&mut self, entries: &[&Path], target: Target) -> Result<Project, ReadError> {
        let entries: Vec<_> = entries.iter().map(|entry| self.files.locate(entry)).collect();
        load(self, &entries, target)
    }

    /// Parses one file without following its imports.
    pub fn parse(&mut self, path: &Path) -> Result<Arc<ParsedFile>, ReadError> {
        self.parse_located(&self.files.locate(path))
    }

    pub(crate) fn parse_located(
        &mut self,
        located: &Located,
    ) -> Result<Arc<ParsedFile>, ReadError> {
        Ok(match self.read(located)? {
            Ok(file) => self.parse_file(file, |text| zenac_syntax::parse(file, text)),
            Err(error) => {
                let syntax = ast::Module { file: error.span.file, ..ast::Module::default() };
                Arc::new(ParsedFile { syntax, errors: vec![*error] })
            }
        })
    }

    /// `path` tells the files of the library apart, and `name` is what messages show.
    pub(crate) fn parse_library(
        &mut self,
        path: &str,
        name: &str,
        text: &'static str,
    ) -> Arc<ParsedFile> {
        let file = self.store(Path::new(path), name, text);
        self.parse_file(file, |_| zenac_syntax::parse_lazily(file, text))
    }

    /// Brings a file's text up to date. The inner error says why it is not text.
    pub(crate) fn read(
        &mut self,
        located: &Located,
    ) -> Result<Result<FileId, Box<Diagnostic>>, ReadError> {
        let decoded = self.files.read(located)?;
        let text = decoded.as_ref().unwrap_or_else(|undecodable| &undecodable.text);
        let file = self.store(&located.identity, &located.shown.to_string_lossy(), text);
        Ok(decoded.map(|_| file).map_err(|undecodable| Box::new(undecodable.diagnostic(file))))
    }

    fn store(&mut self, identity: &Path, shown: &str, text: &str) -> FileId {
        let Some(&file) = self.ids.get(identity) else {
            let file = self.sources.add(shown, text);
            self.ids.insert(identity.to_owned(), file);
            return file;
        };
        self.sources.rename(file, shown);
        if self.sources.text(file) != text {
            self.sources.replace(file, text);
            self.parsed.remove(&file);
        }
        file
    }

    fn parse_file(
        &mut self,
        file: FileId,
        parse: impl FnOnce(&str) -> (ast::Module, Vec<Diagnostic>),
    ) -> Arc<ParsedFile> {
        let parsed = self.parsed.entry(file).or_insert_with(|| {
            let (syntax, errors) = parse(self.sources.text(file));
            Arc::new(ParsedFile { syntax, errors })
        });
        Arc::clone(parsed)
    }
}
