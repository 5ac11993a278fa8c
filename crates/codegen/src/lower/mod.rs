//! Flattens an expression tree into instructions. This file has the plain operations.

mod conditions;
mod control;
mod references;
mod switches;

use rustc_hash::FxHashMap;
use zenac_ir::{
    Body, Constant, Expr, FuncId, GlobalId, Heap, Label, LocalId, Numeric, Op, Site, Table, Type,
    TypeId, Types, scan,
};

use crate::code::{Access, Code, Ins, Writer};
use crate::constants;
use crate::program::Program;

pub fn function(program: &Program, id: FuncId) -> Code {
    let function = program.function(id);
    let result = if function.result == Type::NEVER { Type::VOID } else { function.result };
    let mut lowering = Lowering::new(program, &function.body, function.params.len(), result);
    lowering.out.site = function.site;
    lowering.expr(&function.body.expr, lowering.function_end);
    lowering.out.finish()
}

/// The constant expression that a global starts with.
pub fn global(program: &Program, id: GlobalId) -> Code {
    let global = &program.module.globals[id];
    let mut lowering = Lowering::new(program, &Body::default(), 0, global.ty);
    lowering.is_constant = true;
    if program.deferred_globals.contains(&id) {
        lowering.constant(Constant::zero(global.ty));
    } else {
        lowering.value(&global.init);
    }
    lowering.out.finish()
}

struct Lowering<'a> {
    program: &'a Program<'a>,
    types: &'a Types,
    out: Writer,
    /// Whether only constant instructions may be written.
    is_constant: bool,
    function_end: Dest,
    /// Where a `Break` of each open block goes. Its `exit` is always set.
    block_ends: FxHashMap<Label, Dest>,
    break_counts: Table<Label, u32>,
}

/// What becomes of an expression's value, and where control goes after it.
#[derive(Clone, Copy, PartialEq)]
struct Dest {
    /// The type to leave on the stack. `VOID` drops the value.
    ty: Type,
    /// A label that is reached next, with just that value. Jumping to it is the same as finishing.
    exit: Option<Label>,
}

