//! Words a failure of the grammar, with advice for habits brought from other languages.

use zenac_diagnostics::Diagnostic;

use crate::repair::{Edit, Failure};
use crate::token::{Kind, is_reserved};

pub fn describe(failure: &Failure, edit: &Edit) -> Diagnostic {
    if let Some(error) = misspelled_keyword(failure) {
        return error;
    }
    let previous = failure.span(edit.range.start.saturating_sub(1));
    let error = match edit.supplies() {
        Kind::Semicolon => Diagnostic::error("unexpected-token", previous.at_end(), "expected `;`")
            .with_fix("add `;`", previous.at_end(), ";"),
        Kind::Ident => Diagnostic::error(
            "unexpected-token",
            previous,
            "expected a member's name after this dot",
        ),
        kind if kind.is_closer() => unclosed(failure),
        _ => {
            let message = match expectation(failure) {
                Some(expected) => format!("expected {expected}, found {}", found(failure)),
                None => format!("did not expect {} here", found(failure)),
            };
            Diagnostic::error("unexpected-token", failure.span(failure.index), message)
        }
    };
    advice(failure).into_iter().fold(error, Diagnostic::with_note)
}

fn unclosed(failure: &Failure) -> Diagnostic {
    let opener = failure.unclosed_opener().unwrap_or(failure.index);
    let message = format!("this `{}` is never closed", failure.text_at(opener));
    Diagnostic::error("unclosed-bracket", failure.span(opener), message)
        .with_label(failure.span(failure.index - 1).at_end(), "it should be closed by here")
}

/// A statement that starts with two names, the first of which is nearly a keyword.
fn misspelled_keyword(failure: &Failure) -> Option<Diagnostic> {
    let first = failure.index.checked_sub(1)?;
    let word = failure.text_at(first);
    let starts_statement = failure.starts_line(first)
        || matches!(failure.kind(first - 1), Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace)
        || failure.text_at(first - 1) == "export";
    let two_names = failure.kind(first) == Kind::Ident && failure.kind(failure.index).is_word();
    let is_accessor = word == "get" || word == "set";
    if !starts_statement || !two_names || is_accessor || failure.starts_line(failure.index) {
        return None;
    }
    let lower = word.to_lowercase();
    let keyword = match Kind::of_word(&lower) {
        Kind::Reserved(_) | Kind::Contextual(_) if lower != word => &lower,
        _ => {
            ["let", "var"].into_iter().find(|keyword| strsim::osa_distance(&lower, keyword) == 1)?
        }
    };
    let span = failure.span(first);
    let message = format!("`{word}` is not a keyword; did you mean `{keyword}`?");
    Some(Diagnostic::error("misspelled-keyword", span, message).with_fix(
        format!("write `{keyword}`"),
        span,
        keyword,
    ))
}

fn found(failure: &Failure) -> String {
    let text = failure.text_at(failure.index);
    match failure.kind(failure.index) {
        Kind::End => "the end of the file".to_owned(),
        Kind::String => "a string".to_owned(),
        Kind::Template | Kind::TemplateHead => "a template".to_owned(),
        Kind::TemplateMid | Kind::TemplateTail => "`}`".to_owned(),
        _ if text.is_empty() => "the end of the declaration".to_owned(),
        _ if text.len() > 40 => format!("`{}...`", &text[..40]),
        _ => format!("`{text}`"),
    }
}

/// What could have come next, in a few words.
fn expectation(failure: &Failure) -> Option<String> {
    let expects = |terminal| failure.expects(terminal);
    let construct = match () {
        () if expects("return") => "a statement",
        () if expects("skipped") || expects("operator") => "a member",
        () if expects("missing") => "an expression",
        () if expects("inline") => "a type",
        () if expects("enum") => "a declaration",
        () if expects("null") => "a name or a pattern",
        () if expects("name") => "a name",
        () if expects("string") => "a string",
        () => return punctuation(failure),
    };
    Some(construct.to_owned())
}

