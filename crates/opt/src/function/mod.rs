//! The passes over one function, and the order in which they are taken.

mod blocks;
mod constructors;
mod contents;
mod dead_stores;
mod devirtualize;
mod facts;
mod inline;
mod local_throws;
mod order;
mod peel;
mod propagate;
mod recursion;
mod reuse;
mod round;
mod scalars;
mod selects;
mod sink;
mod specialize;
mod summary;
mod switches;
mod tail_calls;
mod threading;
mod tidy;

use zenac_ir::{Body, Expr, FuncId, FunctionKind, LocalId, Module, Type, preload};

use self::contents::Contents;
use self::inline::CallSite;
pub use self::round::optimize_all;
use self::round::{Need, Round, Task};
use self::summary::Summary;
use crate::Level;
use crate::analysis::slots::Slots;
use crate::edit::{edit_bodies, edit_body, renumber};
use crate::retype::retype_all;

/// How often the passes may go round on one function. Each layer of nested objects needs one more
/// turn.
const MOST_TURNS: usize = 8;
/// Passes look through each loop before they enter it. Inside this many loops they assume the worst
/// instead, which keeps their time linear.
const DEEPEST_LOOP: u32 = 16;
/// How often a function may wait for others. Each time, it is walked again.
const MOST_WAITS: u32 = 8;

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

    /// Whether the function is a dispatcher whose arms must stay plain calls in this round.
    fn freezes(self, kind: FunctionKind, body: &Expr) -> bool {
        !matches!(self, Phase::Late | Phase::Last) && devirtualize::is_dispatch(kind, body)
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

/// Works on one function, and changes nothing but its task.
struct Optimizer<'r> {
    module: &'r Module,
    round: &'r Round<'r>,
    task: &'r mut Task,
}

/// What one turn of the passes changed that may let the next find more.
enum Gain {
    Nothing,
    ControlFlow,
    /// Fields became locals.
    Objects,
}

impl Optimizer<'_> {
    /// Gives the function's summary, or `None` if it must wait for its task's needs.
    fn run(mut self) -> Option<Summary> {
        let mut body = std::mem::take(&mut self.task.body);
        let is_done = self.optimize(&mut body)
            && (!self.unroll_recursion(&mut body) || self.optimize(&mut body));
        self.task.body = body;
        is_done.then(|| self.summarize())
    }

    /// The callee's summary if it is done. If not, this function may come to wait for it.
    fn await_summary(&mut self, callee: FuncId) -> Option<Summary> {
        if callee != self.task.id && self.round.is_worth_awaiting(callee) {
            if self.task.awaited.contains(&callee) {
                self.task.in_cycle.push(callee);
            } else {
                self.need(Need::Function(callee));
            }
        }
        self.round.summary(callee)
    }

    fn need(&mut self, need: Need) {
        if self.task.waits < MOST_WAITS {
            self.task.needs.push(need);
        }
    }

    /// Returns whether it got to the end.
    fn optimize(&mut self, body: &mut Body) -> bool {
        for _ in 0..MOST_TURNS {
            let contents = propagate::run(self, body);
            self.task.may_recurse |= contents.recursion;
            if !self.task.needs.is_empty() {
                return false;
            }
            match (self.simplify(body, contents), self.round.phase) {
                (Gain::Nothing, _) | (Gain::ControlFlow, Phase::Light) => break,
                (Gain::ControlFlow, Phase::Thrifty) => {
                    // Nearly all that another turn would find is stores that nothing reads any more.
                    dead_stores::run(body, self.module);
                    self.tidy(body);
                    break;
                }
                _ => {}
            }
        }
        renumber(body, params(self.param_count()));
        true
    }

    fn param_count(&self) -> usize {
        self.module.functions[self.task.id].params.len()
    }

    /// Runs the passes that need no other function.
    fn simplify(&self, body: &mut Body, contents: Contents) -> Gain {
        let (module, param_count) = (self.module, self.param_count());

        if contents.assignments {
            dead_stores::run(body, module);
        }
        let mut changed =
            !self.round.phase.is_early() && contents.branches > 1 && switches::run(body);
        changed |= self.tidy(body);
        if contents.blank_objects && constructors::run(body, param_count, &module.types)
            || contents.objects && scalars::run(body, param_count, &module.types)
        {
            return Gain::Objects;
        }
        changed |= contents.tries && local_throws::run(body);
        changed |= contents.recursion && tail_calls::run(body, self.task.id, self.task.result);
        let moved_branches = contents.assignments && sink::run(body, module, false);
        if changed || moved_branches {
            changed |= self.tidy(body);
        }
        if changed { Gain::ControlFlow } else { Gain::Nothing }
    }

    fn tidy(&self, body: &mut Body) -> bool {
        tidy::run(body, self.task.result, self.module, self.round.level == Level::Size)
    }

    fn top_of(&self, body: &Expr) -> CallSite {
        CallSite {
            loop_depth: 0,
            is_cold: false,
            is_frozen: self.round.phase.freezes(self.module.functions[self.task.id].kind, body),
            depth: 0,
        }
    }

    /// Gives the function the type of what it really returns, by `return` or from the end of its
    /// body.
    fn sharpen_result(&mut self, returned: Type, at_end: Type) {
        let found = self.module.types.join(returned, at_end);
        if !self.round.status[self.task.id].is_exported
            && self.module.start != Some(self.task.id)
            && self.module.types.is_subtype(found, self.task.result)
        {
            self.task.result = found;
        }
    }
}
