//! Copies a function for the closure, or other object of a known class, that it is given, so that
//! the copy's calls of that object are direct. A recursive call in the copy passes the same class,
//! and so finds the copy again.

use zenac_ir::{Expr, FuncId, Type};

use super::inline::CallSite;
use super::round::Need;
use super::summary::Summary;
use super::{Optimizer, Phase};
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
        let is_wanted = self.round.level == Level::Speed && self.round.phase != Phase::Light;
        if !is_wanted || site.is_cold || !repeats || summary.size > LARGEST {
            return None;
        }
        let key = (callee, self.exact_params(callee, summary, call)?);
        let Some(&copy) = self.round.specialized.get(&key) else {
            if summary.size <= self.round.copy_budget {
                self.need(Need::Copy(callee, key.1));
            }
            return None;
        };
        self.add_calls(copy, 1);
        self.add_calls(callee, -1);
        Some(copy)
    }

    /// The callee's parameter types, with the exact class of each argument that it dispatches on,
    /// if any is news to it.
    fn exact_params(&self, callee: FuncId, summary: Summary, call: &Expr) -> Option<Vec<Type>> {
        let function = &self.module.functions[callee];
        let mut params = None;
        for (index, (arg, declared)) in call.args.iter().zip(&function.params).enumerate() {
            let exact = |ty| self.round.classes.exact(&self.module.types, ty);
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
