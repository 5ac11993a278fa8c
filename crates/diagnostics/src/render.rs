//! Turns a diagnostic into text for people or into JSON for tools.

use std::ops::Range;

use codespan_reporting::diagnostic as report;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, termcolor::Buffer};
use serde_json::{Map, Value, json};

use crate::{Diagnostic, FileId, Severity, Sources, Span};

/// A longer line is generated code, and quoting it would bury the message.
const LONGEST_QUOTED_LINE: usize = 500;

/// The diagnostic with the source lines it points at, ending in a blank line.
pub fn render_human(sources: &Sources, diagnostic: &Diagnostic, colour: bool) -> String {
    let mut config = term::Config::default();
    let spans = diagnostic.labels.iter().map(|label| label.span);
    if spans.chain([diagnostic.span]).any(|span| touches_long_line(sources, span)) {
        config.display_style = term::DisplayStyle::Medium;
    }
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &config, sources, &to_report(diagnostic)) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => {
            let Diagnostic { severity, code, message, .. } = diagnostic;
            format!("{}[{code}]: {message}\n\n", severity.as_str())
        }
    }
}

/// The diagnostic as one line of JSON, without a line break.
pub fn render_json(sources: &Sources, diagnostic: &Diagnostic) -> String {
    let located = |span: Span, fields: Value| {
        let mut object = fields.as_object().cloned().unwrap_or_default();
        object.extend(place(sources, span));
        Value::Object(object)
    };
    let Diagnostic { severity, code, message, span, labels, notes, fixes } = diagnostic;
    let head = json!({"severity": severity.as_str(), "code": code, "message": message});
    let mut object = located(*span, head);
    object["labels"] =
        labels.iter().map(|label| located(label.span, json!({"message": label.text}))).collect();
    object["notes"] = json!(notes);
    object["fixes"] = fixes
        .iter()
        .map(|fix| located(fix.span, json!({"title": fix.title, "replacement": fix.replacement})))
        .collect();
    object.to_string()
}

fn place(sources: &Sources, span: Span) -> Map<String, Value> {
    let start = sources.position(span.file, span.start);
    let end = sources.position(span.file, span.end);
    let fields = [
        ("file", json!(sources.path(span.file))),
        ("line", json!(start.line)),
        ("column", json!(start.column)),
        ("end_line", json!(end.line)),
        ("end_column", json!(end.column)),
    ];
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn touches_long_line(sources: &Sources, span: Span) -> bool {
    [span.start, span.end].into_iter().any(|offset| {
        let line = sources.line_range(span.file, sources.line_index(span.file, offset));
        line.is_some_and(|line| line.len() > LONGEST_QUOTED_LINE)
    })
}

fn to_report(diagnostic: &Diagnostic) -> report::Diagnostic<FileId> {
    let mut labels = vec![report::Label::primary(diagnostic.span.file, diagnostic.span.range())];
    for label in &diagnostic.labels {
        if label.span == diagnostic.span && labels[0].message.is_empty() {
            labels[0].message.clone_from(&label.text);
        } else {
            let secondary = report::Label::secondary(label.span.file, label.span.range());
            labels.push(secondary.with_message(&label.text));
        }
    }
    let fixes = diagnostic.fixes.iter().map(|fix| format!("help: {}", fix.title));
    let severity = match diagnostic.severity {
        Severity::Error => report::Severity::Error,
        Severity::Warning => report::Severity::Warning,
    };
    report::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(&diagnostic.message)
        .with_labels(labels)
        .with_notes(diagnostic.notes.iter().cloned().chain(fixes).collect())
}

impl<'a> Files<'a> for Sources {
    type FileId = FileId;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(self.path(file))
    }

    fn source(&'a self, file: FileId) -> Result<&'a str, Error> {
        Ok(self.text(file))
    }

    fn line_index(&'a self, file: FileId, offset: usize) -> Result<usize, Error> {
        Ok(Sources::line_index(self, file, offset as u32))
    }

    fn line_range(&'a self, file: FileId, line: usize) -> Result<Range<usize>, Error> {
        Sources::line_range(self, file, line).ok_or(Error::LineTooLarge { given: line, max: 0 })
    }
}
