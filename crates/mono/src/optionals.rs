//! Keeps optional primitives out of the heap where they only pass through a variable, as in
//! `p?.count ?? 0`.
//!
//! Such a variable is *split* into a flag and a number. Reading it gives "a new box if the flag is
//! set, else null", and a null test or an unboxing of that takes it apart again.

use zenac_check::Primitive;
use zenac_ir::{self as ir, Expr, Op};

use crate::expressions::is_null;
use crate::forms::number_repr;
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    /// What reads a new split variable.
    pub fn split_storage(&mut self, primitive: Primitive) -> Expr {
        let flag = self.frame.body.new_local(ir::Type::I32);
        let number = self.frame.body.new_local(number_repr(primitive));
        let boxed = self.box_primitive(primitive, self.frame.body.get(number));
        let repr = boxed.ty.with_nullable(true);
        Expr::if_else(self.frame.body.get(flag), boxed, Expr::null(), repr)
    }

    /// Sets a split variable, leaving out the allocations that `value` ends in.
    pub fn set_split(&mut self, storage: &Expr, primitive: Primitive, mut value: Expr) -> Expr {
        match value.op {
            _ if value.ty == ir::Type::NEVER => return value,
            Op::Seq | Op::If => {
                let first = first_outcome(&value);
                for outcome in &mut value.args[first..] {
                    *outcome = self.set_split(storage, primitive, outcome.take());
                }
                return Expr { ty: ir::Type::VOID, ..value };
            }
            _ => {}
        }
        let (flag, number) = split_parts(storage).expect("the variable is split");
        let set = |number_value, is_set| {
            Expr::statements(vec![
                Expr::set(number, number_value),
                Expr::set(flag, Expr::bool(is_set)),
            ])
        };
        let absent = set(Expr::zero(number_repr(primitive)), false);
        match value.op {
            Op::Const(_) => absent,
            Op::New(_) => set(self.unbox(primitive, value), true),
            _ => {
                let mut steps = Vec::new();
                let held = self.hold(&mut steps, value);
                let present = set(self.unbox(primitive, held.clone()), true);
                steps.push(Expr::if_else(is_null(held), absent, present, ir::Type::VOID));
                Expr::statements(steps)
            }
        }
    }
}

/// Whether some way of finishing this expression creates an object.
pub fn ends_in_allocation(expr: &Expr) -> bool {
    match expr.op {
        Op::Seq | Op::If => expr.args[first_outcome(expr)..].iter().any(ends_in_allocation),
        _ => matches!(expr.op, Op::New(_)),
    }
}

/// Where the operands that give the value of a `Seq` or an `If` start.
fn first_outcome(expr: &Expr) -> usize {
    if expr.op == Op::If { 1 } else { expr.args.len().saturating_sub(1) }
}

/// The flag and the number, if this reads a split variable.
pub fn split_parts(expr: &Expr) -> Option<(ir::LocalId, ir::LocalId)> {
    let (Op::If, [flag, boxed, absent]) = (&expr.op, &expr.args[..]) else { return None };
    let is_box = matches!(boxed.op, Op::New(_)) && absent.as_constant().is_some();
    match (&flag.op, &boxed.args[..]) {
        (Op::Get(flag), [Expr { op: Op::Const(_), .. }, Expr { op: Op::Get(number), .. }])
            if is_box =>
        {
            Some((*flag, *number))
        }
        _ => None,
    }
}
