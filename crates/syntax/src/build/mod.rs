//! What the grammar's actions call: node constructors, and the syntax errors that the grammar
//! lets through so that they get a message of their own.

mod chain;
mod class;
mod expr;
mod function;
mod member;
mod pattern;
mod stmt;

use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::ast::*;
use crate::escape;
pub use chain::*;
pub use class::*;
pub use expr::*;
pub use function::*;
pub use member::*;
pub use pattern::*;
pub use stmt::*;

pub struct Builder<'t> {
    text: &'t str,
    /// The same text, if blocks are being deferred.
    pub lasting_text: &'static str,
    pub module: Module,
    pub errors: Vec<Diagnostic>,
    /// Where the last finished import or item ends.
    finished_at: u32,
    finished_errors: usize,
}

impl<'t> Builder<'t> {
    pub fn new(file: FileId, text: &'t str) -> Builder<'t> {
        let module = Module { file, ..Module::default() };
        Builder {
            text,
            lasting_text: "",
            module,
            errors: Vec::new(),
            finished_at: 0,
            finished_errors: 0,
        }
    }

    /// Forgets the unfinished item, and gives the offset from which to parse it again.
    pub fn rewind(&mut self) -> u32 {
        self.errors.truncate(self.finished_errors);
        self.finished_at
    }

    pub fn add_import(&mut self, import: Import) {
        let is_sound = |item: &&Item| {
            !matches!(&item.kind, ItemKind::Stmt { stmt: Stmt { kind: StmtKind::Error, .. }, .. })
        };
        if let Some(first) = self.module.items.iter().find(is_sound) {
            let message = "imports must come before everything else in the file";
            let error = Diagnostic::error("misplaced-import", import.span, message);
            self.errors.push(error.with_label(first.span.at_start(), "move it above this"));
        }
        self.finish_item(import.span);
        self.module.imports.push(import);
    }

    pub fn add_item(&mut self, kind: ItemKind, span: Span) {
        self.finish_item(span);
        self.module.items.push(Item { kind, span });
    }

    fn finish_item(&mut self, span: Span) {
        self.finished_at = span.end;
        self.finished_errors = self.errors.len();
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span::new(self.module.file, start, end)
    }

    pub fn ident(&self, start: u32, end: u32) -> Ident {
        let span = self.span(start, end);
        Ident { name: Name::new(self.snippet(span)), span }
    }

    pub fn string(&self, span: Span) -> StringLit {
        let quoted = self.snippet(span);
        StringLit { value: escape::cooked(&quoted[1..quoted.len() - 1], false), span }
    }

    fn snippet(&self, span: Span) -> &'t str {
        &self.text[span.range()]
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(code, span, message));
    }
}

pub fn push<T>(mut list: Vec<T>, last: T) -> Vec<T> {
    list.push(last);
    list
}

pub fn unbox<T>(list: impl IntoIterator<Item = Box<T>>) -> Vec<T> {
    list.into_iter().map(|boxed| *boxed).collect()
}

pub fn path(only: Ident) -> Path {
    Path { segments: vec![only], span: only.span }
}

/// The element of a list of one, or else the list.
fn only<T>(list: Vec<T>) -> Result<T, Vec<T>> {
    <[T; 1]>::try_from(list).map(|[element]| element)
}
