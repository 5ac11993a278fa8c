//! The formatter: one style, no options.
//!
//! The printer walks the syntax tree while a cursor follows it through the source text, so every
//! token is printed as written and every comment is met between the same two tokens.

mod chains;
mod cursor;
mod declarations;
mod doc;
mod expressions;
mod lists;
mod patterns;
mod statements;
mod types;
mod writer;

use zenac_diagnostics::{Diagnostic, FileId, has_errors};
use zenac_syntax::{ast, parse};

use crate::cursor::Printer;

#[derive(Debug)]
pub enum Error {
    /// The text has syntax errors.
    Syntax(Vec<Diagnostic>),
    /// The result would not have been the same program: a bug in the formatter.
    ChangedMeaning,
}

/// A comment that lands at the end of a line forces a break that it did not force before, so one
/// pass is not always final.
const MAX_PASSES: usize = 4;

/// Formats the text of a module. `file` is where syntax errors point.
pub fn format(file: FileId, text: &str) -> Result<String, Error> {
    let original = parse_strictly(file, text).map_err(Error::Syntax)?;
    let expected = meaning(&original);
    let (mut text, mut module) = (text.to_owned(), original);
    for _ in 0..MAX_PASSES {
        let formatted = Printer::print(&text, &module).ok_or(Error::ChangedMeaning)?;
        if formatted == text {
            break;
        }
        module = parse_strictly(file, &formatted).map_err(|_| Error::ChangedMeaning)?;
        if meaning(&module) != expected {
            return Err(Error::ChangedMeaning);
        }
        text = formatted;
    }
    Ok(text)
}

fn parse_strictly(file: FileId, text: &str) -> Result<ast::Module, Vec<Diagnostic>> {
    let (module, diagnostics) = parse(file, text);
    if has_errors(&diagnostics) { Err(diagnostics) } else { Ok(module) }
}

/// What formatting must keep: the tree without its places, and the words of the comments.
fn meaning(module: &ast::Module) -> String {
    let tree = format!("{:?}{:?}", module.imports, module.items);
    let mut pieces = tree.split("Span { file: FileId(");
    let start = pieces.next();
    let after_spans = pieces.map(|piece| piece.split_once(" }").map_or(piece, |(_, rest)| rest));
    let words = module.comments.iter().flat_map(|comment| comment.text.split_whitespace());
    start.into_iter().chain(after_spans).chain(words).collect()
}
