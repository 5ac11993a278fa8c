//! `==`, `===` (expressions.md 4.1) and the `compare` intrinsic.

use zenac_check::model::Known;
use zenac_check::tree::BinaryOp;
use zenac_check::{MemberId, Primitive, Type};
use zenac_ir::{self as ir, Expr};

use crate::calls::{Callable, Selector};
use crate::expressions::is_null;
use crate::forms::Form;
use crate::frame::{Value, after, then};
use crate::helpers::{Helper, Late};
use crate::lowering::Lowering;
use crate::numbers::{arithmetic, convert_number, equal_numbers};

impl Lowering<'_, '_> {
    pub fn equal(&mut self, left: Value, right: Value) -> Expr {
        let key = Helper::Equal(left.ty, right.ty);
        let (a, b) = (self.present_type(left.ty), self.present_type(right.ty));
        if a == Type::NEVER || b == Type::NEVER {
            return self.identical(left, right);
        }
        if let Some((receiver, operator)) = self.equality_operator(a, b) {
            return self.unless_either_is_null(key, left, right, |this, left, right| {
                let left = Value::new(this.convert(left, receiver), receiver);
                let result = this.call_method(operator, vec![left, right]);
                this.convert(result, Type::BOOLEAN)
            });
        }
        match (self.form(a), self.form(b)) {
            (Form::Product(a), Form::Product(b)) => {
                let shape = if self.program.is_assignable(b, a) { a } else { b };
                self.unless_either_is_null(key, left, right, |this, left, right| {
                    this.equal_elements([left, right], shape)
                })
            }
            (Form::Product(shape), Form::Union(_) | Form::Dynamic) => {
                self.unless_either_is_null(key, left, right, |this, left, right| {
                    let has_shape = this.test(right.clone(), shape);
                    Expr::and(has_shape, this.equal_elements([left, right], shape))
                })
            }
            (Form::Interface(_), _) => self.identical(left, right),
            _ if self.can_hold_string(a) && self.can_hold_string(b) && !self.may_hold_view(b) => {
                self.call_support("equalValues", &[], vec![left, right]).expr
            }
            _ => self.identical(left, right),
        }
    }

    /// The type's own `operator ==` or else that of its underlying type, with the type that has it.
    fn equality_operator(&mut self, left: Type, right: Type) -> Option<(Type, MemberId)> {
        let bases = (self.program.underlying(left), self.program.underlying(right));
        [(left, right), bases].into_iter().find_map(|(left, right)| {
            self.class_kind(left)?;
            Some((left, self.program.equality_operator(left, right)?))
        })
    }

    pub fn can_hold_string(&mut self, ty: Type) -> bool {
        let string = self.program.string_type();
        self.alternatives(ty).types.iter().any(|&member| {
            let base = self.program.underlying(member);
            self.program.is_assignable(string, base)
        })
    }

    fn equal_elements(&mut self, sides: [Value; 2], shape: Type) -> Expr {
        let mut steps = Vec::new();
        let [left, right] = sides.map(|side| {
            let reshaped = self.convert(side, shape);
            self.hold(&mut steps, reshaped)
        });
        let mut all = Expr::bool(true);
        for &slot in self.product_slots(shape).iter().rev() {
            let (a, b) = (self.load(slot, left.clone()), self.load(slot, right.clone()));
            all = Expr::and(self.equal(a, b), all);
        }
        steps.push(all);
        Expr::seq(steps)
    }

    /// Calls a helper that says whether both sides are null if either is, and else compares them.
    fn unless_either_is_null(
        &mut self,
        key: Helper,
        left: Value,
        right: Value,
        compare: impl FnOnce(&mut Self, Value, Value) -> Expr,
    ) -> Expr {
        self.call_helper(key, [left, right], Type::BOOLEAN, |this, [left, right]| {
            let (left_is_null, right_is_null) =
                (is_null(left.expr.clone()), is_null(right.expr.clone()));
            let (left, right) = (this.present(left), this.present(right));
            let rest = Expr::and(Expr::negate(right_is_null.clone()), compare(this, left, right));
            Expr::if_else(left_is_null, right_is_null, rest, ir::Type::I32)
        })
    }

    pub fn identical(&mut self, left: Value, right: Value) -> Expr {
        use Form::{Hole, Never, Null, Optional, Primitive, Void};
        match (self.form(left.ty), self.form(right.ty)) {
            (Void | Never | Hole, _) | (_, Void | Never | Hole) => {
                after([left, right], Expr::bool(true))
            }
            (Null, _) => then(left.expr, is_null(right.expr)),
            (_, Null) if right.expr.as_constant().is_some() => is_null(left.expr),
            (Primitive(a), Primitive(b)) => {
                equal_numbers(a, left.expr, convert_number(right.expr, b, a))
            }
            (Primitive(_) | Optional(_), Primitive(_) | Optional(_)) => {
                let key = Helper::Identical(left.ty, right.ty);
                self.unless_either_is_null(key, left, right, Self::identical)
            }
            _ => {
                let [left, right] = [left, right].map(|side| match self.form(side.ty) {
                    Primitive(_) => Value::new(self.as_reference(side), Type::ANYREF),
                    _ => side,
                });
                if self.may_hold_view(left.ty) || self.may_hold_view(right.ty) {
                    let key = Late::SameViewed(left.ty, right.ty);
                    return self.call_late(key, [left, right], Type::BOOLEAN);
                }
                let [left, right] =
                    [left, right].map(|it| self.checked_cast(it.expr, ir::Type::EQ));
                Expr::ref_eq(left, right)
            }
        }
    }

    /// The natural order of two values of one type.
    pub fn compare(&mut self, left: Value, right: Value) -> Expr {
        let comparable = self.known_type(Known::Comparable, &[]);
        let base = self.program.underlying(left.ty);
        let ordered =
            [left.ty, base].into_iter().find(|&it| self.program.satisfies(it, comparable));
        if let Some(ty) = ordered
            && let Some(method) = self.program.method_named(comparable, "compareTo")
        {
            let args = [left, right].map(|side| Value::new(self.convert(side, ty), ty));
            let order = self.invoke(&Callable::Bound(Selector::method(ty, method)), args.into());
            return self.convert(order, Type::I32);
        }
        match self.form(base) {
            Form::Primitive(Primitive::Boolean) => {
                arithmetic(BinaryOp::Subtract, Primitive::I32, left.expr, right.expr)
            }
            Form::Primitive(primitive) => {
                let name = if primitive.is_float() { "compareFloats" } else { "compareIntegers" };
                self.call_support(name, &[primitive.ty()], vec![left, right]).expr
            }
            _ => after([left, right], self.call_support("noNaturalOrder", &[], Vec::new()).expr),
        }
    }
}
