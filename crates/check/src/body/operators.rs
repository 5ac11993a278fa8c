//! Arithmetic, bit and ordering operators, `??` and the pipeline (expressions.md 4).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast::{self, BinaryOp as Op};
use zenac_syntax::{Ident, Name};

use super::arguments::Argument;
use super::calls::Site;
use super::numbers::{is_literal_arithmetic, number_as, plain_number};
use super::scopes::Meaning;
use super::{Checker, Expected};
use crate::ids::Type;
use crate::model::MemberKey;
use crate::tree::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::types::{Primitive, TypeKind};

/// The type that two numbers are converted to (types.md 2.3).
pub(super) fn promote(a: Primitive, b: Primitive) -> Option<Primitive> {
    use Primitive::*;
    Some(match (a, b) {
        (Boolean, _) | (_, Boolean) | (I32, U32) | (U32, I32) => return None,
        _ if a == b => a,
        _ if a.is_float() || b.is_float() => division_type(a, b),
        (U64, _) | (_, U64) => U64,
        _ => I64,
    })
}

fn division_type(a: Primitive, b: Primitive) -> Primitive {
    if a.is_wide() || b.is_wide() { Primitive::F64 } else { Primitive::F32 }
}

fn lowered(op: Op) -> Option<BinaryOp> {
    Some(match op {
        Op::Mul => BinaryOp::Multiply,
        Op::Div => BinaryOp::Divide,
        Op::Rem => BinaryOp::Remainder,
        Op::Add => BinaryOp::Add,
        Op::Sub => BinaryOp::Subtract,
        Op::Shl => BinaryOp::ShiftLeft,
        Op::Shr => BinaryOp::ShiftRight,
        Op::UShr => BinaryOp::ShiftRightUnsigned,
        Op::Lt => BinaryOp::Less,
        Op::Le => BinaryOp::LessOrEqual,
        Op::Gt => BinaryOp::Greater,
        Op::Ge => BinaryOp::GreaterOrEqual,
        Op::BitAnd => BinaryOp::And,
        Op::BitXor => BinaryOp::Xor,
        Op::BitOr => BinaryOp::Or,
        Op::Eq | Op::Ne | Op::Same | Op::NotSame | Op::And | Op::Or | Op::Coalesce | Op::Pipe => {
            return None;
        }
    })
}

fn is_ordering(op: Op) -> bool {
    matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge)
}

