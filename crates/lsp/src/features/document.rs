//! Requests about a whole document: its symbols, its inlay hints and its formatting.

use lsp_types::{
    DocumentFormattingParams, DocumentSymbol, DocumentSymbolParams, InlayHint, InlayHintKind,
    InlayHintParams, TextEdit,
};
use zenac_diagnostics::FileId;

use crate::Result;
use crate::analysis::Scope;
use crate::lines::Lines;
use crate::outline::{Entry, outline};
use crate::session::Session;

pub fn symbols(session: &mut Session, params: DocumentSymbolParams) -> Result<Vec<DocumentSymbol>> {
    let text = session.text(&params.text_document.uri)?;
    let (module, _) = zenac_syntax::parse(FileId::default(), &text);
    Ok(convert(outline(&module), &Lines::new(&text)))
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
fn convert(entries: Vec<Entry>, lines: &Lines) -> Vec<DocumentSymbol> {
    let symbols = entries.into_iter().map(|entry| DocumentSymbol {
        name: entry.name,
        kind: entry.kind,
        range: lines.range(entry.span.range()),
        selection_range: lines.range(entry.name_span.range()),
        children: (!entry.children.is_empty()).then(|| convert(entry.children, lines)),
        detail: None,
        tags: None,
        deprecated: None,
    });
    symbols.collect()
}

pub fn inlay_hints(session: &mut Session, params: InlayHintParams) -> Result<Vec<InlayHint>> {
    session.analyse(&params.text_document.uri, Scope::File, |analysis| {
        let wanted = analysis.offset(params.range.start)..=analysis.offset(params.range.end);
        let mut inferred = analysis.program.inferred_types(analysis.module);
        inferred.retain(|(place, _)| wanted.contains(&place.end));
        let hints = inferred.into_iter().map(|(place, ty)| InlayHint {
            position: analysis.range(place).end,
            label: format!(": {}", analysis.program.display(ty)).into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: None,
            padding_right: None,
            data: None,
        });
        hints.collect()
    })
}

/// No edits for a text with syntax errors, which the diagnostics already show.
pub fn format(
    session: &mut Session,
    params: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>> {
    let text = session.text(&params.text_document.uri)?;
    match zenac_fmt::format(FileId::default(), &text) {
        Ok(formatted) if formatted == text => Ok(Some(Vec::new())),
        Ok(formatted) => {
            Ok(Some(vec![TextEdit::new(Lines::new(&text).range(0..text.len()), formatted)]))
        }
        Err(zenac_fmt::Error::Syntax(_)) => Ok(None),
        Err(zenac_fmt::Error::ChangedMeaning) => {
            Err("zenac cannot format this file safely; please report it".to_owned())
        }
    }
}
