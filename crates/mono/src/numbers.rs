//! Number literals, arithmetic, ordering and conversions between numbers.

use zenac_check::tree::{BinaryOp, UnaryOp};
use zenac_check::{Primitive, Type};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_ir::Numeric::{self, *};
use zenac_ir::{Expr, TrapCause};

use crate::expressions::boolean;
use crate::forms::{Form, number_repr};
use crate::frame::{Value, then};
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    pub fn integer(&mut self, bits: i64, ty: Type) -> Value {
        let primitive = match self.form(ty) {
            Form::Primitive(primitive) | Form::Optional(primitive) => primitive,
            _ => Primitive::I32,
        };
        let expr = match primitive {
            Primitive::I32 | Primitive::U32 | Primitive::Boolean => Expr::i32(bits as i32),
            Primitive::I64 | Primitive::U64 => Expr::i64(bits),
            Primitive::F32 => Expr::f32(bits as f32),
            Primitive::F64 => Expr::f64(bits as f64),
        };
        Value::new(expr, primitive.ty())
    }

    pub fn float(&mut self, value: f64, ty: Type) -> Value {
        match self.form(ty) {
            Form::Primitive(Primitive::F64) | Form::Optional(Primitive::F64) => {
                Value::new(Expr::f64(value), Type::F64)
            }
            _ => Value::new(Expr::f32(value as f32), Type::F32),
        }
    }

    pub fn unary(&mut self, op: UnaryOp, Value { expr, ty }: Value) -> Value {
        let Form::Primitive(primitive) = self.form(ty) else {
            unreachable!("unary operators take primitives")
        };
        let expr = match (op, primitive) {
            (UnaryOp::Not, _) => match expr.as_i32() {
                Some(value) => Expr::bool(value == 0),
                None => Expr::negate(expr),
            },
            (UnaryOp::Negate, Primitive::F32) => Expr::numeric(F32Neg, vec![expr]),
            (UnaryOp::Negate, Primitive::F64) => Expr::numeric(F64Neg, vec![expr]),
            (UnaryOp::Negate, _) => {
                arithmetic(BinaryOp::Subtract, primitive, self.integer(0, ty).expr, expr)
            }
            (UnaryOp::Complement, _) => {
                arithmetic(BinaryOp::Xor, primitive, expr, self.integer(-1, ty).expr)
            }
        };
        Value::new(expr, ty)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Value, right: Value, span: Span) -> Value {
        use BinaryOp::{Greater, GreaterOrEqual, Less, LessOrEqual};
        let ty = left.ty;
        match self.form(ty) {
            Form::Primitive(primitive) if primitive.is_numeric() => {
                let right = self.convert(right, ty);
                let is_ordering = matches!(op, Less | LessOrEqual | Greater | GreaterOrEqual);
                let expr = arithmetic(op, primitive, left.expr, right);
                if is_ordering { boolean(expr) } else { Value::new(expr, ty) }
            }
            _ if self.is_string(ty) && !self.admits_null(ty) => {
                let order = self.call_support("compareStrings", &[], vec![left, right]);
                boolean(arithmetic(op, Primitive::I32, order.expr, Expr::i32(0)))
            }
            _ => {
                let message = format!("values of type `{}` have no order", self.type_name(ty));
                let error = Diagnostic::error("no-order", span, message).with_note(
                    "`<` takes numbers, enums and strings; use `compare` or a `Comparable` bound",
                );
                self.report_in_instance(error);
                boolean(Expr::bool(false))
            }
        }
    }
}

pub fn arithmetic(op: BinaryOp, primitive: Primitive, left: Expr, right: Expr) -> Expr {
    // Operators that floats or integers lack never meet them, so those columns just repeat.
    let by_type = match op {
        BinaryOp::Add => [I32Add, I32Add, I64Add, I64Add, F32Add, F64Add],
        BinaryOp::Subtract => [I32Sub, I32Sub, I64Sub, I64Sub, F32Sub, F64Sub],
        BinaryOp::Multiply => [I32Mul, I32Mul, I64Mul, I64Mul, F32Mul, F64Mul],
        BinaryOp::Divide => [I32DivS, I32DivU, I64DivS, I64DivU, F32Div, F64Div],
        BinaryOp::Remainder => [I32RemS, I32RemU, I64RemS, I64RemU, I32RemS, I64RemS],
        BinaryOp::And => [I32And, I32And, I64And, I64And, I32And, I64And],
        BinaryOp::Or => [I32Or, I32Or, I64Or, I64Or, I32Or, I64Or],
        BinaryOp::Xor => [I32Xor, I32Xor, I64Xor, I64Xor, I32Xor, I64Xor],
        BinaryOp::ShiftLeft => [I32Shl, I32Shl, I64Shl, I64Shl, I32Shl, I64Shl],
        BinaryOp::ShiftRight => [I32ShrS, I32ShrU, I64ShrS, I64ShrU, I32ShrS, I64ShrS],
        BinaryOp::ShiftRightUnsigned => [I32ShrU, I32ShrU, I64ShrU, I64ShrU, I32ShrU, I64ShrU],
        BinaryOp::Less => [I32LtS, I32LtU, I64LtS, I64LtU, F32Lt, F64Lt],
        BinaryOp::LessOrEqual => [I32LeS, I32LeU, I64LeS, I64LeU, F32Le, F64Le],
        BinaryOp::Greater => [I32GtS, I32GtU, I64GtS, I64GtU, F32Gt, F64Gt],
        BinaryOp::GreaterOrEqual => [I32GeS, I32GeU, I64GeS, I64GeU, F32Ge, F64Ge],
    };
    Expr::numeric(select(by_type, primitive), vec![left, right])
}

pub fn equal_numbers(primitive: Primitive, left: Expr, right: Expr) -> Expr {
    Expr::numeric(select([I32Eq, I32Eq, I64Eq, I64Eq, F32Eq, F64Eq], primitive), vec![left, right])
}

/// `value as to` (types.md 4).
pub fn convert_number(value: Expr, from: Primitive, to: Primitive) -> Expr {
    if to == Primitive::Boolean && from != to {
        return then(value, Expr::trap(TrapCause::FailedCast));
    }
    if number_repr(from) == number_repr(to) {
        return value;
    }
    let (wrap, signed, unsigned) = (I32WrapI64, I64ExtendI32S, I64ExtendI32U);
    let (demote, promote) = (F32DemoteF64, F64PromoteF32);
    let by_source = match to {
        Primitive::I32 | Primitive::Boolean => [wrap, wrap, wrap, wrap, I32TruncF32S, I32TruncF64S],
        Primitive::U32 => [wrap, wrap, wrap, wrap, I32TruncF32U, I32TruncF64U],
        Primitive::I64 => [signed, unsigned, signed, unsigned, I64TruncF32S, I64TruncF64S],
        Primitive::U64 => [signed, unsigned, signed, unsigned, I64TruncF32U, I64TruncF64U],
        Primitive::F32 => {
            [F32ConvertI32S, F32ConvertI32U, F32ConvertI64S, F32ConvertI64U, demote, demote]
        }
        Primitive::F64 => {
            [F64ConvertI32S, F64ConvertI32U, F64ConvertI64S, F64ConvertI64U, promote, promote]
        }
    };
    Expr::numeric(select(by_source, from), vec![value])
}

/// Picks from instructions for `i32`, `u32`, `i64`, `u64`, `f32` and `f64`.
fn select(by_type: [Numeric; 6], primitive: Primitive) -> Numeric {
    by_type[if primitive == Primitive::Boolean { 0 } else { primitive as usize }]
}
