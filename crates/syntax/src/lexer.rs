//! Splits source text into tokens and comments.

use zenac_diagnostics::{Diagnostic, FileId, Span};

use crate::MAX_SYNTAX_ERRORS;
use crate::ast::{BinaryOp, Comment};
use crate::token::{Kind, Reserved, Token};

#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<Comment>,
    pub errors: Vec<Diagnostic>,
}

/// Starts at the offset `at`.
pub fn lex(file: FileId, text: &str, at: usize) -> Lexed {
    let first = Lexer::run(file, text, at, None);
    // Strings may span lines, so a missing quote turns the rest of the file inside out and shows
    // only at the last quote. The string that first ran over a line end is the likelier culprit.
    match first.first_multiline_string {
        Some(suspect) if first.saw_unterminated_string => {
            Lexer::run(file, text, at, Some(suspect)).out
        }
        _ => first.out,
    }
}

#[derive(Default)]
struct Lexer<'t> {
    file: FileId,
    text: &'t str,
    at: usize,
    out: Lexed,
    /// How many of the last comments still wait to learn where the next token starts.
    waiting_comments: usize,
    /// For each open `${`, where its template starts and how many `{` are open inside it.
    substitutions: Vec<(usize, u32)>,
    /// The start of a string that is known to lack its closing quote.
    unclosed_string: Option<usize>,
    first_multiline_string: Option<usize>,
    saw_unterminated_string: bool,
    saw_curly_quote: bool,
}

impl<'t> Lexer<'t> {
    fn run(file: FileId, text: &'t str, at: usize, unclosed_string: Option<usize>) -> Lexer<'t> {
        let mut lexer = Lexer { file, text, at, unclosed_string, ..Lexer::default() };
        lexer.out.tokens.reserve((text.len() - at) / 3);
        lexer.eat("\u{feff}");
        if lexer.rest().starts_with("#!") {
            lexer.line_comment();
        }
        while lexer.skip_trivia() {
            let start = lexer.at;
            let mut kind = lexer.token(start);
            if lexer.out.errors.len() > MAX_SYNTAX_ERRORS {
                (kind, lexer.at) = (Kind::Invalid, text.len());
            }
            lexer.push(kind, start);
        }
        if let Some(&(start, _)) = lexer.substitutions.first() {
            lexer.unterminated_template(start);
            lexer.push(Kind::Invalid, text.len());
        }
        lexer
    }

    fn push(&mut self, kind: Kind, start: usize) {
        let waiting = std::mem::take(&mut self.waiting_comments);
        for comment in self.out.comments.iter_mut().rev().take(waiting) {
            comment.next_token = start as u32;
        }
        let token = Token::new(kind, start as u32, self.at as u32);
        self.out.tokens.push(Token { excused: kind == Kind::Invalid, ..token });
    }

    /// Skips white space and comments, and says whether a token follows.
    fn skip_trivia(&mut self) -> bool {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            match (self.peek(0), self.peek(1)) {
                (b'/', b'/') => self.line_comment(),
                (b'/', b'*') => self.block_comment(),
                (0x80.., _) => match self.rest().chars().next() {
                    Some(c) if c.is_whitespace() || c == '\u{feff}' => self.at += c.len_utf8(),
                    _ => return true,
                },
                _ => return self.at < self.text.len(),
            }
        }
    }

    fn line_comment(&mut self) {
        let start = self.at;
        self.at += self.rest_of_line().len();
        self.comment(start);
    }

    fn block_comment(&mut self) {
        let start = self.at;
        if let Some(length) = self.rest()[2..].find("*/") {
            self.at += length + 4;
            return self.comment(start);
        }
        self.at += 2;
        self.error("unterminated-comment", start, "this comment has no closing `*/`");
        self.at = self.text.len();
        self.push(Kind::Invalid, start);
    }

    fn comment(&mut self, start: usize) {
        let text = self.text[start..self.at].to_owned();
        let next_token = self.text.len() as u32;
        self.out.comments.push(Comment { text, span: self.span_from(start), next_token });
        self.waiting_comments += 1;
    }

