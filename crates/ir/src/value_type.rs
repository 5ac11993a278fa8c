//! The type of an expression, packed into one word because every node holds one.

use crate::{TupleId, TypeId};

/// What an expression gives: nothing, a number, a reference or a tuple. Locals, fields, elements and
/// globals hold only *value types*: numbers and references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

/// What a reference points to. `None` <: `Def` <: `Eq` <: `Any`, and `Extern` stands alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Heap {
    /// Anything, including a value of the host's.
    Any,
    /// Any struct or array.
    Eq,
    /// Only for the signatures of exports and imports.
    Extern,
    /// Nothing: the only value is null.
    None,
    Def(TypeId),
}

/// Tuples are numbered from here.
const FIRST_TUPLE: u32 = 6;
/// References are numbered from here, two to a heap: without null, then with it.
const FIRST_REFERENCE: u32 = 1 << 30;
/// The number of the first heap that is a [`Heap::Def`].
const FIRST_DEF: u32 = 4;

impl Type {
    /// No value.
    pub const VOID: Type = Type(0);
    /// The expression does not finish. A subtype of every type, and allowed wherever an expression
    /// is.
    pub const NEVER: Type = Type(1);
    /// Also booleans, which are exactly 0 or 1.
    pub const I32: Type = Type(2);
    pub const I64: Type = Type(3);
    pub const F32: Type = Type(4);
    pub const F64: Type = Type(5);
    pub const ANY: Type = Type::reference(Heap::Any, true);
    pub const EQ: Type = Type::reference(Heap::Eq, true);
    pub const EXTERN: Type = Type::reference(Heap::Extern, true);
    pub const NULL: Type = Type::reference(Heap::None, true);

    pub const fn reference(heap: Heap, nullable: bool) -> Type {
        let heap = match heap {
            Heap::Any => 0,
            Heap::Eq => 1,
            Heap::Extern => 2,
            Heap::None => 3,
            Heap::Def(id) => FIRST_DEF + id.0,
        };
        Type(FIRST_REFERENCE + 2 * heap + nullable as u32)
    }

    pub fn nullable(id: TypeId) -> Type {
        Type::reference(Heap::Def(id), true)
    }

    pub fn non_null(id: TypeId) -> Type {
        Type::reference(Heap::Def(id), false)
    }

    /// Several values on the stack. See [`Types::tuple`](crate::Types::tuple).
    pub(crate) fn tuple(id: TupleId) -> Type {
        Type(FIRST_TUPLE + id.0)
    }

    pub fn as_tuple(self) -> Option<TupleId> {
        (FIRST_TUPLE..FIRST_REFERENCE).contains(&self.0).then(|| TupleId(self.0 - FIRST_TUPLE))
    }

    pub fn is_tuple(self) -> bool {
        self.as_tuple().is_some()
    }

    pub fn is_ref(self) -> bool {
        self.0 >= FIRST_REFERENCE
    }

    pub fn is_nullable(self) -> bool {
        self.is_ref() && self.0 % 2 == 1
    }

    /// Whether this is a number or a reference.
    pub fn is_value(self) -> bool {
        self.is_ref() || matches!(self, Type::I32 | Type::I64 | Type::F32 | Type::F64)
    }

    #[inline]
    pub fn heap(self) -> Option<Heap> {
        Some(match self.0.checked_sub(FIRST_REFERENCE)? / 2 {
            0 => Heap::Any,
            1 => Heap::Eq,
            2 => Heap::Extern,
            3 => Heap::None,
            def => Heap::Def(TypeId(def - FIRST_DEF)),
        })
    }

    /// The struct or array type that this refers to.
    pub fn def(self) -> Option<TypeId> {
        Some(TypeId(self.0.checked_sub(Type::non_null(TypeId(0)).0)? / 2))
    }

    /// This reference type with or without null. Other types stay as they are.
    pub fn with_nullable(self, nullable: bool) -> Type {
        if self.is_ref() { Type(self.0 & !1 | u32::from(nullable)) } else { self }
    }
}
