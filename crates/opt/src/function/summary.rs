//! What a caller needs to know about an optimised function in order to decide on inlining or
//! specialising it.

use zenac_ir::{Expr, FuncId, LocalId, Op};

use super::Optimizer;
use super::devirtualize::{dispatches, is_dispatch};
use crate::analysis::effects::is_pure;
use crate::analysis::usage::{assigned, local_behind, size, weight};
use crate::edit::any_tail;

/// A set of parameters. Those after the 64th are never in it.
#[derive(Clone, Copy, Default)]
pub struct Params(u64);

impl Params {
    pub fn contains(self, index: usize) -> bool {
        index < 64 && self.0 >> index & 1 == 1
    }

    fn insert(&mut self, local: Option<LocalId>) {
        self.0 |= local.and_then(|local| 1u64.checked_shl(local.0)).unwrap_or(0);
    }
}

#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub size: u32,
    pub has_loop: bool,
    pub has_try: bool,
    pub is_recursive: bool,
    pub may_throw: bool,
    pub is_pure: bool,
    /// It may return an object that it has just made.
    pub returns_fresh: bool,
    /// The parameters that are used for more than their class and fields, and so need a real
    /// object.
    pub escaping: Params,
    /// The parameters that it, or a function that it passes them to, makes virtual calls on.
    pub dispatched: Params,
    pub assigned: Params,
}

impl Optimizer<'_> {
    pub(super) fn summarize(&self) -> Summary {
        let expr = &self.task.body.expr;
        let mut summary = Summary {
            is_pure: is_pure(expr, self.module),
            returns_fresh: gives_fresh(expr),
            ..Summary::default()
        };
        let dispatches = is_dispatch(self.module.functions[self.task.id].kind, expr);
        self.scan(expr, dispatches, &mut summary);
        summary.may_throw = summary.may_throw && (!summary.has_try || self.may_throw(expr));
        summary
    }

    pub(super) fn call_may_throw(&self, callee: FuncId) -> bool {
        self.round.summary(callee).is_none_or(|summary| summary.may_throw)
    }

    /// Whether an exception can come out of the expression.
    fn may_throw(&self, expr: &Expr) -> bool {
        match expr.op {
            Op::Throw => true,
            Op::Call(callee) if self.call_may_throw(callee) => true,
            Op::Try(_) => self.may_throw(&expr.args[1]),
            _ => expr.args.iter().any(|arg| self.may_throw(arg)),
        }
    }

    fn scan(&self, expr: &Expr, in_dispatcher: bool, summary: &mut Summary) {
        summary.size += weight(expr);
        let mut looks_at_first = false;
        match expr.op {
            Op::Get(local) => return summary.escaping.insert(Some(local)),
            Op::Throw => summary.may_throw = true,
            Op::Loop(_) => summary.has_loop = true,
            Op::Try(_) => summary.has_try = true,
            Op::Return => summary.returns_fresh |= expr.args.iter().any(gives_fresh),
            Op::FieldGet(..) | Op::FieldSet(..) | Op::IsNull | Op::Is(_) => looks_at_first = true,
            Op::ClassSwitch(_) => {
                looks_at_first = true;
                summary.dispatched.insert(local_behind(&expr.args[0]).filter(|_| in_dispatcher));
            }
            Op::Call(callee) => {
                summary.may_throw |= self.call_may_throw(callee);
                summary.is_recursive |= callee == self.task.id;
                looks_at_first = dispatches(self.module, callee);
                // What the targets of a dispatch do with their arguments is not known yet, so hope
                // for the best.
                let hopes = looks_at_first || in_dispatcher;
                let dispatched =
                    self.round.summary(callee).map(|callee| callee.dispatched).unwrap_or_default();
                for (_, arg) in expr
                    .args
                    .iter()
                    .enumerate()
                    .filter(|&(index, _)| hopes || dispatched.contains(index))
                {
                    summary.dispatched.insert(local_behind(arg));
                }
            }
            _ => {}
        }
        assigned(&expr.op).iter().for_each(|&local| summary.assigned.insert(Some(local)));
        let skipped =
            usize::from(looks_at_first && expr.args.first().and_then(local_behind).is_some());
        summary.size += expr.args[..skipped].iter().map(size).sum::<u32>();
        expr.args[skipped..].iter().for_each(|arg| self.scan(arg, in_dispatcher, summary));
    }
}

fn gives_fresh(expr: &Expr) -> bool {
    expr.ty != zenac_ir::Type::VOID
        && any_tail(expr, |tail| match tail.op {
            Op::New(_) => true,
            Op::Tuple => tail.args.iter().any(gives_fresh),
            _ => false,
        })
}
