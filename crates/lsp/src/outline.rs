//! The declarations of a module as a tree, read from its syntax alone.

use lsp_types::SymbolKind;
use zenac_diagnostics::Span;
use zenac_syntax::ast::*;

pub struct Entry {
    pub name: String,
    pub kind: SymbolKind,
    pub name_span: Span,
    /// The whole declaration, which a doc comment comes before.
    pub span: Span,
    pub children: Vec<Entry>,
}

pub fn outline(module: &Module) -> Vec<Entry> {
    let entries = module.items.iter().filter_map(|item| match &item.kind {
        ItemKind::Stmt { stmt, .. } => declaration(stmt, item.span),
        ItemKind::ExportNames { .. } | ItemKind::ExportAll { .. } => None,
    });
    entries.collect()
}

/// The doc comments of a module, by the span of the name that each describes.
pub fn doc_comments(module: &Module) -> Vec<(Span, String)> {
    let (mut pending, mut docs) = (outline(module), Vec::new());
    while let Some(entry) = pending.pop() {
        docs.extend(module.doc_comment(entry.span).map(|doc| (entry.name_span, doc)));
        pending.extend(entry.children);
    }
    docs
}

fn declaration(stmt: &Stmt, span: Span) -> Option<Entry> {
    let (kind, children) = match &stmt.kind {
        StmtKind::Variable(variable) => match variable.init.kind {
            ExprKind::Arrow(_) => (SymbolKind::FUNCTION, Vec::new()),
            _ if variable.mutable => (SymbolKind::VARIABLE, Vec::new()),
            _ => (SymbolKind::CONSTANT, Vec::new()),
        },
        StmtKind::Class(class) => {
            let is_interface = class.kind == ClassKind::Interface;
            let mut children = case_params(&class.params);
            children.extend(class.members.iter().flat_map(member));
            (if is_interface { SymbolKind::INTERFACE } else { SymbolKind::CLASS }, children)
        }
        StmtKind::Enum(declaration) => {
            let names = declaration.members.iter().map(|member| member.name);
            (
                SymbolKind::ENUM,
                names.map(|name| leaf(name, SymbolKind::ENUM_MEMBER, name.span)).collect(),
            )
        }
        StmtKind::Alias(_) => (SymbolKind::TYPE_PARAMETER, Vec::new()),
        StmtKind::Declare(_) => (SymbolKind::FUNCTION, Vec::new()),
        StmtKind::Symbol(_) => (SymbolKind::KEY, Vec::new()),
        _ => return None,
    };
    let entry = Entry { children, ..leaf(stmt.declared_name()?, kind, span) };
    // Repairing a syntax error may leave a declaration without a name.
    (!entry.name.is_empty()).then_some(entry)
}

fn member(member: &Member) -> Vec<Entry> {
    let named = |name: &MemberName, kind| entry(name.to_string(), name.span(), kind, member.span);
    let mut entries = match &member.kind {
        MemberKind::Field(field) => vec![named(&field.name, SymbolKind::FIELD)],
        MemberKind::Accessor(accessor) => vec![named(&accessor.name, SymbolKind::PROPERTY)],
        MemberKind::Method(method) => vec![named(&method.name, SymbolKind::METHOD)],
        MemberKind::Constructor(constructor) => {
            vec![entry("new".to_owned(), constructor.keyword, SymbolKind::CONSTRUCTOR, member.span)]
        }
        MemberKind::Symbol(name) => vec![leaf(*name, SymbolKind::KEY, member.span)],
        MemberKind::Variants(variants) => {
            let entries = variants.iter().enumerate().map(|(index, variant)| {
                let span =
                    if index == 0 { member.span.at_start().to(variant.span) } else { variant.span };
                Entry {
                    children: case_params(&variant.params),
                    ..leaf(variant.name, SymbolKind::CLASS, span)
                }
            });
            entries.collect()
        }
        MemberKind::Error => Vec::new(),
    };
    entries.retain(|entry| !entry.name.is_empty());
    entries
}

fn case_params(params: &Option<Vec<CaseParam>>) -> Vec<Entry> {
    params.iter().flatten().map(|param| leaf(param.name, SymbolKind::FIELD, param.span)).collect()
}

fn leaf(name: Ident, kind: SymbolKind, span: Span) -> Entry {
    entry(name.to_string(), name.span, kind, span)
}

fn entry(name: String, name_span: Span, kind: SymbolKind, span: Span) -> Entry {
    Entry { name, kind, name_span, span: span.to(name_span), children: Vec::new() }
}
