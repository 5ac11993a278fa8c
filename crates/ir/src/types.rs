//! Types of values, nominal struct and array types, and subtyping.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::tuples::Tuples;
use crate::{Table, TupleId, TypeId};

/// What an expression gives. Locals, fields, elements and globals hold only *value types*: numbers
/// and references.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// No value.
    Void,
    /// The expression does not finish. A subtype of every type, and allowed wherever an expression
    /// is.
    Never,
    /// Also booleans, which are exactly 0 or 1.
    I32,
    I64,
    F32,
    F64,
    Ref {
        heap: Heap,
        nullable: bool,
    },
    /// Several values on the stack. Made by [`Types::tuple`].
    Tuple(TupleId),
}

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

impl Type {
    pub const ANY: Type = Type::Ref { heap: Heap::Any, nullable: true };
    pub const EQ: Type = Type::Ref { heap: Heap::Eq, nullable: true };
    pub const EXTERN: Type = Type::Ref { heap: Heap::Extern, nullable: true };
    pub const NULL: Type = Type::Ref { heap: Heap::None, nullable: true };

    pub fn nullable(id: TypeId) -> Type {
        Type::Ref { heap: Heap::Def(id), nullable: true }
    }

    pub fn non_null(id: TypeId) -> Type {
        Type::Ref { heap: Heap::Def(id), nullable: false }
    }

    pub fn is_ref(self) -> bool {
        matches!(self, Type::Ref { .. })
    }

    pub fn is_nullable(self) -> bool {
        matches!(self, Type::Ref { nullable: true, .. })
    }

    /// Whether this is a number or a reference.
    pub fn is_value(self) -> bool {
        !matches!(self, Type::Void | Type::Never | Type::Tuple(_))
    }

    pub fn heap(self) -> Option<Heap> {
        match self {
            Type::Ref { heap, .. } => Some(heap),
            _ => None,
        }
    }

    /// The struct or array type that this refers to.
    pub fn def(self) -> Option<TypeId> {
        match self {
            Type::Ref { heap: Heap::Def(id), .. } => Some(id),
            _ => None,
        }
    }

    /// This reference type with or without null. Other types stay as they are.
    pub fn with_nullable(self, nullable: bool) -> Type {
        match self {
            Type::Ref { heap, .. } => Type::Ref { heap, nullable },
            other => other,
        }
    }
}

/// A nominal type: two of the same shape are still told apart by class tests and casts.
#[derive(Clone, Debug)]
pub struct TypeDef {
    /// For the printer and debug names. It need not be unique.
    pub name: Arc<str>,
    /// Only structs have one. A parent's id may be greater than its child's.
    pub parent: Option<TypeId>,
    /// No object has exactly this type. A type that is no other's parent is final, with no flag
    /// needed.
    pub is_abstract: bool,
    pub shape: Shape,
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// All the fields: the parent's come first, repeated unchanged. The class id is not among them:
    /// the code generator adds one to the hierarchies that need it.
    Struct(Vec<Field>),
    Array(Field),
}

/// A field of a struct, or the element of an array.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Arc<str>,
    pub ty: Type,
    pub mutable: bool,
    /// An `I32` stored in 8 bits: a write keeps the low 8, and a read gives 0 to 255.
    pub packed: bool,
}

impl Field {
    /// A mutable field that is not packed.
    pub fn new(name: impl Into<Arc<str>>, ty: Type) -> Field {
        Field { name: name.into(), ty, mutable: true, packed: false }
    }
}

impl TypeDef {
    /// The fields of a struct, or the element of an array as its one field.
    pub fn fields(&self) -> &[Field] {
        match &self.shape {
            Shape::Struct(fields) => fields,
            Shape::Array(element) => std::slice::from_ref(element),
        }
    }

    pub fn fields_mut(&mut self) -> &mut [Field] {
        match &mut self.shape {
            Shape::Struct(fields) => fields,
            Shape::Array(element) => std::slice::from_mut(element),
        }
    }

    pub fn is_array(&self) -> bool {
        matches!(self.shape, Shape::Array(_))
    }
}

/// The types of a module. Types may refer to each other freely: add one first and fill in its shape
/// later.
#[derive(Clone, Debug, Default)]
pub struct Types {
    pub defs: Table<TypeId, TypeDef>,
    tuples: Tuples,
}

