//! Keeps the result of a load or cast in a local when the same one is certain to be needed again.
//!
//! A first walk gives equal values equal numbers and notes which nodes repeat an earlier one; a
//! second rewrites them. Nodes are identified by their position in the order of evaluation.

use rustc_hash::{FxBuildHasher, FxHashMap};
use zenac_ir::{Body, Constant, Expr, LocalId, Module, Op, Table, Type};

use super::DEEPEST_LOOP;
use crate::analysis::slots::Slots;
use crate::analysis::usage::{assigned, usage};
use crate::edit::{discard, edit_body, replace_keeping_args};

pub fn run(body: &mut Body, param_count: usize, module: &Module, slots: &Slots, for_size: bool) {
    let mut numbering = Numbering {
        module,
        slots,
        for_size,
        locals: body.locals.ids().map(|local| local.0).collect(),
        next_number: body.locals.len() as u32,
        written_at: FxHashMap::default(),
        called_at: 0,
        reset_at: 0,
        loop_depth: 0,
        available: FxHashMap::with_capacity_and_hasher(4 * body.locals.len(), FxBuildHasher),
        made: Vec::new(),
        broken: vec![false; body.label_count as usize],
        position: 0,
        repeats: Vec::new(),
        stored: Vec::new(),
    };
    numbering.visit(&body.expr);
    let Numbering { repeats, stored, .. } = numbering;
    if repeats.is_empty() {
        return;
    }
    // A value that goes into a local with no other assignment needs no second one.
    let usage = usage(body, param_count);
    let holder = |first| {
        let index = stored.binary_search_by_key(&first, |&(position, _)| position).ok()?;
        Some(stored[index].1).filter(|&local| usage[local].sets == 1)
    };
    let kept = repeats.iter().map(|&(_, first)| (first, holder(first))).collect();
    edit_body(body, |body, expr| share(expr, body, module, &repeats, kept));
}

fn share(
    expr: &mut Expr,
    body: &mut Body,
    module: &Module,
    repeats: &[(u32, u32)],
    mut kept: FxHashMap<u32, Option<LocalId>>,
) {
    let (mut position, mut repeats) = (0, repeats.iter().peekable());
    expr.rewrite(&mut |node| {
        position += 1;
        if let Some(local) =
            repeats.next_if(|(at, _)| *at == position).and_then(|(_, first)| kept[first])
        {
            // The arguments are free of effects, except that one may be the first of a value that
            // is needed later.
            node.args.iter_mut().for_each(|arg| discard(arg, module));
            replace_keeping_args(node, body.get(local));
        }
        if let Some(slot) = kept.get_mut(&position)
            && slot.is_none_or(|local| body.locals[local] != node.ty)
        {
            let local = *slot.insert(body.new_local(node.ty));
            *node = Expr::new(Op::Tee(local), vec![node.take()], body.locals[local]);
        }
    });
}

/// Whether the constant takes many bytes. The code generator has a short form for whole floats.
fn is_long(constant: Constant) -> bool {
    match constant {
        Constant::F32(bits) => f32::from_bits(bits).fract() != 0.0,
        Constant::F64(bits) => f64::from_bits(bits).fract() != 0.0,
        Constant::I32(value) => value.unsigned_abs() >= 1 << 20,
        Constant::I64(value) => value.unsigned_abs() >= 1 << 20,
        Constant::Null => false,
    }
}

/// Equal numbers mean equal values.
type Number = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    op: Op,
    ty: Type,
    args: [Number; 2],
    /// For a load: the last write that may have changed it.
    state: Number,
}

#[derive(Clone, Copy)]
struct Computation {
    number: Number,
    position: u32,
    /// Its place in `made`, and its stamp there.
    index: u32,
    stamp: Number,
}

struct Numbering<'a> {
    module: &'a Module,
    slots: &'a Slots,
    for_size: bool,
    locals: Table<LocalId, Number>,
    next_number: Number,
    written_at: FxHashMap<usize, Number>,
    called_at: Number,
    /// When every local was last taken as assigned.
    reset_at: Number,
    loop_depth: u32,
    /// The latest computation of each value. It is available only while it is still in `made`.
    available: FxHashMap<Key, Computation>,
    /// A stamp for each computation that every path to here has made.
    made: Vec<Number>,
    broken: Vec<bool>,
    position: u32,
    /// The position of each node that repeats an earlier one, in order, and the position of that one.
    repeats: Vec<(u32, u32)>,
    /// The position of each node that is assigned to a local, in order, and that local.
    stored: Vec<(u32, LocalId)>,
}

