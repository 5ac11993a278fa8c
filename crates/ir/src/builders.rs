//! Shorthands for building expressions. Anything else is `Expr::new(op, args, ty)`.

use crate::{
    Constant, Expr, FuncId, GlobalId, Label, LocalId, Memory, Module, Numeric, Op, Site, TrapCause,
    Type, TypeId, Types,
};

impl Expr {
    #[inline]
    pub fn new(op: Op, args: Vec<Expr>, ty: Type) -> Expr {
        Expr { op, args: args.into(), ty, site: Site::NONE }
    }

    /// The same expression with a place in the source.
    pub fn at(mut self, site: Site) -> Expr {
        self.site = site;
        self
    }

    #[inline]
    pub fn nop() -> Expr {
        Expr::new(Op::Seq, Vec::new(), Type::VOID)
    }

    pub fn constant(constant: Constant) -> Expr {
        Expr::new(Op::Const(constant), Vec::new(), constant.ty())
    }

    pub fn i32(value: i32) -> Expr {
        Expr::constant(Constant::I32(value))
    }

    pub fn i64(value: i64) -> Expr {
        Expr::constant(Constant::I64(value))
    }

    pub fn f32(value: f32) -> Expr {
        Expr::constant(Constant::F32(value.to_bits()))
    }

    pub fn f64(value: f64) -> Expr {
        Expr::constant(Constant::F64(value.to_bits()))
    }

    pub fn bool(value: bool) -> Expr {
        Expr::i32(value.into())
    }

    pub fn null() -> Expr {
        Expr::constant(Constant::Null)
    }

    /// Zero or null, as suits the value type.
    pub fn zero(ty: Type) -> Expr {
        Expr::constant(Constant::zero(ty))
    }

    /// Runs the expressions in order, and gives the value of the last.
    pub fn seq(mut items: Vec<Expr>) -> Expr {
        if items.len() == 1 {
            return items.remove(0);
        }
        let ty = items.last().map_or(Type::VOID, |last| last.ty);
        Expr::new(Op::Seq, items, ty)
    }

    /// Runs the expressions in order, and gives nothing.
    pub fn statements(items: Vec<Expr>) -> Expr {
        Expr::new(Op::Seq, items, Type::VOID)
    }

    pub fn block(label: Label, items: Vec<Expr>, ty: Type) -> Expr {
        Expr::new(Op::Block(label), items, ty)
    }

    pub fn repeat(label: Label, items: Vec<Expr>) -> Expr {
        Expr::new(Op::Loop(label), items, Type::NEVER)
    }

    pub fn break_to(label: Label, value: Option<Expr>) -> Expr {
        Expr::new(Op::Break(label), value.into_iter().collect(), Type::NEVER)
    }

    pub fn continue_at(label: Label) -> Expr {
        Expr::new(Op::Continue(label), Vec::new(), Type::NEVER)
    }

    pub fn if_else(condition: Expr, then: Expr, otherwise: Expr, ty: Type) -> Expr {
        Expr::new(Op::If, vec![condition, then, otherwise], ty)
    }

    pub fn when(condition: Expr, then: Expr) -> Expr {
        Expr::if_else(condition, then, Expr::nop(), Type::VOID)
    }

    /// `left && right`.
    pub fn and(left: Expr, right: Expr) -> Expr {
        Expr::if_else(left, right, Expr::bool(false), Type::I32)
    }

    /// `left || right`.
    pub fn or(left: Expr, right: Expr) -> Expr {
        Expr::if_else(left, Expr::bool(true), right, Type::I32)
    }

    /// `!condition`.
    pub fn negate(condition: Expr) -> Expr {
        Expr::numeric(Numeric::I32Eqz, vec![condition])
    }

    pub fn return_with(value: Option<Expr>) -> Expr {
        Expr::new(Op::Return, value.into_iter().collect(), Type::NEVER)
    }

    pub fn throw(payload: Expr) -> Expr {
        Expr::new(Op::Throw, vec![payload], Type::NEVER)
    }

    pub fn trap(cause: TrapCause) -> Expr {
        Expr::new(Op::Trap(cause), Vec::new(), Type::NEVER)
    }

