//! Edits the tokens after a syntax error so that parsing can go on: supplies a token that was
//! plainly left out, or else sets aside the statement or member that holds the error.

use std::ops::Range;

use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::brackets::Partners;
use crate::token::{Kind, Token, kind_at, starts_line};

/// The place where the grammar got stuck.
pub struct Failure<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub tokens: &'a [Token],
    pub partners: Partners,
    /// The first token of the top-level item that was being parsed.
    pub resume: usize,
    /// The token that was refused, or the number of tokens at the end of the file.
    pub index: usize,
    /// The grammar's names for the tokens that it would have accepted.
    pub expected: Vec<String>,
}

/// Tokens to put in place of a range of tokens.
pub struct Edit {
    pub range: Range<usize>,
    pub tokens: Vec<Token>,
}

impl Edit {
    /// The kind of the first token that is supplied.
    pub fn supplies(&self) -> Kind {
        kind_at(&self.tokens, 0)
    }
}

impl Failure<'_> {
    pub fn repair(&self) -> Edit {
        if let Some(edit) = self.keyword_after_dot() {
            return edit;
        }
        match self.left_out() {
            Some(kind) => Edit {
                range: self.index..self.index,
                tokens: vec![self.supplied(kind, self.index)],
            },
            None => self.set_aside(self.damaged_range()),
        }
    }

    /// Whether this failure only follows from a mistake that has been reported.
    pub fn is_echo(&self) -> bool {
        let excused = |index: usize| self.tokens.get(index).is_some_and(|token| token.excused);
        let previous = self.index.wrapping_sub(1);
        let starts_afresh = self.kind(previous) == Kind::Skipped
            && self.starts_line(self.index)
            && self.kind(self.index).begins_after_brace();
        excused(self.index) || (excused(previous) && !starts_afresh)
    }

    /// An unfinished `a.` at the end of a line turns the next line's keyword into a member name.
    fn keyword_after_dot(&self) -> Option<Edit> {
        let word = self.index.checked_sub(1)?;
        let keyword = Token { kind: Kind::of_word(self.text_at(word)), ..self.tokens[word] };
        let applies = self.kind(word.checked_sub(1)?).is_dot()
            && self.starts_line(word)
            && keyword.kind.only_begins_statement();
        let tokens = vec![self.supplied(Kind::Ident, word), keyword];
        applies.then_some(Edit { range: word..self.index, tokens })
    }

    fn left_out(&self) -> Option<Kind> {
        let found = self.kind(self.index);
        if self.kind(self.index.wrapping_sub(1)).is_dot() && self.expects("name") {
            return Some(Kind::Ident);
        }
        let at_end = matches!(found, Kind::End | Kind::CloseBrace)
            || (self.starts_line(self.index) && found.only_begins_statement());
        let is_delimiter = found.is_closer() || matches!(found, Kind::Semicolon | Kind::Comma);
        if let Some(closer) = self.unclosed_opener().and_then(|opener| self.kind(opener).closer()) {
            let closes_here = match closer {
                Kind::CloseParen => self.expects(")"),
                Kind::CloseBracket => self.expects("]"),
                _ => self.expects("}") && found == Kind::End,
            };
            if closes_here
                && (at_end || is_delimiter || self.starts_line(self.index) || found.is_open_brace())
            {
                return Some(closer);
            }
        }
        if self.expects("skipped") || found == Kind::Skipped {
            None
        } else if self.expects(";")
            && (at_end || (self.starts_line(self.index) && found.begins_after_brace()))
        {
            Some(Kind::Semicolon)
        } else {
            (self.expects("missing") && (at_end || is_delimiter)).then_some(Kind::Missing)
        }
    }

    /// The innermost bracket around the failure, if it is never closed.
    pub fn unclosed_opener(&self) -> Option<usize> {
        let innermost = self.partners.around(self.tokens, self.index).next()?;
        self.partners.of(innermost).is_none().then_some(innermost)
    }

    /// The tokens of the statement or member that holds the failure.
    fn damaged_range(&self) -> Range<usize> {
        let mut braces = self
            .partners
            .around(self.tokens, self.index)
            .filter(|&open| open >= self.resume && self.kind(open).is_open_brace());
        let mut inside = self.index;
        // What was set aside was no statement, so the braces round it are no block.
        if self.kind(self.index) == Kind::Skipped {
            match braces.next() {
                Some(brace) => inside = brace,
                None => return self.resume..self.index + 1,
            }
        }
        let block = braces.next();
        let limit = block.and_then(|brace| self.partners.of(brace)).unwrap_or(self.tokens.len());
        let mut start = block.map_or(self.resume, |brace| brace + 1);
        loop {
            let end = self.statement_end(start, limit);
            if end > inside || end == limit {
                return start..end;
            }
            start = end;
        }
    }

    /// A guess at where the statement that begins at `start` ends.
    fn statement_end(&self, start: usize, limit: usize) -> usize {
        let mut at = start;
        while at < limit {
            let last = self.partners.of(at).unwrap_or(at).max(at);
            at = last + 1;
            let next = self.kind(at);
            let ends = match self.kind(last) {
                Kind::Skipped => true,
                Kind::Semicolon => next != Kind::ELSE,
                Kind::CloseBrace => next.begins_after_brace() && self.starts_line(at),
                Kind::Invalid => self.starts_line(at) && next.begins_after_brace(),
                _ => next.only_begins_statement() && self.starts_line(at),
            };
            if ends {
                break;
            }
        }
        at.min(limit)
    }

    fn set_aside(&self, range: Range<usize>) -> Edit {
        let token = match &self.tokens[range.clone()] {
            [] => self.supplied(Kind::Skipped, range.start),
            all => Token::excused(Kind::Skipped, all[0].start, all[all.len() - 1].end),
        };
        Edit { range, tokens: vec![token] }
    }

    fn supplied(&self, kind: Kind, before: usize) -> Token {
        supplied(self.tokens, kind, before)
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    pub fn kind(&self, index: usize) -> Kind {
        kind_at(self.tokens, index)
    }

    pub fn text_at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| token.text(self.text))
    }

    /// The span of a token, or the end of the last one.
    pub fn span(&self, index: usize) -> Span {
        let token = self.tokens.get(index).copied();
        let token = token.unwrap_or_else(|| self.supplied(Kind::End, self.tokens.len()));
        Span::new(self.file, token.start, token.end)
    }

    pub fn starts_line(&self, index: usize) -> bool {
        starts_line(self.tokens, self.text, index)
    }
}

