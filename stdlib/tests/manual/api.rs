//! Reads the public names, their signatures and their doc comments out of the library's source.

use zenac_diagnostics::{FileId, Span};
use zenac_syntax::ast::{
    self, Binder, Class, ClassKind, ExprKind, Function, ItemKind, MemberKind, StmtKind,
};

pub struct Module {
    pub name: &'static str,
    pub introduction: String,
    pub items: Vec<Item>,
    /// The public modules whose names this one passes on.
    pub passes_on: Vec<String>,
}

/// A top-level declaration.
pub struct Item {
    pub entry: Entry,
    pub is_interface: bool,
    pub members: Vec<Entry>,
}

/// A name, with one signature for each overload that shares the doc comment.
pub struct Entry {
    pub name: String,
    pub signatures: Vec<String>,
    pub doc: Option<String>,
}

pub fn modules() -> Vec<Module> {
    let read = |&name| {
        let source = Source::parse(name);
        let mut passes_on = Vec::new();
        let items = source.exports(&mut passes_on);
        Module { name, introduction: source.introduction(), items, passes_on }
    };
    zenac_stdlib::PUBLIC.iter().map(read).collect()
}

struct Source {
    text: &'static str,
    tree: ast::Module,
}

impl Source {
    fn parse(name: &str) -> Source {
        let text = zenac_stdlib::source(name, "wasi").expect("the module exists");
        let (tree, errors) = zenac_syntax::parse(FileId(0), text);
        assert!(errors.is_empty(), "zena:{name} does not parse: {errors:?}");
        Source { text, tree }
    }

    /// The comment that opens the file.
    fn introduction(&self) -> String {
        let lines = self.text.lines().map_while(|line| line.strip_prefix("//"));
        lines.map(str::trim).collect::<Vec<_>>().join("\n")
    }

    /// The module's own exports, and those that it takes from internal modules.
    fn exports(&self, passes_on: &mut Vec<String>) -> Vec<Item> {
        let mut items: Vec<Item> = Vec::new();
        for item in &self.tree.items {
            let (source, names) = match &item.kind {
                ItemKind::Stmt { exported: true, stmt } => {
                    let Some(new) = self.item(stmt, item.span) else { continue };
                    if !items.last_mut().is_some_and(|last| last.entry.absorb(&new.entry)) {
                        items.push(new);
                    }
                    continue;
                }
                ItemKind::ExportNames { names, source: Some(source) } => (source, Some(names)),
                ItemKind::ExportAll { source } => (source, None),
                ItemKind::Stmt { .. } | ItemKind::ExportNames { .. } => continue,
            };
            let module = source.value.trim_start_matches("zena:");
            if zenac_stdlib::is_public(module) {
                passes_on.push(module.to_owned());
                continue;
            }
            let is_listed = |item: &Item| {
                names.is_none_or(|names| names.iter().any(|n| n.name.as_str() == item.entry.name))
            };
            items.extend(Source::parse(module).exports(passes_on).into_iter().filter(is_listed));
        }
        items
    }

    fn item(&self, stmt: &ast::Stmt, span: Span) -> Option<Item> {
        let (mut is_interface, mut members) = (false, Vec::new());
        let (name, signature) = match &stmt.kind {
            StmtKind::Variable(variable) => self.variable(variable),
            StmtKind::Declare(declare) => {
                (declare.name.to_string(), self.function(declare.name.as_str(), &declare.function))
            }
            StmtKind::Alias(alias) => (alias.name.to_string(), self.words(stmt.span)),
            StmtKind::Enum(definition) => (definition.name.to_string(), self.words(stmt.span)),
            StmtKind::Class(class) => {
                is_interface = class.kind == ClassKind::Interface;
                members = self.members(class);
                (class.name.to_string(), self.class_header(class))
            }
            _ => return None,
        };
        Some(Item { entry: self.entry(name, signature, span), is_interface, members })
    }