impl Types {
    pub fn add_struct(
        &mut self,
        name: impl Into<Arc<str>>,
        parent: Option<TypeId>,
        fields: Vec<Field>,
    ) -> TypeId {
        self.defs.push(TypeDef {
            name: name.into(),
            parent,
            is_abstract: false,
            shape: Shape::Struct(fields),
        })
    }

    pub fn add_array(&mut self, name: impl Into<Arc<str>>, element: Type, packed: bool) -> TypeId {
        let shape = Shape::Array(Field { packed, ..Field::new("element", element) });
        self.defs.push(TypeDef { name: name.into(), parent: None, is_abstract: false, shape })
    }

    /// The type of these values together: `Void` for none, and the type itself for one.
    pub fn tuple(&self, values: &[Type]) -> Type {
        match values {
            [] => Type::Void,
            [only] => *only,
            _ if values.contains(&Type::Never) => Type::Never,
            _ => Type::Tuple(self.tuples.intern(values)),
        }
    }

    /// The values that an expression of this type leaves on the stack: the inverse of
    /// [`Types::tuple`].
    pub fn values<'a>(&'a self, ty: &'a Type) -> &'a [Type] {
        match ty {
            Type::Void | Type::Never => &[],
            Type::Tuple(id) => self.tuples.get(*id),
            _ => std::slice::from_ref(ty),
        }
    }

    /// The type itself, then its parent, and so on.
    pub fn ancestry(&self, id: TypeId) -> impl Iterator<Item = TypeId> {
        std::iter::successors(Some(id), |&id| self.defs[id].parent)
    }

    /// Whether `id` is `ancestor` or descends from it.
    pub fn extends(&self, id: TypeId, ancestor: TypeId) -> bool {
        self.ancestry(id).any(|id| id == ancestor)
    }

    pub fn is_subheap(&self, sub: Heap, sup: Heap) -> bool {
        match (sub, sup) {
            (Heap::Def(sub), Heap::Def(sup)) => self.extends(sub, sup),
            (Heap::Extern, _) | (_, Heap::Extern) => sub == sup,
            (Heap::None, _) | (_, Heap::Any) | (Heap::Def(_) | Heap::Eq, Heap::Eq) => true,
            _ => false,
        }
    }

    pub fn is_subtype(&self, sub: Type, sup: Type) -> bool {
        match (sub, sup) {
            _ if sub == sup => true,
            (Type::Never, _) => true,
            (Type::Ref { heap, nullable }, Type::Ref { heap: wider, nullable: allows_null }) => {
                (allows_null || !nullable) && self.is_subheap(heap, wider)
            }
            (Type::Tuple(_), Type::Tuple(_)) => {
                let (subs, sups) = (self.values(&sub), self.values(&sup));
                subs.len() == sups.len()
                    && subs.iter().zip(sups).all(|(&sub, &sup)| self.is_subtype(sub, sup))
            }
            _ => false,
        }
    }

    /// The least type that both are subtypes of, or `Void` if they have none.
    pub fn join(&self, a: Type, b: Type) -> Type {
        match (a, b) {
            _ if a == b => a,
            (Type::Never, other) | (other, Type::Never) => other,
            (Type::Ref { heap: x, nullable: p }, Type::Ref { heap: y, nullable: q }) => {
                Type::Ref { heap: self.join_heaps(x, y), nullable: p || q }
            }
            (Type::Tuple(_), Type::Tuple(_)) => {
                let (left, right) = (self.values(&a), self.values(&b));
                let joined: Vec<_> =
                    left.iter().zip(right).map(|(&a, &b)| self.join(a, b)).collect();
                if left.len() != right.len() || joined.contains(&Type::Void) {
                    Type::Void
                } else {
                    self.tuple(&joined)
                }
            }
            _ => Type::Void,
        }
    }

    pub fn join_heaps(&self, a: Heap, b: Heap) -> Heap {
        match (a, b) {
            (Heap::Def(a), Heap::Def(b)) => {
                self.ancestry(a).find(|&common| self.extends(b, common)).map_or(Heap::Eq, Heap::Def)
            }
            _ if self.is_subheap(a, b) => b,
            _ => a,
        }
    }
}

impl Index<TypeId> for Types {
    type Output = TypeDef;

    #[inline]
    fn index(&self, id: TypeId) -> &TypeDef {
        &self.defs[id]
    }
}

impl IndexMut<TypeId> for Types {
    fn index_mut(&mut self, id: TypeId) -> &mut TypeDef {
        &mut self.defs[id]
    }
}
