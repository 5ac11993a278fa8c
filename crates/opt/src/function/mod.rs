//! The passes over one function, and the order in which functions and passes are taken.
//!
//! A callee is optimised before its caller, so the inliner judges it by its final size and copies
//! finished code.

mod blocks;
mod constructors;
mod contents;
mod dead_stores;
mod devirtualize;
mod facts;
mod inline;
mod local_throws;
mod peel;
mod propagate;
mod recursion;
mod reuse;
mod scalars;
mod selects;
mod sink;
mod specialize;
mod summary;
mod switches;
mod tail_calls;
mod threading;
mod tidy;

use rustc_hash::FxHashMap;
use zenac_ir::{
    Body, Exported, Expr, FuncId, FunctionKind, LocalId, Module, Table, Type, TypeId, preload,
};

use self::contents::Contents;
use self::inline::CallSite;
use self::summary::Summary;
use crate::Level;
use crate::analysis::classes::Classes;
use crate::analysis::effects::is_pure;
use crate::analysis::slots::Slots;
use crate::edit::{edit_bodies, edit_body, renumber};
use crate::program::prune::Census;
use crate::retype::retype_all;

/// How often the passes may go round on one function. Each layer of nested objects needs one more
/// turn.
const MOST_TURNS: usize = 8;
/// Passes look through each loop before they enter it. Inside this many loops they assume the worst
/// instead, which keeps their time linear.
const DEEPEST_LOOP: u32 = 16;
/// How many functions may wait for a callee to be optimised, which bounds the compiler's own stack.
const LONGEST_WAIT: u32 = 200;

/// What a round over the functions does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Small functions stay small and dispatchers stay tables, so that both can still be copied.
    Early,
    /// Also inlines into dispatchers and at a function's only call, and builds switches.
    Late,
    /// As `Late`, and also makes the copies that must be made only once.
    Last,
    /// The first round for a large program. It inlines only constructors and what is no bigger than
    /// its call, which leaves the passes over the program little code to walk.
    Light,
    /// The second round for a large program, which does the work of all of the first three. Inlined
    /// code is walked again in its caller, so it inlines little into code that runs once.
    Thrifty,
}

impl Phase {
    fn is_early(self) -> bool {
        matches!(self, Phase::Early | Phase::Light)
    }

    fn is_last(self) -> bool {
        matches!(self, Phase::Last | Phase::Thrifty)
    }

    fn inlines_into_dispatchers(self) -> bool {
        matches!(self, Phase::Late | Phase::Last)
    }
}

/// Optimises every function once.
pub fn optimize_all(module: &mut Module, census: &Census, level: Level, phase: Phase) {
    let mut status: Table<FuncId, Status> = module
        .functions
        .ids()
        .map(|id| Status::new(census.callers[id], census.is_hot[id]))
        .collect();
    for export in &module.exports {
        if let Exported::Function(id) = export.item {
            status[id].is_exported = true;
        }
    }
    let (classes, specialized) = (Classes::new(&module.types), FxHashMap::default());
    let copy_budget = 2000 + census.size / 8;
    let mut optimizer = Optimizer {
        module,
        level,
        phase,
        classes,
        status,
        specialized,
        arms: FxHashMap::default(),
        copy_budget,
        waiting: 0,
    };
    for id in optimizer.module.functions.ids() {
        optimizer.prepare(id);
    }
    if phase == Phase::Thrifty {
        optimizer.inline_into_dispatchers();
    }
}

/// The last touches, which leave the tidy form behind.
pub fn finish_all(module: &mut Module, level: Level) {
    let slots = Slots::new(&module.types);
    let for_size = level == Level::Size;
    edit_bodies(module, |module, id, body| {
        let param_count = module.functions[id].params.len();
        preload(&body.expr);
        edit_body(body, |body, expr| retype_all(expr, module, body, &mut |_, _| {}));
        if !for_size {
            peel::run(body);
        }
        reuse::run(body, param_count, module, &slots, for_size);
        selects::run(body, module);
        sink::run(body, module, true);
        renumber(body, params(param_count));
    });
}

fn params(count: usize) -> impl Iterator<Item = LocalId> {
    (0..count as u32).map(LocalId)
}

struct Optimizer<'m> {
    module: &'m mut Module,
    level: Level,
    phase: Phase,
    classes: Classes,
    status: Table<FuncId, Status>,
    /// The copy of a function for each list of parameter types.
    specialized: FxHashMap<(FuncId, Vec<Type>), FuncId>,
    /// The arm of each dispatcher that lists each class.
    arms: FxHashMap<(FuncId, TypeId), usize>,
    /// How many more nodes specialisation may copy.
    copy_budget: u32,
    waiting: u32,
}

struct Status {
    progress: Progress,
    /// An estimate of the number of calls of it. A wrong one costs size, never correctness.
    callers: u32,
    is_hot: bool,
    is_exported: bool,
    is_clone: bool,
    /// It was called while it was being optimised. Every cycle of calls has such a function.
    closes_cycle: bool,
    /// How many nodes have been inlined into it.
    growth: u32,
    /// The longest chain of functions that have been inlined into one another to make it.
    layers: u32,
}

