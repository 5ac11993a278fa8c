//! Folds a flat run of operands and operators by precedence, without recursion.

use zenac_diagnostics::Span;

use super::Builder;
use crate::Precedence;
use crate::ast::*;

pub struct Chain {
    /// Operators that wait for their right operand, the tightest last.
    pub pending: Vec<Pending>,
    pub last: Expr,
}

pub enum Pending {
    Unary(UnaryOp, Span),
    Binary(Box<Expr>, BinaryOp, Span),
    Range(Option<Box<Expr>>, Span),
}

pub enum Infix {
    Binary(BinaryOp),
    Range,
}

pub enum ChainSuffix {
    Cast(Box<TypeExpr>),
    Is(Box<TypeExpr>),
    OpenRange(Span),
}

impl Pending {
    fn precedence(&self) -> Precedence {
        match self {
            Pending::Unary(..) => Precedence::Prefix,
            Pending::Binary(_, op, _) => op.precedence(),
            Pending::Range(..) => Precedence::Range,
        }
    }
}

impl Builder<'_> {
    pub fn finish(&mut self, chain: Chain) -> Expr {
        self.fold(chain, Precedence::Pipe).last
    }

    pub fn infix(&mut self, chain: Chain, (op, span): (Infix, Span)) -> Vec<Pending> {
        let precedence = match op {
            Infix::Binary(op) => op.precedence(),
            Infix::Range => Precedence::Range,
        };
        let Chain { mut pending, last } = self.fold(chain, precedence);
        pending.push(match op {
            Infix::Binary(op) => Pending::Binary(Box::new(last), op, span),
            Infix::Range => Pending::Range(Some(Box::new(last)), span),
        });
        pending
    }

    pub fn chain_suffix(&mut self, chain: Chain, suffix: ChainSuffix) -> Chain {
        let precedence = match suffix {
            ChainSuffix::Cast(_) | ChainSuffix::Is(_) => Precedence::Cast,
            ChainSuffix::OpenRange(_) => Precedence::Range,
        };
        let Chain { pending, last } = self.fold(chain, precedence);
        let (start, value) = (last.span, Box::new(last));
        let last = match suffix {
            ChainSuffix::Cast(ty) => {
                Expr { span: start.to(ty.span), kind: ExprKind::Cast { value, ty } }
            }
            ChainSuffix::Is(ty) => {
                Expr { span: start.to(ty.span), kind: ExprKind::Is { value, ty } }
            }
            ChainSuffix::OpenRange(dots) => self.range(Some(value), dots, None),
        };
        Chain { pending, last }
    }

    /// Applies the waiting operators that bind at least as tightly as `precedence`.
    fn fold(&mut self, mut chain: Chain, precedence: Precedence) -> Chain {
        while let Some(operator) = chain.pending.pop_if(|top| top.precedence() >= precedence) {
            chain.last = self.apply(operator, Box::new(chain.last));
        }
        chain
    }

    fn apply(&mut self, operator: Pending, right: Box<Expr>) -> Expr {
        match operator {
            Pending::Unary(op, span) => {
                Expr { span: span.to(right.span), kind: ExprKind::Unary { op, operand: right } }
            }
            Pending::Binary(left, op, op_span) => Expr {
                span: left.span.to(right.span),
                kind: ExprKind::Binary { op, op_span, left, right },
            },
            Pending::Range(start, dots) => self.range(start, dots, Some(right)),
        }
    }

    fn range(&mut self, start: Option<Box<Expr>>, dots: Span, end: Option<Box<Expr>>) -> Expr {
        let bounds = || start.iter().chain(&end);
        if bounds().any(|bound| matches!(bound.kind, ExprKind::Range { .. })) {
            self.error(
                "chained-range",
                dots,
                "a range has only two ends, so `..` cannot be chained",
            );
        }
        let span = bounds().fold(dots, |span, bound| span.to(bound.span));
        Expr { kind: ExprKind::Range { start, end }, span }
    }
}
