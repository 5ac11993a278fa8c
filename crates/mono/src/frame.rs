//! Building one IR function: its parameters, temporaries and order of evaluation.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zenac_check::{LocalId, Type};
use zenac_diagnostics::Span;
use zenac_ir::{self as ir, Expr, FunctionKind, Op, TrapCause};

use crate::control::Jumps;
use crate::instances::Source;
use crate::limits::Cause;
use crate::lowering::Lowering;
use crate::variables::Variable;

/// Lowered code, with the concrete type of what it gives.
#[derive(Clone)]
pub struct Value {
    pub expr: Expr,
    pub ty: Type,
}

impl Value {
    pub fn new(expr: Expr, ty: Type) -> Value {
        Value { expr, ty }
    }
}

pub struct Frame {
    pub body: ir::Body,
    pub result: Type,
    /// The typed tree being lowered. Generated functions have none.
    pub source: Option<Rc<Source>>,
    pub variables: FxHashMap<LocalId, Variable>,
    pub jumps: Jumps,
    /// The call being lowered, which `__LOCATION__` in a default argument stands for.
    pub call: Option<Span>,
    pub cause: Cause,
}

impl Default for Frame {
    fn default() -> Frame {
        Frame {
            body: ir::Body::default(),
            result: Type::VOID,
            source: None,
            variables: FxHashMap::default(),
            jumps: Jumps::default(),
            call: None,
            cause: None,
        }
    }
}

impl Lowering<'_, '_> {
    /// Adds a function that can be called at once and defined later.
    pub fn declare(
        &mut self,
        name: impl Into<Arc<str>>,
        kind: FunctionKind,
        params: &[Type],
        result: Type,
    ) -> ir::FuncId {
        let (params, result) = (self.stored_reprs(params), self.repr(result));
        self.module.functions.push(ir::Function::new(name, kind, params, result))
    }

    /// Builds the body of a function, which may interrupt the building of another.
    pub fn define(&mut self, id: ir::FuncId, result: Type, build: impl FnOnce(&mut Self) -> Expr) {
        if self.has_given_up {
            return;
        }
        let body = ir::Body::new(&self.module.functions[id].params);
        let inner = Frame { body, result, cause: self.frame.cause, ..Frame::default() };
        let outer = std::mem::replace(&mut self.frame, inner);
        self.frame.body.expr = build(self);
        self.module.functions[id].body = std::mem::replace(&mut self.frame, outer).body;
    }

    /// Declares and defines a function that needs no name in any table.
    pub fn generate(
        &mut self,
        name: &str,
        params: &[Type],
        result: Type,
        build: impl FnOnce(&mut Self, Vec<Value>) -> Expr,
    ) -> ir::FuncId {
        let id = self.declare(name, FunctionKind::Generated, params, result);
        self.define(id, result, |this| {
            let args = this.parameters(0, params);
            build(this, args)
        });
        id
    }

    pub fn parameter(&self, index: usize) -> Expr {
        self.frame.body.get(ir::LocalId(index as u32))
    }

    /// Values of these types, read from the IR parameters that start at `first`.
    pub fn parameters(&mut self, first: usize, types: &[Type]) -> Vec<Value> {
        let mut next = first;
        let mut values = Vec::with_capacity(types.len());
        for &ty in types {
            let repr = self.repr(ty);
            let count = self.module.types.values(&repr).len();
            let parts = (next..next + count).map(|index| self.parameter(index));
            let expr = if count == 0 { self.zero(ty) } else { self.module.types.pack(parts) };
            values.push(Value::new(expr, ty));
            next += count;
        }
        values
    }

    /// One new local for each value of an expression of this type.
    pub fn temporaries(&mut self, ty: ir::Type) -> Vec<ir::LocalId> {
        let values = self.module.types.values(&ty);
        values.iter().map(|&value| self.frame.body.new_local(value)).collect()
    }

    pub fn read_temporaries(&mut self, locals: &[ir::LocalId]) -> Expr {
        self.module.types.pack(locals.iter().map(|&local| self.frame.body.get(local)))
    }

