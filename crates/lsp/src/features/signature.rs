//! Signature help. The call is found in the tokens, since an unfinished one may not parse.

use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation,
    TextDocumentPositionParams,
};
use zenac_check::Overload;
use zenac_diagnostics::Span;

use super::hover::{Docs, markdown};
use super::unfinished::Cursor;
use crate::Result;
use crate::session::Session;

pub fn help(
    session: &mut Session,
    place: TextDocumentPositionParams,
) -> Result<Option<SignatureHelp>> {
    let cursor = Cursor::new(session, &place)?;
    let Some((callee, argument)) = open_call(&cursor) else { return Ok(None) };
    cursor.analyse(session, &place, "", |analysis| {
        let found =
            analysis.occurrence_at(callee.start).filter(|found| found.span.end == callee.end)?;
        let overloads = analysis.program.overloads(found.target, found.ty);
        let has_room = |overload: &Overload| argument < overload.params.len().max(1);
        let chosen = overloads
            .iter()
            .position(|overload| overload.target == found.target && has_room(overload));
        let active = chosen.or_else(|| overloads.iter().position(has_room)).unwrap_or(0);
        let mut docs = Docs::default();
        let signatures = overloads
            .iter()
            .map(|overload| information(overload, docs.of(analysis, overload.target)));
        (!overloads.is_empty()).then(|| SignatureHelp {
            signatures: signatures.collect(),
            active_signature: Some(active as u32),
            active_parameter: Some(argument as u32),
        })
    })
}

/// The name before the innermost open `(` of a call, and which argument the cursor is in.
fn open_call(cursor: &Cursor) -> Option<(Span, usize)> {
    let (mut tokens, mut depth, mut commas) = (&cursor.tokens[..], 0, 0);
    while let [before @ .., last] = tokens {
        tokens = before;
        match cursor.token(*last) {
            ")" | "]" | "}" => depth += 1,
            "(" | "?(" | "[" | "?[" | "{" if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            "," => commas += 1,
            ";" => return None,
            "{" if before
                .last()
                .is_some_and(|&token| matches!(cursor.token(token), "=>" | ")")) =>
            {
                return None;
            }
            "[" | "?[" | "{" => commas = 0,
            "(" | "?(" => match callee(cursor, before) {
                Some(name) => return Some((name, commas)),
                None => commas = 0,
            },
            _ => {}
        }
    }
    None
}

/// The name that `tokens` end in, type arguments aside.
fn callee(cursor: &Cursor, tokens: &[Span]) -> Option<Span> {
    let mut depth = 0;
    for &token in tokens.iter().rev() {
        match cursor.token(token) {
            text @ (">" | ">>" | ">>>") => depth += text.len(),
            "<" if depth > 0 => depth -= 1,
            ";" => return None,
            _ if depth > 0 => {}
            text => {
                let is_word =
                    text.starts_with(|c: char| c.is_ascii_alphabetic() || "_$#".contains(c));
                return is_word.then_some(token);
            }
        }
    }
    None
}

fn information(overload: &Overload, doc: Option<String>) -> SignatureInformation {
    let units = |text: &str| text.encode_utf16().count() as u32;
    let mut start = units(&overload.head) + units("(");
    let parameters = overload.params.iter().map(|param| {
        let label = ParameterLabel::LabelOffsets([start, start + units(param)]);
        start += units(param) + units(", ");
        ParameterInformation { label, documentation: None }
    });
    SignatureInformation {
        label: overload.to_string(),
        documentation: doc.map(|doc| Documentation::MarkupContent(markdown(doc))),
        parameters: Some(parameters.collect()),
        active_parameter: None,
    }
}
