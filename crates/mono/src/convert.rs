//! The one conversion from type to type: boxing, reshaping, adapting, and checked narrowing.
//!
//! It accepts any two types. Where a value cannot be of the new type, the code traps.

use std::mem::discriminant;

use zenac_check::Type;
use zenac_ir::{self as ir, Expr, Op, TrapCause};

use crate::forms::Form;
use crate::frame::{Value, discard, then};
use crate::helpers::Helper;
use crate::lowering::Lowering;
use crate::numbers::convert_number;

/// What turns a value that is not null into one of another type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    /// Nothing, except that a bare primitive is boxed.
    Keep,
    /// A view through this extension class.
    View(Type),
    /// Taking what a view holds out of it.
    Unview,
    Reshape(Type),
    Adapt(Type),
    Narrow,
}

impl Lowering<'_, '_> {
    #[inline]
    pub fn convert(&mut self, value: Value, to: Type) -> Expr {
        let fits = value.ty == to || value.expr.ty == ir::Type::NEVER;
        if fits { value.expr } else { self.change_type(value, to) }
    }

    fn change_type(&mut self, value: Value, to: Type) -> Expr {
        match (self.form(value.ty), self.form(to)) {
            (_, Form::Never) => then(value.expr, Expr::trap(TrapCause::FailedCast)),
            (_, Form::Void) => discard(value.expr),
            (from, to) if from == to => value.expr,
            (Form::Never | Form::Void | Form::Hole | Form::Null, _)
            | (_, Form::Hole | Form::Null) => then(value.expr, self.zero(to)),
            (Form::Inline(_), Form::Inline(_)) => self.convert_slots(value, to),
            (Form::Inline(_), _) | (_, Form::Inline(_)) => {
                then(value.expr, Expr::trap(TrapCause::FailedCast))
            }
            (Form::Primitive(from), Form::Primitive(to)) => convert_number(value.expr, from, to),
            (Form::Union(_), _) => self.convert_union(value, to),
            (_, Form::Primitive(_)) => self.narrow(value, to),
            // A box can be changed through `any`, so the two must not share one.
            (Form::Optional(primitive), Form::Dynamic) => {
                self.unless_null(value, to, |this, it| {
                    let number = this.unbox(primitive, it.expr);
                    this.box_primitive(primitive, number)
                })
            }
            _ => {
                let source = self.alternatives(value.ty).types[0];
                let target = self.target_member(source, value.ty, to);
                let step = target.map_or(Step::Narrow, |target| self.step(source, target));
                self.take_step(step, value, to)
            }
        }
    }

    fn convert_slots(&mut self, value: Value, to: Type) -> Expr {
        let (sources, targets) = (self.inline_slots(value.ty), self.inline_slots(to));
        if sources.iter().zip(&targets).all(|(&a, &b)| self.form(a) == self.form(b)) {
            return value.expr;
        }
        // A tuple that is written out needs no temporaries.
        let mut steps = Vec::new();
        let slots = if value.expr.op == Op::Tuple && value.expr.args.len() == sources.len() {
            value
                .expr
                .args
                .into_iter()
                .zip(sources)
                .map(|(expr, ty)| Value::new(expr, ty))
                .collect()
        } else {
            self.unpack(&mut steps, value)
        };
        let mut converted = Vec::new();
        for (slot, target) in slots.into_iter().zip(targets) {
            converted.push(match (slot.ty, target) {
                (Type::NEVER, Type::NEVER) => Expr::nop(),
                (Type::NEVER, _) => self.zero(target),
                _ => self.convert(slot, target),
            });
        }
        steps.push(self.pack(converted));
        Expr::seq(steps)
    }

    /// Finds out which member the value is only if some member needs work.
    fn convert_union(&mut self, value: Value, to: Type) -> Expr {
        let (mut work, mut all_fit) = (Vec::new(), true);
        for &source in self.alternatives(value.ty).types.iter() {
            match self.target_member(source, value.ty, to).map(|target| self.step(source, target)) {
                None | Some(Step::Narrow) => all_fit = false,
                Some(Step::Keep) => {}
                Some(step) => work.push((source, step)),
            }
        }
        let otherwise = |this: &mut Self, value: Value| match this.repr(to) {
            repr if all_fit && repr.is_ref() => this.refine(value.expr, repr),
            _ => this.narrow(value, to),
        };
        if work.is_empty() {
            return otherwise(self, value);
        }
        self.call_helper(Helper::Convert(value.ty, to), [value], to, |this, [value]| {
            let mut code = otherwise(this, value.clone());
            for (source, step) in work.into_iter().rev() {
                let is_source = this.has_form_of(value.expr.clone(), source);
                let member = Value::new(this.narrow_reference(value.expr.clone(), source), source);
                code =
                    Expr::if_else(is_source, this.take_step(step, member, to), code, this.repr(to));
            }
            code
        })
    }

