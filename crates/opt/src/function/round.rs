//! One round over all functions.
//!
//! A callee is optimised before its caller, so the inliner judges it by its final size and copies
//! finished code. The functions of a wave are worked on at the same time. Each sees the program as it
//! was when the wave began, so the result does not depend on the number of threads.

use rustc_hash::FxHashMap;
use zenac_ir::{Body, Exported, FuncId, Module, Op, Table, Type, TypeId};

use super::summary::Summary;
use super::{Optimizer, Phase, devirtualize, order};
use crate::Level;
use crate::analysis::classes::Classes;
use crate::edit::is_worth_threads;
use crate::program::census::{Call, Census};

/// How many waves may wait for one another, which bounds the compiler's own stack.
const LONGEST_WAIT: u32 = 200;
/// A smaller wave is optimised in less time than threads take to wake.
const WORTH_WAKING: usize = 8;

/// Optimises every function once.
pub fn optimize_all(module: &mut Module, census: &Census, level: Level, phase: Phase) {
    let mut round = Round::new(module, census, level, phase);
    round.complete(module, &Vec::from_iter(module.functions.ids()), 0);
    if phase == Phase::Thrifty {
        round.inline_into_dispatchers(module);
    }
}

pub struct Round<'c> {
    pub level: Level,
    pub phase: Phase,
    pub classes: Classes,
    pub status: Table<FuncId, Status>,
    /// The copy of a function for each list of parameter types.
    pub specialized: FxHashMap<(FuncId, Vec<Type>), FuncId>,
    /// The arm of each dispatcher that lists each class.
    pub arms: FxHashMap<(FuncId, TypeId), usize>,
    /// How many more nodes specialisation may copy.
    pub copy_budget: u32,
    /// The functions that each should wait for, as far as that shows before it is optimised.
    callees: Table<FuncId, &'c [Call]>,
}

#[derive(Default)]
pub struct Status {
    progress: Progress,
    /// An estimate of the number of calls of it. A wrong one costs size, never correctness.
    pub callers: u32,
    pub is_hot: bool,
    pub is_exported: bool,
    pub is_clone: bool,
    /// A function that it waited for calls it. Every cycle of calls has such a function.
    pub closes_cycle: bool,
    /// The longest chain of functions that have been inlined into one another to make it.
    pub layers: u32,
}

#[derive(Default)]
enum Progress {
    #[default]
    Pending,
    /// Its body is out of the module, in a [`Task`].
    Active,
    Done(Summary),
    Imported,
}

/// A function that is being optimised, and what that means for the rest of the program.
pub struct Task {
    pub id: FuncId,
    pub body: Body,
    pub result: Type,
    /// How many nodes have been inlined into it.
    pub growth: u32,
    pub layers: u32,
    pub may_recurse: bool,
    pub is_unrolled: bool,
    /// How many more calls of each function there are.
    pub added_calls: FxHashMap<FuncId, i32>,
    /// What it has come upon and must wait for.
    pub needs: Vec<Need>,
    /// How often it has waited, and for which functions.
    pub waits: u32,
    pub awaited: Vec<FuncId>,
    /// Those of them that were still not done afterwards.
    pub in_cycle: Vec<FuncId>,
}

pub enum Need {
    /// A call of it was behind a dispatcher.
    Function(FuncId),
    /// A copy of the function, for these parameter types.
    Copy(FuncId, Vec<Type>),
}

