//! Errors and warnings for the open files, and the quick fixes that come with them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, DiagnosticRelatedInformation, DiagnosticSeverity,
    NumberOrString, PublishDiagnosticsParams, TextEdit, Url, WorkspaceEdit,
};
use zenac_diagnostics::{Diagnostic, Fix, Severity};

use crate::Result;
use crate::analysis::{Analysis, Scope};
use crate::session::Session;

/// A report for each open file, each faulty manifest, and each file whose last report is void.
pub fn of_open_files(session: &mut Session) -> Vec<PublishDiagnosticsParams> {
    let is_own = |uri: &&Url| session.library.module_at(&session.path(uri)).is_none();
    let open: BTreeSet<Url> = session.documents.keys().filter(is_own).cloned().collect();
    let mut projects: BTreeMap<_, BTreeSet<Url>> = BTreeMap::new();
    for uri in &open {
        projects.entry(session.project_folder(uri)).or_default().insert(uri.clone());
    }

    let mut reports: BTreeMap<_, _> =
        open.union(&session.reported).map(|uri| (uri.clone(), Vec::new())).collect();
    for files in projects.values() {
        let Some(first) = files.first() else { continue };
        let found = session.analyse(first, Scope::OpenFiles, |analysis| of_files(analysis, files));
        let unreadable = |message| {
            vec![(first.clone(), lsp_types::Diagnostic { message, ..Default::default() })]
        };
        for (uri, diagnostic) in found.unwrap_or_else(unreadable) {
            reports.entry(uri).or_default().push(diagnostic);
        }
    }

    session.reported =
        reports.iter().filter(|(_, all)| !all.is_empty()).map(|(uri, _)| uri.clone()).collect();
    let reports = reports.into_iter().map(|(uri, diagnostics)| {
        let version = session.documents.get(&uri).map(|document| document.version);
        PublishDiagnosticsParams { uri, diagnostics, version }
    });
    reports.collect()
}

fn of_files(analysis: &mut Analysis, files: &BTreeSet<Url>) -> Vec<(Url, lsp_types::Diagnostic)> {
    let mut found = analysis.diagnostics();
    found.retain(|diagnostic| !analysis.is_in_library(diagnostic.span.file));
    let placed = found.iter().filter_map(|diagnostic| {
        let uri = analysis.uri(diagnostic.span.file)?;
        let is_manifest = analysis.module_of(diagnostic.span.file).is_none();
        (is_manifest || files.contains(&uri)).then(|| (uri, convert(analysis, diagnostic)))
    });
    placed.collect()
}

pub fn quick_fixes(session: &mut Session, params: CodeActionParams) -> Result<Vec<CodeAction>> {
    let uri = &params.text_document.uri;
    // Editors ask at every move of the cursor, so read the whole project only when it may help.
    let has_errors =
        session.analyse(uri, Scope::File, |analysis| !selected(analysis, &params).is_empty())?;
    if !has_errors {
        return Ok(Vec::new());
    }
    session.analyse(uri, Scope::FileInProject, |analysis| {
        let found = selected(analysis, &params);
        let fixes = found.iter().flat_map(|error| error.fixes.iter().map(move |fix| (error, fix)));
        fixes.filter_map(|(error, fix)| action(analysis, error, fix)).collect()
    })
}

/// The diagnostics that touch the lines of the selection.
fn selected(analysis: &mut Analysis, params: &CodeActionParams) -> Vec<Diagnostic> {
    let mut found = analysis.diagnostics();
    found.retain(|diagnostic| {
        let (range, wanted) = (analysis.range(diagnostic.span), params.range);
        diagnostic.span.file == analysis.file
            && range.start.line <= wanted.end.line
            && wanted.start.line <= range.end.line
    });
    found
}

fn action(analysis: &Analysis, error: &Diagnostic, fix: &Fix) -> Option<CodeAction> {
    let place = analysis.location(fix.span)?;
    let edit = TextEdit::new(place.range, fix.replacement.clone());
    Some(CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![convert(analysis, error)]),
        edit: Some(WorkspaceEdit::new(HashMap::from([(place.uri, vec![edit])]))),
        ..CodeAction::default()
    })
}

fn convert(analysis: &Analysis, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let (own, elsewhere): (Vec<_>, Vec<_>) =
        diagnostic.labels.iter().partition(|label| label.span == diagnostic.span);
    let remarks = own.iter().map(|label| &label.text).chain(&diagnostic.notes);
    let lines: Vec<_> =
        [&diagnostic.message].into_iter().chain(remarks).map(String::as_str).collect();
    let related = elsewhere.iter().filter_map(|label| {
        Some(DiagnosticRelatedInformation {
            location: analysis.location(label.span)?,
            message: label.text.clone(),
        })
    });
    lsp_types::Diagnostic {
        range: analysis.range(diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("zenac".to_owned()),
        message: lines.join("\n"),
        related_information: (!elsewhere.is_empty()).then(|| related.collect()),
        ..Default::default()
    }
}