    fn variable(&self, variable: &ast::Variable) -> (String, String) {
        let name = self.words(variable.pattern.span);
        let signature = match &variable.init.kind {
            ExprKind::Arrow(function) => self.function(&name, function),
            _ => self.typed(&name, variable.ty.as_ref()),
        };
        (name, signature)
    }

    fn class_header(&self, class: &Class) -> String {
        let end = class.body_span.map_or(class.span.end, |body| body.start);
        let header = self.words(Span { end, ..class.span });
        // The maps' base class is internal. What programs can rely on is its interface.
        header.replace("extends HashTable<K, V> implements", "implements Map<K, V>,")
    }

    fn members(&self, class: &Class) -> Vec<Entry> {
        let mut entries = Vec::new();
        for member in &class.members {
            let Some((name, signature)) = self.member(class, &member.kind) else { continue };
            if name.starts_with('#') || (name.starts_with(':') && !name.ends_with("iterator")) {
                continue;
            }
            let prefix = if member.modifiers.is_static { "static " } else { "" };
            entries.push(self.entry(name, format!("{prefix}{signature}"), member.span));
        }
        entries
    }

    fn member(&self, class: &Class, kind: &MemberKind) -> Option<(String, String)> {
        Some(match kind {
            MemberKind::Field(field) => {
                let name = field.name.to_string();
                let prefix =
                    if field.mutability == Some(ast::Mutability::Var) { "var " } else { "" };
                let signature = format!("{prefix}{}", self.typed(&name, field.ty.as_ref()));
                (name, signature)
            }
            MemberKind::Accessor(accessor) => {
                let name = accessor.name.to_string();
                let signature = self.typed(&name, Some(&accessor.ty));
                (name, signature)
            }
            MemberKind::Method(method) => {
                let name = method.name.to_string();
                let signature = self.function(&name, &method.function);
                (name.replace("Iterable.", ""), signature)
            }
            MemberKind::Constructor(constructor) => {
                let params = constructor.function.params.iter();
                let params: Vec<_> =
                    params.map(|param| self.constructor_param(class, param)).collect();
                ("new".to_owned(), format!("new({})", params.join(", ")))
            }
            MemberKind::Symbol(name) => (name.to_string(), format!("symbol {name}")),
            MemberKind::Variants(_) | MemberKind::Error => return None,
        })
    }

    /// A `this.x` parameter is shown with the type of its field.
    fn constructor_param(&self, class: &Class, param: &ast::Param) -> String {
        let written = self.words(param.span).replace("this.", "");
        let (Binder::Field(name), None) = (&param.binder, &param.ty) else { return written };
        let field_type = class.members.iter().find_map(|member| match &member.kind {
            MemberKind::Field(field) if field.name.to_string() == name.as_str() => {
                field.ty.as_ref()
            }
            _ => None,
        });
        self.typed(&written, field_type)
    }

    fn function(&self, name: &str, function: &Function) -> String {
        let head = self.words(Span { end: function.params_span.end, ..function.span });
        self.typed(&format!("{name}{head}"), function.result.as_ref())
    }

    fn typed(&self, name: &str, ty: Option<&ast::TypeExpr>) -> String {
        ty.map_or(name.to_owned(), |ty| format!("{name}: {}", self.words(ty.span)))
    }

    fn entry(&self, name: String, signature: String, span: Span) -> Entry {
        Entry { name, signatures: vec![signature], doc: self.tree.doc_comment(span) }
    }

    /// A piece of source on one line, without the commas and semicolon that only ended lines.
    fn words(&self, span: Span) -> String {
        let line = self.text[span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
        let line = line.replace("( ", "(").replace(", )", ")").replace(", }", " }");
        line.trim_end_matches(';').to_owned()
    }
}

impl Entry {
    /// Takes over an overload that has no doc comment of its own, and says whether it did.
    fn absorb(&mut self, next: &Entry) -> bool {
        let is_overload = self.name == next.name && next.doc.is_none();
        if is_overload {
            self.signatures.extend(next.signatures.iter().cloned());
        }
        is_overload
    }
}