/// The type in which an operator works on two numbers.
fn operation_type(op: Op, a: Primitive, b: Primitive) -> Option<Primitive> {
    let integers = a.is_integer() && b.is_integer();
    match op {
        Op::Div => (a.is_numeric() && b.is_numeric()).then(|| division_type(a, b)),
        Op::Shl | Op::Shr | Op::UShr => integers.then_some(a),
        Op::Rem | Op::BitAnd | Op::BitOr | Op::BitXor => promote(a, b).filter(|_| integers),
        _ => promote(a, b),
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn unary(
        &mut self,
        syntax: &'a ast::Expr,
        op: ast::UnaryOp,
        operand: &'a ast::Expr,
        expected: Expected,
    ) -> Expr {
        if op == ast::UnaryOp::Not {
            return self.condition_value(syntax);
        }
        if let Some(number) = plain_number(syntax) {
            return self.number(number, expected, syntax.span);
        }
        if let Some(ty) =
            self.expected_number(expected).filter(|&ty| is_literal_arithmetic(syntax, ty))
        {
            return self.literal_arithmetic(syntax, ty);
        }
        let operand = self.expr(operand, None);
        self.apply_unary(op, operand, syntax.span)
    }

    fn apply_unary(&mut self, op: ast::UnaryOp, operand: Expr, span: Span) -> Expr {
        if let Some(result) = self.absorbed(&[&operand], span) {
            return result;
        }
        let (lowered, ty) = match (op, self.operand_primitive(operand.ty)) {
            (ast::UnaryOp::Negate, Some(ty)) if ty.is_numeric() => (UnaryOp::Negate, ty.ty()),
            (ast::UnaryOp::BitNot, Some(ty)) if ty.is_integer() => (UnaryOp::Complement, ty.ty()),
            _ => {
                let message = format!(
                    "`{}` cannot be applied to `{}`",
                    op.as_str(),
                    self.display(operand.ty)
                );
                return self.error("invalid-operands", span, message);
            }
        };
        ExprKind::Unary(lowered, Box::new(operand.converted(ty))).at(ty, span)
    }

    /// An expression of plain literals alone, all of which take the type `ty`.
    fn literal_arithmetic(&mut self, syntax: &'a ast::Expr, ty: Primitive) -> Expr {
        if let Some(number) = plain_number(syntax) {
            return self.number(number, Some(ty.ty()), syntax.span);
        }
        match &syntax.without_parens().kind {
            ast::ExprKind::Unary { op, operand } => {
                let operand = self.literal_arithmetic(operand, ty);
                self.apply_unary(*op, operand, syntax.span)
            }
            ast::ExprKind::Binary { op, left, right, .. } => {
                let (left, right) =
                    (self.literal_arithmetic(left, ty), self.literal_arithmetic(right, ty));
                self.apply_binary(*op, left, right, syntax.span)
            }
            _ => self.expr(syntax, None),
        }
    }

    pub(super) fn binary(
        &mut self,
        syntax: &'a ast::Expr,
        op: Op,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        expected: Expected,
    ) -> Expr {
        let span = syntax.span;
        match op {
            Op::Coalesce => return self.coalesce(left, right, expected, span),
            Op::Pipe => return self.pipeline(left, right, expected),
            Op::BitOr if self.tests_union(left, right) => {
                let error = Diagnostic::error(
                    "union-tested",
                    span,
                    "the type after `is` cannot be a union",
                );
                return self.fail(error.with_note("write `x is A || x is B`"));
            }
            _ if lowered(op).is_none() => return self.condition_value(syntax),
            _ => {}
        }
        if let Some(ty) =
            self.expected_number(expected).filter(|&ty| is_literal_arithmetic(syntax, ty))
        {
            return self.literal_arithmetic(syntax, ty);
        }
        if let (Some(number), None) = (plain_number(left), plain_number(right)) {
            let right = self.expr(right, None);
            let left = self.number_beside(number, right.ty, left.span);
            return self.apply_binary(op, left, right, span);
        }
        let left = self.expr(left, None);
        self.binary_with(op, left, right, span)
    }

    /// Whether `left | right` is `x is A | B`, which parses as a bit-or.
    fn tests_union(&self, mut left: &ast::Expr, right: &ast::Expr) -> bool {
        if !matches!(
            right.kind,
            ast::ExprKind::Name(_) | ast::ExprKind::Literal(ast::Literal::Null)
        ) {
            return false;
        }
        // A few steps find the start of any union that someone would write.
        for _ in 0..8 {
            let ast::ExprKind::Binary { op: Op::BitOr, left: inner, .. } = &left.kind else {
                break;
            };
            left = inner;
        }
        matches!(left.kind, ast::ExprKind::Is { .. })
    }

    /// A binary operation whose left operand has been checked.
    pub(super) fn binary_with(
        &mut self,
        op: Op,
        mut left: Expr,
        right: &'a ast::Expr,
        span: Span,
    ) -> Expr {
        if op == Op::Add && left.ty.primitive().is_none() {
            let found = self.members_of_value(&mut left, MemberKey::Name(Name::new("+")));
            if !found.is_empty() {
                return self.call_methods(
                    left,
                    found,
                    vec![Argument::written(right)],
                    Site::operator(span),
                );
            }
        }
        let right = match plain_number(right) {
            Some(number) => self.number_beside(number, left.ty, right.span),
            None => self.expr(right, None),
        };
        self.apply_binary(op, left, right, span)
    }

    /// A plain literal takes the type of the other operand, if it fits that.
    pub(super) fn number_beside(&mut self, number: ast::Number, other: Type, span: Span) -> Expr {
        let other = self.types.without_null(other);
        let fitted = self.operand_primitive(other).and_then(|ty| number_as(number, ty, span));
        fitted.unwrap_or_else(|| {
            self.number(number, Some(other).filter(|&ty| ty == Type::ERROR), span)
        })
    }

    fn apply_binary(&mut self, op: Op, left: Expr, right: Expr, span: Span) -> Expr {
        if let Some(result) = self.absorbed(&[&left, &right], span) {
            return result;
        }
        let primitives = self.operand_primitive(left.ty).zip(self.operand_primitive(right.ty));
        let types = match primitives {
            Some((a, b)) => operation_type(op, a, b).map(|ty| (ty.ty(), ty.ty())),
            None => self.nominal_operation(op, left.ty, right.ty),
        };
        let (Some((operands, result)), Some(lowered)) = (types, lowered(op)) else {
            return self.invalid_operands(op, &left, &right, span);
        };
        let (left, right) = match primitives {
            Some((a, b)) => (left.converted(a.ty()), right.converted(b.ty())),
            None if operands == self.string => {
                (left.converted(operands), right.converted(operands))
            }
            None => (left, right),
        };
        let operation =
            ExprKind::Binary(lowered, Box::new([left.cast(operands), right.cast(operands)]));
        if is_ordering(op) {
            operation.at(Type::BOOLEAN, span)
        } else {
            operation.at(operands, span).cast(result)
        }
    }

    /// For strings, and two values of one enum, distinct type or type parameter: the type in
    /// which the operator works, and that of the result.
    fn nominal_operation(&mut self, op: Op, left: Type, right: Type) -> Option<(Type, Type)> {
        let string = self.string;
        if is_ordering(op) && self.is_assignable(left, string) && self.is_assignable(right, string)
        {
            return Some((string, string));
        }
        let inner = self.underlying(left);
        let is_numeric = inner.primitive().is_some_and(Primitive::is_numeric);
        let applies = match self.types.kind(left) {
            TypeKind::Param(_) => is_ordering(op),
            TypeKind::Enum(_) => is_numeric && is_ordering(op),
            TypeKind::Distinct(..) => {
                is_numeric && (is_ordering(op) || matches!(op, Op::Add | Op::Sub | Op::Mul))
            }
            _ => false,
        };
        (applies && left == right).then_some((inner, left))
    }

    fn invalid_operands(&mut self, op: Op, left: &Expr, right: &Expr, span: Span) -> Expr {
        let (a, b) = (self.display(left.ty), self.display(right.ty));
        let message = format!("`{}` cannot be applied to `{a}` and `{b}`", op.as_str());
        let error = Diagnostic::error("invalid-operands", span, message);
        let has = |ty| left.ty == ty || right.ty == ty;
        let help = match op {
            _ if has(Type::I32) && has(Type::U32) => {
                "signed and unsigned do not mix: convert one with `as`"
            }
            _ if self.types.has_null(left.ty) || self.types.has_null(right.ty) => {
                "test for null first, or give a default with `??`"
            }

            Op::BitAnd | Op::BitOr | Op::BitXor if has(Type::BOOLEAN) => {
                "bit operators take integers and bind looser than comparisons: write `(a & b) == c`"
            }
            Op::Add if has(self.string) => "nothing converts to a string by itself: use a template",
            Op::Rem => "`%` takes integers only",
            _ => return self.fail(error),
        };
        self.fail(error.with_note(help))
    }

    fn coalesce(
        &mut self,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let left = self.expr(left, None);
        let left = self.storable(left);
        self.warn_if_never_null(&left, "??");
        let (present, mut steps) = (self.types.without_null(left.ty), Vec::new());
        let test = self.null_condition(left.clone());
        let saved = self.save(left, &mut steps);
        self.flow = test.when_false;
        let mut branches = vec![self.finished_branch(saved.clone().converted(present))];
        self.flow = test.when_true;
        branches
            .push(self.branch(right, expected.or(Some(present).filter(|&ty| ty != Type::NEVER))));
        let branches = self.join_branches(branches, expected, span);
        let Ok([present, absent]) = <[Expr; 2]>::try_from(branches) else {
            return Expr::error(span);
        };
        Expr { span, ..saved.null_test().choose(absent, present) }.after(steps)
    }

    pub(super) fn warn_if_never_null(&mut self, left: &Expr, operator: &str) {
        let message = match left.ty {
            Type::NULL => format!("the left side of `{operator}` is always null"),
            Type::NEVER => return,
            ty if self.may_be_null(ty) => return,
            ty => format!(
                "the left side of `{operator}` is `{}`, which cannot be null",
                self.display(ty)
            ),
        };
        self.report(Diagnostic::warning("needless-coalesce", left.span, message));
    }

    fn pipeline(&mut self, left: &'a ast::Expr, right: &'a ast::Expr, expected: Expected) -> Expr {
        let value = self.expr(left, None);
        let mut steps = Vec::new();
        let piped = if self.types.is_inline(value.ty) {
            let slots = self.unpack(value, &mut steps);
            let ty =
                self.types.intern(TypeKind::Inline(slots.iter().map(|slot| slot.ty).collect()));
            ExprKind::Tuple(slots).at(ty, left.span)
        } else if value.ty == Type::VOID {
            steps.push(value);
            Expr::nothing(left.span)
        } else {
            self.save(value, &mut steps)
        };
        let result = self.scoped(right.span, |checker| {
            checker.define(
                Ident { name: Name::new("$"), span: left.span },
                Meaning::Piped(Box::new(piped)),
            );
            checker.expr(right, expected)
        });
        result.after(steps)
    }
}
