//! Copies a function for the closure, or other object of a known class, that it is given, so that
//! the copy's calls of that object are direct. A recursive call in the copy passes the same class,
//! and so finds the copy again.

use zenac_ir::{Expr, FuncId, Op, Type};

use super::inline::CallSite;
use super::summary::Summary;
use super::{Optimizer, Phase, Status};
use crate::Level;

/// The largest function that is copied, in nodes.
const LARGEST: u32 = 800;

impl Optimizer<'_> {
    pub(super) fn specialize(
        &mut self,
        callee: FuncId,
        summary: Summary,
        call: &Expr,
        site: CallSite,
    ) -> Option<FuncId> {
        let repeats = self.repeats(site) || summary.has_loop || summary.is_recursive;
        let is_wanted = self.level == Level::Speed && self.phase != Phase::Light;
        if !is_wanted || site.is_cold || !repeats || summary.size > LARGEST {
            return None;
        }
        let key = (callee, self.exact_params(callee, summary, call)?);
        if let Some(&copy) = self.specialized.get(&key) {
            self.status[copy].callers += 1;
            self.remove_call(callee);
            return Some(copy);
        }
        self.copy_budget = self.copy_budget.checked_sub(summary.size)?;

        let mut function = self.module.functions[callee].clone();
        function.params.clone_from(&key.1);
        function.body.locals.values_mut()[..key.1.len()].copy_from_slice(&key.1);
        let added_calls = self.remove_call(callee);
        function.body.expr.walk(&mut |node| {
            if let Op::Call(inner) = node.op {
                self.status[inner].callers += added_calls;
            }
        });
        let copy = self.module.functions.push(function);
        self.status.push(Status { is_clone: true, ..Status::new(1, self.status[callee].is_hot) });
        self.specialized.insert(key, copy);
        self.prepare(copy);
        Some(copy)
    }

    /// The callee's parameter types, with the exact class of each argument that it dispatches on,
    /// if any is news to it.
    fn exact_params(&self, callee: FuncId, summary: Summary, call: &Expr) -> Option<Vec<Type>> {
        let function = &self.module.functions[callee];
        let mut params = None;
        for (index, (arg, declared)) in call.args.iter().zip(&function.params).enumerate() {
            let exact = |ty| self.classes.exact(&self.module.types, ty);
            if summary.dispatched.contains(index)
                && !summary.assigned.contains(index)
                && exact(arg.ty).is_some()
                && exact(*declared).is_none()
            {
                params.get_or_insert_with(|| function.params.clone())[index] = arg.ty;
            }
        }
        params
    }
}
