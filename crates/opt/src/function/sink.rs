//! Moves the value of an assignment to the place that reads it, so that it stays on the stack.

use zenac_ir::{Body, Expr, LocalId, Module, Op};

use crate::analysis::effects::Effects;
use crate::analysis::usage::{Usage, assigned, usage};
use crate::edit::is_list;

/// How many nodes the search for a read may pass.
const REACH: u32 = 64;

/// With `tees`, a local that is read again later is set on the way. Returns whether a test of a
/// value with several tails came about, which tidying can then thread.
pub fn run(body: &mut Body, module: &Module, tees: bool) -> bool {
    let mut sinker = Sinker { usage: usage(body, 0), module, tees, moved_branches: false };
    body.expr.rewrite(&mut |node| {
        if is_list(node) {
            sinker.list(node);
        }
    });
    sinker.moved_branches
}

struct Sinker<'a> {
    usage: Usage,
    module: &'a Module,
    tees: bool,
    moved_branches: bool,
}

impl Sinker<'_> {
    // Out of line, so that the walk stays cheap for all the other nodes.
    #[inline(never)]
    fn list(&mut self, list: &mut Expr) {
        let items = &mut list.args;
        // Working backwards lets a run of assignments sink into one expression. `items[kept..]` is
        // what is done.
        let mut kept = items.len();
        for index in (0..items.len()).rev() {
            let (before, after) = items.split_at_mut(kept);
            if !self.sink(&mut before[index], after) {
                kept -= 1;
                if index != kept {
                    items.swap(index, kept);
                }
            }
        }
        if kept > 0 {
            list.edit_args(|items| drop(items.drain(..kept)));
        }
        if let (Op::Seq, [only]) = (&list.op, list.args.as_mut()) {
            *list = only.take();
        }
    }

    fn sink(&mut self, statement: &mut Expr, after: &mut [Expr]) -> bool {
        let Op::Set(local) = statement.op else { return false };
        let is_only_read = self.usage[local].gets == 1;
        if !is_only_read && !self.tees {
            return false;
        }
        let mut search =
            Search { local, module: self.module, passed: Effects::default(), reach: REACH };
        let Err(Some(read)) = after.iter_mut().try_for_each(|item| search.find(item)) else {
            return false;
        };
        let moved = if is_only_read { &statement.args[0] } else { &*statement };
        if !search.passed.is_empty()
            && !Effects::of(moved, self.module).commutes_with(search.passed)
        {
            return false;
        }
        let value = statement.args[0].take();
        self.moved_branches |=
            matches!(value.op, Op::If | Op::Block(_)) && value.ty == zenac_ir::Type::I32;
        *read = if is_only_read { value } else { Expr::new(Op::Tee(local), vec![value], read.ty) };
        self.usage[local].gets -= 1;
        true
    }
}

/// Looks for the first read of a local among what is sure to be evaluated next.
struct Search<'a> {
    local: LocalId,
    module: &'a Module,
    passed: Effects,
    reach: u32,
}

/// `Ok` to go on, or else the read, if it was found.
type Outcome<'e> = Result<(), Option<&'e mut Expr>>;

impl Search<'_> {
    fn find<'e>(&mut self, expr: &'e mut Expr) -> Outcome<'e> {
        if expr.reads(self.local) {
            return Err(Some(expr));
        }
        let certain = match expr.op {
            Op::Loop(_) | Op::Try(_) => 0,
            Op::If | Op::Switch(_) | Op::ClassSwitch(_) => 1,
            _ => expr.args.len(),
        };
        self.reach = self.reach.checked_sub(1).ok_or(None)?;
        let (own, assigns) =
            (Effects::of_operation(expr, self.module), assigned(&expr.op).contains(&self.local));
        let (first, uncertain) = expr.args.split_at_mut(certain);
        first.iter_mut().try_for_each(|arg| self.find(arg))?;
        if assigns || uncertain.iter().any(|arg| arg.any(&mut |node| !self.pass(node))) {
            return Err(None);
        }
        self.passed.merge(own);
        Ok(())
    }

    /// Passes a node that may not be evaluated. Returns false if the search must end.
    fn pass(&mut self, node: &Expr) -> bool {
        self.passed.add(node, self.module);
        self.reach = self.reach.saturating_sub(1);
        self.reach > 0 && !node.reads(self.local) && !assigned(&node.op).contains(&self.local)
    }
}