/// The expected tokens that would end or continue the construct. Operators are left out: after an
/// operand there is always one that fits.
fn punctuation(failure: &Failure) -> Option<String> {
    let after_operand = failure.expects("infix");
    let enders = [",", ")", "]", "}", ";", ":", "=>", "{"];
    let others = [
        "=", "in", "from", "as", "import", "class", "function", "declare", "type", "case", ">", "(",
    ];
    let candidates = enders.iter().chain(others.iter().filter(|_| !after_operand));
    let mut shown: Vec<_> = candidates
        .filter(|terminal| failure.expects(terminal))
        .map(|terminal| format!("`{terminal}`"))
        .collect();
    if failure.expects("template tail") {
        shown.push("`}`".to_owned());
    } else if after_operand && failure.expects(";") && failure.expects("}") {
        shown = vec!["`;`".to_owned()];
    }
    let last = shown.pop()?;
    Some(if shown.is_empty() { last } else { format!("{} or {last}", shown.join(", ")) })
}

fn advice(failure: &Failure) -> Option<String> {
    let text = |offset| failure.text_at(failure.index.wrapping_add_signed(offset));
    let previous = failure.kind(failure.index.wrapping_sub(1));
    let found = failure.kind(failure.index);
    let advice = match (text(-2), text(-1), text(0)) {
        (_, "+", "+") | ("-", "-", _) => "there is no `++` or `--`; write `x += 1` or `x -= 1`",
        (_, _, "+") if text(1) == "+" => "there is no `++`; write `x += 1`",
        (_, "*", "*") => "there is no `**`; use `pow` from `zena:math`",
        (_, "&" | "|" | "^" | "<<" | ">>" | ">>>" | "&&" | "||", "=") => {
            "this operator has no assigning form; write `x = x | y`"
        }
        (_, _, "function") => "a function is written `let name = (x: i32): i32 => { ... };`",
        (_, _, "of") => "a loop over a collection is written `for (let item in items)`",
        (_, _, "in") if failure.expects(";") => {
            "a loop over a collection is written `for (let item in items)`"
        }
        (_, _, "=>")
            if previous == Kind::Ident
                && failure.kind(failure.index.wrapping_sub(2)) != Kind::Colon =>
        {
            "an arrow function's parameters are always in parentheses: `(x) => ...`"
        }
        (_, _, "[") if text(1) == "]" => "an array type is written `Array<T>` or `FixedArray<T>`",
        (_, _, "<") if closes_with_glued_assign(failure) => {
            "put a space between the `>` and the `=`"
        }
        (_, "export", "default") => "there are no default exports; export a named declaration",
        (_, "public" | "private" | "protected", _) => {
            "members are public unless their name starts with `#`"
        }
        (_, "readonly", _) => "a field is read-only unless it is declared with `var`",
        (_, "override", _) => "a method overrides the one it inherits without any keyword",
        (_, "get" | "set", _) if found == Kind::Ident => {
            "an accessor is written `name: Type { get { ... } }`"
        }
        (_, ":", "return" | "break" | "continue") => {
            "a statement needs braces here: `case x: { return y; }`"
        }
        (_, _, "." | "?.") if failure.kind(failure.index + 1) == Kind::Integer => {
            "a fraction needs a digit before its dot, as in `0.5`"
        }
        (_, _, "export" | "import") => {
            "imports and exports can only stand at the top level of a file"
        }
        (_, _, word)
            if is_reserved(word)
                && failure.expects("name")
                && !failure.starts_line(failure.index) =>
        {
            return Some(format!("`{word}` is a reserved word, so it cannot be used as a name"));
        }
        (_, string, _) if previous == Kind::String && string.contains('\n') => {
            "the string before this spans several lines; is its closing quote missing?"
        }
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Whether the type arguments that start at the failure end in a `>=`.
fn closes_with_glued_assign(failure: &Failure) -> bool {
    let ahead = (failure.index..failure.tokens.len()).map(|index| failure.text_at(index));
    ahead.take_while(|&text| text != ";" && text != "=").any(|text| text == ">=")
}