impl<'c> Round<'c> {
    fn new(module: &Module, census: &'c Census, level: Level, phase: Phase) -> Round<'c> {
        let mut status: Table<FuncId, Status> = Table::default();
        let mut callees = Table::default();
        for (id, function) in module.functions.iter() {
            let progress =
                if function.import.is_some() { Progress::Imported } else { Progress::Pending };
            let (callers, is_hot) = (census.callers[id], census.is_hot[id]);
            status.push(Status { progress, callers, is_hot, ..Status::default() });
            let is_frozen = phase.freezes(function.kind, &function.body.expr);
            callees.push(if is_frozen { &[][..] } else { &census.calls[id] });
        }
        for export in &module.exports {
            if let Exported::Function(id) = export.item {
                status[id].is_exported = true;
            }
        }
        Round {
            level,
            phase,
            classes: Classes::new(&module.types),
            status,
            specialized: FxHashMap::default(),
            arms: FxHashMap::default(),
            copy_budget: 2000 + census.size / 8,
            callees,
        }
    }

    pub fn summary(&self, id: FuncId) -> Option<Summary> {
        match self.status[id].progress {
            Progress::Done(summary) => Some(summary),
            _ => None,
        }
    }

    /// Whether waiting could give the function a summary.
    pub fn is_worth_awaiting(&self, id: FuncId) -> bool {
        let status = &self.status[id];
        matches!(status.progress, Progress::Pending | Progress::Active) && !status.closes_cycle
    }

    fn is_pending(&self, id: FuncId) -> bool {
        matches!(self.status[id].progress, Progress::Pending)
    }

    /// Optimises the functions and all that they call, unless that has begun.
    fn complete(&mut self, module: &mut Module, functions: &[FuncId], depth: u32) {
        let order =
            order::callees_first(functions, |id| self.callees[id], |id| self.is_pending(id));
        order.cycle_closers.iter().for_each(|&id| self.status[id].closes_cycle = true);
        for mut wave in order.waves {
            wave.retain(|&id| self.is_pending(id));
            let mut tasks = Vec::from_iter(wave.into_iter().map(|id| self.start(module, id)));
            while !tasks.is_empty() {
                let needed = self.advance(module, &mut tasks);
                if depth < LONGEST_WAIT {
                    self.complete(module, &needed, depth + 1);
                }
            }
        }
    }

    fn start(&mut self, module: &mut Module, id: FuncId) -> Task {
        self.status[id].progress = Progress::Active;
        Task {
            id,
            body: std::mem::take(&mut module.functions[id].body),
            result: module.functions[id].result,
            growth: 0,
            layers: self.status[id].layers,
            may_recurse: false,
            is_unrolled: false,
            added_calls: FxHashMap::default(),
            needs: Vec::new(),
            waits: 0,
            awaited: Vec::new(),
            in_cycle: Vec::new(),
        }
    }

    /// Takes each task as far as it can go. Keeps those that must wait, and gives what they wait for.
    fn advance(&mut self, module: &mut Module, tasks: &mut Vec<Task>) -> Vec<FuncId> {
        let is_big = is_worth_threads(module) && tasks.len() >= WORTH_WAKING;
        let outcomes = zenac_threads::map(tasks.iter_mut().collect(), is_big, |task| {
            Optimizer { module, round: self, task }.run()
        });
        let mut needed = Vec::new();
        for (mut task, outcome) in std::mem::take(tasks).into_iter().zip(outcomes) {
            for (callee, added) in task.added_calls.drain() {
                let callers = &mut self.status[callee].callers;
                *callers = callers.saturating_add_signed(added);
            }
            task.in_cycle.drain(..).for_each(|id| self.status[id].closes_cycle = true);
            match outcome {
                Some(summary) => self.finish(module, task, summary),
                None => {
                    needed.extend(task.needs.drain(..).filter_map(|need| match need {
                        Need::Function(id) => {
                            task.awaited.push(id);
                            Some(id)
                        }
                        Need::Copy(original, params) => self.copy(module, original, params),
                    }));
                    task.waits += 1;
                    tasks.push(task);
                }
            }
        }
        needed
    }

    fn finish(&mut self, module: &mut Module, task: Task, summary: Summary) {
        // A call of a dispatcher then need not search all its arms.
        if let Op::ClassSwitch(lists) = &task.body.expr.op {
            for (arm, list) in lists.iter().enumerate().rev() {
                self.arms.extend(list.iter().map(|&class| ((task.id, class), arm)));
            }
        }
        let function = &mut module.functions[task.id];
        (function.body, function.result) = (task.body, task.result);
        function.is_pure = summary.is_pure;
        self.status[task.id].layers = task.layers;
        self.status[task.id].progress = Progress::Done(summary);
    }

    /// Adds a copy of a function with sharper parameter types, unless it has one or is too big.
    fn copy(&mut self, module: &mut Module, original: FuncId, params: Vec<Type>) -> Option<FuncId> {
        let key = (original, params);
        if self.specialized.contains_key(&key) {
            return None;
        }
        self.copy_budget = self.copy_budget.checked_sub(self.summary(original)?.size)?;
        let mut function = module.functions[original].clone();
        function.params.clone_from(&key.1);
        function.body.locals.values_mut()[..key.1.len()].copy_from_slice(&key.1);
        if self.status[original].callers > 1 {
            function.body.expr.walk(&mut |node| {
                if let Op::Call(inner) = node.op {
                    self.status[inner].callers += 1;
                }
            });
        }
        let is_hot = self.status[original].is_hot;
        self.status.push(Status { is_clone: true, is_hot, ..Status::default() });
        self.callees.push(&[]);
        let copy = module.functions.push(function);
        self.specialized.insert(key, copy);
        Some(copy)
    }

    /// Gives the dispatchers that are still called the late round that the other functions have had.
    fn inline_into_dispatchers(&mut self, module: &mut Module) {
        self.phase = Phase::Late;
        let mut dispatchers = Vec::from_iter(module.functions.ids());
        dispatchers
            .retain(|&id| self.status[id].callers > 0 && devirtualize::dispatches(module, id));
        dispatchers.iter().for_each(|&id| self.status[id].progress = Progress::Pending);
        self.complete(module, &dispatchers, 0);
    }
}