    /// The member of `to` whose form `source`, a member of `from`, takes.
    ///
    /// Where a caller sees `this` as a subclass, a record or function becomes one with narrower
    /// parts. That differs from narrowing a union in that the target is not a member already.
    fn target_member(&mut self, source: Type, from: Type, to: Type) -> Option<Type> {
        let (sources, targets) = (self.alternatives(from).types, self.alternatives(to).types);
        let form = self.form(source);
        if !matches!(form, Form::Product(_) | Form::Function(_))
            || targets.contains(&source)
            || self.program.is_assignable(from, to)
        {
            return self.accepting_member(source, to);
        }
        let mut similar = targets.to_vec();
        similar.retain(|&it| {
            !sources.contains(&it) && discriminant(&self.form(it)) == discriminant(&form)
        });
        let narrower = similar.iter().copied().find(|&it| self.program.is_assignable(it, source));
        narrower.or_else(|| self.accepting_member(source, to)).or(similar.first().copied())
    }

    /// The rule for assignable types (types.md 3).
    fn accepting_member(&mut self, source: Type, to: Type) -> Option<Type> {
        let members = self.alternatives(to).types;
        if members.contains(&source) {
            return Some(source);
        }
        let (form, base) = (self.form(source), self.program.underlying(source));
        let own = members.iter().copied().find(|&member| self.form(member) == form);
        own.or_else(|| {
            members.iter().copied().find(|&member| {
                let target = self.program.underlying(member);
                matches!(target, Type::ANY | Type::ANYREF)
                    || self.program.is_assignable(source, target)
                    || self.program.is_assignable(base, target)
                    || self.viewing_extension(source, target).is_some()
            })
        })
    }

    /// Neither type is a union.
    fn step(&mut self, source: Type, target: Type) -> Step {
        let (from, to) = (self.form(source), self.form(target));
        if let Form::Interface(interface) = to
            && let Some(extension) = self.viewing_extension(source, interface)
        {
            self.flow(extension, interface);
            return Step::View(extension);
        }
        match (from, to) {
            _ if from == to => Step::Keep,
            (_, Form::Dynamic) if self.may_hold_view(source) => Step::Unview,
            (_, Form::Dynamic) => Step::Keep,
            (Form::Product(_), Form::Product(shape)) => Step::Reshape(shape),
            (Form::Function(_), Form::Function(_)) => Step::Adapt(target),
            (Form::Class(sub) | Form::Interface(sub), Form::Interface(interface))
                if self.program.is_assignable(sub, interface) =>
            {
                self.flow(sub, interface);
                Step::Keep
            }
            (Form::Class(sub) | Form::Interface(sub), Form::Class(class))
                if self.program.is_assignable(sub, class) =>
            {
                Step::Keep
            }
            _ => Step::Narrow,
        }
    }

    fn take_step(&mut self, step: Step, value: Value, to: Type) -> Expr {
        match step {
            Step::Keep => {
                let (reference, repr) = (self.as_reference(value), self.repr(to));
                self.refine(reference, repr)
            }
            Step::View(extension) => self.unless_null(value, to, |this, value| {
                let viewed = this.convert(value, extension);
                this.new_view(extension, viewed)
            }),
            Step::Unview => self.viewed(value).expr,
            Step::Reshape(shape) => {
                self.call_helper(Helper::Convert(value.ty, to), [value], to, |this, [value]| {
                    let copy = this.reshape(&value, shape);
                    Expr::if_else(Expr::null_test(value.expr), Expr::null(), copy, this.repr(to))
                })
            }
            Step::Adapt(target) => self.unless_null(value, to, |this, it| this.adapt(it, target)),
            Step::Narrow => self.narrow(value, to),
        }
    }

