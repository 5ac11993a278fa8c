//! Blocks, loops, jumps and exceptions, with as few wasm blocks and branches as will do.

use zenac_ir::{Expr, Label, LocalId, Op, Type};

use super::{Dest, Lowering};
use crate::code::{BlockKind, Ins};

/// Statements to run in order.
#[derive(Clone, Copy)]
struct Sequence<'e> {
    items: &'e [Expr],
    /// The loop that they repeat afterwards. Otherwise the last gives the value.
    then: Option<Label>,
}

impl<'e> Sequence<'e> {
    fn of(items: &'e [Expr]) -> Sequence<'e> {
        Sequence { items, then: None }
    }
}

/// An `If` that leaves by `leave` when its condition is `sense`, and otherwise goes on with `stay`.
struct Guard<'e> {
    condition: &'e Expr,
    sense: bool,
    leave: &'e Expr,
    stay: &'e Expr,
}

impl<'e> Guard<'e> {
    fn of(expr: &'e Expr) -> Option<Guard<'e>> {
        let (Op::If, [condition, then, otherwise]) = (&expr.op, expr.args.as_ref()) else {
            return None;
        };
        let is_jump =
            |arm: &Expr| matches!(arm.op, Op::Break(_) | Op::Continue(_)) && arm.args.is_empty();
        if then.ty == Type::NEVER && (is_jump(then) || !is_jump(otherwise)) {
            Some(Guard { condition, sense: true, leave: then, stay: otherwise })
        } else if otherwise.ty == Type::NEVER {
            Some(Guard { condition, sense: false, leave: otherwise, stay: then })
        } else {
            None
        }
    }
}

impl Lowering<'_> {
    pub(super) fn control(&mut self, expr: &Expr, dest: Dest) {
        match expr.op {
            Op::Seq => self.sequence(Sequence::of(&expr.args), dest),
            Op::Block(label) if self.break_counts[label] == 0 => {
                self.sequence(Sequence::of(&expr.args), dest);
            }
            Op::Block(label) => self.joined(dest, |this, dest| {
                this.block_ends.insert(label, dest);
                this.sequence(Sequence::of(&expr.args), dest);
            }),
            Op::Loop(label) => {
                self.out.open(BlockKind::Loop, label, dest.ty);
                self.sequence(Sequence { items: &expr.args, then: Some(label) }, dest);
                self.out.close();
            }
            Op::Break(label) => self.jump(expr.args.first(), self.block_ends[&label], dest),
            Op::Continue(label) => {
                self.jump(None, Dest { ty: Type::VOID, exit: Some(label) }, dest)
            }
            Op::Return => self.jump(expr.args.first(), self.function_end, dest),
            Op::If => self.if_else(expr, dest),
            Op::Switch(ref cases) => self.switch(expr, cases, dest),
            Op::ClassSwitch(_) => self.class_switch(expr, dest),
            Op::Try(local) => self.try_catch(expr, local, dest),
            Op::Throw => self.throw(&expr.args[0]),
            Op::Trap(cause) => self.out.push(Ins::Unreachable(Some(cause))),
            Op::Unreachable => self.out.push(Ins::Unreachable(None)),
            _ => {
                self.plain(expr, dest);
                if expr.ty == Type::NEVER && dest.ty != Type::VOID {
                    self.out.push(Ins::Unreachable(None));
                }
            }
        }
    }

    /// Calls `write` with a destination that has an exit, opening a block for it if need be.
    pub(super) fn joined(&mut self, dest: Dest, write: impl FnOnce(&mut Self, Dest)) {
        if dest.exit.is_some() {
            return write(self, dest);
        }
        let dest = self.open(BlockKind::Block, dest);
        write(self, dest);
        self.out.close();
    }

    /// Opens a block that ends at `dest`, and returns the destination of its contents.
    pub(super) fn open(&mut self, kind: BlockKind, dest: Dest) -> Dest {
        let exit = dest.exit.unwrap_or_else(|| self.out.new_label());
        // `return` is shorter than a branch, so no block takes over the function's label.
        let label = if dest.exit == self.function_end.exit { self.out.new_label() } else { exit };
        self.out.open(kind, label, dest.ty);
        Dest { exit: Some(exit), ..dest }
    }

    /// Takes `value` to `to`, which needs no branch if that is where `dest` leads anyway.
    pub(super) fn jump(&mut self, value: Option<&Expr>, to: Dest, dest: Dest) {
        value.into_iter().for_each(|value| self.expr(value, to));
        if to != dest {
            self.out.br(to.exit.expect("a jump has a label"));
        }
    }

    /// Where `expr` goes, if it is a jump with no value and nothing else.
    pub(super) fn plain_jump(&self, expr: &Expr) -> Option<Label> {
        match (&expr.op, expr.args.as_ref()) {
            (Op::Seq, [only]) => self.plain_jump(only),
            (Op::Break(label), []) => self.block_ends[label].exit,
            (Op::Continue(label), []) => Some(*label),
            (Op::Return, []) => self.function_end.exit,
            _ => None,
        }
    }

    /// The label that control reaches next, if `rest` does nothing but go there.
    fn only_jump(&self, rest: Sequence, dest: Dest) -> Option<Label> {
        match rest.items.first() {
            Some(next) => self.plain_jump(next),
            None => rest.then.or(dest.exit),
        }
    }

