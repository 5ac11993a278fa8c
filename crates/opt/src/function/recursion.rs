//! Inlines a small function that calls itself several times into itself, once. That about halves
//! the number of calls.

use zenac_ir::{Body, Expr, LocalId, Op};

use super::Optimizer;
use crate::Level;
use crate::analysis::usage::size;
use crate::edit::edit_body;

/// The most nodes that the copies may add up to.
const LARGEST_GROWTH: u32 = 110;

impl Optimizer<'_> {
    /// Returns whether it changed anything.
    pub(super) fn unroll_recursion(&mut self, body: &mut Body) -> bool {
        let is_wanted = self.round.phase.is_last() && self.round.level == Level::Speed;
        if !is_wanted
            || !self.task.may_recurse
            || std::mem::replace(&mut self.task.is_unrolled, true)
        {
            return false;
        }
        let function = self.task.id;
        let mut calls = 0;
        body.expr.walk(&mut |node| calls += u32::from(node.op == Op::Call(function)));
        if calls < 2 || size(&body.expr).saturating_mul(calls) > LARGEST_GROWTH {
            return false;
        }
        let original = body.clone();
        edit_body(body, |body, expr| {
            expr.rewrite(&mut |call| {
                if call.op == Op::Call(function) {
                    let code = original.expr.clone();
                    let copy = self.copy_into(body, function, &original, code, call.site);
                    let params = (copy.first_param.0..).map(LocalId);
                    let bindings =
                        params.zip(call.take_args()).map(|(param, arg)| Expr::set(param, arg));
                    *call = Expr::seq(bindings.chain([copy.code]).collect());
                }
            });
        });
        true
    }
}
