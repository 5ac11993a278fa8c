//! Switches on integers and on classes.

use std::ops::RangeInclusive;

use zenac_ir::{Expr, Label, LocalId, Numeric, Op, Type, TypeId};

use super::{Dest, Lowering};
use crate::classes::Plan;
use crate::code::{Access, BlockKind, Ins};
use crate::limits;

/// A search among this many runs is faster than a table, whose indirect jump is predicted less well.
const SEARCHED_RUNS: usize = 64;

/// The values from `start` up to that of the next run, and where they lead.
#[derive(Clone, Copy)]
struct Run {
    start: i32,
    label: Label,
}

impl Lowering<'_> {
    pub(super) fn switch(&mut self, expr: &Expr, lists: &[Vec<i32>], dest: Dest) {
        self.arms(&expr.args[1..], lists, i32::MIN..=i32::MAX, dest, |this, _| {
            this.in_local(&expr.args[0])
        });
    }

    pub(super) fn class_switch(&mut self, expr: &Expr, dest: Dest) {
        let (subject, arms) = (&expr.args[0], &expr.args[1..]);
        match self.program.classes.plan(expr) {
            Plan::Chain(tests) => self.class_chain(subject, &tests, arms, dest),
            Plan::ById { root, ids } => self.arms(
                arms,
                &ids,
                self.program.classes.ids_under(subject.ty.def().unwrap_or(root)),
                dest,
                |this, default| {
                    let is_exhaustive =
                        arms.last().is_some_and(|default| matches!(default.op, Op::Unreachable));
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
                },
            ),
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
        if matches!(default.op, Op::Unreachable)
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
        possible: RangeInclusive<i32>,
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
            (default, Some((list, _))) if matches!(default.op, Op::Unreachable) => *list = &[],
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
            this.choose(value, &runs(&cases, default, possible));
            while let Some(arm) = blocks.pop() {
                this.out.close();
                this.expr(arm, dest);
                if !blocks.is_empty() {
                    this.jump(None, dest, Dest::DROP);
                }
            }
        });
    }

    /// Jumps by a table where that pays, and otherwise by a binary search.
    fn choose(&mut self, value: LocalId, runs: &[Run]) {
        match *runs {
            [] => self.out.push(Ins::Unreachable(None)),
            [only] => self.out.br(only.label),
            [first, single, last]
                if first.label == last.label && single.start + 1 == last.start =>
            {
                self.compare(value, Numeric::I32Eq, single.start);
                self.out.br_if(single.label);
                self.out.br(last.label);
            }
            _ if self.try_table(value, runs) => {}
            _ => {
                let (low, high) = runs.split_at(runs.len() / 2);
                self.compare(value, Numeric::I32LtS, high[0].start);
                if let [only] = low {
                    self.out.br_if(only.label);
                } else {
                    self.open(BlockKind::If, Dest::DROP);
                    self.choose(value, low);
                    self.out.close();
                }
                self.choose(value, high);
            }
        }
    }

    /// Writes a `br_table` if the runs are many and dense. Whatever lies outside it goes where the
    /// last run does, so a first run that goes elsewhere has to be short.
    fn try_table(&mut self, value: LocalId, runs: &[Run]) -> bool {
        let (first, last) = (runs[0], runs[runs.len() - 1]);
        let lowest = if first.label == last.label { runs[1].start } else { first.start };
        // A few idle entries are shorter than a subtraction.
        let base = if (0..=3).contains(&lowest) { 0 } else { lowest };
        let fewest = if self.program.options.favor_size { 3 } else { SEARCHED_RUNS + 1 };
        let span = last.start.abs_diff(base) as usize;
        if runs.len() < fewest || span > (6 * runs.len()).min(limits::TABLE_ENTRIES) {
            return false;
        }
        self.out.get(value);
        self.subtract(base);
        let run_of = |case| runs[runs.partition_point(|run| run.start <= case).saturating_sub(1)];
        let targets = (base..=last.start).map(|case| self.out.target(run_of(case).label)).collect();
        self.out.push(Ins::BrTable(targets));
        true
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

/// Divides the `possible` values into runs. `cases` are sorted, and all lie among them.
fn runs(cases: &[(i32, Label)], default: Label, possible: RangeInclusive<i32>) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut next = Some(*possible.start());
    for &(start, label) in cases {
        runs.extend(next.filter(|&gap| gap < start).map(|start| Run { start, label: default }));
        runs.push(Run { start, label });
        next = start.checked_add(1);
    }
    runs.extend(
        next.filter(|gap| possible.contains(gap)).map(|start| Run { start, label: default }),
    );
    runs.dedup_by_key(|run| run.label);
    runs
}