    /// Wraps a value, but passes null through.
    fn unless_null(
        &mut self,
        value: Value,
        to: Type,
        wrap: impl FnOnce(&mut Self, Value) -> Expr,
    ) -> Expr {
        let alternatives = self.alternatives(value.ty);
        if !value.expr.ty.is_nullable() || !(alternatives.has_null || alternatives.has_hole) {
            return wrap(self, value);
        }
        self.with_held(value, |this, value| {
            let is_null = Expr::null_test(value.expr.clone());
            Expr::if_else(is_null, Expr::null(), wrap(this, value), this.repr(to))
        })
    }

    /// Copies a record or tuple, which may be read many times, into another shape.
    fn reshape(&mut self, value: &Value, shape: Type) -> Expr {
        let Form::Product(from) = self.form(value.ty) else {
            unreachable!("only products reshape")
        };
        let (sources, slots) = (self.elements(from), self.product_slots(from));
        let mut fields = Vec::new();
        for (position, target) in self.elements(shape).into_iter().enumerate() {
            let found = match target.name {
                Some(_) => sources.iter().position(|source| source.name == target.name),
                None => sources.get(position).filter(|it| it.name.is_none()).map(|_| position),
            };
            fields.push(match found {
                Some(position) => {
                    let element = self.load(slots[position], value.expr.clone());
                    self.convert(element, target.ty)
                }
                None if self.admits_null(target.ty) => self.zero(target.ty),
                None => Expr::trap(TrapCause::FailedCast),
            });
        }
        self.new_product(shape, fields)
    }

    /// The value itself, or a box if it is a bare primitive.
    pub fn as_reference(&mut self, value: Value) -> Expr {
        match self.form(value.ty) {
            Form::Primitive(primitive) => self.box_primitive(primitive, value.expr),
            _ => value.expr,
        }
    }

    /// Checks that the value already has the form of `to`. Null passes, unless `to` is primitive.
    pub fn narrow(&mut self, value: Value, to: Type) -> Expr {
        let interfaces = self.interfaces_in(to);
        if let Form::Interface(interface) = self.form(to) {
            return self.narrow_to_interface(value, interface);
        }
        // A union is only ever narrowed to, never cast to, so its interfaces need no test.
        interfaces.iter().for_each(|&interface| self.open(interface));
        let value = if interfaces.is_empty() { self.viewed(value) } else { value };
        let reference = self.as_reference(value);
        self.narrow_reference(reference, to)
    }

    fn narrow_reference(&mut self, reference: Expr, to: Type) -> Expr {
        match self.form(to) {
            Form::Primitive(primitive) => self.unbox(primitive, reference),
            _ => {
                let repr = self.repr(to);
                self.checked_cast(reference, repr)
            }
        }
    }

    fn narrow_to_interface(&mut self, value: Value, interface: Type) -> Expr {
        self.open(interface);
        let arrays = self.arrays_viewed_as(value.ty, interface);
        let reference = Value::new(self.as_reference(value), Type::ANYREF);
        self.with_held(reference, |this, Value { expr: reference, .. }| {
            let choose = |test, a, b| Expr::if_else(test, a, b, ir::Type::EQ);
            let mut code = Expr::trap(TrapCause::FailedCast);
            if reference.ty.is_nullable() {
                code = choose(Expr::null_test(reference.clone()), Expr::null(), code);
            }
            for array in arrays {
                let is_array = this.has_form_of(reference.clone(), array);
                let array = Value::new(this.narrow_reference(reference.clone(), array), array);
                code = choose(is_array, this.convert(array, interface), code);
            }
            let implements = this.has_form_of(reference.clone(), interface);
            choose(implements, this.refine(reference, ir::Type::EQ), code)
        })
    }

    /// Traps unless the reference is a `repr`.
    pub fn checked_cast(&self, mut reference: Expr, repr: ir::Type) -> Expr {
        if self.module.types.is_subtype(reference.ty, repr) {
            return reference;
        }
        let repr = repr.with_nullable(repr.is_nullable() && reference.ty.is_nullable());
        if reference.op == Op::Cast && self.module.types.is_subtype(repr, reference.ty) {
            reference = reference.args[0].take();
        }
        Expr::cast(reference, repr)
    }

    /// A value that is known not to be null, as a value of its type without null.
    pub fn present(&mut self, value: Value) -> Value {
        let ty = self.present_type(value.ty);
        Value::new(self.convert(value, ty), ty)
    }
}
