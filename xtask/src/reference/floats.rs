//! Printing and parsing floats, against Rust's own.

use super::{Case, text_of};
use fastrand::Rng;
use std::fmt::LowerExp;
use std::str::FromStr;

const DIGITS: [&str; 12] = ["0", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "9"];

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    let mut cases = Vec::new();
    // Every exponent, with the significands at which the rounding interval is lopsided.
    for step in [0, 1, -1] {
        for exponent in 1..2047_i64 {
            cases.extend(both_ways(f64::from_bits(((exponent << 52) + step) as u64)));
        }
        cases.extend((1..255_i64).map(|exponent| print_f32(((exponent << 23) + step) as u32)));
    }
    cases.extend((1..200).flat_map(|bits| both_ways(f64::from_bits(bits))));
    cases.extend((1..200).map(print_f32));
    for _ in 0..rounds {
        let any = f64::from_bits(rng.u64(1..f64::MAX.to_bits()));
        let everyday = f64::from(rng.i32(1..)) / 10_f64.powi(rng.i32(0..12));
        cases.extend(both_ways(any));
        cases.extend(both_ways(-everyday));
        cases.push(print_f32(rng.u32(1..f32::MAX.to_bits())));
        cases.extend([fixed(any, rng.usize(..=100)), fixed(everyday, rng.usize(..8))]);
        cases.push(parse(random_decimal(rng)));
        cases.extend(near_a_tie(if rng.bool() { any } else { everyday }, rng));
    }
    cases
}

fn both_ways(value: f64) -> [Case; 2] {
    let print = Case::exact(format!("print64 {}", value.to_bits() as i64), shortest(value));
    [print, parse(format!("{value:e}"))]
}

fn print_f32(bits: u32) -> Case {
    Case::exact(format!("print32 {bits}"), shortest(f32::from_bits(bits)))
}

fn parse(text: String) -> Case {
    let value: f64 = text.parse().expect("the text is a number");
    Case::exact(format!("parse {text}"), value.to_bits() as i64)
}

/// Rust's shortest digits in JavaScript's layout. Where two candidates are equally near, Rust's
/// shortest form rounds up and JavaScript takes the even one, as Rust does given a precision.
fn shortest<F: LowerExp + FromStr + PartialEq + Copy>(value: F) -> String {
    let short = format!("{value:e}");
    let count = short.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
    let nearest = format!("{value:.*e}", count - 1);
    let text = if nearest.parse().ok() == Some(value) { nearest } else { short };

    let (mantissa, exponent) = text.split_once('e').expect("the text has an exponent");
    let exponent: i32 = exponent.parse().expect("the exponent is a number");
    let sign = if mantissa.starts_with('-') { "-" } else { "" };
    let digits = mantissa.replace(['-', '.'], "");
    let point = exponent.unsigned_abs() as usize + 1;
    match exponent {
        -6..0 => format!("{sign}0.{}{digits}", "0".repeat(point - 2)),
        0..=20 if point >= count => format!("{sign}{digits:0<point$}"),
        0..=20 => format!("{sign}{}.{}", &digits[..point], &digits[point..]),
        _ => format!("{mantissa}e{exponent:+}"),
    }
}

/// Rust rounds ties to even, so this rounds the exact digits itself.
fn fixed(value: f64, decimals: usize) -> Case {
    let mut digits = exact_digits(value);
    let kept = digits.len() - EXACT_DECIMALS + decimals;
    let rounds_up = digits[kept] >= 5;
    digits.truncate(kept);
    digits[kept - 1] += u8::from(rounds_up);
    carry(&mut digits);
    Case::exact(format!("fixed {} {decimals}", value.to_bits() as i64), written(&digits, decimals))
}

fn random_decimal(rng: &mut Rng) -> String {
    let (whole, fraction) = (text_of(rng, &DIGITS, 22), text_of(rng, &DIGITS, 22));
    format!("{whole}.{fraction}{}e{}", rng.u8(..10), rng.i32(-350..320))
}

/// The exact middle between `value` and the next float, a hair above it, and a cut-off form below it.
fn near_a_tie(value: f64, rng: &mut Rng) -> [Case; 3] {
    let (low, high) = (exact_digits(value), exact_digits(value.next_up()));
    let mut middle: Vec<u8> = low.iter().zip(high).map(|(a, b)| (a + b) * 5).collect();
    carry(&mut middle);
    let text = written(&middle, EXACT_DECIMALS + 1);
    let first_digit = text.find(|c| ('1'..='9').contains(&c)).expect("the middle is not zero");
    let cut = text.len().min(first_digit + rng.usize(16..30));
    [parse(text[..cut].to_owned()), parse(format!("{text}1")), parse(text)]
}

/// No `f64` has more decimals.
const EXACT_DECIMALS: usize = 1074;

/// All the digits of a positive value, with zeros in front to a fixed width.
fn exact_digits(value: f64) -> Vec<u8> {
    let text = format!("{value:0width$.EXACT_DECIMALS$}", width = EXACT_DECIMALS + 320);
    text.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect()
}

/// Brings every digit below ten.
fn carry(digits: &mut [u8]) {
    for i in (1..digits.len()).rev() {
        digits[i - 1] += digits[i] / 10;
        digits[i] %= 10;
    }
}

fn written(digits: &[u8], decimals: usize) -> String {
    let text: String = digits.iter().map(|digit| char::from(b'0' + digit)).collect();
    let (whole, fraction) = text.split_at(text.len() - decimals);
    let point = if decimals > 0 { "." } else { "" };
    format!("{:0>1}{point}{fraction}", whole.trim_start_matches('0'))
}
