//! Small questions that later stages ask of the syntax tree.

use std::fmt;

use zenac_diagnostics::Span;

use crate::ast::*;

impl Module {
    /// The specifiers of the imports and re-exports, in source order.
    pub fn specifiers(&self) -> impl Iterator<Item = &StringLit> {
        let re_exports = self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::ExportNames { source, .. } => source.as_ref(),
            ItemKind::ExportAll { source } => Some(source),
            ItemKind::Stmt { .. } => None,
        });
        self.imports.iter().map(|import| &import.source).chain(re_exports)
    }

    /// The names in export lists and of exported declarations, apart from destructured ones.
    pub fn exported_names(&self) -> impl Iterator<Item = Ident> {
        self.items.iter().flat_map(|item| match &item.kind {
            ItemKind::Stmt { exported: true, stmt } => stmt.declared_name().into_iter().collect(),
            ItemKind::ExportNames { names, .. } => names.iter().map(ImportName::bound).collect(),
            ItemKind::Stmt { .. } | ItemKind::ExportAll { .. } => Vec::new(),
        })
    }

    /// The text of the `/** */` comment or the `///` lines directly before an item, statement or
    /// member, without the comment markers.
    pub fn doc_comment(&self, span: Span) -> Option<String> {
        let before = &self.comments[..self.comments.partition_point(|c| c.span.end <= span.start)];
        let last = before.last().filter(|comment| comment.next_token == span.start)?;
        if let Some(block) = last.text.strip_prefix("/**").and_then(|text| text.strip_suffix("*/"))
        {
            let lines = block.lines().map(|line| without_marker(line.trim(), "*"));
            return Some(lines.collect::<Vec<_>>().join("\n").trim().to_owned());
        }
        let is_doc = |c: &&Comment| c.next_token == span.start && c.text.starts_with("///");
        let docs = &before[before.len() - before.iter().rev().take_while(is_doc).count()..];
        let lines: Vec<_> = docs.iter().map(|line| without_marker(&line.text, "///")).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

fn without_marker<'a>(line: &'a str, marker: &str) -> &'a str {
    let line = line.strip_prefix(marker).unwrap_or(line);
    line.strip_prefix(' ').unwrap_or(line)
}

impl ImportName {
    /// The name that the import binds or the export offers.
    pub fn bound(&self) -> Ident {
        self.alias.unwrap_or(self.name)
    }
}

impl Stmt {
    /// The name that this declares, if it is a declaration of exactly one.
    pub fn declared_name(&self) -> Option<Ident> {
        match &self.kind {
            StmtKind::Variable(variable) => match variable.pattern.kind {
                PatternKind::Name(name) => Some(name),
                _ => None,
            },
            StmtKind::Class(class) => Some(class.name),
            StmtKind::Enum(decl) => Some(decl.name),
            StmtKind::Alias(alias) => Some(alias.name),
            StmtKind::Declare(declare) => Some(declare.name),
            StmtKind::Symbol(name) => Some(*name),
            _ => None,
        }
    }
}

impl Block {
    /// False for the block that wraps a bare branch of an `if` statement.
    pub fn has_braces(&self) -> bool {
        !matches!(&self.stmts[..], [only] if only.span == self.span)
    }
}

impl Expr {
    pub fn without_parens(&self) -> &Expr {
        let mut expr = self;
        while let ExprKind::Paren(inner) = &expr.kind {
            expr = inner;
        }
        expr
    }
}

impl MemberName {
    pub fn span(&self) -> Span {
        match self {
            MemberName::Ident(ident) => ident.span,
            MemberName::Symbol(path) => path.span,
            MemberName::Operator(_, span) => *span,
        }
    }
}

impl fmt::Display for MemberName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            MemberName::Ident(ident) => write!(f, "{ident}"),
            MemberName::Symbol(path) => write!(f, ":{path}"),
            MemberName::Operator(operator, _) => write!(f, "operator {}", operator.as_str()),
        }
    }
}

impl Path {
    pub fn last(&self) -> Ident {
        self.segments[self.segments.len() - 1]
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let segments: Vec<_> = self.segments.iter().map(|segment| segment.as_str()).collect();
        f.write_str(&segments.join("."))
    }
}

impl Number {
    /// The value of an integer, sign included. `None` for a float or beyond 127 bits.
    pub fn integer(self) -> Option<i128> {
        let (digits, radix) = self.radix();
        let value = i128::from_str_radix(digits, radix).ok()?;
        Some(if self.negative { -value } else { value })
    }

    /// The digits without a `0x` or `0b`, and their base.
    pub fn radix(self) -> (&'static str, u32) {
        let digits = self.digits.as_str();
        match digits.get(..2) {
            Some("0x" | "0X") => (&digits[2..], 16),
            Some("0b" | "0B") => (&digits[2..], 2),
            _ => (digits, 10),
        }
    }
}
