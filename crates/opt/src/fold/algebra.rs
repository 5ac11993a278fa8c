//! Identities of integer arithmetic and comparison. Floats have almost none that keep every bit.

use zenac_ir::Numeric::{self, *};
use zenac_ir::{Constant, Expr, Op};

use super::constants::evaluate;
use crate::analysis::effects::is_boolean;
use crate::edit::replace_keeping_args;

pub fn simplify(expr: &mut Expr, op: Numeric) {
    let first = expr.args[0].as_constant();
    let second = expr.args.get(1).map(Expr::as_constant);
    match (first, second) {
        (Some(first), None | Some(Some(_))) => {
            if let Some(result) = evaluate(op, first, second.flatten()) {
                *expr = Expr::constant(result);
            }
        }
        (Some(_), Some(None)) => {
            if let Some(mirrored) = op.mirror() {
                expr.args.swap(0, 1);
                expr.op = Op::Numeric(mirrored);
                simplify(expr, mirrored);
            }
        }
        (None, Some(Some(Constant::I32(right)))) => with_constant(expr, op, right.into()),
        (None, Some(Some(Constant::I64(right)))) => with_constant(expr, op, right),
        (None, None) if op == I32Eqz => *expr = negate(expr.args[0].take()),
        _ => {}
    }
}

/// The opposite of a condition, as 0 or 1.
pub fn negate(mut condition: Expr) -> Expr {
    match condition.op {
        Op::Numeric(I32Eqz) if is_boolean(&condition.args[0]) => condition.args[0].take(),
        Op::Numeric(op) if let Some(opposite) = op.opposite() => {
            Expr::numeric(opposite, condition.args.into())
        }
        _ => Expr::negate(condition),
    }
}

fn with_constant(expr: &mut Expr, op: Numeric, right: i64) {
    let left = &mut expr.args[0];
    match (op, right) {
        (I32Add | I32Sub | I32Or | I32Xor | I32Shl | I32ShrS | I32ShrU, 0)
        | (I64Add | I64Sub | I64Or | I64Xor | I64Shl | I64ShrS | I64ShrU, 0)
        | (I32Mul | I32DivS | I32DivU | I64Mul | I64DivS | I64DivU, 1)
        | (I32And | I64And, -1) => *expr = left.take(),
        (I32Ne, 0) | (I32Eq | I32And, 1) | (I32And, 0xff) if is_boolean(left) => {
            *expr = left.take()
        }
        (I32Mul | I32And | I64Mul | I64And, 0) => {
            replace_keeping_args(expr, Expr::zero(op.result()))
        }
        (I32LtU | I64LtU, 0) => replace_keeping_args(expr, Expr::bool(false)),
        (I32GeU | I64GeU, 0) => replace_keeping_args(expr, Expr::bool(true)),
        (I32Eq, 0) => *expr = negate(left.take()),
        (I64Eq, 0) => *expr = Expr::numeric(I64Eqz, vec![left.take()]),
        (I32Add | I32Sub, _) => merge_offsets(expr, op, right as i32),
        _ => {}
    }
}

/// Turns `(x + a) - b` and its like into one addition.
fn merge_offsets(expr: &mut Expr, op: Numeric, right: i32) {
    let signed = |op, value: i32| if op == I32Sub { value.wrapping_neg() } else { value };
    let left = &mut expr.args[0];
    if let Op::Numeric(inner @ (I32Add | I32Sub)) = left.op
        && let Some(offset) = left.args[1].as_i32()
    {
        let total = signed(inner, offset).wrapping_add(signed(op, right));
        *expr = Expr::numeric(I32Add, vec![left.args[0].take(), Expr::i32(total)]);
        simplify(expr, I32Add);
    }
}
