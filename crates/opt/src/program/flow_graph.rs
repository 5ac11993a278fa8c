//! Finds what can reach each local, parameter, result, field and global of the program.
//!
//! Each such place is a node, and each assignment, argument or return an edge. Values only ever
//! widen, through a lattice a few steps high, so solving takes time linear in the number of edges.

use zenac_ir::{
    Constant, Expr, FuncId, GlobalId, Heap, Module, Numeric, Op, Table, Type, TypeId, Types,
    preload,
};

use crate::analysis::effects::is_boolean;
use crate::analysis::slots::Slots;
use crate::edit::first_tail;
use crate::retype::narrow;

/// Everything that can be in a place. Its type is `NEVER` while nothing can.
#[derive(Clone, Copy, PartialEq)]
pub struct Value {
    pub ty: Type,
    pub content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Constant(Constant),
    /// The object that this immutable global holds.
    Global(GlobalId),
    /// An `I32` from 0 to 255.
    Byte,
    Varying,
}

impl Value {
    const NOTHING: Value = Value::any(Type::NEVER);
    const BYTE: Value = Value { ty: Type::I32, content: Content::Byte };

    const fn any(ty: Type) -> Value {
        Value { ty, content: Content::Varying }
    }

    fn constant(constant: Constant) -> Value {
        Value { ty: constant.ty(), content: Content::Constant(constant) }
    }

    pub fn is_byte(self) -> bool {
        matches!(self.content, Content::Byte | Content::Constant(Constant::I32(0..=255)))
    }

    fn join(self, other: Value, types: &Types) -> Value {
        match (self.ty, other.ty) {
            (Type::NEVER, _) => other,
            (_, Type::NEVER) => self,
            _ if self == other => self,
            _ if self.is_byte() && other.is_byte() => Value::BYTE,
            _ => Value::any(types.join(self.ty, other.ty)),
        }
    }
}

/// What a node does to the values that enter it.
#[derive(Clone, Copy)]
enum Filter {
    Keep,
    Narrow(Type),
    Pack,
}

/// A place. Those of one function's locals, or of one tuple's parts, are consecutive.
pub type Node = usize;

pub struct Solution {
    pub values: Vec<Value>,
    /// Slots are the first nodes.
    pub slots: Slots,
    pub first_global: Node,
    pub first_local: Table<FuncId, Node>,
    pub first_result: Table<FuncId, Node>,
}

pub fn solve(module: &Module) -> Solution {
    let mut builder = Builder::new(module);
    builder.add_boundary();
    builder.add_code();
    let Builder { mut solution, filters, mut edges, mut pending, .. } = builder;

    edges.sort_unstable();
    while let Some((node, arriving)) = pending.pop() {
        let arriving = match filters[node] {
            Filter::Narrow(ty) => match narrow(&module.types, arriving.ty, ty) {
                narrowed if narrowed == arriving.ty => arriving,
                narrowed => Value::any(narrowed),
            },
            Filter::Pack if !arriving.is_byte() => Value::BYTE,
            Filter::Keep | Filter::Pack => arriving,
        };
        let joined = solution.values[node].join(arriving, &module.types);
        if joined != solution.values[node] {
            solution.values[node] = joined;
            let first = edges.partition_point(|&(from, _)| (from as Node) < node);
            let outgoing = edges[first..].iter().take_while(|&&(from, _)| from as Node == node);
            pending.extend(outgoing.map(|&(_, to)| (to as Node, joined)));
        }
    }
    solution
}

struct Builder<'a> {
    module: &'a Module,
    solution: Solution,
    filters: Vec<Filter>,
    edges: Vec<(u32, u32)>,
    /// Values on their way into nodes.
    pending: Vec<(Node, Value)>,
    /// The nodes of the function that is being walked.
    locals: Node,
    result: Option<Node>,
    blocks: Vec<Option<Node>>,
}

