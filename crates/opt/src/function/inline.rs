//! Decides what becomes of a call, and copies a callee into its caller.

use zenac_ir::{Body, Expr, FuncId, Label, LocalId, Op, Site, Type};

use super::devirtualize::dispatches;
use super::facts::{Age, Source, Value};
use super::summary::Summary;
use super::{Optimizer, Phase};
use crate::Level;
use crate::analysis::usage::weight;
use crate::edit::rename;

// Limits on the size of a callee, in nodes.
/// A call outside any loop, in a function that runs often.
const HOT: u32 = 30;
const IN_LOOP: u32 = 70;
/// Inlining lets an object be replaced by locals.
const SAVES_ALLOCATION: u32 = 160;
const SAVES_ALLOCATION_FOR_SIZE: u32 = 45;
/// A pure function of constants.
const FOLDS_AWAY: u32 = 30;
/// Inlining lets an object be built by one `New`.
const CONSTRUCTOR: u32 = 300;
/// The callee disappears, so the only cost is a longer function for the engine to compile.
const ONLY_CALL: u32 = 1200;

/// How many nodes inlining may add to one function in one round.
const GROWTH: u32 = 3000;
/// Each layer of inlining copies the layers below it again, so a long chain of calls is cut into
/// pieces.
const MOST_LAYERS: u32 = 10;
/// How deep inlined bodies may nest in one walk.
const DEEPEST: u32 = 12;

/// Where in its caller a call is.
#[derive(Clone, Copy)]
pub struct CallSite {
    pub loop_depth: u32,
    /// On the way to a throw.
    pub is_cold: bool,
    /// In a dispatcher whose arms must stay plain calls, for devirtualisation to copy.
    pub is_frozen: bool,
    pub depth: u32,
}

/// A copy of a callee, in terms of the caller's locals and labels.
pub struct Inlined {
    /// The parameters are consecutive locals, yet to be set.
    pub first_param: LocalId,
    pub code: Expr,
}

