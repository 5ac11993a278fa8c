//! `zenac explain`: prints a section of the manual's pages on errors.

use crate::output;
use crate::status::{Outcome, Stop};

/// Each code has a section headed `## code`.
const PAGES: [&str; 6] = [
    include_str!("../../../docs/errors/syntax.md"),
    include_str!("../../../docs/errors/names.md"),
    include_str!("../../../docs/errors/types.md"),
    include_str!("../../../docs/errors/expressions.md"),
    include_str!("../../../docs/errors/classes.md"),
    include_str!("../../../docs/errors/this.md"),
];

/// A word that more codes contain is too vague to suggest them.
const MOST_SUGGESTED: usize = 5;

pub fn explain(code: Option<&str>) -> Outcome {
    let Some(code) = code else { return output::print(index()) };
    // People paste the whole of `error[code]:`.
    let code = code.split(['[', ']']).nth(1).unwrap_or(code).to_lowercase().replace('_', "-");
    if let Some((_, text)) = sections().find(|(name, _)| *name == code) {
        return output::print(format!("{code}\n\n{}", for_terminal(text)));
    }
    let distances = sections().map(|(name, _)| (strsim::osa_distance(&code, name), name));
    let containing = sections().filter(|(name, _)| name.contains(&code));
    let containing: Vec<_> = containing.map(|(name, _)| format!("`{name}`")).collect();
    let advice = match distances.min().filter(|&(distance, _)| distance <= 3) {
        _ if (1..=MOST_SUGGESTED).contains(&containing.len()) => {
            format!("did you mean {}?", containing.join(" or "))
        }
        Some((_, near)) => format!("did you mean `{near}`?"),
        None => "`zenac explain` lists them all".to_owned(),
    };
    Err(Stop::Error(format!("there is no error code `{code}`; {advice}")))
}

fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGES.iter().flat_map(|page| page.split("\n## ").skip(1));
    sections
        .filter_map(|section| section.split_once('\n'))
        .map(|(code, text)| (code.trim(), text.trim()))
}

/// Every code with the first sentence of its explanation.
fn index() -> String {
    let mut lines: Vec<_> = sections()
        .map(|(code, text)| {
            let paragraph = text.split("\n\n").next().unwrap_or_default().replace('\n', " ");
            let sentence = paragraph.split_inclusive(". ").next().unwrap_or_default();
            format!("{code:<28} {}\n", sentence.trim_end())
        })
        .collect();
    lines.sort();
    lines.concat()
}

/// Indents the examples instead of fencing them, and drops the marks that the tests read.
fn for_terminal(markdown: &str) -> String {
    let mut in_example = false;
    let mut text = String::new();
    for line in markdown.lines() {
        if line.starts_with("```") {
            in_example = !in_example;
            continue;
        }
        let indent = if in_example && !line.is_empty() { "    " } else { "" };
        let line = match line.split_once("// @").filter(|_| in_example) {
            Some((code, mark)) if mark.starts_with("error") => format!("{code}// <- the error"),
            Some((code, mark)) if mark.starts_with("warning") => format!("{code}// <- the warning"),
            Some((_, mark)) if mark.starts_with("flags") => mark.replace("flags:", "// Built with"),
            _ => line.to_owned(),
        };
        text += &format!("{indent}{line}\n");
    }
    text
}