    fn token(&mut self, start: usize) -> Kind {
        match self.peek(0) {
            b'0'..=b'9' => self.number(start),
            byte if is_word_byte(byte) => self.word(start),
            b'#' if is_word_byte(self.peek(1)) && !self.peek(1).is_ascii_digit() => {
                self.at += 1;
                match self.word(start) {
                    Kind::Invalid => Kind::Invalid,
                    _ if &self.text[start..self.at] == "#new" && !self.after_dot() => {
                        Kind::Reserved(Reserved::New)
                    }
                    _ => Kind::Private,
                }
            }
            quote @ (b'\'' | b'"') => self.string(start, quote),
            b'`' => self.template_piece(start, Kind::Template, Kind::TemplateHead),
            b'{' | b'}' => self.brace(),
            b'>' => self.greater(start),
            _ => self.punctuation(start).unwrap_or_else(|| self.stray_character(start)),
        }
    }

    fn word(&mut self, start: usize) -> Kind {
        self.skip_while(is_word_byte);
        if self.peek(0) >= 0x80 && self.rest().starts_with(char::is_alphanumeric) {
            return self.foreign_word(start);
        }
        if self.after_dot() { Kind::Ident } else { Kind::of_word(&self.text[start..self.at]) }
    }

    fn foreign_word(&mut self, start: usize) -> Kind {
        let rest = self.rest();
        self.at += rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let message = "a name may only contain ASCII letters, digits, `_` and `$`";
        self.error("unexpected-character", start, message)
    }

    fn number(&mut self, start: usize) -> Kind {
        let mut kind = Kind::Integer;
        match (self.peek(0), self.peek(1), self.peek(2)) {
            (b'0', b'x' | b'X', digit) if digit.is_ascii_hexdigit() => {
                self.at += 2;
                self.skip_while(|byte| byte.is_ascii_hexdigit());
            }
            (b'0', b'b' | b'B', b'0' | b'1') => {
                self.at += 2;
                self.skip_while(|byte| matches!(byte, b'0' | b'1'));
            }
            _ => {
                self.skip_while(|byte| byte.is_ascii_digit());
                let fraction = self.digits_after(&["."]);
                if self.digits_after(&["e", "e+", "e-", "E", "E+", "E-"]) || fraction {
                    kind = Kind::Float;
                }
            }
        }
        if !is_word_byte(self.peek(0)) {
            return kind;
        }
        self.skip_while(is_word_byte);
        let error =
            Diagnostic::error("invalid-number", self.span_from(start), "this is not a number");
        self.out.errors.push(error.with_note(
            "numbers look like `42`, `0xff`, `0b101`, `1.5` or `1e9`, with no suffix and no `_`",
        ));
        kind
    }

