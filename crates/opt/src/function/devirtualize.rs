//! Replaces a call of a dispatcher by the one arm that the receiver's type allows.

use zenac_ir::{Expr, FuncId, FunctionKind, LocalId, Module, Op, Type};

use super::Optimizer;
use super::facts::Value;
use crate::analysis::usage::size;
use crate::fold::references::Cases;

/// An arm is a call, until the late phase inlines into it. A bigger one than this is not copied.
const LARGEST_ARM: u32 = 80;

impl Optimizer<'_> {
    /// The code of the dispatcher, cut down to one arm.
    pub(super) fn devirtualize(&self, callee: FuncId, args: &[Value]) -> Option<Expr> {
        let function = &self.module.functions[callee];
        let receiver = args.first()?.ty;
        if !dispatches(self.module, callee) || receiver.heap() == function.params[0].heap() {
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
        if let Some(class) = self.round.classes.exact(types, receiver) {
            return types
                .ancestry(class)
                .filter_map(|class| self.round.arms.get(&(dispatcher, class)).copied())
                .min();
        }
        let Op::ClassSwitch(lists) = &switch.op else { return None };
        let mut cases = Cases::new(receiver, types, &self.round.classes);
        let mut possible = (0..lists.len()).filter(|&arm| !cases.possible(&lists[arm]).is_empty());
        let arm = possible.next().filter(|_| possible.next().is_none())?;
        (matches!(switch.args.last()?.op, Op::Unreachable) || cases.cover_everything())
            .then_some(arm)
    }
}

/// Whether the function still chooses between several methods.
pub fn dispatches(module: &Module, function: FuncId) -> bool {
    let function = &module.functions[function];
    is_dispatch(function.kind, &function.body.expr)
}

pub fn is_dispatch(kind: FunctionKind, body: &Expr) -> bool {
    kind == FunctionKind::Dispatcher
        && matches!(body.op, Op::ClassSwitch(_))
        && body.args[0].reads(LocalId(0))
}
