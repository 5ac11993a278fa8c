//! Text that is still being typed: the tokens before the cursor, and a guess at how it ends.

use lsp_types::TextDocumentPositionParams;
use zenac_diagnostics::{FileId, Span};

use crate::Result;
use crate::analysis::{Analysis, Scope};
use crate::lines::Lines;
use crate::session::Session;

/// What a line that breaks off at the cursor most often lacks.
const ENDINGS: [&str; 5] = ["", ";", ")", ");", "));"];

pub struct Cursor {
    pub text: String,
    pub offset: usize,
    /// The tokens that start before the cursor.
    pub tokens: Vec<Span>,
}

impl Cursor {
    pub fn new(session: &Session, place: &TextDocumentPositionParams) -> Result<Cursor> {
        let text = session.text(&place.text_document.uri)?;
        let offset = Lines::new(&text).offset(place.position);
        let mut tokens = zenac_syntax::token_spans(FileId::default(), &text);
        tokens.retain(|token| (token.start as usize) < offset && token.start < token.end);
        Ok(Cursor { text, offset, tokens })
    }

    pub fn token(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// Checks the file with `filler` at the cursor, and whichever ending lets the most of it parse.
    pub fn analyse<T>(
        &self,
        session: &mut Session,
        place: &TextDocumentPositionParams,
        filler: &str,
        ask: impl FnOnce(&mut Analysis) -> T,
    ) -> Result<T> {
        let (before, rest) = self.text.split_at(self.offset);
        let (word, after) = rest.split_at(rest.len() - rest.trim_start_matches(is_word_char).len());
        let ends_line =
            after.lines().next().is_none_or(|line| matches!(line.trim(), "" | "}" | "};"));
        let mut best = (usize::MAX, String::new());
        for ending in &ENDINGS[..if ends_line { ENDINGS.len() } else { 1 }] {
            let text = format!("{before}{filler}{word}{ending}{after}");
            let errors =
                if ends_line { zenac_syntax::parse(FileId::default(), &text).1.len() } else { 0 };
            if errors < best.0 {
                best = (errors, text);
            }
            if errors == 0 {
                break;
            }
        }
        let uri = &place.text_document.uri;
        session.analyse_edited(uri, Scope::File, &[(uri.clone(), best.1)], ask)
    }
}

pub fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}