impl<'a> Builder<'a> {
    fn new(module: &'a Module) -> Self {
        let slots = Slots::new(&module.types);
        let mut filters = vec![Filter::Keep; slots.count()];
        for (id, def) in module.types.defs.iter() {
            let packed = def.fields().iter().zip(slots.of(id)).filter(|(field, _)| field.packed);
            packed.for_each(|(_, &slot)| filters[slot] = Filter::Pack);
        }
        let mut add = |count: usize| {
            filters.resize(filters.len() + count, Filter::Keep);
            filters.len() - count
        };
        let functions = module.functions.values();
        let first_global = add(module.globals.len());
        let first_local =
            functions.iter().map(|f| add(f.body.locals.len().max(f.params.len()))).collect();
        let first_result =
            functions.iter().map(|f| add(module.types.values(&f.result).len())).collect();
        let values = vec![Value::NOTHING; filters.len()];
        let solution = Solution { values, slots, first_global, first_local, first_result };
        let (edges, pending, blocks) = Default::default();
        Builder { module, solution, filters, edges, pending, locals: 0, result: None, blocks }
    }

    fn add_node(&mut self, filter: Filter) -> Node {
        self.filters.push(filter);
        self.solution.values.push(Value::NOTHING);
        self.filters.len() - 1
    }

    fn seed(&mut self, first: Node, types: &[Type]) {
        self.pending
            .extend(types.iter().enumerate().map(|(index, &ty)| (first + index, Value::any(ty))));
    }

    /// The host may supply anything that the declared types allow, and expects those types to stay.
    fn add_boundary(&mut self) {
        let module = self.module;
        for (id, _) in super::pinned_functions(module).iter().filter(|(_, pinned)| **pinned) {
            let function = &module.functions[id];
            self.seed(self.solution.first_local[id], &function.params);
            self.seed(self.solution.first_result[id], module.types.values(&function.result));
        }
        for (id, _) in super::exported_globals(module).iter().filter(|(_, exported)| **exported) {
            self.seed(self.global(id), &[module.globals[id].ty]);
        }
    }

    fn add_code(&mut self) {
        let module = self.module;
        for (id, global) in module.globals.iter() {
            if global.mutable || matches!(global.init.op, Op::Const(_) | Op::GlobalGet(_)) {
                self.flow(&global.init, Some(self.global(id)));
            } else {
                self.flow(&global.init, None);
                self.pending.push((
                    self.global(id),
                    Value { ty: global.init.ty, content: Content::Global(id) },
                ));
            }
        }
        for (id, function) in
            module.functions.iter().filter(|(_, function)| function.import.is_none())
        {
            self.locals = self.solution.first_local[id];
            self.result = (!module.types.values(&function.result).is_empty())
                .then_some(self.solution.first_result[id]);
            self.blocks = vec![None; function.body.label_count as usize];
            // Only the host knows what is in an external reference.
            for (local, &ty) in
                function.body.locals.iter().filter(|(_, ty)| ty.heap() == Some(Heap::Extern))
            {
                self.seed(self.locals + local.0 as usize, &[ty]);
            }
            preload(&function.body.expr);
            self.flow(&function.body.expr, self.result);
        }
    }

    fn global(&self, id: GlobalId) -> Node {
        self.solution.first_global + id.0 as usize
    }

    fn slot(&self, id: TypeId, field: u32) -> Node {
        self.solution.slots.get(id, field)
    }

    fn connect(&mut self, from: Node, to: Option<Node>) {
        self.edges.extend(to.map(|to| (from as u32, to as u32)));
    }

    fn give(&mut self, value: Value, to: Option<Node>) {
        self.pending.extend(to.map(|to| (to, value)));
    }

