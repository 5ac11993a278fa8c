//! Keeps `docs/errors`, which `zenac explain` prints, in step with the codes in the compiler.

use std::collections::BTreeSet;

use regex::Regex;

use crate::Verdict;
use crate::discover::{files, read};

pub fn check_codes_are_explained() -> Verdict {
    let sources: String = files("crates", ".rs").iter().map(|path| read(path)).collect();
    let reported = Regex::new(r#"(?:error|warning)\(\s*"([a-z0-9]+(?:-[a-z0-9]+)+)","#)
        .expect("a valid pattern");
    let mut unexplained: BTreeSet<_> =
        reported.captures_iter(&sources).map(|call| call[1].to_owned()).collect();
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