    fn sequence(&mut self, mut sequence: Sequence, dest: Dest) {
        while let Some((item, items)) = sequence.items.split_first() {
            sequence.items = items;
            if item.ty == Type::NEVER || (items.is_empty() && sequence.then.is_none()) {
                return self.expr(item, dest);
            }
            if let Some(guard) = Guard::of(item)
                && guard.stay.is_nop()
                && self.ends_with_exit(guard.leave, dest)
            {
                let mut is_done = false;
                self.at(item, |this| is_done = this.guard_as_branches(&guard, sequence, dest));
                if is_done {
                    return;
                }
            }
            self.expr(item, Dest { ty: Type::VOID, exit: self.only_jump(sequence, dest) });
        }
        sequence.then.into_iter().for_each(|label| self.out.br(label));
    }

    /// Whether `expr` ends by jumping to where `dest` leads.
    fn ends_with_exit(&self, expr: &Expr, dest: Dest) -> bool {
        match &expr.op {
            Op::Seq => expr.args.last().is_some_and(|last| self.ends_with_exit(last, dest)),
            Op::Break(label) => self.block_ends[label] == dest,
            Op::Continue(label) => dest.exit == Some(*label),
            Op::Return => self.function_end == dest,
            _ => false,
        }
    }

    /// Writes a guard that leaves for `dest`, with what follows it, as the two sides of one branch,
    /// if that is shorter than the jump. So a `while` loop needs no block around it.
    fn guard_as_branches(&mut self, guard: &Guard, rest: Sequence, dest: Dest) -> bool {
        let is_plain = self.plain_jump(guard.leave).is_some();
        if is_plain && let Some(label) = self.only_jump(rest, dest) {
            self.branch_if(guard.condition, !guard.sense, label);
            return true;
        }
        let last =
            std::iter::successors(Some(guard.leave), |it| it.args.last().filter(|_| it.is_seq()));
        let Some(Op::Break(label)) = last.last().map(|jump| &jump.op) else { return false };
        if dest == self.function_end || self.break_counts[*label] > if is_plain { 2 } else { 8 } {
            return false;
        }
        if is_plain {
            self.when(guard.condition, !guard.sense, dest, |this, dest| this.sequence(rest, dest));
        } else {
            self.condition(guard.condition, guard.sense);
            let dest = self.open(BlockKind::If, dest);
            self.expr(guard.leave, dest);
            self.out.otherwise();
            self.sequence(rest, dest);
            self.out.close();
        }
        true
    }

    fn if_else(&mut self, expr: &Expr, dest: Dest) {
        let [condition, then, otherwise] = expr.args.as_ref() else {
            unreachable!("an `If` has two arms")
        };
        let is_idle = |arm: &Expr| {
            dest.ty == Type::VOID
                && (arm.is_nop()
                    || matches!(arm.op, Op::Const(_) | Op::Get(_))
                    || (dest.exit.is_some() && self.plain_jump(arm) == dest.exit))
        };
        if is_idle(otherwise) {
            return self.one_arm(condition, true, then, dest);
        }
        if is_idle(then) {
            return self.one_arm(condition, false, otherwise, dest);
        }
        if let Some(guard) = Guard::of(expr).filter(|guard| !self.ends_with_exit(guard.leave, dest))
        {
            let stack = self.out.stack;
            self.one_arm(condition, guard.sense, guard.leave, Dest::DROP);
            self.out.stack = stack;
            return self.expr(guard.stay, dest);
        }
        let sense = self.shorter_sense(condition);
        self.condition(condition, sense);
        let dest = self.open(BlockKind::If, dest);
        self.expr(if sense { then } else { otherwise }, dest);
        self.out.otherwise();
        self.expr(if sense { otherwise } else { then }, dest);
        self.out.close();
    }

    /// Runs `arm`, which gives no value, if `condition` is `sense`.
    fn one_arm(&mut self, condition: &Expr, sense: bool, arm: &Expr, dest: Dest) {
        match self.plain_jump(arm) {
            Some(label) => self.branch_if(condition, sense, label),
            None => self.when(condition, sense, dest, |this, dest| this.expr(arm, dest)),
        }
    }

    fn try_catch(&mut self, expr: &Expr, caught: LocalId, dest: Dest) {
        self.joined(dest, |this, dest| {
            let handler = this.out.new_label();
            this.out.open(BlockKind::Block, handler, this.program.module.exception);
            let kind = BlockKind::Try(this.out.target(handler));
            let inside = this.open(kind, Dest { exit: None, ..dest });
            this.expr(&expr.args[0], inside);
            this.out.close();
            this.jump(None, dest, Dest::DROP);
            this.out.close();
            this.out.push(Ins::Set(caught, None));
            this.expr(&expr.args[1], dest);
        });
    }

    fn throw(&mut self, exception: &Expr) {
        if let Some(hook) = self.program.throw_hook {
            let local = self.in_local(exception);
            self.out.get(local);
            self.out.push(Ins::Call(hook));
            self.out.get(local);
        } else {
            self.value(exception);
        }
        self.out.push(Ins::Throw);
    }
}
