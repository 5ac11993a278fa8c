//! Evaluates numeric instructions on constants, exactly as an engine would.

use zenac_ir::Constant::{self, F32, F64, I32, I64};
use zenac_ir::Numeric::{self, *};

/// The result, unless the instruction would trap or give a NaN, whose bits are the engine's choice.
pub fn evaluate(op: Numeric, first: Constant, second: Option<Constant>) -> Option<Constant> {
    let result = match (first, second) {
        (I32(a), None) => from_i32(op, a),
        (I64(a), None) => from_i64(op, a),
        (F32(a), None) => from_float(op, f32::from_bits(a).into(), a.into()),
        (F64(a), None) => from_float(op, f64::from_bits(a), a),
        (I32(a), Some(I32(b))) => on_i32(op, a, b),
        (I64(a), Some(I64(b))) => on_i64(op, a, b),
        (F32(a), Some(F32(b))) => on_f32(op, f32::from_bits(a), f32::from_bits(b)),
        (F64(a), Some(F64(b))) => on_f64(op, f64::from_bits(a), f64::from_bits(b)),
        _ => None,
    }?;
    match result {
        F32(bits) if f32::from_bits(bits).is_nan() => None,
        F64(bits) if f64::from_bits(bits).is_nan() => None,
        _ => Some(result),
    }
}

fn truth(value: bool) -> Constant {
    I32(value.into())
}

fn single(value: f32) -> Constant {
    F32(value.to_bits())
}

fn double(value: f64) -> Constant {
    F64(value.to_bits())
}

/// Defines the binary instructions of one integer type. The variants are named in the order of the
/// opcodes.
macro_rules! integer_operations {
    ($name:ident, $wrap:ident, $signed:ty, $unsigned:ty,
     $eq:ident $ne:ident $lt_s:ident $lt_u:ident $gt_s:ident $gt_u:ident $le_s:ident $le_u:ident $ge_s:ident $ge_u:ident
     $add:ident $sub:ident $mul:ident $div_s:ident $div_u:ident $rem_s:ident $rem_u:ident
     $and:ident $or:ident $xor:ident $shl:ident $shr_s:ident $shr_u:ident $rotl:ident $rotr:ident) => {
        fn $name(op: Numeric, a: $signed, b: $signed) -> Option<Constant> {
            let (x, y) = (a as $unsigned, b as $unsigned);
            Some(match op {
                $eq => truth(a == b),
                $ne => truth(a != b),
                $lt_s => truth(a < b),
                $lt_u => truth(x < y),
                $gt_s => truth(a > b),
                $gt_u => truth(x > y),
                $le_s => truth(a <= b),
                $le_u => truth(x <= y),
                $ge_s => truth(a >= b),
                $ge_u => truth(x >= y),
                $add => $wrap(a.wrapping_add(b)),
                $sub => $wrap(a.wrapping_sub(b)),
                $mul => $wrap(a.wrapping_mul(b)),
                $div_s => $wrap(a.checked_div(b)?),
                $div_u => $wrap(x.checked_div(y)? as $signed),
                $rem_s => $wrap(a.checked_rem(b)?),
                $rem_u => $wrap(x.checked_rem(y)? as $signed),
                $and => $wrap(a & b),
                $or => $wrap(a | b),
                $xor => $wrap(a ^ b),
                $shl => $wrap(a.wrapping_shl(b as u32)),
                $shr_s => $wrap(a.wrapping_shr(b as u32)),
                $shr_u => $wrap(x.wrapping_shr(b as u32) as $signed),
                $rotl => $wrap(a.rotate_left(b as u32)),
                $rotr => $wrap(a.rotate_right(b as u32)),
                _ => return None,
            })
        }
    };
}

integer_operations!(on_i32, I32, i32, u32,
    I32Eq I32Ne I32LtS I32LtU I32GtS I32GtU I32LeS I32LeU I32GeS I32GeU I32Add I32Sub I32Mul
    I32DivS I32DivU I32RemS I32RemU I32And I32Or I32Xor I32Shl I32ShrS I32ShrU I32Rotl I32Rotr);
integer_operations!(on_i64, I64, i64, u64,
    I64Eq I64Ne I64LtS I64LtU I64GtS I64GtU I64LeS I64LeU I64GeS I64GeU I64Add I64Sub I64Mul
    I64DivS I64DivU I64RemS I64RemU I64And I64Or I64Xor I64Shl I64ShrS I64ShrU I64Rotl I64Rotr);

