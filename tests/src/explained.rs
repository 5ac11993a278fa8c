//! Keeps `docs/errors`, which `zenac explain` prints, in step with the codes in the compiler.

use std::collections::BTreeSet;

use regex::Regex;

use crate::Verdict;
use crate::discover::{files, read};

pub fn check_codes_are_explained() -> Verdict {
    let text_of = |folder| files(folder, ".rs").iter().map(|path| read(path)).collect::<String>();
    let sources = text_of("crates");
    let mut unexplained = codes_in(&sources, r"(?:error|warning)\(\s*");
    // The checker often chooses a code before the call, and has no other use for such strings.
    unexplained.extend(codes_in(&text_of("crates/check"), ""));
    let mut problems = Vec::new();
    for page in files("docs/errors", ".md") {
        for (code, text) in
            read(&page).split("\n## ").skip(1).filter_map(|section| section.split_once('\n'))
        {
            unexplained.remove(code);
            if !sources.contains(&format!("\"{code}\"")) {
                problems.push(format!("`{code}` is explained but never reported"));
            }
            if !has_both_examples(code, text) {
                problems.push(format!(
                    "`{code}` needs a wrong example that is marked with it, and a right one"
                ));
            }
        }
    }
    problems
        .extend(unexplained.iter().map(|code| format!("`{code}` has no section in docs/errors")));
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n")) }
}

/// A mistake that no short program can show has its examples in another language than Zena.
fn has_both_examples(code: &str, section: &str) -> bool {
    let examples = section.split_once("\nWrong").and_then(|(_, rest)| rest.split_once("\nRight"));
    examples.is_some_and(|(wrong, right)| {
        let is_marked = !wrong.contains("```zena") || wrong.contains(&format!(": {code}\n"));
        is_marked && wrong.contains("```") && right.contains("```") && !right.contains("// @error")
    })
}

/// The kebab-case string literals that follow the pattern `before`.
fn codes_in(sources: &str, before: &str) -> BTreeSet<String> {
    let code =
        Regex::new(&format!(r#"{before}"([a-z0-9]+(?:-[a-z0-9]+)+)""#)).expect("a valid pattern");
    code.captures_iter(sources).map(|found| found[1].to_owned()).collect()
}
