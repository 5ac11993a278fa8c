//! Turns a throw that is caught in the same function into a branch. A real throw costs
//! microseconds.

use zenac_ir::{Body, Expr, Label, LocalId, Op, Type};

use crate::analysis::usage::local_behind;
use crate::edit::edit_body;

/// Returns whether it changed anything.
pub fn run(body: &mut Body) -> bool {
    let mut changed = false;
    edit_body(body, |body, expr| {
        expr.rewrite(&mut |node| changed |= shortcut(node, body).is_some())
    });
    changed
}

fn shortcut(expr: &mut Expr, body: &mut Body) -> Option<()> {
    let Op::Try(caught) = expr.op else { return None };
    // A handler that throws again, as `finally` does, must leave the first throw's backtrace to be
    // reported.
    if expr.args[1]
        .any(&mut |node| matches!(node.op, Op::Throw) && local_behind(&node.args[0]).is_some())
    {
        return None;
    }
    let handler = body.new_label();
    redirect(&mut expr.args[0], caught, handler).then_some(())?;

    let (end, ty) = (body.new_label(), expr.ty);
    let handler_code = expr.args[1].take();
    let attempt = expr.args[0].take();
    expr.args[0] = match ty {
        Type::VOID => Expr::seq(vec![attempt, Expr::break_to(end, None)]),
        _ => Expr::break_to(end, Some(attempt)),
    };
    expr.ty = Type::VOID;
    *expr = Expr::block(
        end,
        vec![Expr::block(handler, vec![expr.take()], Type::VOID), handler_code],
        ty,
    );
    Some(())
}

/// Redirects the throws that would reach the handler. Returns whether there were any.
fn redirect(expr: &mut Expr, caught: LocalId, handler: Label) -> bool {
    let first = usize::from(matches!(expr.op, Op::Try(_)));
    let found =
        expr.args[first..].iter_mut().fold(false, |any, arg| redirect(arg, caught, handler) | any);
    if !matches!(expr.op, Op::Throw) || expr.args[0].ty.is_nullable() {
        return found;
    }
    *expr = Expr::seq(vec![Expr::set(caught, expr.args[0].take()), Expr::break_to(handler, None)]);
    true
}