    /// Adds the edges of `expr`, whose value goes to the node `to`.
    fn flow(&mut self, expr: &Expr, to: Option<Node>) {
        let to = to.filter(|_| !matches!(expr.ty, Type::VOID | Type::NEVER));
        let module = self.module;
        match &expr.op {
            Op::Const(constant) => self.give(Value::constant(*constant), to),
            Op::Get(local) => self.connect(self.locals + local.0 as usize, to),
            Op::Set(local) | Op::Tee(local) => {
                self.flow(&expr.args[0], Some(self.locals + local.0 as usize));
                self.connect(self.locals + local.0 as usize, to);
            }
            Op::Unpack(locals) => {
                let first = self.filters.len();
                for local in locals.iter() {
                    let part = self.add_node(Filter::Keep);
                    self.connect(part, Some(self.locals + local.0 as usize));
                }
                self.flow(&expr.args[0], Some(first));
            }
            Op::GlobalGet(id) => self.connect(self.global(*id), to),
            Op::GlobalSet(id) => self.flow(&expr.args[0], Some(self.global(*id))),
            Op::Tuple => self.args(expr, |_, index| to.map(|first| first + index)),
            Op::Select => self.args(expr, |_, index| to.filter(|_| index < 2)),
            Op::Break(label) => self.args(expr, |this, _| this.blocks[label.0 as usize]),
            Op::Return => self.args(expr, |this, _| this.result),
            Op::Call(id) => {
                self.args(expr, |this, index| Some(this.solution.first_local[*id] + index));
                for index in 0..module.types.values(&module.functions[*id].result).len() {
                    self.connect(
                        self.solution.first_result[*id] + index,
                        to.map(|first| first + index),
                    );
                }
            }
            Op::Cast | Op::Refine | Op::NonNull => {
                let narrowed = to.map(|_| self.add_node(Filter::Narrow(expr.ty)));
                self.flow(&expr.args[0], narrowed);
                narrowed.into_iter().for_each(|narrowed| self.connect(narrowed, to));
            }
            Op::FieldGet(class, field) => self.load(expr, self.slot(*class, *field), to),
            Op::ArrayGet(array) => self.load(expr, self.slot(*array, 0), to),
            _ => match first_tail(expr) {
                Some(first) => self.control(expr, first, to),
                None => {
                    self.stores(expr);
                    self.give(if gives_byte(expr) { Value::BYTE } else { Value::any(expr.ty) }, to);
                }
            },
        }
    }

    fn args(&mut self, expr: &Expr, target: impl Fn(&Self, usize) -> Option<Node>) {
        for (index, arg) in expr.args.iter().enumerate() {
            self.flow(arg, target(self, index));
        }
    }

    fn load(&mut self, expr: &Expr, slot: Node, to: Option<Node>) {
        self.args(expr, |_, _| None);
        self.connect(slot, to);
    }

    fn control(&mut self, expr: &Expr, first_tail: usize, to: Option<Node>) {
        match expr.op {
            Op::Block(label) => self.blocks[label.0 as usize] = to,
            Op::Try(caught) => self.seed(self.locals + caught.0 as usize, &[self.module.exception]),
            _ => {}
        }
        self.args(expr, |_, index| to.filter(|_| index >= first_tail));
    }

    /// Walks the arguments of any other operation, sending those that it stores to their slots.
    fn stores(&mut self, expr: &Expr) {
        let mut store_one = |value: usize, id: TypeId, field: u32| {
            self.args(expr, |this, index| (index == value).then(|| this.slot(id, field)));
        };
        match expr.op {
            Op::FieldSet(class, field) => store_one(1, class, field),
            Op::ArrayNew(array) => store_one(0, array, 0),
            Op::ArraySet(array) | Op::ArrayFill(array) => store_one(2, array, 0),
            Op::New(class) => self.args(expr, |this, index| Some(this.slot(class, index as u32))),
            Op::ArrayOf(array) => self.args(expr, |this, _| Some(this.slot(array, 0))),
            Op::NewDefault(id) | Op::ArrayNewDefault(id) => {
                for (index, field) in self.module.types[id].fields().iter().enumerate() {
                    self.give(
                        Value::constant(Constant::zero(field.ty)),
                        Some(self.slot(id, index as u32)),
                    );
                }
                self.args(expr, |_, _| None);
            }
            Op::Bytes(_) => self.give(Value::BYTE, expr.ty.def().map(|array| self.slot(array, 0))),
            _ => self.args(expr, |_, _| None),
        }
    }
}

fn gives_byte(expr: &Expr) -> bool {
    is_boolean(expr)
        || expr.op == Op::Numeric(Numeric::I32And) && matches!(expr.args[1].as_i32(), Some(0..=255))
}
