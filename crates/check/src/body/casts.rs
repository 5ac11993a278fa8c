//! `as` and `is` (types.md 4).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::Checker;
use super::flow::Condition;
use super::numbers::plain_number;
use crate::ids::Type;
use crate::model::{ClassKind, Known};
use crate::resolve::ThisScope;
use crate::tree::Expr;
use crate::types::{Primitive, TypeKind};

impl<'a> Checker<'_, 'a> {
    pub(super) fn cast(&mut self, value: &'a ast::Expr, ty: &ast::TypeExpr, span: Span) -> Expr {
        use ast::ExprKind::{Array, Arrow, Map, Record, Tuple};
        let to = self.tested_type(ty, "as");
        let value = match (
            plain_number(value),
            self.underlying(to).primitive(),
            &value.without_parens().kind,
        ) {
            (Some(number), Some(primitive), _) if primitive.is_numeric() => {
                self.cast_number(number, primitive, value.span)
            }
            (_, _, Array(_) | Map(_) | Record(_) | Tuple(_) | Arrow(_)) => {
                let hint = self.underlying(to);
                self.expr(value, Some(hint))
            }
            _ => self.expr(value, None),
        };
        let value = Expr { span, ..self.storable(value) };
        if to == Type::ERROR || value.ty == Type::ERROR {
            return Expr { ty: to, ..Expr::error(span) };
        }
        if self.is_assignable(value.ty, to)
            || (self.is_interface(to)
                && self.array_element(value.ty).is_some()
                && self.fits(&value, to))
        {
            // The block keeps narrowing from taking the cast for the path inside it.
            return self.coerce(value, to).after(vec![Expr::nothing(span)]);
        }
        let inner = self.underlying(to);
        if inner != to && self.is_reference(inner) && self.is_assignable(value.ty, inner) {
            return value.converted(inner).cast(to);
        }
        let declared = self.unnarrowed(&value);
        let Some(problem) = self.cast_problem(value.ty, to) else {
            if declared.is_none() && self.can_never_be(value.ty, to) {
                let message = format!(
                    "this cast always fails: `{}` is never `{}`",
                    self.display(value.ty),
                    self.display(to)
                );
                self.report(Diagnostic::warning("impossible-cast", span, message));
            }
            return value.cast(to);
        };
        if let Some(declared) =
            declared.filter(|declared| self.cast_problem(declared.ty, to).is_none())
        {
            return Expr { span, ..declared }.cast(to);
        }
        let message = format!("cannot cast `{}` to `{}`", self.display(value.ty), self.display(to));
        self.report(Diagnostic::error("invalid-cast", span, message).with_note(problem));
        Expr { ty: to, ..Expr::error(span) }
    }

    pub(super) fn type_test(
        &mut self,
        value: &'a ast::Expr,
        ty: &ast::TypeExpr,
        span: Span,
    ) -> Condition {
        let value = self.expr(value, None);
        let value = Expr { span, ..self.storable(value) };
        let ty = self.tested_type(ty, "is");
        if self.types.members(value.ty).contains(&Type::HOLE) {
            let error = self.error(
                "invalid-operands",
                span,
                "a slot that may be the hole `_` can only be cast with `as`",
            );
            return self.says_nothing(error);
        }
        self.type_condition(value, ty)
    }

    /// The type after `as` or `is`.
    fn tested_type(&mut self, syntax: &ast::TypeExpr, word: &str) -> Type {
        let ty = self.program.resolve_value_type(syntax, &self.type_scope);
        if let ThisScope::Member(class) = self.type_scope.this
            && !self.classes[class].is_final
            && self.program.mentions(ty, self.program.class_state[class].this_marker)
        {
            let error = Diagnostic::error(
                "this-type-tested",
                syntax.span,
                format!("the type after `{word}` cannot mention `this`"),
            );
            return self
                .fail(error.with_note(
                    "`this` has no run-time form to test against; name the class instead",
                ))
                .ty;
        }
        if let TypeKind::Union(_) = self.types.kind(ty) {
            let message = format!(
                "the type after `{word}` cannot be a union, and `{}` is one",
                self.display(ty)
            );
            let error = Diagnostic::error("union-tested", syntax.span, message);
            return self.fail(error.with_note("test each member with `is`")).ty;
        }
        self.place_local(ty)
    }

    /// Why a cast is forbidden, if it is.
    fn cast_problem(&mut self, from: Type, to: Type) -> Option<&'static str> {
        let from = self.types.without(from, Type::HOLE);
        let (from, to) = (self.underlying(from), self.underlying(to));
        let present = self.types.without_null(from);
        let present = self.underlying(present);
        let is_generic = [present, to].iter().any(|&ty| self.types.as_param(ty).is_some());
        if is_generic || from == Type::NEVER || (self.is_assignable(from, to) && from != present) {
            return None;
        }
        match (present.primitive(), to.primitive()) {
            (Some(a), Some(b)) if a == b => None,
            (Some(_), Some(Primitive::Boolean)) => {
                Some("compare the number instead, as in `n != 0`")
            }
            (Some(Primitive::Boolean), Some(b)) if b.is_float() => {
                Some("a `boolean` converts only to an integer")
            }
            (Some(_), Some(_)) if present == from => None,
            (Some(_), Some(_)) => Some("an optional primitive can only be cast to its own type"),
            (Some(_), None) if to == Type::ANY => None,
            (Some(_), None) if to == self.string => {
                Some("a cast formats nothing: use a template, as in `${value}`")
            }
            (Some(_), None) => {
                Some("a primitive becomes a reference only as `any`, or in a `new Box(...)`")
            }
            (None, Some(_)) if self.may_hold(from, to) => None,
            (None, Some(_)) => {
                Some("only `any`, `anyref` or a `Box` of exactly that type can be unboxed")
            }
            (None, None) => None,
        }
    }

    fn may_hold(&mut self, from: Type, primitive: Type) -> bool {
        let boxed = self.known_type(Known::Box, &[primitive]);
        self.types.members(from).into_iter().any(|member| {
            matches!(member, Type::ANY | Type::ANYREF)
                || self.underlying(member) == primitive
                || self.is_assignable(member, boxed)
        })
    }

    /// Whether no value of type `from` can be a `to` at run time.
    pub(super) fn can_never_be(&mut self, from: Type, to: Type) -> bool {
        let to = self.underlying(to);
        self.types.members(from).into_iter().all(|member| {
            let member = self.underlying(member);
            member == Type::NULL || self.are_disjoint(member, to)
        })
    }

    fn are_disjoint(&mut self, from: Type, to: Type) -> bool {
        if self.is_assignable(from, to)
            || self.is_assignable(to, from)
            || from == Type::HOLE
            || to.primitive().is_some()
        {
            return false;
        }
        let is_generic = self.types.summary(from).has_param || self.types.summary(to).has_param;
        let (Some(a), Some(b)) = (self.types.class_id(from), self.types.class_id(to)) else {
            let kinds = [from, to].map(|ty| self.types.kind(ty));
            let may_be_either = [from, to].iter().any(|&ty| self.is_interface(ty))
                || kinds.iter().any(|kind| matches!(kind, TypeKind::Union(_)));
            return !is_generic
                && !may_be_either
                && std::mem::discriminant(kinds[0]) != std::mem::discriminant(kinds[1]);
        };
        if is_generic
            && (self.as_supertype(from, b).is_some() || self.as_supertype(to, a).is_some())
        {
            return false;
        }
        let (a, b) = (&self.classes[a], &self.classes[b]);
        (a.kind == ClassKind::Class && b.kind == ClassKind::Class) || a.is_final || b.is_final
    }
}
