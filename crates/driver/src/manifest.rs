//! Reads `zena-packages.json`, which gives names to folders of modules.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde_json::Value;
use zenac_diagnostics::{Diagnostic, FileId, Sources, Span};

pub const FILE_NAME: &str = "zena-packages.json";

const EXAMPLE: &str = r#"a manifest looks like {"packages": {"geometry": "./libs/geometry"}}"#;

#[derive(Default)]
pub struct Manifest {
    pub packages: IndexMap<String, Package>,
}

pub struct Package {
    pub root: PathBuf,
    /// The subpaths that can be imported from outside, each with its stand-ins by target.
    pub exports: Option<IndexMap<String, IndexMap<String, String>>>,
    pub internal: Vec<String>,
}

impl Manifest {
    /// `folder` holds the manifest, whose text is `file`.
    pub fn parse(
        sources: &Sources,
        file: FileId,
        folder: &Path,
    ) -> Result<Manifest, Box<Diagnostic>> {
        let text = sources.text(file);
        let json: Value = serde_json::from_str(&with_plain_spaces(text))
            .map_err(|error| not_json(sources, file, &error))?;
        let invalid = |key: &str, message: String| {
            let quoted = format!("\"{key}\"");
            let range = text.find(&quoted).map_or(0..0, |start| start..start + quoted.len());
            let span = Span::new(file, range.start as u32, range.end as u32);
            Box::new(Diagnostic::error("invalid-manifest", span, message).with_note(EXAMPLE))
        };
        let entries = match json.as_object().map(|json| json.get("packages")) {
            Some(Some(Value::Object(entries))) => entries,
            Some(None) => return Ok(Manifest::default()),
            Some(Some(_)) => {
                return Err(invalid("packages", "`packages` must be an object".to_owned()));
            }
            None => return Err(invalid("", "the manifest must be a JSON object".to_owned())),
        };
        let packages = entries.iter().filter(|(name, _)| *name != "zena").map(|(name, entry)| {
            let package = Package::parse(entry, folder)
                .map_err(|problem| invalid(name, format!("the package `{name}` {problem}")))?;
            Ok((name.clone(), package))
        });
        packages.collect::<Result<_, _>>().map(|packages| Manifest { packages })
    }
}

impl Package {
    fn parse(entry: &Value, folder: &Path) -> Result<Package, &'static str> {
        let root = entry.as_str().or(entry["root"].as_str());
        let root =
            root.ok_or("must be a folder's path, or an object with that path as its `root`")?;
        let exports = match &entry["exports"] {
            Value::Null => None,
            Value::Object(exports) => Some(
                exports.iter().map(|(path, export)| (path.clone(), stand_ins(export))).collect(),
            ),
            _ => return Err("must have an object as its `exports`"),
        };
        let internal = match &entry["internal"] {
            Value::Null => Vec::new(),
            list => serde_json::from_value(list.clone())
                .or(Err("must have a list of strings as its `internal`"))?,
        };
        Ok(Package { root: folder.join(root), exports, internal })
    }
}

fn stand_ins(export: &Value) -> IndexMap<String, String> {
    let by_target = export["virtual"].as_object().into_iter().flatten();
    by_target
        .filter_map(|(target, path)| Some((target.clone(), path.as_str()?.to_owned())))
        .collect()
}

/// Blanks out a `#!` line and the exotic spaces that JSON refuses, keeping every offset.
fn with_plain_spaces(text: &str) -> String {
    let first_line = text.lines().next().filter(|line| line.starts_with("#!")).unwrap_or_default();
    let mut plain = " ".repeat(first_line.len());
    let (mut in_string, mut escaped) = (false, false);
    for c in text[first_line.len()..].chars() {
        if !in_string && !c.is_ascii() && (c.is_whitespace() || c == '\u{feff}') {
            plain.extend(std::iter::repeat_n(' ', c.len_utf8()));
        } else {
            plain.push(c);
        }
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    plain
}

fn not_json(sources: &Sources, file: FileId, error: &serde_json::Error) -> Box<Diagnostic> {
    let text = sources.text(file);
    let line = sources.line_range(file, error.line().saturating_sub(1)).unwrap_or(0..0);
    let start = text.floor_char_boundary(line.start + error.column().saturating_sub(1));
    let span = Span::new(file, start as u32, text.ceil_char_boundary(start + 1) as u32);
    let described = error.to_string();
    let cause = if sources.snippet(span).starts_with(|c| matches!(c, '\u{2018}'..='\u{201f}')) {
        "this quote is curly, and JSON needs a straight `\"`"
    } else {
        described.split(" at line ").next().unwrap_or_default()
    };
    Box::new(Diagnostic::error(
        "invalid-manifest",
        span,
        format!("{FILE_NAME} is not valid JSON: {cause}"),
    ))
}
