//! What is known about the whole module before any function is lowered.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use zenac_ir::{
    Exported, Expr, FuncId, Function, FunctionKind, GlobalId, Import, Module, Op, Site, Table,
    Type, TypeId, scan,
};

use crate::Options;
use crate::classes::Classes;
use crate::constants::{self, Data};

pub struct Program<'a> {
    pub module: &'a Module,
    pub options: &'a Options,
    /// The module's functions, then those that the code generator adds.
    all_functions: Table<FuncId, Cow<'a, Function>>,
    /// The live functions, imports included.
    pub functions: Vec<FuncId>,
    /// The live globals, in the module's order.
    pub globals: Vec<GlobalId>,
    /// Globals that the start function initialises, since no constant expression does it well.
    pub deferred_globals: FxHashSet<GlobalId>,
    pub start: Option<FuncId>,
    /// The runner's import, called with each exception just before it is thrown.
    pub throw_hook: Option<FuncId>,
    pub classes: Classes<'a>,
    pub uses: Uses,
}

/// What the live code does.
#[derive(Default)]
pub struct Uses {
    pub memory: bool,
    pub exceptions: bool,
    /// The types that have instances, each with one place that creates it.
    pub created: indexmap::IndexMap<TypeId, Site>,
    /// Array types with a literal that is made in parts, which are copied into it.
    pub filled_arrays: FxHashSet<TypeId>,
}

impl<'a> Program<'a> {
    pub fn new(module: &'a Module, options: &'a Options) -> (Program<'a>, Data) {
        let reach = Reach::from_roots(module);
        let mut classes = Classes::new(&module.types, &reach.uses.created, options.favor_size);
        reach.class_tests.iter().for_each(|test| classes.prepare(test));
        let mut program = Program {
            module,
            options,
            all_functions: module.functions.values().iter().map(Cow::Borrowed).collect(),
            functions: module.functions.ids().filter(|&id| reach.functions[id]).collect(),
            globals: module.globals.ids().filter(|&id| reach.globals[id]).collect(),
            deferred_globals: FxHashSet::default(),
            start: module.start,
            throw_hook: None,
            classes,
            uses: reach.uses,
        };
        if options.runner && program.uses.exceptions {
            let mut hook =
                Function::new("throwing", FunctionKind::Generated, vec![Type::ANY], Type::VOID);
            hook.import = Some(Import { module: "$zenac".into(), name: "throwing".into() });
            program.throw_hook = Some(program.add_function(hook));
        }
        let mut data = Data::default();
        constants::defer_globals(&mut program, &mut data);
        (program, data)
    }

    pub fn function(&self, id: FuncId) -> &Function {
        &self.all_functions[id]
    }

    pub fn add_function(&mut self, function: Function) -> FuncId {
        let id = self.all_functions.push(Cow::Owned(function));
        self.functions.push(id);
        id
    }

    pub fn defined_functions(&self) -> impl Iterator<Item = FuncId> {
        self.functions.iter().copied().filter(|&id| self.function(id).import.is_none())
    }

    /// Whether emitting takes a few milliseconds, and so is worth sharing among threads.
    pub fn is_big(&self) -> bool {
        self.functions.len() > 200
    }

    pub fn has_memory(&self) -> bool {
        self.module.needs_memory || self.uses.memory
    }

    /// A table with `value` for every function.
    pub fn for_each_function<T: Clone>(&self, value: T) -> Table<FuncId, T> {
        self.all_functions.with_each(value)
    }
}

/// A walk from the exports and the start function.
struct Reach<'a> {
    module: &'a Module,
    functions: Table<FuncId, bool>,
    globals: Table<GlobalId, bool>,
    pending: Vec<&'a Expr>,
    class_tests: Vec<&'a Expr>,
    uses: Uses,
}

impl<'a> Reach<'a> {
    fn from_roots(module: &'a Module) -> Reach<'a> {
        let mut reach = Reach {
            module,
            functions: module.functions.with_each(false),
            globals: module.globals.with_each(false),
            pending: Vec::new(),
            class_tests: Vec::new(),
            uses: Uses::default(),
        };
        module.start.into_iter().for_each(|start| reach.function(start));
        for export in &module.exports {
            match export.item {
                Exported::Function(id) => reach.function(id),
                Exported::Global(id) => reach.global(id),
            }
        }
        while !reach.pending.is_empty() {
            scan(std::mem::take(&mut reach.pending), |expr| reach.visit(expr));
        }
        reach
    }

    fn function(&mut self, id: FuncId) {
        let function = &self.module.functions[id];
        if !std::mem::replace(&mut self.functions[id], true) && function.import.is_none() {
            self.pending.push(&function.body.expr);
        }
    }

    fn global(&mut self, id: GlobalId) {
        if !std::mem::replace(&mut self.globals[id], true) {
            self.pending.push(&self.module.globals[id].init);
        }
    }

    fn visit(&mut self, expr: &'a Expr) {
        match expr.op {
            Op::Call(id) => self.function(id),
            Op::GlobalGet(id) | Op::GlobalSet(id) => self.global(id),
            Op::Memory(_) => self.uses.memory = true,
            Op::Throw | Op::Try(_) => self.uses.exceptions = true,
            Op::Is(_) | Op::ClassSwitch(_) => self.class_tests.push(expr),
            Op::New(id) | Op::NewDefault(id) | Op::ArrayNew(id) | Op::ArrayNewDefault(id) => {
                self.create(id, expr);
            }
            Op::ArrayOf(id) => {
                self.create(id, expr);
                if constants::part_length(&self.module.types, id, &expr.args).is_some() {
                    self.uses.filled_arrays.insert(id);
                }
            }
            Op::Bytes(_) => expr.ty.def().into_iter().for_each(|id| self.create(id, expr)),
            _ => {}
        }
    }

    fn create(&mut self, id: TypeId, expr: &Expr) {
        self.uses.created.entry(id).or_insert(expr.site);
    }
}
