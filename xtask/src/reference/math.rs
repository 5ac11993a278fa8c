//! The elementary functions, against Rust's own.

use super::Case;
use fastrand::Rng;
use std::f64::consts::FRAC_PI_2;

type Function = fn(f64, f64) -> f64;

const FUNCTIONS: [(&str, Function); 13] = [
    ("exp", |x, _| x.exp()),
    ("log", |x, _| x.ln()),
    ("log2", |x, _| x.log2()),
    ("log10", |x, _| x.log10()),
    ("sin", |x, _| x.sin()),
    ("cos", |x, _| x.cos()),
    ("tan", |x, _| x.tan()),
    ("asin", |x, _| x.asin()),
    ("acos", |x, _| x.acos()),
    ("atan", |x, _| x.atan()),
    ("round", |x, _| x.round()),
    ("atan2", f64::atan2),
    ("pow", f64::powf),
];

const SPECIAL: [f64; 11] =
    [0.0, 5e-324, f64::MIN_POSITIVE, 0.5, 1.0, 2.0, 2.5, 3.0, f64::MAX, f64::INFINITY, f64::NAN];

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    let special = || SPECIAL.iter().flat_map(|&x| [x, -x]);
    let mut cases = Vec::new();
    for function in FUNCTIONS {
        cases.extend(special().flat_map(|x| special().map(move |y| case(function, x, y))));
        cases.extend((0..rounds).map(|_| case(function, argument(rng), argument(rng))));
    }
    // Powers whose result is far from 1 magnify any error in the logarithm.
    for _ in 0..rounds {
        let x = argument(rng).abs();
        cases.push(case(("pow", f64::powf), x, (rng.f64() * 1460.0 - 750.0) / x.ln()));
    }
    cases
}

fn argument(rng: &mut Rng) -> f64 {
    let magnitude = match rng.u8(..7) {
        0 => f64::from_bits(rng.u64(..f64::MAX.to_bits())),
        1 => rng.f64(),
        2 => rng.f64() * 750.0,
        3 => f64::from(rng.u8(..40)),
        4 => 1.0 + (rng.f64() - 0.5) * 0.5_f64.powi(rng.i32(0..50)),
        5 => f64::from(rng.u32(..) >> rng.u32(..32)) * FRAC_PI_2,
        _ => rng.f64() * 2_f64.powi(rng.i32(-40..40)),
    };
    if rng.bool() { magnitude } else { -magnitude }
}

fn case((name, function): (&str, Function), x: f64, y: f64) -> Case {
    let input = format!("{name} {} {} ({x:e},{y:e})", x.to_bits() as i64, y.to_bits() as i64);
    let expected = (function(x, y).to_bits() as i64).to_string();
    // The C library behind Rust's log10 may itself be two units off.
    let accepts = if name == "log10" { is_within::<2> } else { is_within::<1> };
    Case { input, expected, accepts }
}

/// Whether two floats, given as bits, are both NaN or at most `UNITS` floats apart.
fn is_within<const UNITS: u64>(answer: &str, expected: &str) -> bool {
    let (Ok(a), Ok(b)) = (answer.parse::<i64>(), expected.parse::<i64>()) else { return false };
    let is_nan = |bits: i64| f64::from_bits(bits as u64).is_nan();
    if is_nan(a) || is_nan(b) { is_nan(a) && is_nan(b) } else { a.abs_diff(b) <= UNITS }
}
