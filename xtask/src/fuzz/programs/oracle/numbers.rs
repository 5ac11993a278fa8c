//! Operators on scalars, and their text. Integers are worked out in 128 bits and then wrapped;
//! `f32`s in 64 bits and then rounded, which gives the same result for each operation here.

use super::{Exit, Outcome};
use crate::fuzz::programs::model::Scalar::{self, Bool, Float, Int};
use crate::fuzz::programs::types::Number;
use std::cmp::Ordering;

fn int(number: Number, value: i128) -> Scalar {
    Int(number, number.wrap(value))
}

fn float(number: Number, value: f64) -> Scalar {
    Float(number, if number == Number::F32 { f64::from(value as f32) } else { value })
}

pub fn convert<'p>(value: &Scalar, to: Number) -> Outcome<'p, Scalar> {
    Ok(match *value {
        Bool(value) => int(to, value.into()),
        Int(_, value) if to == Number::F32 => Float(to, f64::from(value as f32)),
        Int(_, value) if to == Number::F64 => Float(to, value as f64),
        Int(_, value) => int(to, value),
        Float(_, value) if to.is_float() => float(to, value),
        Float(_, value) if value.is_nan() || to.wrap(value as i128) != value as i128 => {
            return Err(Exit::Trap);
        }
        Float(_, value) => Int(to, value as i128),
        Scalar::String(_) => return Err(Exit::Unknown),
    })
}

pub fn unary<'p>(operator: &str, value: &Scalar) -> Outcome<'p, Scalar> {
    Ok(match (operator, value) {
        ("!", &Bool(value)) => Bool(!value),
        ("-", &Int(number, value)) => int(number, -value),
        ("~", &Int(number, value)) => int(number, !value),
        ("-", &Float(number, value)) => Float(number, -value),
        _ => return Err(Exit::Unknown),
    })
}

pub fn binary<'p>(operator: &str, left: &Scalar, right: &Scalar) -> Outcome<'p, Scalar> {
    let common = match (left, right) {
        (Bool(a), Bool(b)) => return compare(operator, a.partial_cmp(b)),
        (Scalar::String(a), Scalar::String(b)) => return compare(operator, a.partial_cmp(b)),
        (&Int(number, value), &Int(_, count)) if matches!(operator, "<<" | ">>" | ">>>") => {
            return Ok(shift(operator, number, value, count as u32 % number.bits()));
        }
        (Int(a, _) | Float(a, _), Int(b, _) | Float(b, _)) => a.common(operator, *b),
        _ => None,
    };
    let number = common.ok_or(Exit::Unknown)?;
    Ok(match (convert(left, number)?, operator, convert(right, number)?) {
        (Int(_, a), "+", Int(_, b)) => int(number, a + b),
        (Int(_, a), "-", Int(_, b)) => int(number, a - b),
        (Int(_, a), "*", Int(_, b)) => int(number, a.wrapping_mul(b)),
        (Int(_, a), "%", Int(_, b)) => int(number, a.checked_rem(b).ok_or(Exit::Trap)?),
        (Int(_, a), "&", Int(_, b)) => int(number, a & b),
        (Int(_, a), "|", Int(_, b)) => int(number, a | b),
        (Int(_, a), "^", Int(_, b)) => int(number, a ^ b),
        (Int(_, a), _, Int(_, b)) => compare(operator, a.partial_cmp(&b))?,
        (Float(_, a), "+", Float(_, b)) => float(number, a + b),
        (Float(_, a), "-", Float(_, b)) => float(number, a - b),
        (Float(_, a), "*", Float(_, b)) => float(number, a * b),
        (Float(_, a), "/", Float(_, b)) => float(number, a / b),
        (Float(_, a), _, Float(_, b)) => compare(operator, a.partial_cmp(&b))?,
        _ => return Err(Exit::Unknown),
    })
}

