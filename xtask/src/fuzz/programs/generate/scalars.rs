//! Numbers, booleans and strings: constants at the edges, operators and conversions.

use super::Generator;
use crate::fuzz::programs::model::{Node, Op, Scalar};
use crate::fuzz::programs::types::{ENUM, Number, Type};

const STRINGS: [&str; 8] = ["", "a", "a", "ab", "b", "zena", "é→", "it's \"$\" \\"];
const FLOATS: [f64; 14] = [
    0.0,
    0.1,
    0.5,
    1.0,
    2.5,
    1e-7,
    1e21,
    16_777_217.0,
    2_147_483_648.0,
    4_294_967_296.0,
    9.223_372_036_854_776e18,
    1.844_674_407_370_955_2e19,
    1e-45,
    f32::MAX as f64,
];
const WIDE_FLOATS: [f64; 4] = [5e-324, f64::MIN_POSITIVE, f64::MAX, 9_007_199_254_740_992.0];

impl Generator {
    pub fn constant(&mut self, ty: &Type) -> Node {
        let constant = match *ty {
            // NaN and infinity have no literal.
            Type::Number(number) if number.is_float() && self.one_in(4) => {
                let args = [self.choose([0, 0, 1]), 0].map(|value| Node::number(number, value));
                return Node::new(Op::Binary("/"), args, ty);
            }
            Type::Number(Number::F32) => Scalar::Float(Number::F32, f64::from(self.float() as f32)),
            Type::Number(Number::F64) => {
                let value = if self.one_in(8) { self.choose(WIDE_FLOATS) } else { self.float() };
                Scalar::Float(Number::F64, value)
            }
            Type::Number(number) => Scalar::Int(number, number.wrap(self.integer(number))),
            Type::Enum => Scalar::Int(Number::I32, self.choose(ENUM).1),
            Type::Bool => Scalar::Bool(self.rng.bool()),
            _ => Scalar::String(self.choose(STRINGS).into()),
        };
        Node::new(Op::Constant(constant), [], ty)
    }

    fn integer(&mut self, number: Number) -> i128 {
        let bits = number.bits();
        match self.rng.u32(..10) {
            0..5 => self.rng.i128(-1..=4),
            5 => self.choose([7, 10, 31, 32, 33, 63, 64, 100, 255]),
            6 => (1 << self.rng.u32(..bits)) + self.rng.i128(-1..=1),
            7 | 8 => (1 << self.choose([31, 32, bits - 1, bits])) + self.rng.i128(-1..=1),
            _ => self.rng.i64(..).into(),
        }
    }

    fn float(&mut self) -> f64 {
        let size = if self.one_in(3) { self.rng.f64() * 100.0 } else { self.choose(FLOATS) };
        if self.one_in(3) { -size } else { size }
    }

    pub fn arithmetic(&mut self, ty: &Type) -> Option<Node> {
        if ty.is_scalar() && *ty != Type::Enum && self.one_in(6) {
            let source = self.scalar_type();
            let value = self.expression(&source);
            return Some(self.convert(value, ty));
        }
        match *ty {
            Type::Number(number) if number.is_float() => Some(self.float_operation(number)),
            Type::Number(number) => Some(self.integer_operation(number)),
            Type::Bool => Some(self.condition()),
            Type::String => Some(self.binary("+", ty, ty, ty)),
            _ => None,
        }
    }

    fn binary(&mut self, operator: &'static str, left: &Type, right: &Type, ty: &Type) -> Node {
        Node::new(Op::Binary(operator), [self.expression(left), self.expression(right)], ty)
    }

    /// Two numeric types that `operator` promotes to `common`.
    fn operand_types(&mut self, operator: &str, common: Number) -> [Type; 2] {
        let (left, right) = (self.choose(Number::ALL), self.choose(Number::ALL));
        let mixed = left.common(operator, right) == Some(common);
        if mixed { [left, right] } else { [common, common] }.map(Type::Number)
    }

