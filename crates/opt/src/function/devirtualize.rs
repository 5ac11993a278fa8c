//! Replaces a call of a dispatcher by the one arm that the receiver's type allows.

use zenac_ir::{Expr, FuncId, FunctionKind, LocalId, Op};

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

    /// The code of the dispatcher, cut down to one arm.
    pub(super) fn devirtualize(&self, callee: FuncId, args: &[Value]) -> Option<Expr> {
        let function = &self.module.functions[callee];
        let switch = &function.body.expr;
        let Op::ClassSwitch(lists) = &switch.op else { return None };
        let receiver = args.first()?.ty;
        if !self.is_dispatcher(callee) || receiver.heap() == function.params[0].heap() {
            return None;
        }
        let mut cases = Cases::new(receiver, &self.module.types, &self.classes);
        let mut arms = lists
            .iter()
            .zip(&switch.args[1..])
            .filter(|(list, _)| !cases.possible(list).is_empty());
        let (_, arm) = arms.next()?;
        let is_only_arm = arms.next().is_none()
            && (switch.args.last()?.op == Op::Unreachable || cases.cover_everything());
        let null_check = Expr::non_null(switch.args[0].clone()).at(switch.site);
        (is_only_arm && size(arm) <= LARGEST_ARM)
            .then(|| Expr::new(Op::Seq, vec![null_check, arm.clone()], switch.ty))
    }
}

pub fn is_dispatch(body: &Expr) -> bool {
    matches!(body.op, Op::ClassSwitch(_)) && body.args[0].op == Op::Get(LocalId(0))
}
