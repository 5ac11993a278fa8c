//! Turns a function's tail calls of itself into a loop.

use zenac_ir::{Body, Expr, FuncId, Label, LocalId, Op, Type};

use crate::edit::{edit_body, first_tail, spill};

/// Returns whether it changed anything.
pub fn run(body: &mut Body, function: FuncId, result: Type) -> bool {
    let (mut recurses, mut finishes) = (false, false);
    let is_void = result == Type::VOID;
    for_each_exit(&mut body.expr, true, is_void, &mut |exit| match exit.op {
        Op::Call(callee) if callee == function => recurses = true,
        _ => finishes = true,
    });
    // A function that can only recurse must overflow the stack, not hang.
    if !recurses || !finishes {
        return false;
    }
    edit_body(body, |body, expr| {
        let top = body.new_label();
        for_each_exit(expr, true, is_void, &mut |exit| {
            if exit.op == Op::Call(function) {
                *exit = restart(exit.take_args(), top, body);
            }
        });
        let items = match is_void {
            true => vec![expr.take(), Expr::return_with(None)],
            false => vec![Expr::return_with(Some(expr.take()))],
        };
        *expr = Expr::repeat(top, items);
    });
    true
}

/// Visits whatever is the last thing that the function does before it returns.
fn for_each_exit(expr: &mut Expr, is_last: bool, is_void: bool, visit: &mut impl FnMut(&mut Expr)) {
    if matches!(expr.op, Op::Try(_)) {
        // A call in here needs its frame, for the handler.
        return visit(expr);
    }
    let returns = |item: &Expr| matches!(item.op, Op::Return) && item.args.is_empty();
    let first_last =
        if matches!(expr.op, Op::Return) { Some(0) } else { first_tail(expr).filter(|_| is_last) };
    let is_list = crate::edit::is_list(expr);
    for index in 0..expr.args.len() {
        let precedes_return = is_void && is_list && expr.args.get(index + 1).is_some_and(returns);
        let is_last = precedes_return || first_last.is_some_and(|first| index >= first);
        let follows_call = index > 0 && is_list && matches!(expr.args[index - 1].op, Op::Call(_));
        if !(follows_call && returns(&expr.args[index])) {
            for_each_exit(&mut expr.args[index], is_last, is_void, visit);
        }
    }
    let is_leaf = first_last.is_none() || expr.args.is_empty();
    if is_last && is_leaf && expr.ty != Type::NEVER
        || returns(expr)
        || is_last && matches!(expr.op, Op::Break(_))
    {
        visit(expr);
    }
}

fn restart(mut arguments: Vec<Expr>, top: Label, body: &mut Body) -> Expr {
    let mut items = Vec::new();
    let mut assignments = Vec::new();
    for (param, argument) in (0..).map(LocalId).zip(&mut arguments) {
        // The arguments may read the parameters, so all are evaluated before any is assigned.
        spill(argument, body, &mut items);
        assignments.push(Expr::set(param, argument.take()));
    }
    items.extend(assignments);
    items.push(Expr::continue_at(top));
    Expr::seq(items)
}