    /// Skips one of the prefixes and the digits after it, if there are any.
    fn digits_after(&mut self, prefixes: &[&str]) -> bool {
        let found = prefixes.iter().find(|prefix| {
            self.peek(prefix.len()).is_ascii_digit() && self.rest().starts_with(**prefix)
        });
        if let Some(prefix) = found {
            self.at += prefix.len();
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        found.is_some()
    }

    fn string(&mut self, start: usize, quote: u8) -> Kind {
        self.at += 1;
        if self.unclosed_string != Some(start) && self.skip_text_until(|byte, _| byte == quote) {
            self.at += 1;
            if self.text[start..self.at].contains('\n') {
                self.first_multiline_string.get_or_insert(start);
            }
            return Kind::String;
        }
        self.saw_unterminated_string = true;
        self.at = start;
        self.at += self.rest_of_line().len();
        let message = format!("this string has no closing `{}`", quote as char);
        self.error("unterminated-string", start, message)
    }

    /// Reads from a `` ` `` or `}` to the end of the template (`last`) or to a `${` (`inner`).
    fn template_piece(&mut self, template_start: usize, last: Kind, inner: Kind) -> Kind {
        self.at += 1;
        if !self.skip_text_until(|byte, next| byte == b'`' || (byte, next) == (b'$', b'{')) {
            self.at = self.text.len();
            let outermost = self.substitutions.drain(..).next();
            self.unterminated_template(outermost.map_or(template_start, |(start, _)| start));
            return Kind::Invalid;
        }
        if self.eat("`") {
            return last;
        }
        self.at += 2;
        self.substitutions.push((template_start, 0));
        inner
    }

    fn unterminated_template(&mut self, start: usize) {
        // Nobody can tell which of the text after its start was meant as code.
        self.out.tokens.retain(|token| (token.start as usize) < start);
        self.out.errors.retain(|error| (error.span.start as usize) < start);
        let span = Span::new(self.file, start as u32, start as u32 + 1);
        let error = Diagnostic::error("unterminated-string", span, "this template is never closed");
        self.out
            .errors
            .push(error.with_note("every `${` needs its `}`, and the template a last backquote"));
    }

    /// Moves to the first unescaped byte that `is_end` accepts, given it and the byte after it.
    fn skip_text_until(&mut self, is_end: impl Fn(u8, u8) -> bool) -> bool {
        while self.at < self.text.len() {
            if is_end(self.peek(0), self.peek(1)) {
                return true;
            }
            self.at += if self.peek(0) == b'\\' { 2 } else { 1 };
        }
        false
    }

    fn brace(&mut self) -> Kind {
        let opens = self.peek(0) == b'{';
        match self.substitutions.last_mut() {
            Some((_, depth)) if opens => *depth += 1,
            Some(&mut (start, 0)) => {
                self.substitutions.pop();
                return self.template_piece(start, Kind::TemplateTail, Kind::TemplateMid);
            }
            Some((_, depth)) => *depth -= 1,
            None => {}
        }
        self.at += 1;
        if opens { Kind::OpenBrace } else { Kind::CloseBrace }
    }

    /// Delivers `>>` and `>>>` as single `>`s, since they may close type arguments.
    fn greater(&mut self, start: usize) -> Kind {
        let previous = self.out.tokens.iter().rev().take(2);
        let glued = previous.take_while(|token| token.kind == Kind::GluedGreater).count();
        self.at = start + 1;
        match self.peek(0) {
            b'>' if glued < 2 => Kind::GluedGreater,
            b'=' if glued == 0 => {
                self.at += 1;
                Kind::Infix(BinaryOp::Ge)
            }
            _ => Kind::GREATER,
        }
    }

    fn punctuation(&mut self, start: usize) -> Option<Kind> {
        use BinaryOp::*;
        let touches = || self.out.tokens.last().is_some_and(|token| token.end as usize == start);
        let (length, kind) = match [self.peek(0), self.peek(1), self.peek(2)] {
            [b'(', ..] => (1, Kind::OpenParen),
            [b')', ..] => (1, Kind::CloseParen),
            [b'[', ..] => (1, Kind::OpenBracket),
            [b']', ..] => (1, Kind::CloseBracket),
            [b',', ..] => (1, Kind::Comma),
            [b';', ..] => (1, Kind::Semicolon),
            [b':', ..] => (1, Kind::Colon),
            [b'@', ..] => (1, Kind::At),
            [b'~', ..] => (1, Kind::Tilde),
            [b'^', ..] => (1, Kind::Infix(BitXor)),
            [b'.', b'.', b'.'] => (3, Kind::Ellipsis),
            [b'.', b'.', _] => (2, Kind::DotDot),
            [b'.', b':', _] => (2, Kind::DotColon),
            [b'.', ..] => (1, Kind::Dot),
            [b'?', b'?', b'='] => (3, Kind::CompoundAssign(Coalesce)),
            [b'?', b'?', _] => (2, Kind::Infix(Coalesce)),
            [b'?', b'.', next] if next != b'.' => (2, Kind::QuestionDot),
            [b'?', b'[', _] if touches() => (2, Kind::QuestionBracket),
            [b'?', b'(', _] if touches() => (2, Kind::QuestionParen),
            [b'?', ..] => (1, Kind::Question),
            [b'=', b'=', b'='] => (3, Kind::Infix(Same)),
            [b'=', b'=', _] => (2, Kind::EqualEqual),
            [b'=', b'>', _] => (2, Kind::Arrow),
            [b'=', ..] => (1, Kind::Assign),
            [b'!', b'=', b'='] => (3, Kind::Infix(NotSame)),
            [b'!', b'=', _] => (2, Kind::Infix(Ne)),
            [b'!', ..] => (1, Kind::Bang),
            [b'<', b'<', _] => (2, Kind::Infix(Shl)),
            [b'<', b'=', _] => (2, Kind::Infix(Le)),
            [b'<', ..] => (1, Kind::LESS),
            [b'+', b'=', _] => (2, Kind::CompoundAssign(Add)),
            [b'-', b'=', _] => (2, Kind::CompoundAssign(Sub)),
            [b'*', b'=', _] => (2, Kind::CompoundAssign(Mul)),
            [b'/', b'=', _] => (2, Kind::CompoundAssign(Div)),
            [b'%', b'=', _] => (2, Kind::CompoundAssign(Rem)),
            [b'+', ..] => (1, Kind::Plus),
            [b'-', ..] => (1, Kind::Minus),
            [b'*', ..] => (1, Kind::Star),
            [b'/', ..] => (1, Kind::Infix(Div)),
            [b'%', ..] => (1, Kind::Infix(Rem)),
            [b'&', b'&', _] => (2, Kind::Infix(And)),
            [b'&', ..] => (1, Kind::Ampersand),
            [b'|', b'|', _] => (2, Kind::Infix(Or)),
            [b'|', b'>', _] => (2, Kind::Infix(Pipe)),
            [b'|', ..] => (1, Kind::Bar),
            _ => return None,
        };
        self.at += length;
        Some(kind)
    }

    fn stray_character(&mut self, start: usize) -> Kind {
        let stray = self.rest().chars().next().unwrap_or_default();
        if stray.is_alphanumeric() {
            return self.foreign_word(start);
        }
        self.at += stray.len_utf8();
        if is_curly_quote(stray) {
            return self.curly_string(start);
        }
        let shown = stray.escape_debug().to_string();
        let message = match stray {
            _ if stray.is_ascii_graphic() => format!("unexpected character `{stray}`"),
            _ if shown.starts_with('\\') => format!("unexpected character U+{:04X}", stray as u32),
            _ => format!("unexpected character `{stray}` (U+{:04X})", stray as u32),
        };
        self.error("unexpected-character", start, message)
    }

    /// A word processor curls every quote, so only the first is reported.
    fn curly_string(&mut self, start: usize) -> Kind {
        let quote = self.span_from(start);
        let closing = self.rest_of_line().char_indices().find(|&(_, c)| is_curly_quote(c));
        let inside = self.at..self.at + closing.map_or(0, |(at, _)| at);
        self.at = inside.end + closing.map_or(0, |(_, c)| c.len_utf8());
        if !std::mem::replace(&mut self.saw_curly_quote, true) {
            let message = "a string needs straight quotes (`'` or `\"`), and this quote is curly";
            let mut error = Diagnostic::error("unexpected-character", quote, message).with_note(
                "word processors and chat programs curl quotes; use a plain text editor",
            );
            if closing.is_some() {
                let straight = format!("'{}'", &self.text[inside]);
                error = error.with_fix("use straight quotes", self.span_from(start), straight);
            }
            self.out.errors.push(error);
        }
        Kind::Invalid
    }

    fn error(&mut self, code: &'static str, start: usize, message: impl Into<String>) -> Kind {
        self.out.errors.push(Diagnostic::error(code, self.span_from(start), message));
        Kind::Invalid
    }

    fn after_dot(&self) -> bool {
        self.out.tokens.last().is_some_and(|token| token.kind.is_dot())
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start as u32, self.at as u32)
    }

    /// A byte ahead, or zero past the end.
    fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'t str {
        self.rest().lines().next().unwrap_or_default()
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
        self.at += rest.iter().take_while(|&&byte| wanted(byte)).count();
    }
}

fn is_word_byte(byte: u8) -> bool {
    const IS_WORD_BYTE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte.is_ascii() {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
            byte += 1;
        }
        table
    };
    IS_WORD_BYTE[usize::from(byte)]
}

fn is_curly_quote(c: char) -> bool {
    matches!(c, '\u{2018}'..='\u{201f}')
}
