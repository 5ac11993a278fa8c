//! Mutations of bytes, of tokens and of subtrees. Most keep the file parsing, since the stages after
//! the parser have more to go wrong.

use super::sample::{Sample, Sort};
use fastrand::Rng;
use std::ops::Range;

/// Tokens that can replace one another, by line.
const TOKEN_CLASSES: &str = "+ - * / % & | ^ << >> >>> && || ?? |> == != === !== < <= > >= .. as is
    = += -= *= /= %= ??=
    let var static abstract final declare
    class interface mixin
    extends with implements on
    break continue return throw
    . ?. .:
    i32 u32 i64 u64 f32 f64 boolean String any anyref void never this null true";

/// Odd but well-formed replacements. `@` stands for what is replaced.
const EXPRESSIONS: &[&str] = &[
    "null",
    "this",
    "super.x",
    "_",
    "$",
    "[]",
    "({})",
    "2147483648",
    "-0.5",
    "''",
    "(@, @)",
    "[@]",
    "({a: @})",
    "({...@})",
    "`${@}`",
    "(() => @)",
    "(() => @)()",
    "(@ as any)",
    "(@ as anyref)",
    "(@ ?? @)",
    "(@ == @)",
    "(@ is String)",
    "(@ |> $)",
    "(@)?.length",
    "(@)()",
    "(@)[0]",
    "(@ = @)",
    "new Box(@)",
    "hash(@)",
    "{@ => @}",
    "(throw new Error('e'))",
    "(if (true) @ else null)",
    "(if (true) { return; } else @)",
    "(if (false) @)",
    "(true ? @ : throw new Error('e'))",
    "(try { @ } finally {})",
    "(try { @ } catch (e) { @ })",
    "(match (@) { case m: m })",
    "(<M>(m: M): M => m)(@)",
    "(@, 0)[0]",
    "console.log('')",
];
const TYPES: &[&str] = &[
    "any",
    "anyref",
    "never",
    "void",
    "null",
    "this",
    "i64",
    "f64",
    "String",
    "1",
    "true",
    "'a'",
    "_",
    "{}",
    "(@ | null)",
    "(@ | String)",
    "(@, @)",
    "inline (@, @)",
    "{a: @}",
    "{a?: @}",
    "(() => @)",
    "((a: @) => void)",
    "Box<@>",
    "array<@>",
    "Array<@>",
    "Sequence<@>",
];
const PATTERNS: &[&str] =
    &["_", "null", "0", "'a'", "this", "(@, _)", "{a: @}", "@ | @", "@ & _", "@ as m"];
const STATEMENTS: &[&str] = &[
    "",
    "@ @",
    "{ @ }",
    "return;",
    "break;",
    "throw new Error('e'); @",
    "@ throw new Error('e');",
    "try { @ } finally { @ }",
    "try { @ } catch { @ }",
    "while (true) { @ }",
    "if (false) { @ }",
    "for (let m in [1]) { @ continue; }",
    "(() => { @ })();",
];
const MEMBERS: &[&str] = &["", "", "@ @", "static @", "final @", "abstract @"];

/// The text of `sample` after one or more edits. `others` give material.
pub fn mutate(sample: &Sample, others: &[Sample], rng: &mut Rng) -> Vec<u8> {
    let donor = if rng.u32(..4) == 0 { &others[rng.usize(..others.len())] } else { sample };
    let edit = match rng.u32(..10) {
        0 => None,
        1..4 => edit_token(sample, donor, rng),
        _ => edit_subtree(sample, donor, rng),
    };
    let Some((range, replacement)) = edit else { return mutate_bytes(sample.text.as_bytes(), rng) };
    let mut text = sample.text.clone();
    text.replace_range(range, &replacement);
    if rng.u32(..4) == 0 { mutate(&Sample::new(text), others, rng) } else { text.into_bytes() }
}

pub fn mutate_bytes(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    let at = rng.usize(..=bytes.len());
    let end = bytes.len().min(at + rng.usize(1..8));
    let (range, replacement) = match rng.u32(..8) {
        0 => (at..bytes.len(), Vec::new()),
        1 => (at..end, Vec::new()),
        2 => (at..at, bytes[at..end].repeat(rng.usize(1..40))),
        3 => (at..at, rng.char(..).to_string().into_bytes()),
        4 => (at..end.min(at + 1), vec![rng.u8(..)]),
        5 => (at..end.min(at + 1), vec![rng.u8(..128)]),
        _ => (
            at..at,
            rng.choice(b"\"'`\\/*+?${}()[]<>#@.,:;^|-0e\n\r").into_iter().copied().collect(),
        ),
    };
    bytes.splice(range, replacement);
    bytes
}

fn edit_token(sample: &Sample, donor: &Sample, rng: &mut Rng) -> Option<(Range<usize>, String)> {
    let range = rng.choice(&sample.tokens)?.clone();
    let old = sample.text.get(range.clone())?;
    let mut foreign = || donor.text.get(rng.choice(&donor.tokens)?.clone());
    let is_name =
        |word: &&str| word.starts_with(char::is_alphabetic) && !zenac_syntax::is_reserved(word);
    let (any, name) = (foreign()?, (0..20).filter_map(|_| foreign()).find(is_name));
    let class =
        TOKEN_CLASSES.lines().find(|class| class.split_whitespace().any(|token| token == old));
    let new = match (rng.u32(..8), class, name) {
        (0, ..) => String::new(),
        (1, ..) => format!("{any} {old}"),
        (_, Some(class), _) => rng.choice(class.split_whitespace().collect::<Vec<_>>())?.into(),
        (_, _, Some(name)) if is_name(&old) => name.into(),
        _ => any.into(),
    };
    Some((range, new))
}

fn edit_subtree(sample: &Sample, donor: &Sample, rng: &mut Rng) -> Option<(Range<usize>, String)> {
    let (sort, range) = rng.choice(&sample.subtrees)?.clone();
    let old = &sample.text[range.clone()];
    let templates = match sort {
        Sort::Statement => STATEMENTS,
        Sort::Member => MEMBERS,
        Sort::Expression => EXPRESSIONS,
        Sort::Pattern => PATTERNS,
        Sort::Type => TYPES,
    };
    let alike: Vec<_> = donor.subtrees.iter().filter(|subtree| subtree.0 == sort).collect();
    let new = match rng.choice(alike).map(|(_, range)| &donor.text[range.clone()]) {
        Some(other) if matches!(sort, Sort::Statement | Sort::Member) && rng.u32(..4) == 0 => {
            format!("{other} {old}")
        }
        Some(other) if rng.bool() => other.to_owned(),
        _ => rng.choice(templates)?.replace('@', old),
    };
    Some((range, new))
}