    pub fn unreachable() -> Expr {
        Expr::new(Op::Unreachable, Vec::new(), Type::NEVER)
    }

    pub fn get(local: LocalId, ty: Type) -> Expr {
        Expr::new(Op::Get(local), Vec::new(), ty)
    }

    pub fn set(local: LocalId, value: Expr) -> Expr {
        Expr::new(Op::Set(local), vec![value], Type::VOID)
    }

    /// Sets the locals to the values of `value`, however many it has.
    pub fn unpack(locals: &[LocalId], value: Expr) -> Expr {
        match locals {
            [] => value,
            [only] => Expr::set(*only, value),
            _ => Expr::new(Op::Unpack(locals.into()), vec![value], Type::VOID),
        }
    }

    pub fn global_set(global: GlobalId, value: Expr) -> Expr {
        Expr::new(Op::GlobalSet(global), vec![value], Type::VOID)
    }

    pub fn numeric(op: Numeric, operands: Vec<Expr>) -> Expr {
        Expr::new(Op::Numeric(op), operands, op.result())
    }

    pub fn memory(op: Memory, operands: Vec<Expr>) -> Expr {
        Expr::new(Op::Memory(op), operands, op.result())
    }

    pub fn null_test(reference: Expr) -> Expr {
        Expr::new(Op::IsNull, vec![reference], Type::I32)
    }

    pub fn ref_eq(a: Expr, b: Expr) -> Expr {
        Expr::new(Op::RefEq, vec![a, b], Type::I32)
    }

    pub fn class_test(reference: Expr, classes: &[TypeId]) -> Expr {
        Expr::new(Op::Is(classes.into()), vec![reference], Type::I32)
    }

    pub fn cast(reference: Expr, ty: Type) -> Expr {
        Expr::new(Op::Cast, vec![reference], ty)
    }

    pub fn refine(reference: Expr, ty: Type) -> Expr {
        Expr::new(Op::Refine, vec![reference], ty)
    }

    pub fn non_null(reference: Expr) -> Expr {
        let ty = reference.ty.with_nullable(false);
        Expr::new(Op::NonNull, vec![reference], ty)
    }

    pub fn new_struct(class: TypeId, fields: Vec<Expr>) -> Expr {
        Expr::new(Op::New(class), fields, Type::non_null(class))
    }

    pub fn new_default(class: TypeId) -> Expr {
        Expr::new(Op::NewDefault(class), Vec::new(), Type::non_null(class))
    }

    pub fn field_set(class: TypeId, field: u32, object: Expr, value: Expr) -> Expr {
        Expr::new(Op::FieldSet(class, field), vec![object, value], Type::VOID)
    }

    pub fn bytes(array: TypeId, bytes: &[u8]) -> Expr {
        Expr::new(Op::Bytes(bytes.into()), Vec::new(), Type::non_null(array))
    }
}

impl Types {
    /// Gives all the values: nothing for none, and the value itself for one.
    pub fn pack(
        &self,
        values: impl IntoIterator<Item = Expr, IntoIter: ExactSizeIterator>,
    ) -> Expr {
        let mut values = values.into_iter();
        if values.len() < 2 {
            return values.next().unwrap_or_else(Expr::nop);
        }
        let values = Vec::from_iter(values);
        let types: Vec<_> = values.iter().map(|value| value.ty).collect();
        Expr::new(Op::Tuple, values, self.tuple(&types))
    }

    pub fn field_get(&self, class: TypeId, field: u32, object: Expr) -> Expr {
        Expr::new(Op::FieldGet(class, field), vec![object], self[class].fields()[field as usize].ty)
    }

    pub fn array_get(&self, class: TypeId, array: Expr, index: Expr) -> Expr {
        Expr::new(Op::ArrayGet(class), vec![array, index], self[class].fields()[0].ty)
    }
}

impl Module {
    pub fn call(&self, function: FuncId, arguments: Vec<Expr>) -> Expr {
        Expr::new(Op::Call(function), arguments, self.functions[function].result)
    }

    pub fn global_get(&self, global: GlobalId) -> Expr {
        Expr::new(Op::GlobalGet(global), Vec::new(), self.globals[global].ty)
    }
}
