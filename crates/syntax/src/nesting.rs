//! Refuses text that nests too deeply, before a tree is built, so that later stages may recurse.

use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::token::Contextual::{As, Is, Throw};
use crate::token::Reserved::{For, If, While};
use crate::token::{Kind, Token, kind_at};

/// How deeply brackets of all kinds may nest.
pub const MAX_NESTING: usize = 2_000;

/// How many operators, suffixes and `else if`s may be stacked on one another.
pub const MAX_CHAIN: usize = 100_000;

/// What is known about the depth of the tree inside one pair of brackets.
#[derive(Default)]
struct Level {
    /// The deepest finished statement or list element.
    deepest: usize,
    /// The links in the current one, and the deepest bracket among them.
    links: usize,
    deepest_inner: usize,
}

impl Level {
    fn depth(&self) -> usize {
        self.deepest.max(self.links + self.deepest_inner)
    }
}

pub fn check_brackets(file: FileId, tokens: &[Token]) -> Result<(), Box<Diagnostic>> {
    if tokens.len() <= MAX_NESTING {
        return Ok(());
    }
    let mut depth = 0;
    for &token in tokens {
        if opens(token.kind) {
            depth += 1;
            if depth > MAX_NESTING {
                return Err(too_deep(
                    file,
                    token,
                    format!("brackets are nested more than {MAX_NESTING} deep"),
                ));
            }
        } else if closes(token.kind) {
            depth = depth.saturating_sub(1);
        }
    }
    Ok(())
}

pub fn check_chains(file: FileId, tokens: &[Token]) -> Result<(), Box<Diagnostic>> {
    // Most files are too short to hold such a chain.
    if tokens.len() <= MAX_CHAIN {
        return Ok(());
    }
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    for (index, &token) in tokens.iter().enumerate() {
        level.links += usize::from(is_link(kind_at(tokens, index.wrapping_sub(1)), token.kind));
        if opens(token.kind) {
            outer.push(std::mem::take(&mut level));
        } else if closes(token.kind)
            && let Some(parent) = outer.pop()
        {
            level = Level { deepest_inner: parent.deepest_inner.max(level.depth()), ..parent };
        }
        if level.depth() > MAX_CHAIN {
            return Err(too_deep(
                file,
                token,
                format!("more than {MAX_CHAIN} operators are chained together"),
            ));
        }
        if ends_element(token.kind, kind_at(tokens, index + 1)) {
            level = Level { deepest: level.depth(), ..Level::default() };
        }
    }
    Ok(())
}

fn too_deep(file: FileId, token: Token, message: String) -> Box<Diagnostic> {
    let error =
        Diagnostic::error("nesting-limit", Span::new(file, token.start, token.end), message);
    Box::new(error.with_note("move some of the parts into variables or functions"))
}

fn opens(kind: Kind) -> bool {
    kind.closer().is_some() || kind == Kind::TypeOpen
}

fn closes(kind: Kind) -> bool {
    kind.is_closer() || kind == Kind::TypeClose
}

/// Whether a token can put what is beside it one level deeper in the tree.
fn is_link(previous: Kind, kind: Kind) -> bool {
    use Kind::*;
    match kind {
        OpenParen | ArrowParen | OpenBracket | Template | TemplateHead => {
            previous.ends_operand() || previous == TypeClose
        }
        Dot | DotColon | DotDot | Arrow | Question | QuestionDot | QuestionBracket => true,
        QuestionParen | Assign | CompoundAssign(_) | Bang | Tilde | Plus | Minus | Star => true,
        Ampersand | Bar | EqualEqual | Infix(_) => true,
        Reserved(If | While | For) | Contextual(As | Is | Throw) => true,
        _ => false,
    }
}

fn ends_element(kind: Kind, next: Kind) -> bool {
    match kind {
        Kind::Comma | Kind::TemplateMid | Kind::CASE => true,
        Kind::Semicolon => next != Kind::ELSE,
        Kind::CloseBrace => next.begins_after_brace(),
        _ => false,
    }
}
