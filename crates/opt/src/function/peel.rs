//! Writes out the first turn of a small inner loop ahead of the loop.
//!
//! A load or check that does not change from turn to turn is then a repeat of one that has already been made. `reuse`
//! removes such loads, and the engines remove such checks: wasmtime makes four for each access to an array. Unlike
//! hoisting, this needs no proof that the operation is safe to do early.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_ir::{Body, Expr, Label, LocalId, Op, Type};

use crate::analysis::usage::{assigned, size};
use crate::edit::{edit_body, rename};

/// The largest loop that is copied, in nodes.
const LARGEST: u32 = 90;

pub fn run(body: &mut Body) {
    edit_body(body, |body, expr| _ = visit(expr, body));
}

/// Returns whether there is a loop in the expression.
fn visit(expr: &mut Expr, body: &mut Body) -> bool {
    let has_inner_loop = expr.args.iter_mut().fold(false, |any, arg| visit(arg, body) | any);
    let Op::Loop(label) = expr.op else { return has_inner_loop };
    if !has_inner_loop && size(expr) <= LARGEST && is_worth_peeling(expr) {
        *expr = Expr::seq(vec![first_turn(expr, label, body), expr.take()]);
    }
    true
}

/// Whether the loop uses an object that it does not replace, and has no call or allocation that would dwarf the saving.
fn is_worth_peeling(repeat: &Expr) -> bool {
    let mut changing = FxHashSet::<LocalId>::default();
    repeat.walk(&mut |node| changing.extend(assigned(&node.op)));
    let is_steady = |object: &Expr| {
        let mut path = std::iter::successors(Some(object), |step| {
            step.args.first().filter(|_| matches!(step.op, Op::FieldGet(..)))
        });
        path.any(|step| matches!(step.op, Op::Get(local) if !changing.contains(&local)))
    };
    let is_slow = |node: &Expr| {
        matches!(node.op, Op::Call(_) | Op::New(_) | Op::Try(_)) && node.ty != Type::Never
    };
    !repeat.any(&mut |node| is_slow(node))
        && repeat.any(&mut |node| {
            matches!(node.op, Op::ArrayGet(_) | Op::ArraySet(_)) && is_steady(&node.args[0])
        })
}

fn first_turn(repeat: &Expr, top: Label, body: &mut Body) -> Expr {
    let mut labels = FxHashMap::default();
    repeat.walk(&mut |node| {
        if let Op::Block(label) | Op::Loop(label) = node.op {
            labels.insert(label, body.new_label());
        }
    });
    let mut copy = Expr::block(top, repeat.args.clone(), Type::Void);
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
