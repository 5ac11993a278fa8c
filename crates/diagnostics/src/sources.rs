//! The text of every file in a compilation, and the mapping from offsets to lines and columns.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{FileId, Span};

/// A place as people count it: both numbers start at 1, and a column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Cloning is cheap: clones share their text.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    path: Arc<str>,
    text: Arc<str>,
    /// Found on first use: most files are never pointed at.
    line_starts: Arc<OnceLock<Vec<u32>>>,
}

impl Sources {
    pub fn new() -> Sources {
        Sources::default()
    }

    /// Adds a file. `path` is the name that messages show.
    pub fn add(&mut self, path: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        let id = FileId(self.files.len() as u32);
        self.files.push(File {
            path: path.into().into(),
            text: text.into(),
            line_starts: Arc::default(),
        });
        id
    }

    /// Gives a file new text, which invalidates the spans into it.
    pub fn replace(&mut self, file: FileId, text: impl Into<Arc<str>>) {
        let file = &mut self.files[file.0 as usize];
        file.text = text.into();
        file.line_starts = Arc::default();
    }

    pub fn rename(&mut self, file: FileId, path: &str) {
        self.files[file.0 as usize].path = path.into();
    }

    pub fn files(&self) -> impl ExactSizeIterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    pub fn path(&self, file: FileId) -> &str {
        &self.file(file).path
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The text that a span covers.
    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    pub fn position(&self, file: FileId, offset: u32) -> Position {
        let line = self.line_index(file, offset);
        let text = self.text(file);
        let start = self.line_starts(file)[line] as usize;
        let column = text[start..text.floor_char_boundary(offset as usize)].chars().count();
        Position { line: line as u32 + 1, column: column as u32 + 1 }
    }

    /// The line, counted from 0, that holds an offset.
    pub fn line_index(&self, file: FileId, offset: u32) -> usize {
        self.line_starts(file).partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, counted from 0, with its line break.
    pub fn line_range(&self, file: FileId, line: usize) -> Option<Range<usize>> {
        let starts = self.line_starts(file);
        let end = starts.get(line + 1).map_or(self.text(file).len(), |&next| next as usize);
        Some(*starts.get(line)? as usize..end)
    }

    fn line_starts(&self, file: FileId) -> &[u32] {
        let file = self.file(file);
        file.line_starts.get_or_init(|| {
            let after_breaks = file.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }

    fn file(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}
