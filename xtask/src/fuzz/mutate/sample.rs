//! A source file with the places at which it can be cut.

use std::ops::Range;
use zenac_diagnostics::{FileId, Span};
use zenac_syntax::ast::{Expr, Member, Pattern, Stmt, TypeExpr};
use zenac_syntax::visit::{self, Visit};

pub struct Sample {
    pub text: String,
    pub tokens: Vec<Range<usize>>,
    /// Outer ones first.
    pub subtrees: Vec<(Sort, Range<usize>)>,
}

/// A subtree can stand in the place of another of its sort.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Statement,
    Member,
    Expression,
    Pattern,
    Type,
}

impl Sample {
    pub fn new(text: String) -> Sample {
        let file = FileId::default();
        let tokens = zenac_syntax::token_spans(file, &text).into_iter().map(Span::range).collect();
        let (module, _) = zenac_syntax::parse(file, &text);
        let mut sample = Sample { text, tokens, subtrees: Vec::new() };
        visit::walk_module(&mut sample, &module);
        sample
    }

    fn add(&mut self, sort: Sort, span: Span) {
        if self.text.get(span.range()).is_some_and(|text| !text.is_empty()) {
            self.subtrees.push((sort, span.range()));
        }
    }
}

impl Visit<'_> for Sample {
    fn visit_stmt(&mut self, stmt: &Stmt) {
        self.add(Sort::Statement, stmt.span);
        visit::walk_stmt(self, stmt);
    }

    fn visit_member(&mut self, member: &Member) {
        self.add(Sort::Member, member.span);
        visit::walk_member(self, member);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        self.add(Sort::Expression, expr.span);
        visit::walk_expr(self, expr);
    }

    fn visit_pattern(&mut self, pattern: &Pattern) {
        self.add(Sort::Pattern, pattern.span);
        visit::walk_pattern(self, pattern);
    }

    fn visit_type(&mut self, ty: &TypeExpr) {
        self.add(Sort::Type, ty.span);
        visit::walk_type(self, ty);
    }
}