/// An empty token that follows directly on the one before the index `before`.
fn supplied(tokens: &[Token], kind: Kind, before: usize) -> Token {
    let at = tokens[..before].last().map_or(0, |token| token.end);
    Token::excused(kind, at, at)
}

/// Supplies missing `}`s where the indentation says they belong. The grammar alone would notice
/// only at the end of the file, after misreading everything in between.
pub fn close_braces(file: FileId, text: &str, tokens: &mut Vec<Token>) -> Vec<Diagnostic> {
    let count = |wanted: fn(Kind) -> bool| tokens.iter().filter(|token| wanted(token.kind)).count();
    let missing = count(Kind::is_open_brace).saturating_sub(count(|kind| kind == Kind::CloseBrace));
    let gaps = find_gaps(text, tokens, missing.min(crate::MAX_SYNTAX_ERRORS));
    let errors = gaps.iter().map(|&(brace, before)| {
        let (brace, closer) = (tokens[brace], supplied(tokens, Kind::CloseBrace, before));
        let place = Span::new(file, closer.start, closer.end);
        Diagnostic::error(
            "unclosed-bracket",
            Span::new(file, brace.start, brace.end),
            "this `{` is never closed",
        )
        .with_label(place, "by the indentation, its `}` belongs here")
    });
    let errors = errors.collect();
    for &(_, before) in gaps.iter().rev() {
        tokens.insert(before, supplied(tokens, Kind::CloseBrace, before));
    }
    errors
}

/// Up to `wanted` braces whose contents are followed by a less indented line that does not close
/// them, each with the first token of that line.
fn find_gaps(text: &str, tokens: &[Token], wanted: usize) -> Vec<(usize, usize)> {
    let mut gaps = Vec::new();
    // Each open brace with the indentation of its contents, or zero if they start on its own line.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let indentation = |index: usize| {
        let token = tokens.get(index).filter(|_| starts_line(tokens, text, index))?;
        let before = &text[..token.start as usize];
        Some(before.len() - before.rfind('\n').map_or(0, |at| at + 1))
    };
    for (index, token) in tokens.iter().enumerate() {
        if gaps.len() == wanted {
            break;
        }
        if token.kind == Kind::CloseBrace {
            open.pop();
        } else if let Some(column) = indentation(index) {
            while gaps.len() < wanted
                && let Some((brace, _)) = open.pop_if(|(_, inner)| column < *inner)
            {
                gaps.push((brace, index));
            }
        }
        if token.kind.is_open_brace() {
            open.push((index, indentation(index + 1).unwrap_or(0)));
        }
    }
    gaps
}
