//! Moves the inner loops of a function that runs only once into functions of their own.
//!
//! V8 first compiles a function quickly and badly, and uses the good code that it makes later only
//! for the next call. A loop in `main` would never get there. A loop that is a function, and is
//! called from another loop, does.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use zenac_ir::{Body, Expr, FuncId, Function, LocalId, Module, Op, Site, Type, scan};

use super::census::Census;
use crate::analysis::usage::{Usage, Uses, assigned, usage};
use crate::edit::{edit_body, is_list, renumber};

/// A loop that needs more parameters than this stays where it is.
const MOST_PARAMS: usize = 24;

pub fn run(module: &mut Module, census: &Census) {
    for function in module.functions.ids().filter(|&id| !census.is_hot[id]) {
        // A handler would miss the assignments that a loop made before it threw.
        if has_loops_and_no_handler(&module.functions[function].body.expr) {
            let mut body = std::mem::take(&mut module.functions[function].body);
            let usage = usage(&body, module.functions[function].params.len());
            edit_body(&mut body, |body, expr| {
                Outliner { module, function, body, usage }.visit(expr, false)
            });
            module.functions[function].body = body;
        }
    }
}

fn has_loops_and_no_handler(code: &Expr) -> bool {
    let (mut loops, mut has_handler) = (0, false);
    scan([code], |node| match node.op {
        Op::Loop(_) => loops += 1,
        Op::Try(_) => has_handler = true,
        _ => {}
    });
    loops > 1 && !has_handler
}

struct Outliner<'a> {
    module: &'a mut Module,
    function: FuncId,
    body: &'a Body,
    usage: Usage,
}

impl Outliner<'_> {
    fn visit(&mut self, expr: &mut Expr, in_loop: bool) {
        if in_loop && is_whole_loop(expr) && self.outline(expr).is_some() {
            return;
        }
        let is_loop = matches!(expr.op, Op::Loop(_));
        if !(is_loop && in_loop) {
            expr.args.iter_mut().for_each(|arg| self.visit(arg, in_loop || is_loop));
        }
    }

    fn outline(&mut self, region: &mut Expr) -> Option<()> {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (local, inside) in uses_in(region) {
            // An input that the loop changes may be wanted by the loop's own next run.
            let is_input = inside.sets < self.usage[local].sets;
            let is_output = inside.sets > 0 && (is_input || inside.gets < self.usage[local].gets);
            outputs.extend(is_output.then_some(local));
            inputs.extend(is_input.then_some(local));
        }
        (inputs.len() + outputs.len() <= MOST_PARAMS).then_some(())?;

        let read =
            |locals: &[LocalId]| Vec::from_iter(locals.iter().map(|&local| self.body.get(local)));
        let results = self.module.types.pack(read(&outputs));
        let mut body = Body { expr: Expr::seq(vec![region.take(), results]), ..self.body.clone() };
        renumber(&mut body, inputs.iter().copied());
        // It has its parent's name and its call is hidden, so a backtrace shows the two as one
        // frame.
        let parent = &self.module.functions[self.function];
        let params = body.locals.values()[..inputs.len()].to_vec();
        let header = Function::new(parent.name.clone(), parent.kind, params, body.expr.ty);
        let function = self.module.functions.push(Function { site: parent.site, body, ..header });
        *region =
            Expr::unpack(&outputs, self.module.call(function, read(&inputs)).at(Site::HIDDEN));
        Some(())
    }
}

/// Whether this is a block around a loop, which control leaves only by its end.
fn is_whole_loop(expr: &Expr) -> bool {
    let has_loop = |expr: &Expr| {
        is_list(expr) && expr.args.last().is_some_and(|last| matches!(last.op, Op::Loop(_)))
    };
    if !matches!(expr.op, Op::Block(_)) || expr.ty != Type::VOID || !has_loop(expr) {
        return false;
    }
    let mut labels = FxHashSet::default();
    !expr.any(&mut |node| match node.op {
        Op::Block(label) | Op::Loop(label) => !labels.insert(label),
        Op::Break(label) | Op::Continue(label) => !labels.contains(&label),
        _ => matches!(node.op, Op::Return),
    })
}

fn uses_in(region: &Expr) -> IndexMap<LocalId, Uses, FxBuildHasher> {
    let mut uses = IndexMap::<LocalId, Uses, _>::default();
    region.walk(&mut |node| match node.op {
        Op::Get(local) => uses.entry(local).or_default().gets += 1,
        _ => assigned(&node.op).iter().for_each(|&local| uses.entry(local).or_default().sets += 1),
    });
    uses
}
