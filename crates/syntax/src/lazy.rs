//! Puts off parsing function bodies until they are looked at.
//!
//! Every compilation loads the prelude, and a small program reaches hardly any of its bodies.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::ast::{ItemKind, Module, Stmt, StmtKind};
use crate::brackets::Partners;
use crate::build::Builder;
use crate::lexer::lex;
use crate::parser::{parse, parse_lexed};
use crate::token::{Kind, Token, kind_at};

/// Like [`parse`], for text that is known to be correct: a syntax error inside a function body
/// goes unreported, and panics when that body is looked at.
pub fn parse_lazily(file: FileId, text: &'static str) -> (Module, Vec<Diagnostic>) {
    let mut lexed = lex(file, text, 0);
    lexed.tokens = defer_bodies(text, &lexed.tokens);
    let mut builder = Builder::new(file, text);
    builder.lasting_text = text;
    match parse_lexed(builder, text, lexed) {
        (module, errors) if errors.is_empty() => (module, errors),
        // Braces may have been mistaken for a body.
        _ => parse(file, text),
    }
}

/// The statements of a block, as a slice.
#[derive(Clone)]
pub struct Stmts(State);

#[derive(Clone)]
enum State {
    Parsed(Vec<Stmt>),
    Deferred(Box<Deferred>),
}

#[derive(Clone)]
struct Deferred {
    /// The whole file.
    text: &'static str,
    braces: Span,
    stmts: OnceLock<Stmts>,
}

impl Stmts {
    pub(crate) fn deferred(text: &'static str, braces: Span) -> Stmts {
        Stmts(State::Deferred(Box::new(Deferred { text, braces, stmts: OnceLock::new() })))
    }
}

impl From<Vec<Stmt>> for Stmts {
    fn from(stmts: Vec<Stmt>) -> Stmts {
        Stmts(State::Parsed(stmts))
    }
}

impl Deref for Stmts {
    type Target = [Stmt];

    fn deref(&self) -> &[Stmt] {
        match &self.0 {
            State::Parsed(stmts) => stmts,
            State::Deferred(block) => block.stmts.get_or_init(|| block.parse()),
        }
    }
}

impl fmt::Debug for Stmts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}

impl Deferred {
    /// On its own, a block is a module of one statement.
    fn parse(&self) -> Stmts {
        let Span { file, start, end } = self.braces;
        let text = &self.text[..end as usize];
        let (mut module, errors) =
            parse_lexed(Builder::new(file, text), text, lex(file, text, start as usize));
        match module.items.pop().map(|item| item.kind) {
            Some(ItemKind::Stmt { stmt: Stmt { kind: StmtKind::Block(block), .. }, .. })
                if errors.is_empty() =>
            {
                block.stmts
            }
            _ => panic!("a body that was taken on trust does not parse: {errors:?}"),
        }
    }
}

/// Replaces the tokens of each outermost function body by one.
fn defer_bodies(text: &str, tokens: &[Token]) -> Vec<Token> {
    let partners = Partners::find(tokens);
    let mut kept = Vec::new();
    let (mut index, mut open_braces) = (0, 0);
    while let Some(&token) = tokens.get(index) {
        // At the top level, other braces hold members, names or fields.
        let may_be_body = token.kind == Kind::OpenBrace
            && (open_braces > 0 || kind_at(tokens, index.wrapping_sub(1)) == Kind::Arrow);
        match partners.of(index) {
            Some(close) if may_be_body && are_statements(text, &tokens[index + 1..close]) => {
                kept.push(Token::new(Kind::Deferred, token.start, tokens[close].end));
                index = close;
            }
            _ => {
                open_braces += i32::from(token.kind == Kind::OpenBrace)
                    - i32::from(token.kind == Kind::CloseBrace);
                kept.push(token);
            }
        }
        index += 1;
    }
    kept
}

/// As opposed to the inside of a record, a map, a `match` or an accessor.
fn are_statements(text: &str, inside: &[Token]) -> bool {
    let [first, second, .., last] = inside else { return false };
    matches!(last.kind, Kind::Semicolon | Kind::CloseBrace)
        && !matches!(first.text(text), "..." | "case" | "get" | "set")
        && !matches!(second.kind, Kind::Colon | Kind::Comma | Kind::Question | Kind::Arrow)
}
