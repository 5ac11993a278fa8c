//! Completion: members after a `.`, exports in an import, and otherwise every name in scope.

use lsp_types::{
    CompletionItem, CompletionItemKind as Kind, CompletionTextEdit, Documentation,
    TextDocumentPositionParams, TextEdit,
};
use rustc_hash::FxHashSet;
use zenac_check::index::Target;
use zenac_check::model::{ClassKind, MemberKind};
use zenac_check::{Program, Suggestion};
use zenac_diagnostics::Span;

use super::hover::{Docs, markdown};
use super::unfinished::{Cursor, is_word_char};
use crate::Result;
use crate::analysis::Analysis;
use crate::lines::Lines;
use crate::session::Session;

const KEYWORDS: &str = "abstract as break case catch class continue declare distinct else enum \
    export extends extension false final finally for from function if implements import in inline \
    interface is let match mixin new null on operator return sealed static super symbol this throw \
    true try type var while with";

/// Stands in for a name that has not been started, so that the code round it parses.
const PLACEHOLDER: &str = "__cursor";

pub fn complete(
    session: &mut Session,
    place: TextDocumentPositionParams,
) -> Result<Vec<CompletionItem>> {
    let cursor = Cursor::new(session, &place)?;
    let word_start = cursor.text[..cursor.offset].trim_end_matches(is_word_char);
    let start = word_start.strip_suffix('#').unwrap_or(word_start).len();
    if !is_in_code(&cursor, start) {
        return Ok(Vec::new());
    }
    let range = Lines::new(&cursor.text).range(start..cursor.offset);
    let filler = if word_start.len() == cursor.offset { PLACEHOLDER } else { "" };
    cursor.analyse(session, &place, filler, |analysis| {
        let (mut seen, mut docs) = (FxHashSet::default(), Docs::default());
        let mut found = suggestions(analysis, &cursor, start as u32);
        found.retain(|found| !found.name.as_str().contains(PLACEHOLDER) && seen.insert(found.name));
        let items = found.iter().enumerate().map(|(rank, found)| CompletionItem {
            // The innermost names come first.
            sort_text: Some(format!("{rank:06}")),
            text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(range, found.name.to_string()))),
            ..item(analysis, found, &mut docs)
        });
        items.collect()
    })
}

/// Whether a word that starts here is a name, rather than part of a comment, string or number.
fn is_in_code(cursor: &Cursor, start: usize) -> bool {
    let last = cursor.tokens.iter().rfind(|token| (token.start as usize) < start);
    let end = last.map_or(0, |token| token.end as usize);
    let Some(gap) = cursor.text.get(end..start) else { return false };
    let in_block_comment = gap.rfind("/*").is_some_and(|open| !gap[open..].contains("*/"));
    let in_line_comment = gap.rsplit('\n').next().is_some_and(|line| line.contains("//"));
    !in_block_comment
        && !in_line_comment
        && !cursor.text[start..cursor.offset].starts_with(|c: char| c.is_ascii_digit())
}

fn suggestions(analysis: &mut Analysis, cursor: &Cursor, start: u32) -> Vec<Suggestion> {
    let at = Span::new(analysis.file, start, start);
    let before = &cursor.tokens[..cursor.tokens.partition_point(|token| token.start < start)];
    if let [.., object, dot] = before
        && matches!(cursor.token(*dot), "." | "?.")
    {
        return analysis.program.names_after_dot(analysis.module, object.end);
    }
    let module = analysis.own_module();
    if let Some(import) = module
        .parsed
        .syntax
        .imports
        .iter()
        .find(|import| import.span.contains(at) && import.span.start < start)
    {
        let from = module.imports.get(&import.source.value);
        return from.map(|&from| analysis.program.exports_of(from)).unwrap_or_default();
    }
    let mut found = analysis.program.names_at(analysis.module, start);
    found.extend(KEYWORDS.split(' ').map(|word| Suggestion {
        name: word.into(),
        target: None,
        ty: None,
    }));
    found
}

fn item(analysis: &mut Analysis, found: &Suggestion, docs: &mut Docs) -> CompletionItem {
    let program = &mut analysis.program;
    let detail = match (found.target, found.ty) {
        (_, Some(ty)) => Some(format!("{}: {}", found.name, program.display(ty))),
        (target, None) => target.map(|target| program.describe(target)),
    };
    let kind = found.target.map_or(Kind::KEYWORD, |target| kind(program, target));
    let doc = found.target.and_then(|target| docs.of(analysis, target));
    CompletionItem {
        label: found.name.to_string(),
        kind: Some(kind),
        detail,
        documentation: doc.map(|doc| Documentation::MarkupContent(markdown(doc))),
        ..CompletionItem::default()
    }
}

fn kind(program: &Program, target: Target) -> Kind {
    match target {
        Target::Local(_) | Target::Global(_) | Target::Instance(_) => Kind::VARIABLE,
        Target::Function(_) => Kind::FUNCTION,
        Target::Class(class) if program.classes[class].kind == ClassKind::Interface => {
            Kind::INTERFACE
        }
        Target::Class(_) | Target::Alias(_) | Target::ThisType(_) => Kind::CLASS,
        Target::Member(member) => match program.members[member].kind {
            MemberKind::Method(_) => Kind::METHOD,
            MemberKind::Field(_) => Kind::FIELD,
            MemberKind::Accessor { .. } => Kind::PROPERTY,
        },
        Target::RecordField(_) => Kind::FIELD,
        Target::Enum(_) => Kind::ENUM,
        Target::EnumMember(..) => Kind::ENUM_MEMBER,
        Target::TypeParam(_) => Kind::TYPE_PARAMETER,
        Target::Symbol(_) => Kind::CONSTANT,
        Target::Module(_) => Kind::MODULE,
    }
}
