//! Switches on integers and on classes.

use zenac_ir::{Expr, Label, LocalId, Numeric, Op, Type, TypeId};

use super::{Dest, Lowering};
use crate::classes::Plan;
use crate::code::{Access, BlockKind, Ins};
use crate::limits;

/// This many cases or fewer are compared one by one.
const COMPARED_CASES: usize = 3;

/// A value, and where it leads.
type Case = (i32, Label);

impl Lowering<'_> {
    pub(super) fn switch(&mut self, expr: &Expr, lists: &[Vec<i32>], dest: Dest) {
        self.arms(&expr.args[1..], lists, dest, |this, _| this.in_local(&expr.args[0]));
    }

    pub(super) fn class_switch(&mut self, expr: &Expr, dest: Dest) {
        let (subject, arms) = (&expr.args[0], &expr.args[1..]);
        match self.program.classes.plan(expr) {
            Plan::Chain(tests) => self.class_chain(subject, &tests, arms, dest),
            Plan::ById { root, ids } => self.arms(arms, &ids, dest, |this, default| {
                let is_exhaustive =
                    arms.last().is_some_and(|default| default.op == Op::Unreachable);
                let object = this.non_null_in_local(subject, subject.ty.def().is_none());
                if subject.ty.def().is_none() && !is_exhaustive {
                    this.out.get(object);
                    this.out.push(Ins::Test(root));
                    this.out.push(Ins::Numeric(Numeric::I32Eqz));
                    this.out.br_if(default);
                }
                this.out.get(object);
                if subject.ty.def().is_none() {
                    this.out.push(Ins::Cast { to: Type::non_null(root), written: None });
                }
                this.out.push(Ins::On(root, Access::ClassId));
                let id = this.out.new_local(Type::I32);
                this.out.push(Ins::Set(id, None));
                id
            }),
        }
    }

    fn non_null_in_local(&mut self, subject: &Expr, check: bool) -> LocalId {
        if !(check && subject.ty.is_nullable()) {
            return self.in_local(subject);
        }
        let local = self.out.new_local(subject.ty);
        self.value(subject);
        self.out.push(Ins::NonNull(None));
        self.out.push(Ins::Set(local, None));
        local
    }

    fn class_chain(
        &mut self,
        subject: &Expr,
        tests: &[Vec<TypeId>],
        arms: &[Expr],
        mut dest: Dest,
    ) {
        let object = self.non_null_in_local(subject, true);
        let mut live: Vec<_> =
            tests.iter().zip(arms).filter(|(tests, _)| !tests.is_empty()).collect();
        let mut default = &arms[tests.len()];
        if default.op == Op::Unreachable
            && let Some((_, last)) = live.pop()
        {
            default = last;
        }
        for (tests, arm) in &live {
            self.any_test(object, tests);
            dest = self.open(BlockKind::If, dest);
            self.expr(arm, dest);
            self.out.otherwise();
        }
        self.expr(default, dest);
        live.iter().for_each(|_| self.out.close());
    }

    /// Writes a block for each arm, the default being last, and inside them the choice among them.
    /// `subject` is given the default's label, and puts the value to switch on in a local.
    fn arms(
        &mut self,
        arms: &[Expr],
        lists: &[Vec<i32>],
        dest: Dest,
        subject: impl FnOnce(&mut Self, Label) -> LocalId,
    ) {
        let mut live: Vec<_> = lists
            .iter()
            .map(Vec::as_slice)
            .zip(arms)
            .filter(|(list, _)| !list.is_empty())
            .collect();
        match (&arms[lists.len()], live.last_mut()) {
            (default, Some((list, _))) if default.op == Op::Unreachable => *list = &[],
            (default, _) => live.push((&[], default)),
        }
        self.joined(dest, |this, dest| {
            let mut cases = Vec::new();
            let mut blocks = Vec::new();
            let mut default = None;
            for &(list, arm) in live.iter().rev() {
                let jump = if arm.is_nop() { dest.exit } else { this.plain_jump(arm) };
                let label = jump.unwrap_or_else(|| {
                    blocks.push(arm);
                    this.open(BlockKind::Block, Dest::DROP).exit.expect("an open block is an exit")
                });
                default.get_or_insert(label);
                cases.extend(list.iter().map(|&value| (value, label)));
            }
            cases.sort_unstable();
            let default = default.expect("there is a default");
            let value = subject(this, default);
            this.choose(value, &cases, default);
            while let Some(arm) = blocks.pop() {
                this.out.close();
                this.expr(arm, dest);
                if !blocks.is_empty() {
                    this.jump(None, dest, Dest::DROP);
                }
            }
        });
    }

    /// A table where the values are dense, comparisons where they are few, and otherwise a binary search.
    fn choose(&mut self, value: LocalId, cases: &[Case], default: Label) {
        let (Some(&(lowest, _)), Some(&(highest, _))) = (cases.first(), cases.last()) else {
            return self.out.br(default);
        };
        // A few idle entries are shorter than a subtraction.
        let base = if (0..=3).contains(&lowest) { 0 } else { lowest };
        let span = highest.abs_diff(base) as usize;
        if cases.len() > 1 && span < (6 * cases.len()).min(limits::TABLE_ENTRIES) {
            let mut labels = vec![default; span + 2];
            cases.iter().for_each(|&(case, label)| labels[case.abs_diff(base) as usize] = label);
            self.out.get(value);
            self.subtract(base);
            let targets = labels.into_iter().map(|label| self.out.target(label)).collect();
            self.out.push(Ins::BrTable(targets));
        } else if cases.len() <= COMPARED_CASES {
            for &(case, label) in cases {
                self.compare(value, Numeric::I32Eq, case);
                self.out.br_if(label);
            }
            self.out.br(default);
        } else {
            let (low, high) = cases.split_at(cases.len() / 2);
            self.compare(value, Numeric::I32LtS, high[0].0);
            self.open(BlockKind::If, Dest::DROP);
            self.choose(value, low, default);
            self.out.close();
            self.choose(value, high, default);
        }
    }

    fn compare(&mut self, value: LocalId, op: Numeric, constant: i32) {
        self.out.get(value);
        self.out.i32(constant);
        self.out.push(Ins::Numeric(op));
    }

    pub(super) fn subtract(&mut self, constant: i32) {
        if constant != 0 {
            self.out.i32(constant);
            self.out.push(Ins::Numeric(Numeric::I32Sub));
        }
    }
}
