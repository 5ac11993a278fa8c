//! The printer's place in the source: takes tokens one at a time, with the comments before them.

use zenac_syntax::Ident;
use zenac_syntax::ast::{Comment, Module};

use crate::doc::*;
use crate::writer::render;

#[derive(Clone)]
pub struct Printer<'a> {
    source: &'a str,
    comments: &'a [Comment],
    /// How many of the comments have been printed.
    printed: usize,
    /// Where the next token starts.
    at: usize,
    /// Set when the source does not have the token that the tree implies.
    lost: bool,
}

/// Where a comment stands in relation to code, other comments aside.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    /// Code follows on its line.
    Inline,
    /// It ends a line of code.
    Trailing,
    OwnLine,
}

impl<'a> Printer<'a> {
    /// One pass over a module. `None` if the tree does not match the source.
    pub fn print(source: &'a str, module: &'a Module) -> Option<String> {
        let mut printer =
            Printer { source, comments: &module.comments, printed: 0, at: 0, lost: false };
        printer.advance_to(source.len() - source.trim_start_matches('\u{feff}').len());
        let doc = printer.module(module);
        let output = render(&doc, WIDTH);
        let ending = if output.is_empty() { "" } else { "\n" };
        (!printer.lost && printer.at == source.len()).then(|| output + ending)
    }

    pub fn offset(&self) -> usize {
        self.at
    }

    pub fn next_is(&self, token: &str) -> bool {
        self.source[self.at..].starts_with(token)
    }

    /// Whether the source has no line break between an earlier offset and the next token.
    pub fn on_one_line_since(&self, start: usize) -> bool {
        !self.source[start..self.at].contains('\n')
    }

    /// The next token, which must be this one.
    pub fn token(&mut self, token: &str) -> Doc {
        if !self.next_is(token) {
            self.lost = true;
            return nil();
        }
        self.take(token.len())
    }

    /// The next token if it is this one.
    pub fn optional(&mut self, token: &str) -> Doc {
        if self.next_is(token) { self.token(token) } else { nil() }
    }

    /// A token and a space.
    pub fn keyword(&mut self, token: &str) -> Doc {
        self.token(token) + space()
    }

    /// A token between spaces.
    pub fn spaced(&mut self, token: &str) -> Doc {
        space() + self.keyword(token)
    }

