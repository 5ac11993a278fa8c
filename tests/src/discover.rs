//! Finds the test cases: the corpus, the examples, the library's suites and the manual's code.

use std::fs;
use std::path::{Path, PathBuf};

use zenac_driver::{decode, find_files};

use crate::{Case, Mode, root};

/// Paths are relative to the project's folder.
pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for path in files("tests/corpus", ".zena") {
        let implied = path.iter().any(|part| part == "syntax").then_some(Mode::Parse);
        cases.extend(Case::new(name(&path, "tests/corpus"), &path, &read(&path), implied));
    }
    for path in files("examples", ".zena") {
        cases.extend(Case::new(name(&path, ""), &path, &read(&path), Some(Mode::Check)));
    }
    for path in files("stdlib", "_test.zena") {
        cases.extend(Case::new(name(&path, ""), &path, &read(&path), Some(Mode::Test)));
    }
    for page in
        files("docs", ".md").into_iter().chain(["README.md".into(), "CONTRIBUTING.md".into()])
    {
        cases.extend(examples_in(&page));
    }
    cases
}

/// The ```` ```zena ```` blocks that carry a directive, and all those that explain an error.
fn examples_in(page: &Path) -> Vec<Case> {
    let implied = page.starts_with("docs/errors").then_some(Mode::Check);
    let text = read(page);
    let mut lines = text.lines().zip(1..);
    let mut cases = Vec::new();
    while let Some((_, fence)) = lines.find(|(line, _)| *line == "```zena") {
        // Blank lines before the code make its line numbers those of the page.
        let mut code = "\n".repeat(fence);
        lines
            .by_ref()
            .take_while(|(line, _)| *line != "```")
            .for_each(|(line, _)| code.extend([line, "\n"]));
        let implied = implied.or(code.contains("// @").then_some(Mode::Check));
        let path = page.with_added_extension(format!("{fence}.zena"));
        let case = Case::new(format!("{}:{fence}", name(page, "")), &path, &code, implied);
        cases.extend(case.map(|case| Case { overlay: Some(code), ..case }));
    }
    cases
}

pub fn files(folder: &str, suffix: &str) -> Vec<PathBuf> {
    let found =
        find_files(&root().join(folder), suffix).expect("the project's folders can be read");
    let found = found.iter().filter(|path| path.is_file());
    found.filter_map(|path| Some(path.strip_prefix(root()).ok()?.to_owned())).collect()
}

/// Empty if the file is missing.
pub fn read(path: &Path) -> String {
    let bytes = fs::read(root().join(path)).unwrap_or_default();
    decode(&bytes).unwrap_or_else(|undecodable| undecodable.text)
}

fn name(path: &Path, without: &str) -> String {
    path.strip_prefix(without).unwrap_or(path).to_string_lossy().replace('\\', "/")
}
