//! Replaces a call of a dispatcher by the one arm that the receiver's type allows.

use zenac_ir::{Expr, FuncId, FunctionKind, LocalId, Op, Type};

use super::Optimizer;
use super::facts::Value;
use crate::analysis::usage::size;
use crate::fold::references::Cases;

/// An arm is a call, until the late phase inlines into it. A bigger one than this is not copied.
const LARGEST_ARM: u32 = 80;

impl Optimizer<'_> {
    /// Whether the function still chooses between several methods.
    pub(super) fn is_dispatcher(&self, function: FuncId) -> bool {
        let function = &self.module.functions[function];
        function.kind == FunctionKind::Dispatcher && is_dispatch(&function.body.expr)
    }

    /// Notes the arm that each class takes, so that a call need not search them all.
    pub(super) fn index_arms(&mut self, function: FuncId) {
        if let Op::ClassSwitch(lists) = &self.module.functions[function].body.expr.op {
            for (arm, list) in lists.iter().enumerate().rev() {
                self.arms.extend(list.iter().map(|&class| ((function, class), arm)));
            }
        }
    }

    /// The code of the dispatcher, cut down to one arm.
    pub(super) fn devirtualize(&self, callee: FuncId, args: &[Value]) -> Option<Expr> {
        let function = &self.module.functions[callee];
        let receiver = args.first()?.ty;
        if !self.is_dispatcher(callee) || receiver.heap() == function.params[0].heap() {
            return None;
        }
        let switch = &function.body.expr;
        let arm = &switch.args[1 + self.only_arm(callee, switch, receiver)?];
        let null_check = Expr::non_null(switch.args[0].clone()).at(switch.site);
        (size(arm) <= LARGEST_ARM)
            .then(|| Expr::new(Op::Seq, vec![null_check, arm.clone()], switch.ty))
    }

    fn only_arm(&self, dispatcher: FuncId, switch: &Expr, receiver: Type) -> Option<usize> {
        let types = &self.module.types;
        if let Some(class) = self.classes.exact(types, receiver) {
            return types
                .ancestry(class)
                .filter_map(|class| self.arms.get(&(dispatcher, class)).copied())
                .min();
        }
        let Op::ClassSwitch(lists) = &switch.op else { return None };
        let mut cases = Cases::new(receiver, types, &self.classes);
        let mut possible = (0..lists.len()).filter(|&arm| !cases.possible(&lists[arm]).is_empty());
        let arm = possible.next().filter(|_| possible.next().is_none())?;
        (switch.args.last()?.op == Op::Unreachable || cases.cover_everything()).then_some(arm)
    }
}

pub fn is_dispatch(body: &Expr) -> bool {
    matches!(body.op, Op::ClassSwitch(_)) && body.args[0].op == Op::Get(LocalId(0))
}
