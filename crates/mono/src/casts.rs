//! `is` and `as` (types.md 4), for the types that an instance actually has.

use zenac_check::{Literal, Type, TypeKind};
use zenac_ir::{self as ir, Expr, TrapCause};

use crate::expressions::is_null;
use crate::forms::Form;
use crate::frame::{Value, then};
use crate::helpers::Late;
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    /// `value is target`.
    pub fn test(&mut self, value: Value, target: Type) -> Expr {
        let targets = self.alternatives(target);
        if let ([only], false) = (&*targets.types, targets.has_null) {
            return self.test_one(value, *only);
        }
        self.with_held(value, |this, value| {
            let mut tests = Vec::from_iter(targets.has_null.then(|| is_null(value.expr.clone())));
            tests.extend(targets.types.iter().map(|&it| this.test_one(value.clone(), it)));
            tests.into_iter().reduce(Expr::or).unwrap_or(Expr::bool(false))
        })
    }

    /// The target is not a union.
    fn test_one(&mut self, value: Value, target: Type) -> Expr {
        if let TypeKind::Literal(literal) = *self.program.types.kind(target) {
            return self.with_held(value, |this, value| this.test_literal(value, literal));
        }
        let (from, to) = (self.form(value.ty), self.form(target));
        let answer = match (from, to) {
            (Form::Primitive(_), Form::Dynamic) => target == Type::ANY,
            (_, Form::Dynamic) => true,
            (Form::Primitive(_), Form::Interface(it)) => {
                self.viewing_extension(value.ty, it).is_some()
            }
            (Form::Primitive(_) | Form::Void, _) => from == to,
            (Form::Null | Form::Hole | Form::Inline(_), _) | (_, Form::Void | Form::Inline(_)) => {
                false
            }
            _ => return self.test_reference(value, target),
        };
        then(value.expr, Expr::bool(answer))
    }

    fn test_reference(&mut self, value: Value, target: Type) -> Expr {
        let (present, to) = (self.present_type(value.ty), self.form(target));
        let always_is = match to {
            Form::Class(it) | Form::Interface(it) => self.program.is_assignable(present, it),
            _ => self.form(present) == to,
        };
        if always_is {
            return Expr::negate(is_null(value.expr));
        }
        let Form::Interface(interface) = to else {
            let reference = self.viewed(value).expr;
            return self.has_form_of(reference, target);
        };
        let arrays = self.arrays_viewed_as(value.ty, interface);
        self.with_held(value, |this, value| {
            let tests = [target].into_iter().chain(arrays);
            let tests = tests.map(|ty| this.has_form_of(value.expr.clone(), ty));
            tests.reduce(Expr::or).unwrap_or(Expr::bool(false))
        })
    }

    fn test_literal(&mut self, value: Value, literal: Literal) -> Expr {
        let literal = self.literal(literal);
        let has_base = self.test_one(value.clone(), literal.ty);
        let value = Value::new(self.convert(value, literal.ty), literal.ty);
        Expr::and(has_base, self.equal(value, literal))
    }

    /// Whether a reference, as it stands, is how a value of this type would be held in a union.
    pub fn has_form_of(&mut self, reference: Expr, ty: Type) -> Expr {
        if let Form::Interface(interface) = self.form(ty) {
            let reference = Value::new(reference, Type::ANYREF);
            return self.call_late(Late::Implements(interface), [reference], Type::BOOLEAN);
        }
        let class = self.object_class(ty);
        let types = &self.module.types;
        match reference.ty.def() {
            Some(known) if types.extends(known, class) => Expr::negate(is_null(reference)),
            Some(known) if !types.extends(class, known) => then(reference, Expr::bool(false)),
            _ => Expr::class_test(reference, &[class]),
        }
    }

    /// `value as to`.
    pub fn cast(&mut self, mut value: Value, to: Type) -> Expr {
        if self.program.is_assignable(value.ty, to) {
            return self.convert(value, to);
        }
        if let TypeKind::Literal(literal) = *self.program.types.kind(to) {
            let literal = self.literal(literal);
            let value = Value::new(self.cast(value, literal.ty), literal.ty);
            return self.with_held(value, |this, value| {
                let (is_equal, repr) = (this.equal(value.clone(), literal), this.repr(to));
                Expr::if_else(is_equal, value.expr, Expr::trap(TrapCause::FailedCast), repr)
            });
        }
        let members = self.alternatives(to).types;
        if members.iter().any(|&it| matches!(self.program.types.kind(it), TypeKind::Literal(_))) {
            return self.cast_by_test(value, to);
        }
        let (from_base, to_base) = (self.program.underlying(value.ty), self.program.underlying(to));
        if from_base == to_base {
            return self.convert(value, to);
        }
        if value.expr.ty.is_nullable() && !self.admits_null(to) {
            let repr = value.expr.ty.with_nullable(false);
            value.expr = Expr::cast(value.expr, repr);
        }
        let present = self.present_type(from_base);
        match (self.form(value.ty), self.form(to)) {
            (Form::Primitive(_), Form::Primitive(_)) => self.convert(value, to),
            _ if self.program.is_assignable(present, to_base) => self.convert(value, to),
            (Form::Hole, Form::Primitive(_)) => self.convert(value, to),
            (Form::Primitive(_), Form::Interface(it))
                if self.viewing_extension(value.ty, it).is_some() =>
            {
                self.convert(value, to)
            }
            (Form::Primitive(_) | Form::Hole | Form::Void, _) | (_, Form::Void) => {
                then(value.expr, Expr::trap(TrapCause::FailedCast))
            }
            (_, Form::Null | Form::Union(_)) => self.cast_by_test(value, to),
            (_, Form::Product(_) | Form::Function(_))
                if !self.has_assignable_member(present, to_base) =>
            {
                self.narrow(value, to)
            }
            _ => self.convert(value, to),
        }
    }

    fn has_assignable_member(&mut self, ty: Type, to: Type) -> bool {
        self.alternatives(ty).types.iter().any(|&member| self.program.is_assignable(member, to))
    }

    fn cast_by_test(&mut self, value: Value, to: Type) -> Expr {
        self.with_held(value, |this, value| {
            let (fits, repr) = (this.test(value.clone(), to), this.repr(to));
            let repr = if repr.is_value() { repr } else { ir::Type::VOID };
            Expr::if_else(fits, this.convert(value, to), Expr::trap(TrapCause::FailedCast), repr)
        })
    }

    fn literal(&mut self, literal: Literal) -> Value {
        match literal {
            Literal::Int(value) => Value::new(Expr::i32(value), Type::I32),
            Literal::Float(bits) => Value::new(Expr::f32(f32::from_bits(bits)), Type::F32),
            Literal::Boolean(value) => Value::new(Expr::bool(value), Type::BOOLEAN),
            Literal::String(text) => self.string(text.as_str()),
        }
    }
}
