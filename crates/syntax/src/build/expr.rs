//! Builds expressions.

use zenac_diagnostics::{Diagnostic, Span};

use super::{Builder, Chain, only};
use crate::ast::*;
use crate::escape;

pub enum Suffix {
    Member { name: Ident, optional: bool },
    Symbol(Ident),
    Index { index: Box<Expr>, optional: bool },
    Call { type_args: Vec<TypeExpr>, args: (Vec<Expr>, Span), optional: bool },
    Template(Box<Template>),
}

pub fn expr((kind, span): (ExprKind, Span)) -> Expr {
    Expr { kind, span }
}

pub fn block_expr(block: Block) -> Expr {
    Expr { span: block.span, kind: ExprKind::Block(block) }
}

pub fn parenthesized(elements: Vec<Expr>) -> ExprKind {
    only(elements).map_or_else(ExprKind::Tuple, |inner| ExprKind::Paren(Box::new(inner)))
}

pub fn suffixed(operand: Expr, (suffix, end): (Suffix, Span)) -> Expr {
    let span = operand.span.to(end);
    let kind = match suffix {
        Suffix::Member { name, optional } => {
            ExprKind::Member { object: Box::new(operand), name, optional }
        }
        Suffix::Symbol(name) => ExprKind::SymbolMember { object: Box::new(operand), name },
        Suffix::Index { index, optional } => {
            ExprKind::Index { object: Box::new(operand), index, optional }
        }
        Suffix::Call { type_args, args: (args, args_span), optional } => {
            ExprKind::Call(Box::new(Call { callee: operand, type_args, args, args_span, optional }))
        }
        Suffix::Template(mut template) => {
            template.tag = Some(operand);
            ExprKind::Template(template)
        }
    };
    Expr { kind, span }
}

pub fn if_expression(head: (Box<Cond>, Span), then: Expr, otherwise: Option<Expr>) -> Expr {
    choice(If { spelling: IfSpelling::Expression, cond: *head.0, then, otherwise }, head.1)
}

pub(super) fn choice(choice: If, start: Span) -> Expr {
    let end = choice.otherwise.as_ref().unwrap_or(&choice.then).span;
    Expr { kind: ExprKind::If(Box::new(choice)), span: start.to(end) }
}

impl Builder<'_> {
    pub fn conditional(&mut self, cond: Chain, then: Expr, otherwise: Expr) -> Expr {
        let value = self.finish(cond);
        let (start, cond) = (value.span, Cond { pattern: None, value });
        choice(
            If { spelling: IfSpelling::Conditional, cond, then, otherwise: Some(otherwise) },
            start,
        )
    }

    pub fn assign(&mut self, target: Chain, op: Option<BinaryOp>, value: Expr) -> Expr {
        let target = self.finish(target);
        let span = target.span.to(value.span);
        let Some(note) = why_not_assignable(target.without_parens()) else {
            let kind = ExprKind::Assign { op, target: Box::new(target), value: Box::new(value) };
            return Expr { kind, span };
        };
        let error = Diagnostic::error(
            "invalid-assignment-target",
            target.span,
            "this cannot be assigned to",
        );
        self.errors.push(error.with_note(note));
        Expr { kind: ExprKind::Error, span }
    }

    pub fn attempt<K>(
        &mut self,
        (_, keyword): (K, Span),
        body: Block,
        catch: Option<Catch>,
        finally: Option<Block>,
    ) -> Expr {
        let handler = finally.as_ref().or(catch.as_ref().map(|catch| &catch.body));
        if handler.is_none() {
            self.error(
                "incomplete-try",
                keyword,
                "`try` needs a `catch` or a `finally` after its block",
            );
        }
        let span = keyword.to(handler.unwrap_or(&body).span);
        Expr { kind: ExprKind::Try(Box::new(Try { body, catch, finally })), span }
    }

    pub fn template(&self, first: Span) -> Box<Template> {
        Box::new(Template {
            tag: None,
            pieces: vec![self.template_piece(first)],
            values: Vec::new(),
        })
    }

    pub fn substitute(
        &self,
        mut template: Box<Template>,
        value: Expr,
        next: Span,
    ) -> Box<Template> {
        template.values.push(value);
        template.pieces.push(self.template_piece(next));
        template
    }

    fn template_piece(&self, span: Span) -> TemplatePiece {
        let text = &self.snippet(span)[1..];
        let text = text.strip_suffix('`').or(text.strip_suffix("${")).unwrap_or(text);
        TemplatePiece { raw: escape::raw(text), cooked: escape::cooked(text, true), span }
    }
}

fn why_not_assignable(target: &Expr) -> Option<&'static str> {
    match target.kind {
        ExprKind::Name(_) | ExprKind::Error => None,
        ExprKind::Member { .. } | ExprKind::SymbolMember { .. } | ExprKind::Index { .. } => {
            is_optional_chain(target)
                .then_some("an optional chain can only be read; test for null first")
        }
        _ => Some("only a variable, a member `a.b` or an element `a[i]` can be assigned to"),
    }
}

fn is_optional_chain(mut link: &Expr) -> bool {
    loop {
        let (inner, optional) = match &link.kind {
            ExprKind::Member { object, optional, .. }
            | ExprKind::Index { object, optional, .. } => (&**object, *optional),
            ExprKind::SymbolMember { object, .. } => (&**object, false),
            ExprKind::Call(call) => (&call.callee, call.optional),
            _ => return false,
        };
        if optional {
            return true;
        }
        link = inner;
    }
}
