//! `==` and `===`: which operands can be compared (expressions.md 4.1).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::Checker;
use super::arguments::Argument;
use super::calls::Site;
use super::flow::Condition;
use super::numbers::plain_number;
use super::operators::promote;
use crate::classes::Found;
use crate::ids::Type;
use crate::tree::{Expr, ExprKind};

fn is_null(syntax: &ast::Expr) -> bool {
    matches!(syntax.without_parens().kind, ast::ExprKind::Literal(ast::Literal::Null))
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn equality(
        &mut self,
        is_identity: bool,
        left: &'a ast::Expr,
        right: &'a ast::Expr,
        span: Span,
    ) -> Condition {
        if is_null(left) || is_null(right) {
            let value = self.expr(if is_null(right) { left } else { right }, None);
            return self.compare_with_null(value, span);
        }
        let (left, right) = if let (Some(number), None) = (plain_number(left), plain_number(right))
        {
            let right = self.expr(right, None);
            (self.number_beside(number, right.ty, left.span), right)
        } else {
            let left = self.expr(left, None);
            let right = self.right_operand(&left, right, is_identity);
            (left, right)
        };
        let expr = self.compare(is_identity, left, right, span);
        self.says_nothing(expr)
    }

    fn right_operand(&mut self, left: &Expr, right: &'a ast::Expr, is_identity: bool) -> Expr {
        let ty = self.types.without_null(left.ty);
        let operator =
            if is_identity { None } else { self.equality_operators(ty).first().cloned() };
        let operator = operator.filter(|found| !self.is_generated_equality(found.member()));
        let param = operator.and_then(|found| self.found_method(&found).params.first().copied());
        match plain_number(right) {
            Some(number) => self.number_beside(number, param.unwrap_or(ty), right.span),
            None if self.operand_primitive(ty).is_some() => self.expr(right, None),
            None => self.expr(right, Some(param.unwrap_or(ty))),
        }
    }

    fn equality_operators(&mut self, ty: Type) -> Vec<Found> {
        if ty.primitive().is_some() { Vec::new() } else { self.members_named(ty, "==") }
    }

    fn compare_with_null(&mut self, value: Expr, span: Span) -> Condition {
        // A test that narrowing has already answered is still a test of the declared type.
        let was_nullable =
            matches!(&value.kind, ExprKind::Convert(inner) if self.may_be_null(inner.ty));
        let value = self.storable(value);
        if was_nullable || self.may_be_null(value.ty) || self.is_reference(value.ty) {
            return self.null_condition(value);
        }
        let message = format!(
            "`{}` is never null, so it cannot be compared with `null`",
            self.display(value.ty)
        );
        let error = self.error("not-comparable", span, message);
        self.says_nothing(error)
    }

    pub(super) fn compare(
        &mut self,
        is_identity: bool,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        let (left, right) = (self.storable(left), self.storable(right));
        if let Some(result) = self.absorbed(&[&left, &right], span) {
            return result;
        }
        let (a, b) = (self.types.without_null(left.ty), self.types.without_null(right.ty));
        let operators =
            if is_identity || b == Type::NEVER { Vec::new() } else { self.equality_operators(a) };
        let make = if is_identity { ExprKind::Identical } else { ExprKind::Equal };
        if !operators.is_empty() {
            return self.compare_by_operator(left, right, operators, span);
        }
        if let (Some(x), Some(y)) =
            (self.operand_primitive(left.ty), self.operand_primitive(right.ty))
            && let Some(ty) = promote(x, y).or((x == y).then_some(x))
        {
            let operands =
                [left.converted(x.ty()).cast(ty.ty()), right.converted(y.ty()).cast(ty.ty())];
            return make(Box::new(operands)).at(Type::BOOLEAN, span);
        }
        if !self.are_comparable(a, b) {
            return self.compare_unnarrowed(is_identity, left, right, span);
        }
        make(Box::new([left, right])).at(Type::BOOLEAN, span)
    }

    fn compare_unnarrowed(
        &mut self,
        is_identity: bool,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        match (self.unnarrowed(&left), self.unnarrowed(&right)) {
            (None, None) => self.not_comparable(&left, &right, span),
            (a, b) => self.compare(is_identity, a.unwrap_or(left), b.unwrap_or(right), span),
        }
    }

    fn are_comparable(&mut self, a: Type, b: Type) -> bool {
        let (a, b) = (self.base(a), self.base(b));
        if a == Type::NEVER || b == Type::NEVER {
            return true;
        }
        if self.represented_primitive(a).is_some() != self.represented_primitive(b).is_some() {
            return false;
        }
        let is_object = |checker: &mut Self, ty| {
            let mut members = checker.types.members(checker.bound_of(ty)).into_iter();
            members
                .all(|member| checker.class_kind(member).is_some() && checker.is_reference(member))
        };
        let has_hole = [a, b].iter().any(|&ty| self.types.members(ty).contains(&Type::HOLE));
        !has_hole
            && (self.is_assignable(a, b)
                || self.is_assignable(b, a)
                || (is_object(self, a) && is_object(self, b)))
    }

    fn compare_by_operator(
        &mut self,
        left: Expr,
        right: Expr,
        operators: Vec<Found>,
        span: Span,
    ) -> Expr {
        let (a, b) = (self.types.without_null(left.ty), self.types.without_null(right.ty));
        if self.refuse_unknown_this(&operators[0], span) {
            return Expr::error(span);
        }
        let accepted = operators.into_iter().find(|found| {
            if self.is_generated_equality(found.member()) {
                return self.is_reference(b)
                    && (self.is_assignable(a, b) || self.is_assignable(b, a));
            }
            let param = self.found_method(found).params.first().copied();
            param.is_some_and(|param| self.is_assignable(b, param))
        });
        match accepted {
            // An operator may take a primitive, which is otherwise not comparable with an object.
            Some(found)
                if self.represented_primitive(b).is_some() && a == left.ty && b == right.ty =>
            {
                self.call_methods(
                    left,
                    vec![found],
                    vec![Argument::checked(right)],
                    Site::operator(span),
                )
            }
            Some(_) => ExprKind::Equal(Box::new([left, right])).at(Type::BOOLEAN, span),
            // A string is compared by content with whatever may be one.
            None if self.base(a) == self.string
                && self.is_assignable(a, b)
                && !self.is_interface(b) =>
            {
                ExprKind::Equal(Box::new([left.converted(Type::ANYREF), right]))
                    .at(Type::BOOLEAN, span)
            }
            None => self.compare_unnarrowed(false, left, right, span),
        }
    }

    fn not_comparable(&mut self, left: &Expr, right: &Expr, span: Span) -> Expr {
        let (a, b) = (self.display(left.ty), self.display(right.ty));
        let error =
            Diagnostic::error("not-comparable", span, format!("cannot compare `{a}` with `{b}`"));
        let ty = self.types.without_null(left.ty);
        let error = match self.equality_operators(ty).first() {
            Some(found) if ty != self.string => error.with_label(
                self.members[found.member()].span,
                format!("this `==` does not take `{b}`"),
            ),
            _ if self
                .represented_primitive(left.ty)
                .and(self.represented_primitive(right.ty))
                .is_some() =>
            {
                error.with_note("convert one of them with `as`")
            }
            _ => error,
        };
        self.fail(error)
    }
}
