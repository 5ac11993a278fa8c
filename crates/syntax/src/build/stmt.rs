//! Builds statements.

use zenac_diagnostics::{Diagnostic, Span};

use super::{Builder, block_expr, choice};
use crate::ast::*;

pub enum LoopHead {
    While(Cond),
    For { init: Option<Stmt>, cond: Option<Expr>, step: Option<Expr> },
    ForIn { pattern: Pattern, iterable: Expr },
}

pub fn stmt((kind, span): (StmtKind, Span)) -> Stmt {
    Stmt { kind, span }
}

/// An expression statement with no semicolon.
pub fn bare(expr: Expr) -> Stmt {
    Stmt { span: expr.span, kind: StmtKind::Expr { expr, semicolon: false } }
}

pub fn if_statement(head: (Box<Cond>, Span), then: Stmt, otherwise: Option<Stmt>) -> Stmt {
    let (then, otherwise) = (branch(then), otherwise.map(branch));
    bare(choice(If { spelling: IfSpelling::Statement, cond: *head.0, then, otherwise }, head.1))
}

fn branch(stmt: Stmt) -> Expr {
    block_expr(match stmt.kind {
        StmtKind::Block(block) => block,
        _ => Block { span: stmt.span, stmts: vec![stmt].into() },
    })
}

pub fn repeat(head: LoopHead, start: Span, body: Stmt) -> Stmt {
    let span = start.to(body.span);
    let kind = match head {
        LoopHead::While(cond) => StmtKind::While(Box::new(While { cond, body })),
        LoopHead::For { init, cond, step } => {
            StmtKind::For(Box::new(For { init, cond, step, body }))
        }
        LoopHead::ForIn { pattern, iterable } => {
            StmtKind::ForIn(Box::new(ForIn { pattern, iterable, body }))
        }
    };
    Stmt { kind, span }
}

impl Builder<'_> {
    pub fn variable(
        &mut self,
        mutable: bool,
        pattern: Pattern,
        ty: Option<TypeExpr>,
        init: Option<Expr>,
    ) -> StmtKind {
        let init = init.unwrap_or_else(|| {
            let span = ty.as_ref().map_or(pattern.span, |ty| pattern.span.to(ty.span));
            let error =
                Diagnostic::error("missing-initializer", span, "a variable needs an initial value");
            self.errors.push(error.with_note("write `= value` before the `;`"));
            Expr { kind: ExprKind::Error, span: span.at_end() }
        });
        StmtKind::Variable(Box::new(Variable { mutable, pattern, ty, init }))
    }
}
