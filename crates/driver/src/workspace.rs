//! Remembers parsed files from one compilation to the next.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zenac_diagnostics::{Diagnostic, FileId, Sources};
use zenac_syntax::ast;

use crate::files::{Files, Located, ReadError};
use crate::load::load;
use crate::{Project, Target};

/// This many bytes take a few milliseconds to parse.
const WORTH_THREADS: usize = 40_000;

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

/// A file that has been read, and is ready to be parsed.
pub(crate) enum Text {
    File(FileId),
    Library(FileId, &'static str),
    Undecodable(Box<Diagnostic>),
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
        let text = self.open(&self.files.locate(path))?;
        Ok(self.parse_all(vec![text]).remove(0))
    }

    pub(crate) fn open(&mut self, located: &Located) -> Result<Text, ReadError> {
        Ok(self.read(located)?.map_or_else(Text::Undecodable, Text::File))
    }

    /// `path` tells the files of the library apart, and `name` is what messages show.
    pub(crate) fn open_library(&mut self, path: &str, name: &str, text: &'static str) -> Text {
        Text::Library(self.store(Path::new(path), name, text), text)
    }

    /// Parses those that have changed, on every core if they are long.
    pub(crate) fn parse_all(&mut self, texts: Vec<Text>) -> Vec<Arc<ParsedFile>> {
        let work = |text: &Text| match text {
            Text::File(file) if !self.parsed.contains_key(file) => self.sources.text(*file).len(),
            _ => 0,
        };
        let is_long = texts.iter().map(work).sum::<usize>() > WORTH_THREADS;
        let is_decoded = Vec::from_iter(texts.iter().map(|it| !matches!(it, Text::Undecodable(_))));
        let all = zenac_threads::map(texts, is_long, |text| self.parse_one(text));
        // Other bytes may stand for the same text, so a file that did not decode is not remembered.
        let decoded = all.iter().zip(is_decoded).filter(|(_, is_decoded)| *is_decoded);
        self.parsed.extend(decoded.map(|(parsed, _)| (parsed.syntax.file, Arc::clone(parsed))));
        all
    }

    fn parse_one(&self, text: Text) -> Arc<ParsedFile> {
        let (syntax, errors) = match text {
            Text::File(file) | Text::Library(file, _)
                if let Some(parsed) = self.parsed.get(&file) =>
            {
                return Arc::clone(parsed);
            }
            Text::File(file) => zenac_syntax::parse(file, self.sources.text(file)),
            Text::Library(file, text) => zenac_syntax::parse_lazily(file, text),
            Text::Undecodable(error) => {
                (ast::Module { file: error.span.file, ..ast::Module::default() }, vec![*error])
            }
        };
        Arc::new(ParsedFile { syntax, errors })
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
}
