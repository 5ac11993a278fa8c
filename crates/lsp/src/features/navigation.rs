//! Go to definition and to implementations, and find references.

use lsp_types::{Location, ReferenceParams, TextDocumentPositionParams};
use zenac_check::index::Target;
use zenac_diagnostics::Span;

use crate::Result;
use crate::analysis::{Analysis, Scope};
use crate::session::Session;

pub fn definition(
    session: &mut Session,
    place: TextDocumentPositionParams,
) -> Result<Option<Location>> {
    session.analyse(&place.text_document.uri, Scope::File, |analysis| {
        let target = target_at(analysis, &place)?;
        analysis.location(analysis.program.definition(target)?)
    })
}

pub fn implementations(
    session: &mut Session,
    place: TextDocumentPositionParams,
) -> Result<Vec<Location>> {
    session.analyse(&place.text_document.uri, Scope::FileInProject, |analysis| {
        let Some(target) = target_at(analysis, &place) else { return Vec::new() };
        let found = analysis.program.implementers(target);
        let spans = found.into_iter().filter_map(|target| analysis.program.definition(target));
        spans.filter_map(|span| analysis.location(span)).collect()
    })
}

pub fn references(session: &mut Session, params: ReferenceParams) -> Result<Vec<Location>> {
    let place = &params.text_document_position;
    session.analyse(&place.text_document.uri, Scope::Project, |analysis| {
        let Some(target) = target_at(analysis, place) else { return Vec::new() };
        let targets = analysis.program.namesakes(target);
        let declared: Vec<_> =
            targets.iter().filter_map(|&target| analysis.program.definition(target)).collect();
        let mut spans = analysis.uses(&targets);
        spans.retain(|span| {
            // The library's bodies are not checked, so a list of its uses would be partial.
            let is_own = span.file == analysis.file || !analysis.is_in_library(span.file);
            is_own && (params.context.include_declaration || !declared.contains(span))
        });
        spans.into_iter().filter_map(|span| analysis.location(span)).collect()
    })
}

/// What the name or the import's specifier under the cursor stands for.
fn target_at(analysis: &Analysis, place: &TextDocumentPositionParams) -> Option<Target> {
    let offset = analysis.offset(place.position);
    let module = analysis.own_module();
    let cursor = Span::new(analysis.file, offset, offset);
    match module.parsed.syntax.specifiers().find(|specifier| specifier.span.contains(cursor)) {
        Some(specifier) => module.imports.get(&specifier.value).copied().map(Target::Module),
        None => Some(analysis.occurrence_at(offset)?.target),
    }
}
