//! Gives each `if` its shortest form: a `Select` between two cheap numbers, and otherwise no empty
//! first arm.

use zenac_ir::{Body, Expr, Module, Op};

use crate::analysis::effects::Effects;
use crate::fold::algebra::negate;

pub fn run(body: &mut Body, module: &Module) {
    body.expr.rewrite(&mut |node| {
        let (Op::If, [condition, then, otherwise]) = (&node.op, node.args.as_mut()) else {
            return;
        };
        if then.is_nop() {
            *condition = negate(condition.take());
            std::mem::swap(then, otherwise);
        } else if node.ty.is_value() && !node.ty.is_ref() && is_cheap(then) && is_cheap(otherwise) {
            // The arms will be evaluated before the condition.
            let mut arms = Effects::of(then, module);
            arms.merge(Effects::of(otherwise, module));
            if arms.is_removable() && arms.commutes_with(Effects::of(condition, module)) {
                node.op = Op::Select;
                node.args.rotate_left(1);
            }
        }
    });
}

fn is_cheap(arm: &Expr) -> bool {
    let is_leaf = |expr: &Expr| matches!(expr.op, Op::Const(_) | Op::Get(_));
    is_leaf(arm)
        || matches!(arm.op, Op::Numeric(op) if !op.can_trap()) && arm.args.iter().all(is_leaf)
}
