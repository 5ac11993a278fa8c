//! A source map (version 3) for a browser's debugger. A module counts as one line, whose columns
//! are its byte offsets. The sources are embedded, since the library's are in no file.

use indexmap::IndexSet;
use zenac_diagnostics::Sources;

use crate::program::Program;
use crate::sites::Marks;

pub fn write(program: &Program, marks: &Marks, code_start: usize, sources: &Sources) -> String {
    let mut files = IndexSet::new();
    let mut segments = Vec::new();
    let mut previous = [0; 4];
    for mark in &marks.0 {
        let mut fields = vec![code_start + mark.offset];
        if let Some(span) = program.module.sites.span(mark.site) {
            let line = sources.line_index(span.file, span.start);
            let line_start = sources.line_range(span.file, line).map_or(0, |range| range.start);
            let before = &sources.text(span.file)[line_start..span.start as usize];
            let column =
                if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
            fields.extend([files.insert_full(span.file).0, line, column]);
        }
        let mut segment = String::new();
        for (field, previous) in fields.into_iter().zip(&mut previous) {
            push_vlq(&mut segment, field as i64 - std::mem::replace(previous, field as i64));
        }
        segments.push(segment);
    }
    let map = serde_json::json!({
        "version": 3,
        "sources": Vec::from_iter(files.iter().map(|&file| sources.path(file))),
        "sourcesContent": Vec::from_iter(files.iter().map(|&file| sources.text(file))),
        "names": [],
        "mappings": segments.join(","),
    });
    map.to_string()
}

/// Base-64 digits of five bits each, lowest first, with the sign in the lowest bit.
fn push_vlq(out: &mut String, value: i64) {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const MORE: u64 = 32;
    let mut rest = (value.unsigned_abs() << 1) | u64::from(value < 0);
    while rest >= MORE {
        out.push(DIGITS[(rest % MORE + MORE) as usize].into());
        rest /= MORE;
    }
    out.push(DIGITS[rest as usize].into());
}
