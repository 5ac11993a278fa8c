//! Writes out the first turn of a small inner loop ahead of the loop.
//!
//! A load or check that does not change from turn to turn is then a repeat of one that has already
//! been made. `reuse` removes such loads, and the engines remove such checks: wasmtime makes four
//! for each access to an array. Unlike hoisting, this needs no proof that the operation is safe to
//! do early.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_ir::{Body, Expr, Label, LocalId, Numeric, Op, Type};

use crate::analysis::usage::{assigned, size};
use crate::edit::{edit_body, rename};

/// The largest loop that is copied, in nodes.
const LARGEST: u32 = 120;

pub fn run(body: &mut Body) {
    edit_body(body, |body, expr| _ = visit(expr, body));
}

/// Returns whether there is a loop in the expression.
fn visit(expr: &mut Expr, body: &mut Body) -> bool {
    let parents = expr.args.iter_mut().filter(|arg| !arg.args.is_empty());
    let has_inner_loop = parents.fold(false, |any, arg| visit(arg, body) | any);
    let Op::Loop(label) = expr.op else { return has_inner_loop };
    if !has_inner_loop && is_worth_peeling(expr) && size(expr) <= LARGEST {
        *expr = Expr::seq(vec![first_turn(expr, label, body), expr.take()]);
    }
    true
}

/// Whether the loop counts, indexes one array on every turn, and has no call or allocation to dwarf
/// the saving.
fn is_worth_peeling(repeat: &Expr) -> bool {
    let is_slow = |node: &Expr| {
        matches!(node.op, Op::Call(_) | Op::New(_) | Op::Try(_)) && node.ty != Type::NEVER
    };
    if !repeat.args.iter().any(is_step) || repeat.any(&mut |node| is_slow(node)) {
        return false;
    }
    let mut changing = FxHashSet::<LocalId>::default();
    repeat.walk(&mut |node| changing.extend(assigned(&node.op)));
    indexes_steady_array(repeat, &changing)
}

fn is_step(statement: &Expr) -> bool {
    let (&Op::Set(counter), [value]) = (&statement.op, statement.args.as_ref()) else {
        return false;
    };
    matches!(value.op, Op::Numeric(Numeric::I32Add | Numeric::I32Sub))
        && value.args[0].reads(counter)
}

fn indexes_steady_array(expr: &Expr, changing: &FxHashSet<LocalId>) -> bool {
    let certain = if matches!(expr.op, Op::If | Op::Switch(_) | Op::ClassSwitch(_)) {
        1
    } else {
        expr.args.len()
    };
    matches!(expr.op, Op::ArrayGet(_) | Op::ArraySet(_)) && is_steady(&expr.args[0], changing)
        || expr.args[..certain].iter().any(|arg| indexes_steady_array(arg, changing))
}

fn is_steady(object: &Expr, changing: &FxHashSet<LocalId>) -> bool {
    match object.op {
        Op::Get(local) => !changing.contains(&local),
        Op::FieldGet(..) | Op::Refine | Op::NonNull => is_steady(&object.args[0], changing),
        _ => matches!(object.op, Op::GlobalGet(_)),
    }
}

fn first_turn(repeat: &Expr, top: Label, body: &mut Body) -> Expr {
    let mut labels = FxHashMap::default();
    repeat.walk(&mut |node| {
        if let Op::Block(label) | Op::Loop(label) = node.op {
            labels.insert(label, body.new_label());
        }
    });
    let mut copy = Expr::block(top, repeat.args.to_vec(), Type::VOID);
    copy.rewrite(&mut |node| {
        if node.op == Op::Continue(top) {
            node.op = Op::Break(top);
        }
        rename(&mut node.op, &mut |local| local, &mut |label| {
            labels.get(&label).copied().unwrap_or(label)
        });
    });
    copy
}