enum Progress {
    Pending,
    /// Its body is out of the module, being worked on.
    Active,
    Done(Summary),
}

/// What one turn of the passes changed that may let the next find more.
enum Gain {
    Nothing,
    ControlFlow,
    /// Fields became locals.
    Objects,
}

impl Status {
    fn new(callers: u32, is_hot: bool) -> Status {
        Status {
            progress: Progress::Pending,
            callers,
            is_hot,
            is_exported: false,
            is_clone: false,
            closes_cycle: false,
            growth: 0,
            layers: 0,
        }
    }
}

impl Optimizer<'_> {
    fn summary(&self, id: FuncId) -> Option<Summary> {
        match self.status[id].progress {
            Progress::Done(summary) => Some(summary),
            Progress::Pending | Progress::Active => None,
        }
    }

    /// Optimises the function unless that has begun. Gives its summary if it is done.
    fn prepare(&mut self, id: FuncId) -> Option<Summary> {
        self.status[id].closes_cycle |= matches!(self.status[id].progress, Progress::Active);
        let is_pending = matches!(self.status[id].progress, Progress::Pending);
        if is_pending && self.waiting < LONGEST_WAIT && self.module.functions[id].import.is_none() {
            self.status[id].progress = Progress::Active;
            self.waiting += 1;
            let mut body = std::mem::take(&mut self.module.functions[id].body);
            self.optimize(id, &mut body);
            if self.phase.is_last()
                && self.level == Level::Speed
                && self.unroll_recursion(id, &mut body)
            {
                self.optimize(id, &mut body);
            }
            self.module.functions[id].is_pure = is_pure(&body.expr, self.module);
            self.module.functions[id].body = body;
            self.waiting -= 1;
            self.index_arms(id);
            self.status[id].progress = Progress::Done(self.summarize(id));
        }
        self.summary(id)
    }

    /// Gives the dispatchers that are still called the late round that the other functions have had.
    fn inline_into_dispatchers(&mut self) {
        self.phase = Phase::Late;
        for id in self.module.functions.ids() {
            if self.status[id].callers > 0 && self.is_dispatcher(id) {
                self.status[id].progress = Progress::Pending;
                self.prepare(id);
            }
        }
    }

    fn optimize(&mut self, id: FuncId, body: &mut Body) {
        for _ in 0..MOST_TURNS {
            let contents = propagate::run(self, id, body);
            match (self.simplify(id, body, contents), self.phase) {
                (Gain::Nothing, _) | (Gain::ControlFlow, Phase::Light) => break,
                (Gain::ControlFlow, Phase::Thrifty) => {
                    // Nearly all that another turn would find is stores that nothing reads any more.
                    dead_stores::run(body, self.module);
                    self.tidy(id, body);
                    sink::run(body, self.module, false);
                    break;
                }
                _ => {}
            }
        }
        renumber(body, params(self.module.functions[id].params.len()));
    }

    /// Runs the passes that need no other function.
    fn simplify(&self, id: FuncId, body: &mut Body, contents: Contents) -> Gain {
        let module = &*self.module;
        let function = &module.functions[id];
        let param_count = function.params.len();

        if contents.assignments {
            dead_stores::run(body, module);
        }
        let mut changed = !self.phase.is_early() && contents.branches > 1 && switches::run(body);
        changed |= self.tidy(id, body);
        if contents.blank_objects && constructors::run(body, param_count, &module.types)
            || contents.objects && scalars::run(body, param_count, &module.types)
        {
            return Gain::Objects;
        }
        changed |= contents.tries && local_throws::run(body);
        changed |= contents.recursion && tail_calls::run(body, id, function.result);
        let moved_branches = contents.assignments && sink::run(body, module, false);
        if changed || moved_branches {
            changed |= self.tidy(id, body);
        }
        if changed { Gain::ControlFlow } else { Gain::Nothing }
    }

    fn tidy(&self, id: FuncId, body: &mut Body) -> bool {
        tidy::run(body, self.module.functions[id].result, self.module, self.level == Level::Size)
    }

    fn top_of(&self, caller: FuncId, body: &Expr) -> CallSite {
        let dispatches = self.module.functions[caller].kind == FunctionKind::Dispatcher
            && devirtualize::is_dispatch(body);
        CallSite {
            caller,
            loop_depth: 0,
            is_cold: false,
            is_frozen: dispatches && !self.phase.inlines_into_dispatchers(),
            depth: 0,
        }
    }

    /// Gives the function the type of what it really returns, by `return` or from the end of its
    /// body.
    fn sharpen_result(&mut self, id: FuncId, returned: Type, at_end: Type) {
        let declared = self.module.functions[id].result;
        let found = self.module.types.join(returned, at_end);
        if !self.status[id].is_exported
            && self.module.start != Some(id)
            && self.module.types.is_subtype(found, declared)
        {
            self.module.functions[id].result = found;
        }
    }
}
