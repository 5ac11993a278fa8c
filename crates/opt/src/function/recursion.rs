//! Inlines a small function that calls itself several times into itself, once. That about halves
//! the number of calls.

use zenac_ir::{Body, Expr, FuncId, LocalId, Op};

use super::Optimizer;
use crate::analysis::usage::size;
use crate::edit::edit_body;

/// The most nodes that the copies may add up to.
const LARGEST_GROWTH: u32 = 110;

impl Optimizer<'_> {
    /// Returns whether it changed anything.
    pub(super) fn unroll_recursion(&mut self, function: FuncId, body: &mut Body) -> bool {
        let mut calls = 0;
        body.expr.walk(&mut |node| calls += u32::from(node.op == Op::Call(function)));
        if calls < 2 || size(&body.expr).saturating_mul(calls) > LARGEST_GROWTH {
            return false;
        }
        self.module.functions[function].body = body.clone();
        edit_body(body, |body, expr| {
            expr.rewrite(&mut |call| {
                if call.op == Op::Call(function) {
                    let code = self.module.functions[function].body.expr.clone();
                    let copy = self.copy_into(body, function, code, call.site, function);
                    let params = (copy.first_param.0..).map(LocalId);
                    let bindings = params
                        .zip(std::mem::take(&mut call.args))
                        .map(|(param, arg)| Expr::set(param, arg));
                    *call = Expr::seq(bindings.chain([copy.code]).collect());
                }
            });
        });
        true
    }
}