impl Optimizer<'_> {
    /// Returns the code that replaces a call, or else leaves the call, perhaps of a specialised
    /// callee.
    pub(super) fn expand_call(
        &mut self,
        call: &mut Expr,
        args: &[Value],
        site: CallSite,
        body: &mut Body,
    ) -> Option<Inlined> {
        let Op::Call(callee) = call.op else { return None };
        if site.is_frozen && !self.round.status[self.task.id].is_clone || site.depth > DEEPEST {
            return None;
        }
        let summary = self.await_summary(callee)?;
        if !site.is_frozen {
            let original = &self.module.functions[callee].body;
            if let Some(arm) = self.devirtualize(callee, args) {
                return Some(self.copy_into(body, callee, original, arm, call.site));
            }
            if self.is_worth_inlining(callee, summary, args, site) {
                let code = original.expr.clone();
                return Some(self.copy_into(body, callee, original, code, call.site));
            }
        }
        if let Some(specialized) = self.specialize(callee, summary, call, site) {
            call.op = Op::Call(specialized);
        }
        None
    }

    fn is_worth_inlining(
        &self,
        callee: FuncId,
        summary: Summary,
        args: &[Value],
        site: CallSite,
    ) -> bool {
        let size_of_call = 3 + args.len() as u32;
        if summary.is_recursive || self.round.phase.is_early() && dispatches(self.module, callee) {
            return false;
        }
        let has_room = self.task.growth + summary.size <= GROWTH
            && self.round.status[callee].layers < MOST_LAYERS;
        summary.size <= size_of_call
            || self.callers(callee) == 1 && self.takes_only_call(summary, args, site, has_room)
            || has_room && summary.size <= self.size_limit(callee, summary, args, site)
    }

    fn takes_only_call(
        &self,
        summary: Summary,
        args: &[Value],
        site: CallSite,
        has_room: bool,
    ) -> bool {
        let is_constructor = args.first().is_some_and(|this| this.age == Age::Blank);
        // Constant initialisers must stand in the start function itself to become constant globals.
        if is_constructor
            || self.module.start == Some(self.task.id) && site.depth == 0 && site.loop_depth == 0
        {
            return true;
        }
        let largest = match self.round.phase {
            Phase::Light => 0,
            Phase::Thrifty if self.repeats(site) => SAVES_ALLOCATION,
            Phase::Thrifty => 0,
            Phase::Early | Phase::Late | Phase::Last => ONLY_CALL,
        };
        let is_wanted = match self.round.level {
            Level::Size => !self.round.phase.is_early(),
            // An engine that compiles hot functions again does so for their next call, so a loop
            // keeps its function.
            _ => {
                saves_allocation(summary, args, false)
                    || !self.round.phase.is_early() && !summary.has_loop && !site.is_cold
            }
        };
        is_wanted && has_room && summary.size <= largest
    }

    /// Whether the call may be made many times in one call from the host.
    pub(super) fn repeats(&self, site: CallSite) -> bool {
        site.loop_depth > 0 || self.round.status[self.task.id].is_hot
    }

    fn size_limit(&self, callee: FuncId, summary: Summary, args: &[Value], site: CallSite) -> u32 {
        if args.first().is_some_and(|this| this.age == Age::Blank) && !summary.escaping.contains(0)
        {
            return CONSTRUCTOR;
        }
        let function = &self.module.functions[callee];
        if function.is_pure && args.iter().all(is_constant) {
            return FOLDS_AWAY;
        }
        let is_rare = site.is_cold || function.result == Type::NEVER;
        if is_rare || summary.has_try || self.round.status[callee].closes_cycle {
            return 0;
        }
        let is_hot = self.round.level == Level::Speed && self.repeats(site);
        if self.round.phase == Phase::Light || self.round.phase == Phase::Thrifty && !is_hot {
            return 0;
        }
        match (is_hot, saves_allocation(summary, args, !is_hot)) {
            (true, true) => SAVES_ALLOCATION,
            (false, true) => SAVES_ALLOCATION_FOR_SIZE,
            (true, false) if site.loop_depth > 0 || summary.returns_fresh => IN_LOOP,
            (true, false) => HOT,
            (false, false) if summary.returns_fresh => 8 + 2 * args.len() as u32,
            (false, false) => 0,
        }
    }

    /// Renames `code`, which is all or part of the callee's `original` body, for use in `body`.
    pub(super) fn copy_into(
        &mut self,
        body: &mut Body,
        callee: FuncId,
        original: &Body,
        mut code: Expr,
        call: Site,
    ) -> Inlined {
        self.task.layers = self.task.layers.max(self.round.status[callee].layers + 1);
        self.add_calls(callee, -1);
        // If the original is now dead, the calls in the copy take the place of its own.
        let adds_calls = self.callers(callee) > 0;

        let function = &self.module.functions[callee];
        let (first_param, first_label) = (LocalId(body.locals.len() as u32), body.label_count);
        original.locals.values().iter().for_each(|&ty| _ = body.new_local(ty));
        body.label_count += original.label_count;
        let end = body.new_label();
        let inlined_site = self.module.sites.inline(&function.name, function.kind, call);
        let mut returns = false;
        code.rewrite(&mut |node| {
            rename(&mut node.op, &mut |local| LocalId(first_param.0 + local.0), &mut |label| {
                Label(first_label + label.0)
            });
            self.task.growth += weight(node);
            match node.op {
                Op::Return => (node.op, returns) = (Op::Break(end), true),
                Op::Call(inner) if adds_calls => self.add_calls(inner, 1),
                _ => {}
            }
            if node.site != Site::NONE {
                node.site = inlined_site(node.site);
            }
        });
        let result = if callee == self.task.id { self.task.result } else { function.result };
        if returns || code.ty != result {
            code = Expr::block(end, vec![code], result);
        }
        Inlined { first_param, code }
    }

    fn callers(&self, function: FuncId) -> u32 {
        let added = self.task.added_calls.get(&function).copied().unwrap_or(0);
        self.round.status[function].callers.saturating_add_signed(added)
    }

    pub(super) fn add_calls(&mut self, function: FuncId, count: i32) {
        *self.task.added_calls.entry(function).or_default() += count;
    }
}

/// Whether the callee is given an object that was just made, and only looks inside it.
/// To be `surely` saved, the object must have no other use in the caller.
fn saves_allocation(callee: Summary, args: &[Value], surely: bool) -> bool {
    let is_new = |arg: &Value| arg.age != Age::Unknown && !(surely && arg.is_shared);
    args.iter().enumerate().any(|(index, arg)| is_new(arg) && !callee.escaping.contains(index))
}

fn is_constant(arg: &Value) -> bool {
    matches!(arg.same_as, Some(Source::Constant(_) | Source::Global(_)))
}