macro_rules! float_operations {
    ($name:ident, $wrap:ident, $float:ty,
     $eq:ident $ne:ident $lt:ident $gt:ident $le:ident $ge:ident $add:ident $sub:ident $mul:ident $div:ident) => {
        fn $name(op: Numeric, a: $float, b: $float) -> Option<Constant> {
            Some(match op {
                $eq => truth(a == b),
                $ne => truth(a != b),
                $lt => truth(a < b),
                $gt => truth(a > b),
                $le => truth(a <= b),
                $ge => truth(a >= b),
                $add => $wrap(a + b),
                $sub => $wrap(a - b),
                $mul => $wrap(a * b),
                $div => $wrap(a / b),
                _ => return None,
            })
        }
    };
}

float_operations!(on_f32, single, f32, F32Eq F32Ne F32Lt F32Gt F32Le F32Ge F32Add F32Sub F32Mul F32Div);
float_operations!(on_f64, double, f64, F64Eq F64Ne F64Lt F64Gt F64Le F64Ge F64Add F64Sub F64Mul F64Div);

fn from_i32(op: Numeric, a: i32) -> Option<Constant> {
    Some(match op {
        I32Eqz => truth(a == 0),
        I32Clz => I32(a.leading_zeros() as i32),
        I32Ctz => I32(a.trailing_zeros() as i32),
        I32Popcnt => I32(a.count_ones() as i32),
        I64ExtendI32S => I64(a.into()),
        I64ExtendI32U => I64((a as u32).into()),
        F32ConvertI32S => single(a as f32),
        F32ConvertI32U => single(a as u32 as f32),
        F64ConvertI32S => double(a.into()),
        F64ConvertI32U => double((a as u32).into()),
        F32ReinterpretI32 => F32(a as u32),
        _ => return None,
    })
}

fn from_i64(op: Numeric, a: i64) -> Option<Constant> {
    Some(match op {
        I64Eqz => truth(a == 0),
        I64Clz => I64(a.leading_zeros().into()),
        I64Ctz => I64(a.trailing_zeros().into()),
        I64Popcnt => I64(a.count_ones().into()),
        I32WrapI64 => I32(a as i32),
        F32ConvertI64S => single(a as f32),
        F32ConvertI64U => single(a as u64 as f32),
        F64ConvertI64S => double(a as f64),
        F64ConvertI64U => double(a as u64 as f64),
        F64ReinterpretI64 => F64(a as u64),
        _ => return None,
    })
}

/// An `f32` operand comes widened. Each of these instructions gives the same answer either way.
fn from_float(op: Numeric, a: f64, bits: u64) -> Option<Constant> {
    let float = |value: f64| {
        if op.result() == zenac_ir::Type::F32 { single(value as f32) } else { double(value) }
    };
    let whole = || a.is_finite().then_some(a as i128);
    Some(match op {
        F32Abs | F64Abs => float(a.abs()),
        F32Neg | F64Neg => float(-a),
        F32Ceil | F64Ceil => float(a.ceil()),
        F32Floor | F64Floor => float(a.floor()),
        F32Trunc | F64Trunc => float(a.trunc()),
        F32Nearest | F64Nearest => float(a.round_ties_even()),
        F32Sqrt | F64Sqrt => float(a.sqrt()),
        F32DemoteF64 | F64PromoteF32 => float(a),
        I32TruncF32S | I32TruncF64S => I32(whole()?.try_into().ok()?),
        I32TruncF32U | I32TruncF64U => I32(u32::try_from(whole()?).ok()? as i32),
        I64TruncF32S | I64TruncF64S => I64(whole()?.try_into().ok()?),
        I64TruncF32U | I64TruncF64U => I64(u64::try_from(whole()?).ok()? as i64),
        I32TruncSatF32S | I32TruncSatF64S => I32(a as i32),
        I32TruncSatF32U | I32TruncSatF64U => I32(a as u32 as i32),
        I64TruncSatF32S | I64TruncSatF64S => I64(a as i64),
        I64TruncSatF32U | I64TruncSatF64U => I64(a as u64 as i64),
        I32ReinterpretF32 => I32(bits as i32),
        I64ReinterpretF64 => I64(bits as i64),
        _ => return None,
    })
}