fn shift(operator: &str, number: Number, value: i128, count: u32) -> Scalar {
    let unsigned = value & ((1 << number.bits()) - 1);
    match operator {
        "<<" => int(number, value << count),
        ">>" => int(number, value >> count),
        _ => int(number, unsigned >> count),
    }
}

fn compare<'p>(operator: &str, order: Option<Ordering>) -> Outcome<'p, Scalar> {
    Ok(Bool(match operator {
        "==" => order.is_some_and(Ordering::is_eq),
        "!=" => order.is_none_or(Ordering::is_ne),
        "<" => order.is_some_and(Ordering::is_lt),
        "<=" => order.is_some_and(Ordering::is_le),
        ">" => order.is_some_and(Ordering::is_gt),
        ">=" => order.is_some_and(Ordering::is_ge),
        _ => return Err(Exit::Unknown),
    }))
}

pub fn math<'p>(name: &str, args: &[&Scalar]) -> Outcome<'p, Scalar> {
    Ok(match *args {
        [&Int(number, value)] => {
            let (width, bits) = (number.bits(), (value as u128) & ((1 << number.bits()) - 1));
            let count = match name {
                "clz" => bits.leading_zeros() + width - 128,
                "ctz" => bits.trailing_zeros().min(width),
                _ => bits.count_ones(),
            };
            Int(number, count.into())
        }
        [&Int(number, a), &Int(_, b)] => {
            let quotient = a.checked_div(b).filter(|&quotient| number.wrap(quotient) == quotient);
            Int(number, quotient.ok_or(Exit::Trap)?)
        }
        [&Float(number, value)] => match name {
            "abs" => Float(number, value.abs()),
            "sqrt" => float(number, value.sqrt()),
            "ceil" => Float(number, value.ceil()),
            "floor" => Float(number, value.floor()),
            "trunc" => Float(number, value.trunc()),
            "nearest" => Float(number, value.round_ties_even()),
            _ => Int(Number::I64, (value as i64).into()),
        },
        [&Float(number, a), &Float(_, b)] if a.is_nan() || b.is_nan() => Float(number, f64::NAN),
        [&Float(number, a), &Float(_, b)] => {
            Float(number, if a.total_cmp(&b).is_lt() == (name == "min") { a } else { b })
        }
        _ => return Err(Exit::Unknown),
    })
}

/// What `see` prints: for a float its bits, which needs none of the library's formatting.
pub fn seen<'p>(value: &Scalar) -> Outcome<'p, String> {
    match value {
        Float(_, value) if value.is_nan() => Ok("-1".into()),
        Float(_, value) => Ok((value.to_bits() as i64).to_string()),
        _ => text(value),
    }
}

/// What a template makes of a value.
pub fn text<'p>(value: &Scalar) -> Outcome<'p, String> {
    Ok(match *value {
        Bool(value) => value.to_string(),
        Int(_, value) => value.to_string(),
        Scalar::String(ref text) => text.to_string(),
        Float(_, value) if value.is_nan() => "NaN".into(),
        Float(_, value) if value.is_infinite() => value.to_string().replace("inf", "Infinity"),
        Float(number, value) => {
            let (plain, scientific) = match number {
                Number::F32 => (format!("{}", value as f32), format!("{:e}", value as f32)),
                _ => (format!("{value}"), format!("{value:e}")),
            };
            // Of two shortest forms that are equally close, either may be printed.
            if digits(&format!("{value:.800e}")) == digits(&scientific) + 1 {
                return Err(Exit::Unknown);
            }
            match scientific.rsplit('e').next().and_then(|exponent| exponent.parse().ok()) {
                Some(-6..=20) => plain,
                Some(21..) => scientific.replace('e', "e+"),
                _ => scientific,
            }
        }
    })
}

fn digits(scientific: &str) -> usize {
    let mantissa = scientific.split('e').next().unwrap_or_default();
    mantissa.trim_end_matches('0').bytes().filter(u8::is_ascii_digit).count()
}
