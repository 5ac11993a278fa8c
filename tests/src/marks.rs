//! Compares diagnostics with the `// @error: CODE` and `// @warning: CODE` marks in the source.

use std::fs;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use zenac_diagnostics::{Diagnostic, FileId, Severity, Sources, render_human};

use crate::{Verdict, blesses};

struct Mark<'a> {
    file: FileId,
    line: u32,
    severity: Severity,
    code: &'a str,
    /// The code and any remark after it.
    text: Range<usize>,
}

/// Every mark needs its diagnostic and every error its mark. So does every warning, in a program
/// that marks any.
pub fn compare(sources: &Sources, files: &[FileId], found: &[Diagnostic]) -> Verdict {
    let marks: Vec<_> = files.iter().flat_map(|&file| marks_in(sources, file)).collect();
    let agree = |mark: &Mark, diagnostic: &Diagnostic| {
        distance(sources, mark, diagnostic).is_some()
            && (mark.code == diagnostic.code || blesses("codes"))
    };
    if blesses("codes") {
        files.iter().try_for_each(|&file| rewrite_codes(sources, file, found))?;
    }
    let mut problems = String::new();
    for mark in marks.iter().filter(|mark| !found.iter().any(|diagnostic| agree(mark, diagnostic)))
    {
        let (path, severity) = (sources.path(mark.file), mark.severity.as_str());
        problems += &format!("{path}:{}: expected {severity}[{}]\n", mark.line, mark.code);
    }
    let minds_warnings = marks.iter().any(|mark| mark.severity == Severity::Warning);
    for diagnostic in found.iter().filter(|found| found.is_error() || minds_warnings) {
        if !marks.iter().any(|mark| agree(mark, diagnostic)) {
            problems += &format!("unexpected {}", render_human(sources, diagnostic, false));
        }
    }
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

fn marks_in(sources: &Sources, file: FileId) -> impl Iterator<Item = Mark<'_>> {
    static MARK: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"// @(error|warning): *(([a-z0-9-]*)[^\r\n]*)").expect("a valid pattern")
    });
    MARK.captures_iter(sources.text(file)).filter_map(move |mark| {
        let (text, code) = (mark.get(2)?.range(), mark.get(3)?.as_str());
        let severity = if &mark[1] == "error" { Severity::Error } else { Severity::Warning };
        Some(Mark {
            file,
            line: sources.position(file, text.start as u32).line,
            severity,
            code,
            text,
        })
    })
}

/// How far from the mark a diagnostic starts, if it touches the mark's line or one beside it.
fn distance(sources: &Sources, mark: &Mark, diagnostic: &Diagnostic) -> Option<u32> {
    let span = diagnostic.span;
    let [first, last] =
        [span.start, span.end].map(|offset| sources.position(span.file, offset).line);
    let is_near = span.file == mark.file && (first - 1..=last + 1).contains(&mark.line);
    (is_near && diagnostic.severity == mark.severity).then(|| first.abs_diff(mark.line))
}

/// Gives each mark with a wrong code that of the nearest diagnostic.
fn rewrite_codes(sources: &Sources, file: FileId, found: &[Diagnostic]) -> Verdict {
    let mut text = sources.text(file).to_owned();
    for mark in marks_in(sources, file).collect::<Vec<_>>().into_iter().rev() {
        let near =
            found.iter().filter_map(|found| Some((distance(sources, &mark, found)?, found.code)));
        let nearest = near.min_by_key(|&(distance, code)| (distance, code != mark.code));
        if let Some((_, code)) = nearest.filter(|&(_, code)| code != mark.code) {
            text.replace_range(mark.text, code);
        }
    }
    let path = sources.path(file);
    if text == sources.text(file) {
        return Ok(());
    } else if !fs::exists(path).unwrap_or(false) {
        return Err(format!("{path}: correct this example's codes by hand"));
    }
    fs::write(path, text).map_err(|error| format!("{path}: {error}"))
}
