//! The style, as snapshots, and what formatting must keep, on every Zena file of the project.

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use regex::Regex;
use zenac_diagnostics::{FileId, has_errors};
use zenac_fmt::{Error, format};

const FILE: FileId = FileId(0);

/// `NAME.in` formats to `NAME.zena`. `BLESS=1` rewrites the latter.
#[test]
fn snapshots() {
    for input in snapshot_inputs() {
        let formatted = format_faithfully(&read(&input), &input.display().to_string());
        let expected = input.with_extension("zena");
        if env::var_os("BLESS").is_some() {
            fs::write(&expected, &formatted).unwrap();
        }
        assert!(formatted == read(&expected), "{} became:\n{formatted}", input.display());
    }
}

#[test]
fn every_file_of_the_project_keeps_its_tree_and_comments() {
    let check = || {
        let mut checked = 0;
        for path in files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), "zena") {
            // Some tests hold bad encodings and syntax errors on purpose.
            let Ok(text) = fs::read_to_string(&path) else { continue };
            if !has_errors(&zenac_syntax::parse(FILE, &text).1) {
                format_faithfully(&text, &path.display().to_string());
                checked += 1;
            }
        }
        assert!(checked > 100, "only {checked} files were found");
    };
    thread::Builder::new().stack_size(1 << 30).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_comment_survives_between_any_two_tokens() {
    for input in snapshot_inputs() {
        let text = read(&input);
        for (index, token) in zenac_syntax::token_spans(FILE, &text).iter().enumerate() {
            let comment = ["/* c */", " // c\n", "\n\n// c\n", "\n/* c */ /* d */\n"][index % 4];
            let (before, after) = text.split_at(token.start as usize);
            let commented = format!("{before}{comment}{after}");
            if !has_errors(&zenac_syntax::parse(FILE, &commented).1) {
                format_faithfully(&commented, &commented);
            }
        }
    }
}

#[test]
fn line_breaks_become_line_feeds() {
    let formatted = format(FILE, "// a\r\nlet s='x\r\ny';\r\n\r\n\r\nf();").unwrap();
    assert_eq!(formatted, "// a\nlet s = 'x\ny';\n\nf();\n");
}

#[test]
fn an_empty_file_stays_empty() {
    assert_eq!(format(FILE, " \n\n").unwrap(), "");
}

#[test]
fn syntax_errors_are_refused() {
    assert!(matches!(format(FILE, "let x = ;"), Err(Error::Syntax(errors)) if errors.len() == 1));
}

/// Formats a text, and checks that the result is the same program and is final.
fn format_faithfully(text: &str, name: &str) -> String {
    let formatted = format(FILE, text).unwrap_or_else(|error| panic!("{error:?} in {name}"));
    assert!(contents(text) == contents(&formatted), "the tree or a comment changed in {name}");
    assert!(format(FILE, &formatted).unwrap() == formatted, "a second run changes {name}");
    formatted
}

/// The tree without its spans, and each comment without the margins of its lines.
fn contents(text: &str) -> (String, Vec<Vec<String>>) {
    thread_local!(static SPAN: Regex = Regex::new(r"start: [0-9]+, end: [0-9]+").unwrap());
    let (module, _) = zenac_syntax::parse(FILE, text);
    let tree = format!("{:?}", (module.imports, module.items));
    let lines = |text: &str| text.lines().map(|line| line.trim().to_owned()).collect();
    let comments = module.comments.iter().map(|comment| lines(&comment.text)).collect();
    (SPAN.with(|span| span.replace_all(&tree, "").into_owned()), comments)
}

fn snapshot_inputs() -> Vec<PathBuf> {
    files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots"), "in")
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|found| found == extension) && path.is_file() {
            found.push(path);
        } else if path.is_dir()
            && !["target", "node_modules", ".git"].iter().any(|name| path.ends_with(name))
        {
            found.extend(files(&path, extension));
        }
    }
    found
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}
