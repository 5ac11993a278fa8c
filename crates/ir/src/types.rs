//! Nominal struct and array types, and subtyping.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use crate::tuples::Tuples;
use crate::{Heap, Table, Type, TypeId};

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

    /// The type of these values together: `VOID` for none, and the type itself for one.
    pub fn tuple(&self, values: &[Type]) -> Type {
        match values {
            [] => Type::VOID,
            [only] => *only,
            _ if values.contains(&Type::NEVER) => Type::NEVER,
            _ => Type::tuple(self.tuples.intern(values)),
        }
    }

    /// The values that an expression of this type leaves on the stack: the inverse of
    /// [`Types::tuple`].
    #[inline]
    pub fn values<'a>(&'a self, ty: &'a Type) -> &'a [Type] {
        match ty.as_tuple() {
            Some(id) => self.tuples.get(id),
            None if ty.is_value() => std::slice::from_ref(ty),
            None => &[],
        }
    }

    /// The struct and array types that the values of `ty` refer to.
    #[inline]
    pub fn defs_in<'a>(&'a self, ty: &'a Type) -> impl Iterator<Item = TypeId> {
        self.values(ty).iter().filter_map(|value| value.def())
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
            (Type::NEVER, _) => true,
            _ if let (Some(heap), Some(wider)) = (sub.heap(), sup.heap()) => {
                (sup.is_nullable() || !sub.is_nullable()) && self.is_subheap(heap, wider)
            }
            _ if sub.is_tuple() && sup.is_tuple() => {
                let (subs, sups) = (self.values(&sub), self.values(&sup));
                subs.len() == sups.len()
                    && subs.iter().zip(sups).all(|(&sub, &sup)| self.is_subtype(sub, sup))
            }
            _ => false,
        }
    }

    /// The least type that both are subtypes of, or `VOID` if they have none.
    pub fn join(&self, a: Type, b: Type) -> Type {
        match (a, b) {
            _ if a == b => a,
            (Type::NEVER, other) | (other, Type::NEVER) => other,
            _ if let (Some(x), Some(y)) = (a.heap(), b.heap()) => {
                Type::reference(self.join_heaps(x, y), a.is_nullable() || b.is_nullable())
            }
            _ if a.is_tuple() && b.is_tuple() => {
                let (left, right) = (self.values(&a), self.values(&b));
                let joined: Vec<_> =
                    left.iter().zip(right).map(|(&a, &b)| self.join(a, b)).collect();
                if left.len() != right.len() || joined.contains(&Type::VOID) {
                    Type::VOID
                } else {
                    self.tuple(&joined)
                }
            }
            _ => Type::VOID,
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
