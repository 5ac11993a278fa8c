//! Keeps the source files short, and each Rust module introduced.

use std::fs;
use std::path::PathBuf;

use zenac_driver::find_files;
use zenac_tests::root;

const MOST_LINES: usize = 800;

#[test]
fn no_source_file_is_too_long() {
    let files =
        [".rs", ".lalrpop", ".zena", ".js", ".mjs", ".ts", ".lua"].into_iter().flat_map(sources);
    // A test of a limit may need to be long, and the extension's bundle is generated.
    let files = files.filter(|(path, _)| {
        !path.starts_with("tests/corpus") && !path.starts_with("editors/vscode/dist")
    });
    let long: Vec<_> =
        files.filter(|(_, text)| text.lines().count() > MOST_LINES).map(|(path, _)| path).collect();
    assert!(long.is_empty(), "split these files of over {MOST_LINES} lines: {long:#?}");
}

#[test]
fn every_rust_module_says_what_it_is_for() {
    let files = sources(".rs");
    assert!(files.iter().any(|(path, _)| path.ends_with("tidy.rs")));
    let silent: Vec<_> =
        files.iter().filter(|(_, text)| !text.starts_with("//! ")).map(|(path, _)| path).collect();
    assert!(silent.is_empty(), "start these files with a `//!` line: {silent:#?}");
}

/// Each file's path in the project, and its text.
fn sources(suffix: &str) -> Vec<(PathBuf, String)> {
    let paths = find_files(root(), suffix).unwrap();
    let files = paths.iter().map(|path| {
        let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
        (path.strip_prefix(root()).unwrap().to_owned(), text)
    });
    files.filter(|(path, _)| !path.starts_with("target")).collect()
}