    /// Evaluates `expr` among the `steps`, and gives an expression for its value that may be
    /// repeated, dropped or moved past other code.
    pub fn hold(&mut self, steps: &mut Vec<Expr>, expr: Expr) -> Expr {
        if matches!(expr.op, Op::Const(_)) || expr.is_nop() {
            return expr;
        }
        let ty = expr.ty;
        let locals = self.temporaries(ty);
        steps.push(Expr::unpack(&locals, expr));
        if ty == ir::Type::NEVER { Expr::unreachable() } else { self.read_temporaries(&locals) }
    }

    /// Lets `build` use a value any number of times, provided that it assigns no variable.
    pub fn with_held(
        &mut self,
        value: Value,
        build: impl FnOnce(&mut Self, Value) -> Expr,
    ) -> Expr {
        if matches!(value.expr.op, Op::Get(_)) {
            return build(self, value);
        }
        let mut steps = Vec::new();
        let held = self.hold(&mut steps, value.expr);
        steps.push(build(self, Value::new(held, value.ty)));
        Expr::seq(steps)
    }

    /// Evaluates the operands in order, and gives `build` those that have a value.
    pub fn apply(
        &mut self,
        mut operands: Vec<Expr>,
        build: impl FnOnce(&mut Self, Vec<Expr>) -> Expr,
    ) -> Expr {
        if let Some(last) = operands.iter().position(|operand| operand.ty == ir::Type::NEVER) {
            operands.truncate(last + 1);
            return Expr::seq(operands);
        }
        operands.retain(|operand| !operand.is_nop());
        if operands.iter().all(|operand| operand.ty != ir::Type::VOID) {
            return build(self, operands);
        }
        let mut steps = Vec::new();
        let mut values: Vec<_> = operands.into_iter().map(|it| self.hold(&mut steps, it)).collect();
        values.retain(|value| !value.is_nop());
        steps.push(build(self, values));
        Expr::seq(steps)
    }

    pub fn call(&mut self, function: ir::FuncId, operands: Vec<Expr>) -> Expr {
        self.apply(operands, |this, args| this.module.call(function, args))
    }

    /// The unset value of a type: zero, false or null.
    pub fn zero(&mut self, ty: Type) -> Expr {
        let repr = self.repr(ty);
        if repr == ir::Type::NEVER {
            return Expr::trap(TrapCause::Unreachable);
        }
        let zeros = self.module.types.values(&repr).iter().map(|&it| Expr::zero(it));
        self.module.types.pack(zeros)
    }

    /// Makes a reference acceptable as a `repr`, which it is known to be.
    pub fn refine(&self, expr: Expr, repr: ir::Type) -> Expr {
        if self.module.types.is_subtype(expr.ty, repr) {
            return expr;
        }
        let repr = repr.with_nullable(repr.is_nullable() && expr.ty.is_nullable());
        Expr::refine(expr, repr)
    }
}

/// Evaluates `first` only for its effects.
pub fn then(first: Expr, second: Expr) -> Expr {
    match first.op {
        _ if first.ty == ir::Type::NEVER => first,
        _ if first.is_nop() => second,
        Op::Get(_) | Op::Const(_) | Op::GlobalGet(_) => second,
        _ => Expr::seq(vec![first, second]),
    }
}

/// Evaluates all the values only for their effects, and then `last`.
pub fn after(
    values: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    last: Expr,
) -> Expr {
    values.into_iter().rfold(last, |rest, value| then(value.expr, rest))
}

pub fn discard(expr: Expr) -> Expr {
    if expr.ty == ir::Type::VOID { expr } else { then(expr, Expr::nop()) }
}

/// Traps if the reference is unset.
pub fn require_object(expr: Expr) -> Expr {
    if expr.ty.is_nullable() { Expr::non_null(expr) } else { expr }
}

/// Runs the arm that lists the object's class or one of its ancestors.
pub fn class_switch(
    object: Expr,
    arms: Vec<(Vec<ir::TypeId>, Expr)>,
    default: Expr,
    ty: ir::Type,
) -> Expr {
    let (cases, arms): (Vec<_>, Vec<_>) = arms.into_iter().unzip();
    let args = std::iter::once(object).chain(arms).chain([default]).collect();
    Expr::new(Op::ClassSwitch(cases.into()), args, ty)
}