impl Dest {
    const DROP: Dest = Dest { ty: Type::VOID, exit: None };
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program, body: &Body, params: usize, result: Type) -> Self {
        let mut break_counts = Table::from(vec![0; body.label_count as usize]);
        let mut nodes = 0;
        scan([&body.expr], |expr| {
            nodes += 1;
            if let Op::Break(label) = expr.op {
                break_counts[label] += 1;
            }
        });
        let mut out = Writer::new(body, params, nodes);
        Lowering {
            program,
            types: &program.module.types,
            is_constant: false,
            function_end: Dest { ty: result, exit: Some(out.new_label()) },
            out,
            block_ends: FxHashMap::default(),
            break_counts,
        }
    }

    fn expr(&mut self, expr: &Expr, dest: Dest) {
        if !self.out.is_reachable() {
            return;
        }
        let stack = self.out.stack;
        self.at(expr, |this| this.control(expr, dest));
        if dest.ty == Type::VOID {
            self.out.stack = stack;
        }
    }

    /// Gives what `write` writes the site of `expr`, if it has one.
    fn at(&mut self, expr: &Expr, write: impl FnOnce(&mut Self)) {
        let outer = self.out.site;
        if expr.site != Site::NONE {
            self.out.site = expr.site;
        }
        write(self);
        self.out.site = outer;
    }

    /// Leaves the value of `expr` on the stack, or else ends in unreachable code.
    fn value(&mut self, expr: &Expr) {
        if expr.ty == Type::NEVER {
            self.expr(expr, Dest::DROP);
            self.out.push(Ins::Unreachable(None));
        } else {
            self.expr(expr, Dest { ty: expr.ty, exit: None });
        }
    }

    fn apply(&mut self, expr: &Expr, instruction: Ins) {
        expr.args.iter().for_each(|arg| self.value(arg));
        self.out.push(instruction);
    }

    /// Any expression but a control operation.
    fn plain(&mut self, expr: &Expr, dest: Dest) {
        let is_dropped = dest.ty == Type::VOID;
        match expr.op {
            Op::Const(_) | Op::Get(_) | Op::GlobalGet(_) | Op::Tuple | Op::Refine if is_dropped => {
                return expr.args.iter().for_each(|arg| self.expr(arg, Dest::DROP));
            }
            Op::Tee(local) if is_dropped => return self.set(&[local], &expr.args[0]),
            _ => self.operation(expr),
        }
        if is_dropped {
            self.types.values(&expr.ty).iter().for_each(|_| self.out.push(Ins::Drop));
        }
    }

    fn operation(&mut self, expr: &Expr) {
        match expr.op {
            Op::Const(constant) => self.constant(constant),
            Op::Tuple => expr.args.iter().for_each(|arg| self.value(arg)),
            Op::Select => self.select(expr),
            Op::Get(local) => self.out.get(local),
            Op::Set(local) => self.set(&[local], &expr.args[0]),
            Op::Unpack(ref locals) => self.set(locals, &expr.args[0]),
            Op::Tee(local) => self.apply(expr, Ins::Tee(local)),
            Op::GlobalGet(global) => self.apply(expr, Ins::GlobalGet(global)),
            Op::GlobalSet(global) => self.apply(expr, Ins::GlobalSet(global)),
            Op::Call(function) => self.call(expr, function),
            Op::Numeric(Numeric::I32Eqz) => self.condition(&expr.args[0], false),
            Op::Numeric(op) => self.numeric(expr, op),
            Op::Memory(op) => self.apply(expr, Ins::Memory(op)),
            Op::IsNull => self.apply(expr, Ins::IsNull),
            Op::RefEq => self.apply(expr, Ins::RefEq),
            Op::Is(_) => self.class_test(expr),
            Op::Cast | Op::Refine => self.cast(expr),
            Op::NonNull => self.apply(expr, Ins::NonNull(None)),
            Op::ToExtern => self.apply(expr, Ins::ToExtern),
            Op::FromExtern => self.apply(expr, Ins::FromExtern),
            Op::New(class) | Op::NewDefault(class) => self.new_object(class, &expr.args),
            Op::FieldGet(class, field) => self.apply(expr, Ins::On(class, Access::Get(field))),
            Op::FieldSet(class, field) => self.apply(expr, Ins::On(class, Access::Set(field))),
            Op::ArrayNew(array) => self.apply(expr, Ins::On(array, Access::ArrayNew)),
            Op::ArrayNewDefault(array) => self.apply(expr, Ins::On(array, Access::ArrayNewDefault)),
            Op::ArrayOf(array) => self.array_of(expr, array),
            Op::Bytes(ref bytes) => self.bytes(expr, bytes),
            Op::ArrayLen => self.apply(expr, Ins::ArrayLen),
            Op::ArrayGet(array) => self.apply(expr, Ins::On(array, Access::ArrayGet)),
            Op::ArraySet(array) => self.apply(expr, Ins::On(array, Access::ArraySet)),
            Op::ArrayCopy(array) => self.apply(expr, Ins::On(array, Access::ArrayCopy)),
            Op::ArrayFill(array) => self.apply(expr, Ins::On(array, Access::ArrayFill)),
            _ => unreachable!("a control operation"),
        }
    }

    /// A float that is a whole number is shorter as a converted integer, which the engines fold.
    fn constant(&mut self, constant: Constant) {
        let (value, convert, bound) = match constant {
            Constant::F64(bits) => (f64::from_bits(bits), Numeric::F64ConvertI32S, i32::MAX),
            Constant::F32(bits) => (f32::from_bits(bits).into(), Numeric::F32ConvertI32S, 1 << 13),
            _ => return self.out.push(Ins::Const(constant)),
        };
        let (whole, narrow) = (value as i32, value as f32);
        let is_same = |other: f64| !self.is_constant && other.to_bits() == value.to_bits();
        if is_same(whole.into()) && (-bound..bound).contains(&whole) {
            self.out.i32(whole);
            self.out.push(Ins::Numeric(convert));
        } else if self.program.options.favor_size
            && constant.ty() == Type::F64
            && is_same(narrow.into())
            && !value.is_nan()
        {
            self.out.push(Ins::Const(Constant::F32(narrow.to_bits())));
            self.out.push(Ins::Numeric(Numeric::F64PromoteF32));
        } else {
            self.out.push(Ins::Const(constant));
        }
    }

    fn numeric(&mut self, expr: &Expr, op: Numeric) {
        match (op, expr.args.last().and_then(Expr::as_constant)) {
            (Numeric::I32Eq, Some(Constant::I32(0))) => self.condition(&expr.args[0], false),
            (Numeric::I64Eq, Some(Constant::I64(0))) => {
                self.value(&expr.args[0]);
                self.out.push(Ins::Numeric(Numeric::I64Eqz));
            }
            _ => self.apply(expr, Ins::Numeric(op)),
        }
    }

    fn select(&mut self, expr: &Expr) {
        self.value(&expr.args[0]);
        self.value(&expr.args[1]);
        self.condition(&expr.args[2], true);
        self.out.push(Ins::Select(expr.ty));
    }

    fn set(&mut self, locals: &[LocalId], values: &Expr) {
        let stack = self.out.stack;
        self.value(values);
        for (index, &local) in locals.iter().enumerate().rev() {
            self.out.push(Ins::Set(local, (index == 0).then_some(stack)));
        }
    }

    /// Evaluates `expr` into a local that nothing changes until the next expression is lowered.
    fn in_local(&mut self, expr: &Expr) -> LocalId {
        if let Op::Get(local) = expr.op
            && self.out.local_type(local) == expr.ty
        {
            return local;
        }
        let local = self.out.new_local(if expr.ty.is_value() { expr.ty } else { Type::I32 });
        let stack = self.out.stack;
        self.set(&[local], expr);
        self.out.stack = stack;
        local
    }

    fn call(&mut self, expr: &Expr, id: FuncId) {
        self.apply(expr, Ins::Call(id));
        let function = self.program.function(id);
        if function.import.is_none() {
            return;
        }
        match self.types.values(&function.result) {
            // Only the host knows that it will not come back.
            _ if function.result == Type::NEVER => self.out.push(Ins::Unreachable(None)),
            [result] => self.receive(*result),
            results if results.iter().any(|result| result.is_ref()) => {
                let locals: Vec<_> = results.iter().map(|&ty| self.out.new_local(ty)).collect();
                for (&local, &result) in locals.iter().zip(results).rev() {
                    self.receive(result);
                    self.out.push(Ins::Set(local, None));
                }
                locals.into_iter().for_each(|local| self.out.get(local));
            }
            _ => {}
        }
    }

    /// Converts a result of an import, which is an `externref` if it is a reference, to its type.
    fn receive(&mut self, ty: Type) {
        if ty.heap().is_some_and(|heap| heap != Heap::Extern) {
            self.out.push(Ins::FromExtern);
            if ty != Type::ANY {
                self.out.push(Ins::Cast { to: ty, written: Some(ty) });
            }
        }
    }

    /// With no `fields`, all are zero.
    fn new_object(&mut self, class: TypeId, fields: &[Expr]) {
        let has_id = self.program.classes.has_id(class);
        let id = if has_id { self.program.classes.id(class) } else { 0 };
        let is_zero = |field: &Expr| field.as_constant() == Some(Constant::zero(field.ty));
        if id == 0 && fields.iter().all(is_zero) {
            return self.out.push(Ins::On(class, Access::NewDefault));
        }
        if has_id {
            self.out.i32(id);
        }
        if fields.is_empty() {
            self.types[class]
                .fields()
                .iter()
                .for_each(|field| self.constant(Constant::zero(field.ty)));
        }
        fields.iter().for_each(|field| self.value(field));
        self.out.push(Ins::On(class, Access::New));
    }

    fn array_of(&mut self, expr: &Expr, array: TypeId) {
        let length = expr.args.len();
        if let Some(bytes) = constants::array_data(self.types, array, &expr.args) {
            return self.array_from_data(array, &bytes, length);
        }
        let Some(part_length) = constants::part_length(self.types, array, &expr.args) else {
            return self.apply(expr, Ins::On(array, Access::ArrayNewFixed(length as u32)));
        };
        let local = self.out.new_local(Type::nullable(array));
        self.out.i32(length as i32);
        self.out.push(Ins::On(array, Access::ArrayNewDefault));
        self.out.push(Ins::Set(local, None));
        for (index, part) in expr.args.chunks(part_length).enumerate() {
            self.out.get(local);
            self.out.i32((index * part_length) as i32);
            part.iter().for_each(|element| self.value(element));
            self.out.push(Ins::On(array, Access::ArrayNewFixed(part.len() as u32)));
            self.out.i32(0);
            self.out.i32(part.len() as i32);
            self.out.push(Ins::On(array, Access::ArrayCopy));
        }
        self.out.get(local);
    }

    fn bytes(&mut self, expr: &Expr, bytes: &[u8]) {
        let array = expr.ty.def().expect("bytes have an array type");
        if !expr.args.is_empty() {
            self.apply(expr, Ins::On(array, Access::ArrayNewData));
        } else if self.is_constant || bytes.len() <= 2 {
            bytes.iter().for_each(|&byte| self.out.i32(byte.cast_signed().into()));
            self.out.push(Ins::On(array, Access::ArrayNewFixed(bytes.len() as u32)));
        } else {
            self.array_from_data(array, bytes, bytes.len());
        }
    }

    fn array_from_data(&mut self, array: TypeId, bytes: &[u8], length: usize) {
        self.out.offset_of(bytes);
        self.out.i32(length as i32);
        self.out.push(Ins::On(array, Access::ArrayNewData));
    }
}