    pub fn next_word(&self) -> &'a str {
        let rest = &self.source[self.at..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '#');
        &rest[..rest.len() - rest.trim_start_matches(is_word).len()]
    }

    /// The next word as written, which may be one of several: `let`, `const` or `var`.
    pub fn word(&mut self) -> Doc {
        self.take(self.next_word().len())
    }

    pub fn name(&mut self, name: Ident) -> Doc {
        self.token(name.as_str())
    }

    /// Everything from the next token up to `end`, as written.
    pub fn verbatim(&mut self, end: u32) -> Doc {
        let doc = self.take((end as usize).saturating_sub(self.at));
        self.printed = self.comments.partition_point(|comment| comment.span.start < end);
        doc
    }

    /// Passes over the next token if it is this one, and leaves the comments for later.
    pub fn skip(&mut self, token: &str) -> bool {
        let found = self.next_is(token);
        if found {
            self.advance_to(self.at + token.len());
        }
        found
    }

    /// A token that ends its line when there is a break, so it goes ahead of comments that do.
    pub fn separator(&mut self, token: &str) -> Doc {
        let inline = self.inline_comments();
        self.lost |= !self.skip(token);
        inline + text(token)
    }

    fn take(&mut self, length: usize) -> Doc {
        let comments = self.comments_while(|_, _| true);
        let token = text(&self.source[self.at..self.at + length]);
        self.advance_to(self.at + length);
        comments + token
    }

    fn advance_to(&mut self, mut at: usize) {
        loop {
            at = self.source.len() - self.source[at..].trim_start().len();
            match self.comments.binary_search_by_key(&at, |comment| comment.span.start as usize) {
                Ok(index) => at = self.comments[index].span.end as usize,
                Err(_) => break,
            }
        }
        self.at = at;
    }

    // Comments

    /// Whether a comment that is yet to be printed comes before the next token.
    pub fn has_comments(&self) -> bool {
        self.pending().is_some()
    }

    /// Whether the next such comment forces a line break.
    pub fn has_line_comment(&self) -> bool {
        self.has_comments() && self.placement(self.printed) != Placement::Inline
    }

    /// The comments that stand between the last token and the next on one line.
    pub fn inline_comments(&mut self) -> Doc {
        self.comments_while(|printer, index| {
            printer.placement(index) == Placement::Inline && printer.follows_code(index)
        })
    }

    /// The comments that end the line of the last token.
    pub fn trailing_comments(&mut self) -> Doc {
        self.comments_while(|printer, index| printer.placement(index) == Placement::Trailing)
    }

    /// The comment lines and blank lines before an item. The first item has no blank line on top.
    pub fn gap(&mut self, is_first: bool) -> Doc {
        self.gap_while(is_first, true, |printer, index| {
            printer.placement(index) != Placement::Inline
        })
    }

    /// The comments before a closing bracket or the end of the file.
    pub fn closing_gap(&mut self, is_first: bool) -> Doc {
        self.gap_while(is_first, false, |_, _| true)
    }

    fn gap_while(&mut self, is_first: bool, item_follows: bool, accept: Accept<'a>) -> Doc {
        let mut docs = Vec::new();
        loop {
            let comment = self.pending();
            let is_taken = comment.is_some() && accept(self, self.printed);
            let start = comment.map_or(self.at, |comment| comment.span.start as usize);
            let is_top = is_first && docs.is_empty();
            if !is_top && (is_taken || item_follows) && self.follows_blank_line(start) {
                docs.push(mark(Mark::BlankLine));
            }
            if !is_taken {
                return concat(docs);
            }
            docs.push(self.comment());
        }
    }

    fn comments_while(&mut self, accept: Accept<'a>) -> Doc {
        let mut docs = Vec::new();
        while self.has_comments() && accept(self, self.printed) {
            docs.push(self.comment());
        }
        concat(docs)
    }

    fn pending(&self) -> Option<&'a Comment> {
        self.comments.get(self.printed).filter(|comment| (comment.span.start as usize) < self.at)
    }

    fn comment(&mut self) -> Doc {
        let index = self.printed;
        self.printed += 1;
        let range = self.comments[index].span.range();
        let (before, after) = (&self.source[..range.start], &self.source[range.end..]);
        let written = self.source[range].trim_end();
        let space_unless = |tight: bool| if tight { nil() } else { space() };
        if self.placement(index) == Placement::Inline {
            let after_opening = before.trim_end().ends_with(['(', '[']);
            let before_closing = after.trim_start().starts_with([',', ';', ')', ']']);
            let comment = comment_text(written, text);
            return space_unless(after_opening) + comment + space_unless(before_closing);
        }
        let starts_line = before.trim_end_matches(is_blank).ends_with('\n');
        let ends_line = !after.trim_start_matches(is_blank).starts_with('/');
        let start = if starts_line { hardline() } else { space() };
        start + comment_text(written, weightless) + if ends_line { hardline() } else { nil() }
    }

    fn placement(&self, mut index: usize) -> Placement {
        let first = index;
        while self.comments.get(index + 1).is_some() && self.are_on_one_line(index) {
            index += 1;
        }
        let after =
            self.source[self.comments[index].span.end as usize..].trim_start_matches(is_blank);
        if !after.is_empty() && !after.starts_with('\n') {
            Placement::Inline
        } else if self.follows_code(first) {
            Placement::Trailing
        } else {
            Placement::OwnLine
        }
    }

    fn follows_code(&self, mut index: usize) -> bool {
        while index > 0 && self.are_on_one_line(index - 1) {
            index -= 1;
        }
        let before =
            self.source[..self.comments[index].span.start as usize].trim_end_matches(is_blank);
        !before.is_empty() && !before.ends_with('\n')
    }

    /// Whether only blanks separate a comment from the next one.
    fn are_on_one_line(&self, index: usize) -> bool {
        let (first, second) = (self.comments[index].span, self.comments[index + 1].span);
        self.source[first.end as usize..second.start as usize].chars().all(is_blank)
    }

    fn follows_blank_line(&self, offset: usize) -> bool {
        let before = &self.source[..offset];
        before[before.trim_end().len()..].matches('\n').count() > 1
    }
}

/// Decides on a comment, given its index.
type Accept<'a> = fn(&Printer<'a>, usize) -> bool;

fn is_blank(c: char) -> bool {
    c != '\n' && (c.is_whitespace() || c == '\u{feff}')
}

/// A comment whose further lines all start with `*` moves with its code; any other is left alone.
fn comment_text(comment: &str, piece: fn(&str) -> Doc) -> Doc {
    let mut lines = comment.lines().map(str::trim);
    let first = lines.next().unwrap_or_default();
    if !lines.clone().all(|line| line.starts_with('*')) {
        return piece(comment);
    }
    piece(first) + concat(lines.map(|line| hardline() + piece(&format!(" {line}"))))
}
