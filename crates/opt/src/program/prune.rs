//! Removes the functions and globals that the exports cannot reach, marks the classes that nothing
//! instantiates as abstract, and takes a census of the calls that remain.

use std::collections::VecDeque;

use zenac_ir::{Exported, Expr, FuncId, Function, Global, GlobalId, Module, Op, Table, TypeId};

pub struct Census {
    /// The number of calls of each function. One that the host calls counts as having several.
    pub callers: Table<FuncId, u32>,
    /// The functions that each one calls.
    pub callees: Table<FuncId, Vec<FuncId>>,
    /// Whether it may run many times in one call from the host: it is reached from a loop or a
    /// recursion.
    pub is_hot: Table<FuncId, bool>,
    /// The number of nodes in the program.
    pub size: u32,
}

/// Renumbers functions in the order they are reached, and globals so that each follows those its
/// initialiser reads.
pub fn run(module: &mut Module) -> Census {
    let old_functions: Table<_, _> =
        std::mem::take(&mut module.functions).into_values().into_iter().map(Err).collect();
    let old_globals: Table<_, _> =
        std::mem::take(&mut module.globals).into_values().into_iter().map(Err).collect();
    module.functions = Vec::with_capacity(old_functions.len()).into();
    let instantiated = module.types.defs.with_each(false);
    let mut walk =
        Walk { module, old_functions, old_globals, instantiated, calls: Vec::new(), size: 0 };

    let mut roots = walk.roots();
    let mut calls: Table<FuncId, Vec<Call>> = Table::default();
    while calls.len() < walk.module.functions.len() {
        let id = FuncId(calls.len() as u32);
        let mut expr = walk.module.functions[id].body.expr.take();
        walk.visit(&mut expr);
        walk.module.functions[id].body.expr = expr;
        calls.push(std::mem::take(&mut walk.calls));
    }
    for (def, &instantiated) in
        walk.module.types.defs.values_mut().iter_mut().zip(walk.instantiated.values())
    {
        def.is_abstract = !instantiated && !def.is_array();
    }
    roots.sort();
    roots.dedup();
    census(&calls, &roots, walk.size)
}

struct Call {
    callee: FuncId,
    in_loop: bool,
}

struct Walk<'a> {
    module: &'a mut Module,
    /// The new id, or else the item that has not been reached yet.
    old_functions: Table<FuncId, Result<FuncId, Function>>,
    old_globals: Table<GlobalId, Result<GlobalId, Global>>,
    instantiated: Table<TypeId, bool>,
    calls: Vec<Call>,
    size: u32,
}

impl Walk<'_> {
    fn roots(&mut self) -> Vec<FuncId> {
        let mut exports = std::mem::take(&mut self.module.exports);
        for export in &mut exports {
            match &mut export.item {
                Exported::Function(id) => *id = self.function(*id),
                Exported::Global(id) => *id = self.global(*id),
            }
        }
        self.module.exports = exports;
        let does_nothing =
            |id: FuncId| matches!(&self.old_functions[id], Err(start) if start.body.expr.is_nop());
        self.module.start =
            self.module.start.filter(|&id| !does_nothing(id)).map(|id| self.function(id));
        super::exported_functions(self.module).chain(self.module.start).collect()
    }

    fn function(&mut self, old: FuncId) -> FuncId {
        let next = FuncId(self.module.functions.len() as u32);
        let id = *self.old_functions[old].as_ref().unwrap_or(&next);
        if let Err(function) = std::mem::replace(&mut self.old_functions[old], Ok(id)) {
            self.module.functions.push(function);
        }
        id
    }

    fn global(&mut self, old: GlobalId) -> GlobalId {
        let id =
            std::mem::replace(&mut self.old_globals[old], Ok(old)).unwrap_or_else(|mut global| {
                self.visit(&mut global.init);
                self.module.globals.push(global)
            });
        self.old_globals[old] = Ok(id);
        id
    }

    /// Goes breadth first, for the reason that [`zenac_ir::scan`] gives.
    fn visit(&mut self, code: &mut Expr) {
        let mut queue = VecDeque::with_capacity(64);
        queue.push_back((std::slice::from_mut(code), false));
        while let Some((list, in_loop)) = queue.pop_front() {
            for node in list {
                self.note(&mut node.op, in_loop);
                if !node.args.is_empty() {
                    queue.push_back((&mut node.args, in_loop || matches!(node.op, Op::Loop(_))));
                }
            }
        }
    }

    fn note(&mut self, op: &mut Op, in_loop: bool) {
        self.size += 1;
        match op {
            Op::Call(callee) => {
                *callee = self.function(*callee);
                self.calls.push(Call { callee: *callee, in_loop });
            }
            Op::GlobalGet(id) | Op::GlobalSet(id) => *id = self.global(*id),
            Op::New(class) | Op::NewDefault(class) => self.instantiated[*class] = true,
            _ => {}
        }
    }
}

fn census(calls: &Table<FuncId, Vec<Call>>, roots: &[FuncId], size: u32) -> Census {
    let mut callers = calls.with_each(0);
    calls.values().iter().flatten().for_each(|call| callers[call.callee] += 1);

    // A function is cold once all its calls are known to be cold. No function on a cycle ever is.
    let mut undecided = callers.clone();
    let mut is_hot = calls.with_each(true);
    let mut cold: Vec<_> = roots.iter().copied().filter(|&root| callers[root] == 0).collect();
    while let Some(function) = cold.pop() {
        is_hot[function] = false;
        for call in calls[function].iter().filter(|call| !call.in_loop) {
            undecided[call.callee] -= 1;
            if undecided[call.callee] == 0 {
                cold.push(call.callee);
            }
        }
    }
    roots.iter().for_each(|&root| callers[root] += 2);
    let callees = calls.values().iter().map(|list| list.iter().map(|it| it.callee).collect());
    Census { callers, callees: callees.collect(), is_hot, size }
}
