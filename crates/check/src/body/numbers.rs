//! Literals, and the type that a number takes from its place (types.md 2).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::{Checker, Expected};
use crate::ids::Type;
use crate::resolve::literal_value;
use crate::tree::{Expr, ExprKind};
use crate::types::Primitive;

/// A number, possibly negated or in parentheses.
pub(crate) fn plain_number(syntax: &ast::Expr) -> Option<ast::Number> {
    match &syntax.without_parens().kind {
        ast::ExprKind::Literal(ast::Literal::Number(number)) => Some(*number),
        ast::ExprKind::Unary { op: ast::UnaryOp::Negate, operand } => {
            match &operand.without_parens().kind {
                ast::ExprKind::Literal(ast::Literal::Number(number)) => {
                    Some(ast::Number { negative: true, ..*number })
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether an expression has only plain literals, and operators that map `ty` to `ty`.
pub(super) fn is_literal_arithmetic(mut syntax: &ast::Expr, ty: Primitive) -> bool {
    use ast::BinaryOp::*;
    loop {
        syntax = match &syntax.kind {
            ast::ExprKind::Literal(ast::Literal::Number(number)) => {
                return ty.is_float() || !number.is_float;
            }
            ast::ExprKind::Paren(inner)
            | ast::ExprKind::Unary { op: ast::UnaryOp::Negate, operand: inner } => inner,
            ast::ExprKind::Unary { op: ast::UnaryOp::BitNot, operand } if ty.is_integer() => {
                operand
            }
            ast::ExprKind::Binary { op, left, right, .. } => {
                let keeps_type = match op {
                    Add | Sub | Mul => true,
                    Div => ty.is_float(),
                    Rem | Shl | Shr | UShr | BitAnd | BitOr | BitXor => ty.is_integer(),
                    _ => false,
                };
                if !keeps_type || !is_literal_arithmetic(right, ty) {
                    return false;
                }
                left
            }
            _ => return false,
        }
    }
}

pub(crate) fn int32(number: ast::Number) -> Option<i32> {
    integer_bits(number, Primitive::I32).map(|bits| bits as i32)
}

/// The bits of an integer literal, if it fits. A hexadecimal or binary one need only fit the width.
fn integer_bits(number: ast::Number, ty: Primitive) -> Option<i64> {
    let value = number.integer()?;
    let span: i128 = if ty.is_wide() { 1 << 64 } else { 1 << 32 };
    let least = if ty.is_unsigned() { 0 } else { -span / 2 };
    let range = least..if number.radix().1 == 10 { least + span } else { span };
    range.contains(&value).then(|| wrap(value, ty))
}

fn wrap(value: i128, ty: Primitive) -> i64 {
    match ty {
        Primitive::I32 => (value as i32).into(),
        Primitive::U32 => (value as u32).into(),
        _ => value as i64,
    }
}

fn float_value(number: ast::Number, ty: Primitive) -> Option<f64> {
    let digits = match number.radix() {
        (digits, 10) => digits.to_owned(),
        _ => number.integer()?.abs().to_string(),
    };
    let value = if ty == Primitive::F32 {
        digits.parse::<f32>().ok()?.into()
    } else {
        digits.parse::<f64>().ok()?
    };
    Some(if number.negative { -value } else { value })
}

/// A literal as a given type, if it can have that type.
pub(super) fn number_as(number: ast::Number, ty: Primitive, span: Span) -> Option<Expr> {
    let kind = match ty {
        Primitive::Boolean => return None,
        Primitive::F32 | Primitive::F64 => ExprKind::Float(float_value(number, ty)?),
        _ if number.is_float => return None,
        _ => ExprKind::Int(integer_bits(number, ty)?),
    };
    Some(kind.at(ty.ty(), span))
}

impl Checker<'_, '_> {
    pub(super) fn literal(
        &mut self,
        literal: &ast::Literal,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let expr = match literal {
            ast::Literal::Number(number) => return self.number(*number, expected, span),
            ast::Literal::Null => return ExprKind::Zero.at(Type::NULL, span),
            ast::Literal::Bool(value) => Expr::boolean(*value, span),
            ast::Literal::String(text) => self.text(text, span),
        };
        self.with_expected_literal(expr, expected)
    }

    /// Gives a constant the literal type that is expected of it, if there is one with its value.
    pub(super) fn with_expected_literal(&mut self, expr: Expr, expected: Expected) -> Expr {
        if !self.expects_literals(expected) {
            return expr;
        }
        match (
            self.constant(&expr).and_then(|value| self.literal_type(value, expected)),
            &expr.kind,
        ) {
            (Some(ty), ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Call(..)) => {
                expr.converted(ty)
            }
            (Some(ty), _) => Expr { ty, ..expr },
            (None, _) => expr,
        }
    }

    /// The numeric type among the members of the expected one.
    pub(super) fn expected_number(&self, expected: Expected) -> Option<Primitive> {
        let numeric = |ty: Type| ty.primitive().filter(|primitive| primitive.is_numeric());
        numeric(expected?).or_else(|| self.alternatives(expected).into_iter().find_map(numeric))
    }

    pub(super) fn number(&mut self, number: ast::Number, expected: Expected, span: Span) -> Expr {
        let default = if number.is_float { Primitive::F32 } else { Primitive::I32 };
        let is_named = self.expects_literals(expected)
            && literal_value(&ast::Literal::Number(number))
                .is_some_and(|value| self.literal_type(value, expected).is_some());
        let ty = self
            .expected_number(expected)
            .filter(|ty| !is_named && (ty.is_float() || !number.is_float))
            .unwrap_or(default);
        match number_as(number, ty, span) {
            Some(expr) => self.with_expected_literal(expr, expected),
            None if expected == Some(Type::ERROR) => Expr::error(span),
            None => self.out_of_range(number, ty, span),
        }
    }

    /// The operand of `as`, where any integer of up to 64 bits wraps.
    pub(super) fn cast_number(&mut self, number: ast::Number, ty: Primitive, span: Span) -> Expr {
        if !ty.is_integer() || number.is_float {
            return self.number(number, Some(ty.ty()), span);
        }
        match number.integer().filter(|value| (-(1 << 63)..1 << 64).contains(value)) {
            Some(value) => ExprKind::Int(wrap(value, ty)).at(ty.ty(), span),
            None => self.out_of_range(number, ty, span),
        }
    }

    fn out_of_range(&mut self, number: ast::Number, ty: Primitive, span: Span) -> Expr {
        let message = format!("this number does not fit `{}`", self.display(ty.ty()));
        let error = Diagnostic::error("number-out-of-range", span, message);
        let wider = [Primitive::I64, Primitive::U64]
            .into_iter()
            .find(|&wide| integer_bits(number, wide).is_some());
        self.fail(match wider {
            Some(wide) => error.with_note(format!("it fits `{}`", self.display(wide.ty()))),
            None => error,
        })
    }

    /// The type that the plain literals among some values take, given the types of the others.
    pub(super) fn unify_numbers(&self, literals: &[ast::Number], others: &[Type]) -> Type {
        let numeric = others.iter().find_map(|&ty| self.expected_number(Some(ty)));
        let has_float = literals.iter().any(|number| number.is_float);
        numeric.map_or(if has_float { Type::F32 } else { Type::I32 }, Primitive::ty)
    }
}