impl Numbering<'_> {
    fn fresh(&mut self) -> Number {
        self.next_number += 1;
        self.next_number
    }

    #[inline]
    fn visit(&mut self, expr: &Expr) -> Number {
        let Op::Get(local) = expr.op else { return self.operation(expr) };
        self.position += 1;
        self.value_of(local)
    }

    fn operation(&mut self, expr: &Expr) -> Number {
        let mut args = [0; 2];
        match expr.op {
            Op::If | Op::Switch(_) | Op::ClassSwitch(_) => {
                self.visit(&expr.args[0]);
                expr.args[1..].iter().for_each(|arm| self.scoped(arm));
            }
            Op::Try(caught) => {
                self.scoped(&expr.args[0]);
                self.locals[caught] = self.fresh();
                self.scoped(&expr.args[1]);
            }
            Op::Block(label) => self.block(expr, label.0 as usize),
            Op::Loop(_) => self.repeat(expr),
            _ => {
                for (index, arg) in expr.args.iter().enumerate() {
                    args[index.min(1)] = self.visit(arg);
                }
            }
        }
        self.note_writes(expr);
        self.position += 1;
        self.number(expr, args)
    }

    fn repeat(&mut self, expr: &Expr) {
        if self.loop_depth < DEEPEST_LOOP {
            expr.walk(&mut |node| self.note_writes(node));
        } else {
            self.called_at = self.fresh();
            self.reset_at = self.called_at;
        }
        self.loop_depth += 1;
        expr.args.iter().for_each(|item| _ = self.visit(item));
        self.loop_depth -= 1;
    }

    fn value_of(&mut self, local: LocalId) -> Number {
        if self.locals[local] < self.reset_at {
            self.locals[local] = self.fresh();
        }
        self.locals[local]
    }

    fn scoped(&mut self, expr: &Expr) {
        let mark = self.made.len();
        self.visit(expr);
        self.made.truncate(mark);
    }

    fn block(&mut self, expr: &Expr, label: usize) {
        let mut mark = self.made.len();
        for item in &expr.args {
            self.visit(item);
            if !self.broken[label] {
                mark = self.made.len();
            }
        }
        self.made.truncate(mark);
    }

    fn note_writes(&mut self, node: &Expr) {
        let slot = match node.op {
            Op::FieldSet(class, field) => self.slots.get(class, field),
            Op::ArraySet(array) | Op::ArrayCopy(array) | Op::ArrayFill(array) => {
                self.slots.get(array, 0)
            }
            Op::Call(callee) if !self.module.functions[callee].is_pure => {
                return self.called_at = self.fresh();
            }
            _ => {
                return assigned(&node.op)
                    .iter()
                    .for_each(|&local| self.locals[local] = self.fresh());
            }
        };
        let now = self.fresh();
        self.written_at.insert(slot, now);
    }

    fn state_of(&self, class: zenac_ir::TypeId, field: u32) -> Number {
        match self.module.types[class].fields()[field as usize].mutable {
            true => self
                .written_at
                .get(&self.slots.get(class, field))
                .map_or(self.called_at, |&at| at.max(self.called_at)),
            false => 0,
        }
    }

    fn number(&mut self, expr: &Expr, args: [Number; 2]) -> Number {
        let (state, is_costly) = match expr.op {
            Op::FieldGet(class, field) => (self.state_of(class, field), true),
            Op::ArrayGet(array) => (self.state_of(array, 0), true),
            Op::Set(local) => {
                self.stored.push((self.position - 1, local));
                return 0;
            }
            Op::Call(callee) if self.module.functions[callee].is_pure && expr.args.len() <= 2 => {
                (0, expr.ty.is_value())
            }
            Op::ArrayLen => (0, true),
            Op::Refine => (0, expr.ty.heap() != expr.args[0].ty.heap()),
            Op::Const(constant) => (0, self.for_size && is_long(constant)),
            Op::GlobalGet(global) if !self.module.globals[global].mutable => (0, false),
            Op::Numeric(_) => (0, false),
            Op::FieldSet(class, field) => return self.note_store(class, field, args),
            Op::Break(label) => {
                self.broken[label.0 as usize] = true;
                return 0;
            }
            _ => return self.fresh(),
        };
        let key = Key { op: expr.op.clone(), ty: expr.ty, args, state };
        if let Some(first) = self.available.get(&key)
            && self.made.get(first.index as usize) == Some(&first.stamp)
        {
            if is_costly {
                self.repeats.push((self.position, first.position));
            }
            return first.number;
        }
        let number = self.fresh();
        self.add(key, number, self.position);
        number
    }

    /// A read of the field now gives the value that was stored, which is the node just before the
    /// store.
    fn note_store(
        &mut self,
        class: zenac_ir::TypeId,
        field: u32,
        [object, value]: [Number; 2],
    ) -> Number {
        let declared = &self.module.types[class].fields()[field as usize];
        if !declared.packed {
            let state = self.state_of(class, field);
            self.add(
                Key { op: Op::FieldGet(class, field), ty: declared.ty, args: [object, 0], state },
                value,
                self.position - 1,
            );
        }
        0
    }

    fn add(&mut self, key: Key, number: Number, position: u32) {
        let (index, stamp) = (self.made.len() as u32, self.fresh());
        self.available.insert(key, Computation { number, position, index, stamp });
        self.made.push(stamp);
    }
}