    fn integer_operation(&mut self, number: Number) -> Node {
        let ty = Type::Number(number);
        match self.rng.u32(..14) {
            0 => self.expression(&ty).apply(Op::Unary(self.choose(["-", "~"]))),
            1 if number != Number::U32 => {
                self.expression(&ty).apply(Op::Math(self.choose(["clz", "ctz", "popcnt"])))
            }
            2 | 3 => {
                let op = self.choose([Op::Binary("%"), Op::Math("div")]);
                Node::new(op, [self.expression(&ty), self.divisor(number)], &ty)
            }
            4..7 => {
                let (operator, count) =
                    (self.choose(["<<", ">>", ">>>"]), self.choose(Number::INTEGERS));
                self.binary(operator, &ty, &Type::Number(count), &ty)
            }
            _ => {
                let operator = self.choose(["+", "+", "-", "-", "*", "*", "&", "|", "^"]);
                let [left, right] = self.operand_types(operator, number);
                self.binary(operator, &left, &right, &ty)
            }
        }
    }

    /// An integer that is seldom zero.
    pub fn divisor(&mut self, number: Number) -> Node {
        let value = self.expression(&Type::Number(number));
        let is_safe = matches!(value.op, Op::Constant(Scalar::Int(_, value)) if value != 0);
        if is_safe || self.one_in(20) {
            return value;
        }
        Node::new(Op::Binary("|"), [value, Node::number(number, 1)], &Type::Number(number))
    }

    fn float_operation(&mut self, number: Number) -> Node {
        let ty = Type::Number(number);
        match self.rng.u32(..10) {
            0 => self.expression(&ty).apply(Op::Unary("-")),
            1 => {
                let name = self.choose(["abs", "sqrt", "ceil", "floor", "trunc", "nearest"]);
                self.expression(&ty).apply(Op::Math(name))
            }
            2 => {
                let args = [self.expression(&ty), self.expression(&ty)];
                Node::new(Op::Math(self.choose(["min", "max"])), args, &ty)
            }
            _ => {
                let operator = self.choose(["+", "-", "*", "/", "/"]);
                let [left, right] = self.operand_types(operator, number);
                self.binary(operator, &left, &right, &ty)
            }
        }
    }

    fn condition(&mut self) -> Node {
        let boolean = &Type::Bool;
        let operator = self.choose(["<", "<=", ">", ">=", "==", "!="]);
        match self.rng.u32(..12) {
            0 => self.expression(boolean).apply(Op::Unary("!")),
            1..4 => {
                let operator = self.choose(["&&", "||"]);
                self.binary(operator, boolean, boolean, boolean)
            }
            4 => {
                let ty = self.choose([Type::String, Type::Enum]);
                self.binary(operator, &ty, &ty, boolean)
            }
            5 | 6 => {
                let ty = self.any_type();
                Node::new(Op::Equal(ty.clone()), self.arguments(&[ty.clone(), ty]), boolean)
            }
            7 => {
                let (named, tested) = (self.named_type(), self.named_type());
                let operand = self.wider(&named);
                self.exact(&operand).wrap(Op::Is(tested), boolean)
            }
            _ => {
                let common = self.choose(Number::ALL);
                let [left, right] = self.operand_types(operator, common);
                let comparison = self.binary(operator, &left, &right, boolean);
                if self.one_in(3) { comparison.apply(Op::Unary("!")) } else { comparison }
            }
        }
    }

    /// Makes a scalar of type `to`, which is not the enum, that depends on the scalar `value`.
    pub fn convert(&mut self, value: Node, to: &Type) -> Node {
        let is_float = |ty: &Type| matches!(ty, Type::Number(number) if number.is_float());
        let step = match (&value.ty, to) {
            (from, Type::Bool) => {
                let other = self.expression(&from.clone());
                let is_ordered = other.ty != Type::Bool && !self.one_in(4);
                let operator = self.choose(if is_ordered { ["<", ">="] } else { ["==", "!="] });
                let comparison = Node::new(Op::Binary(operator), [value, other], to);
                return if self.one_in(4) { comparison.apply(Op::Unary("!")) } else { comparison };
            }
            (from, Type::String) if self.float_text || !is_float(from) => {
                let prefix = self.expression(to);
                return Node::new(Op::Template, [prefix, value], to);
            }
            (Type::String, _) => value.wrap(Op::Length, &Type::I32),
            (Type::Bool | Type::Enum, _) => value.wrap(Op::Cast, &Type::I32),
            // A plain cast traps on a float that is out of range.
            (from, _)
                if is_float(from) && !is_float(to) && (to == &Type::String || !self.one_in(8)) =>
            {
                value.wrap(Op::Math("i64_trunc_s"), &Type::Number(Number::I64))
            }
            _ => return value.wrap(Op::Cast, to),
        };
        if step.ty == *to { step } else { self.convert(step, to) }
    }
}
