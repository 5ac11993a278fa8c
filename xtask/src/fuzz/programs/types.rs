//! The types of generated programs. They share nothing with the compiler's.

use std::rc::Rc;

/// An index into [`Program::declarations`](super::model::Program).
pub type DeclId = usize;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Number {
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Number {
    pub const INTEGERS: [Number; 4] = [Number::I32, Number::U32, Number::I64, Number::U64];
    pub const ALL: [Number; 6] =
        [Number::I32, Number::U32, Number::I64, Number::U64, Number::F32, Number::F64];

    pub fn is_float(self) -> bool {
        matches!(self, Number::F32 | Number::F64)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Number::I32 | Number::I64)
    }

    pub fn bits(self) -> u32 {
        if matches!(self, Number::I32 | Number::U32 | Number::F32) { 32 } else { 64 }
    }

    /// The value of this integer type that has the low bits of `value`.
    pub fn wrap(self, value: i128) -> i128 {
        let unused = 128 - self.bits();
        let high = value << unused;
        if self.is_signed() { high >> unused } else { (high as u128 >> unused) as i128 }
    }

    /// The type to which `operator` converts both operands, if it takes them.
    pub fn common(self, operator: &str, other: Number) -> Option<Number> {
        let wide = self.bits().max(other.bits()) == 64;
        if operator == "/" || self.is_float() || other.is_float() {
            Some(if wide { Number::F64 } else { Number::F32 })
        } else if self == Number::U64 || other == Number::U64 {
            Some(Number::U64)
        } else if wide {
            Some(Number::I64)
        } else {
            (self == other).then_some(self)
        }
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Type {
    Void,
    Null,
    Bool,
    Number(Number),
    String,
    /// The program's one enum.
    Enum,
    Error,
    Any,
    /// A class, interface or mixin, with the type argument of a generic class.
    Named(DeclId, Option<Rc<Type>>),
    /// A union of two. The second is `null` or `String`.
    Either(Rc<Type>, Rc<Type>),
    /// Fields are in name order.
    Record(Vec<(char, Type)>),
    Tuple(Vec<Type>),
    Inline(Vec<Type>),
    /// `inline (true, T) | inline (false, _)`.
    Found(Rc<Type>),
    Array(Rc<Type>),
    Function(Vec<Type>, Rc<Type>),
    /// An output `this` inside that declaration.
    This(DeclId),
    /// An input `this` of an interface.
    Peer,
    /// The type parameter of a function or method, with its bound.
    Param(Option<DeclId>),
    /// The type parameter of a class.
    Element,
}

/// The members of the enum, with their values.
pub const ENUM: [(&str, i128); 4] = [("Red", 0), ("Green", 1), ("Blue", 7), ("Grey", -2)];

impl Type {
    pub const I32: Type = Type::Number(Number::I32);

    pub fn nullable(self) -> Type {
        Type::Either(self.into(), Type::Null.into())
    }

    /// `T`, if this is `T | null`.
    pub fn without_null(&self) -> Option<&Type> {
        match self {
            Type::Either(present, other) if **other == Type::Null => Some(present),
            _ => None,
        }
    }

    /// Whether a program can print a value of this type.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Type::Bool | Type::Number(_) | Type::String | Type::Enum)
    }

    /// Whether a variable can have this type.
    pub fn is_storable(&self) -> bool {
        !matches!(self, Type::Void | Type::Inline(_) | Type::Found(_))
    }

    /// Whether it mentions no `this` and no type parameter.
    pub fn is_closed(&self) -> bool {
        let erase = |ty: &Type| {
            matches!(ty, Type::This(_) | Type::Peer | Type::Param(_) | Type::Element)
                .then_some(Type::Void)
        };
        self.replace(&erase) == *self
    }

    /// A copy in which each part that `substitute` answers for is replaced.
    pub fn replace(&self, substitute: &dyn Fn(&Type) -> Option<Type>) -> Type {
        if let Some(replacement) = substitute(self) {
            return replacement;
        }
        let one = |ty: &Rc<Type>| Rc::new(ty.replace(substitute));
        let all = |types: &[Type]| types.iter().map(|ty| ty.replace(substitute)).collect();
        match self {
            Type::Named(decl, argument) => Type::Named(*decl, argument.as_ref().map(one)),
            Type::Either(first, second) => Type::Either(one(first), one(second)),
            Type::Record(fields) => Type::Record(
                fields.iter().map(|(name, ty)| (*name, ty.replace(substitute))).collect(),
            ),
            Type::Tuple(items) => Type::Tuple(all(items)),
            Type::Inline(items) => Type::Inline(all(items)),
            Type::Found(item) => Type::Found(one(item)),
            Type::Array(item) => Type::Array(one(item)),
            Type::Function(params, result) => Type::Function(all(params), one(result)),
            other => other.clone(),
        }
    }
}
