//! Removes the functions and globals that the exports cannot reach, marks the classes that nothing
//! instantiates as abstract, and takes a census of the calls that remain.

use zenac_ir::{Exported, Expr, FuncId, GlobalId, Id, Module, Op, Table, TypeId};

use super::census::{Call, Census};
use crate::edit::is_worth_threads;

/// Renumbers functions in the order they are reached, and globals so that each follows those its
/// initialiser reads.
pub fn run(module: &mut Module) -> Census {
    let is_big = is_worth_threads(module);
    module.start = module.start.filter(|&id| !module.functions[id].body.expr.is_nop());
    let bodies = module.functions.values_mut().iter_mut().map(|it| &mut it.body.expr).collect();
    let inits = module.globals.values_mut().iter_mut().map(|it| Mentions::of(&mut it.init));
    let mut walk = Walk {
        functions: Renumbering::new(zenac_threads::map(bodies, is_big, Mentions::of)),
        globals: Renumbering::new(inits.collect()),
        instantiated: module.types.defs.with_each(false),
        calls: Vec::new(),
        size: 0,
    };
    for export in &mut module.exports {
        match &mut export.item {
            Exported::Function(id) => *id = walk.functions.number(*id),
            Exported::Global(id) => *id = walk.global(*id),
        }
    }
    module.start = module.start.map(|id| walk.functions.number(id));
    let calls = walk.follow_calls();

    let Walk { functions, globals, instantiated, size, .. } = walk;
    let (function_order, global_order) = (functions.order, globals.order);
    let dead = keep_in_order(&mut module.functions, &function_order);
    zenac_threads::map(dead, is_big, drop);
    keep_in_order(&mut module.globals, &global_order);
    for (def, &instantiated) in module.types.defs.values_mut().iter_mut().zip(instantiated.values())
    {
        def.is_abstract = !instantiated && !def.is_array();
    }
    Census::new(calls, super::exported_functions(module).chain(module.start).collect(), size)
}

/// Gives the old table, with only the items that are not in the `order`.
fn keep_in_order<I: Id, T>(table: &mut Table<I, T>, order: &[I]) -> Vec<Option<T>> {
    let mut old = Vec::from_iter(std::mem::take(table).into_values().into_iter().map(Some));
    *table = order.iter().map(|id| old[id.index()].take().expect("it is listed once")).collect();
    old
}

/// The operations in some code that name a function or a global, or that make an object.
#[derive(Default)]
struct Mentions<'a> {
    /// Each with whether it is in a loop.
    ops: Vec<(&'a mut Op, bool)>,
    nodes: u32,
}

impl<'a> Mentions<'a> {
    /// Goes breadth first, for the reason that [`zenac_ir::scan`] gives.
    fn of(code: &'a mut Expr) -> Mentions<'a> {
        let mut found = Mentions::default();
        let (mut queue, mut done) = (Vec::with_capacity(32), 0);
        queue.push((std::slice::from_mut(code), false));
        while let Some((list, in_loop)) = queue.get_mut(done).map(std::mem::take) {
            done += 1;
            found.nodes += list.len() as u32;
            for Expr { op, args, .. } in list {
                if !args.is_empty() {
                    queue.push((args, in_loop || matches!(op, Op::Loop(_))));
                }
                if matches!(
                    op,
                    Op::Call(_)
                        | Op::GlobalGet(_)
                        | Op::GlobalSet(_)
                        | Op::New(_)
                        | Op::NewDefault(_)
                ) {
                    found.ops.push((op, in_loop));
                }
            }
        }
        found
    }
}

/// Hands out new ids, to functions or to globals.
struct Renumbering<'a, I> {
    /// By old id. They are taken when their owner is reached.
    mentions: Table<I, Mentions<'a>>,
    new_ids: Table<I, Option<I>>,
    /// The old id for each new one.
    order: Vec<I>,
}

impl<'a, I: Id> Renumbering<'a, I> {
    fn new(mentions: Vec<Mentions<'a>>) -> Self {
        let mentions = Table::from(mentions);
        Renumbering { new_ids: mentions.with_each(None), mentions, order: Vec::new() }
    }

    fn number(&mut self, old: I) -> I {
        *self.new_ids[old].get_or_insert_with(|| {
            self.order.push(old);
            I::from_index(self.order.len() - 1)
        })
    }
}

struct Walk<'a> {
    functions: Renumbering<'a, FuncId>,
    globals: Renumbering<'a, GlobalId>,
    instantiated: Table<TypeId, bool>,
    /// Those of the function that is being visited.
    calls: Vec<Call>,
    size: u32,
}

impl<'a> Walk<'a> {
    /// Visits each function that has a new id, which gives ids to more. Returns the calls of each.
    fn follow_calls(&mut self) -> Table<FuncId, Vec<Call>> {
        let mut calls = Table::default();
        while let Some(&old) = self.functions.order.get(calls.len()) {
            let mentions = std::mem::take(&mut self.functions.mentions[old]);
            self.visit(mentions);
            calls.push(self.calls.drain(..).collect());
        }
        calls
    }

    fn global(&mut self, old: GlobalId) -> GlobalId {
        let mentions = std::mem::take(&mut self.globals.mentions[old]);
        self.visit(mentions);
        self.globals.number(old)
    }

    fn visit(&mut self, mentions: Mentions<'a>) {
        self.size += mentions.nodes;
        for (op, in_loop) in mentions.ops {
            match op {
                Op::Call(callee) => {
                    *callee = self.functions.number(*callee);
                    self.calls.push(Call { callee: *callee, in_loop });
                }
                Op::GlobalGet(id) | Op::GlobalSet(id) => *id = self.global(*id),
                Op::New(class) | Op::NewDefault(class) => self.instantiated[*class] = true,
                _ => {}
            }
        }
    }
}
