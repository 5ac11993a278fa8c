//! Types, and the table that interns them.
//!
//! Aliases are expanded, so a recursive alias is a cycle in the graph of types: whatever walks
//! into records, tuples, functions or type arguments must remember where it has been.

mod assignable;
mod display;
mod join;
mod substitute;
mod views;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zenac_syntax::Name;

use crate::ids::{AliasId, ClassId, EnumId, ParamId, Table, Type};

pub(crate) use assignable::Relations;
pub use substitute::Substitution;

pub type TypeList = Rc<[Type]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// The type of a faulty expression. It fits everywhere, so a mistake is reported once.
    Error,
    Never,
    Void,
    Null,
    Any,
    AnyRef,
    /// `_`: an empty slot of an inline tuple.
    Hole,
    ByteArray,
    Primitive(Primitive),
    Literal(Literal),
    /// A class, interface, mixin or extension class with its type arguments.
    Class(ClassId, TypeList),
    Array(Type),
    Enum(EnumId),
    Distinct(AliasId, TypeList),
    /// The fields are sorted by name.
    Record(Rc<[RecordField]>),
    Tuple(TypeList),
    Inline(TypeList),
    Function(Rc<FunctionType>),
    /// Two or more members, none of them a union. Besides what programs can write, there are
    /// optional primitives (`i32 | null`) and the slots of a union of inline tuples, which may
    /// hold `_` or mix primitives with references.
    Union(TypeList),
    Param(ParamId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    Boolean,
}

impl Primitive {
    const ALL: [Self; 7] =
        [Self::I32, Self::U32, Self::I64, Self::U64, Self::F32, Self::F64, Self::Boolean];

    pub fn is_integer(self) -> bool {
        matches!(self, Self::I32 | Self::U32 | Self::I64 | Self::U64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    pub fn is_numeric(self) -> bool {
        self != Self::Boolean
    }

    pub fn is_wide(self) -> bool {
        matches!(self, Self::I64 | Self::U64 | Self::F64)
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::U32 | Self::U64)
    }

    pub fn ty(self) -> Type {
        Type(Type::I32.0 + self as u32)
    }
}

/// The one value of a literal type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i32),
    /// The bits of an `f32`.
    Float(u32),
    Boolean(bool),
    String(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RecordField {
    pub name: Name,
    /// As written. An optional field holds this type or null.
    pub ty: Type,
    pub optional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionType {
    pub params: Vec<Type>,
    /// How many arguments a call must give. The function value itself supplies the rest.
    pub required: usize,
    pub result: Type,
    pub state: FunctionState,
}

/// What a function value knows of a receiver. It never affects the representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FunctionState {
    Frozen,
    /// The first parameter is named `this`.
    Blank,
    /// Torn from a receiver of this type.
    Bound(Type),
}

impl Type {
    pub const ERROR: Type = Type(0);
    pub const NEVER: Type = Type(1);
    pub const VOID: Type = Type(2);
    pub const NULL: Type = Type(3);
    pub const ANY: Type = Type(4);
    pub const ANYREF: Type = Type(5);
    pub const HOLE: Type = Type(6);
    pub const BYTE_ARRAY: Type = Type(7);
    pub const I32: Type = Type(8);
    pub const U32: Type = Type(9);
    pub const I64: Type = Type(10);
    pub const U64: Type = Type(11);
    pub const F32: Type = Type(12);
    pub const F64: Type = Type(13);
    pub const BOOLEAN: Type = Type(14);

    /// The primitive that this type is, without looking through literals, enums or the like.
    pub fn primitive(self) -> Option<Primitive> {
        Primitive::ALL.get(self.0.checked_sub(Type::I32.0)? as usize).copied()
    }
}

/// What occurs anywhere inside a type, so that most walks can stop at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    pub has_param: bool,
    pub has_state: bool,
    pub has_error: bool,
    /// Mentions a type argument that is still being inferred.
    pub has_open: bool,
    pub depth: u32,
}

pub struct Types {
    kinds: Table<Type, TypeKind>,
    summaries: Table<Type, Summary>,
    interned: FxHashMap<TypeKind, Type>,
    /// The recursive alias that each cycle stands for.
    cycles: FxHashMap<Type, (AliasId, TypeList)>,
    /// The members, as written, of unions into which a recursive alias was flattened.
    unflattened: FxHashMap<Type, TypeList>,
}

impl Types {
    pub(crate) fn new() -> Self {
        use TypeKind::{Any, AnyRef, ByteArray, Error, Hole, Never, Null, Void};
        let mut types = Types {
            kinds: Table::default(),
            summaries: Table::default(),
            interned: FxHashMap::default(),
            cycles: FxHashMap::default(),
            unflattened: FxHashMap::default(),
        };
        let simple = [Error, Never, Void, Null, Any, AnyRef, Hole, ByteArray];
        for kind in simple.into_iter().chain(Primitive::ALL.map(TypeKind::Primitive)) {
            types.intern(kind);
        }
        types
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty]
    }

    /// Unions must come from [`Types::union`] instead.
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&ty) = self.interned.get(&kind) {
            return ty;
        }
        let mut summary = self.summarise(&parts(&kind));
        match &kind {
            TypeKind::Error => summary.has_error = true,
            TypeKind::Param(_) => summary.has_param = true,
            TypeKind::Function(f) if f.state != FunctionState::Frozen => summary.has_state = true,
            _ => {}
        }
        self.summaries.push(summary);
        let ty = self.kinds.push(kind.clone());
        self.interned.insert(kind, ty);
        ty
    }

    fn summarise(&self, parts: &[Type]) -> Summary {
        parts.iter().map(|&part| self.summaries[part]).fold(Summary::default(), |a, b| Summary {
            has_param: a.has_param | b.has_param,
            has_state: a.has_state | b.has_state,
            has_error: a.has_error | b.has_error,
            has_open: a.has_open | b.has_open,
            depth: a.depth.max(b.depth + 1),
        })
    }

    pub(crate) fn summary(&self, ty: Type) -> Summary {
        self.summaries[ty]
    }

    /// How deeply other types are nested in this one.
    pub fn depth(&self, ty: Type) -> u32 {
        self.summaries[ty].depth
    }

    pub fn class(&mut self, class: ClassId, args: &[Type]) -> Type {
        self.intern(TypeKind::Class(class, args.into()))
    }

    pub fn param(&mut self, param: ParamId) -> Type {
        self.intern(TypeKind::Param(param))
    }

    /// The type of a parameter that stands for a type argument during inference.
    pub(crate) fn open_param(&mut self, param: ParamId) -> Type {
        let ty = self.param(param);
        self.summaries[ty].has_open = true;
        ty
    }

    pub(crate) fn is_open(&self, ty: Type) -> bool {
        self.summaries[ty].has_open
    }

    pub(crate) fn has_error(&self, ty: Type) -> bool {
        self.summaries[ty].has_error
    }

    pub(crate) fn as_param(&self, ty: Type) -> Option<ParamId> {
        match self.kind(ty) {
            TypeKind::Param(param) => Some(*param),
            _ => None,
        }
    }

    /// A frozen function type with no optional parameters.
    pub fn function(&mut self, params: Vec<Type>, result: Type) -> Type {
        let required = params.len();
        self.function_of(FunctionType { params, required, result, state: FunctionState::Frozen })
    }

    pub fn function_of(&mut self, function: FunctionType) -> Type {
        self.intern(TypeKind::Function(Rc::new(function)))
    }

    /// The flattened union, whether or not a program could write it.
    pub fn union(&mut self, types: &[Type]) -> Type {
        let members = self.flatten(types);
        match members[..] {
            [] => Type::NEVER,
            [only] => only,
            _ if members.contains(&Type::ERROR) => Type::ERROR,
            _ if members.contains(&Type::ANY) => Type::ANY,
            _ => self.intern(TypeKind::Union(members.into())),
        }
    }

    fn flatten(&self, types: &[Type]) -> Vec<Type> {
        let mut members: Vec<Type> = types.iter().flat_map(|&ty| self.members(ty)).collect();
        members.retain(|&member| member != Type::NEVER);
        members.sort_by_key(|&member| (member == Type::NULL, member));
        members.dedup();
        members
    }

    /// The members of a union, or else the type itself.
    pub fn members(&self, ty: Type) -> Vec<Type> {
        match self.kind(ty) {
            TypeKind::Union(members) => members.to_vec(),
            _ => vec![ty],
        }
    }

    pub fn nullable(&mut self, ty: Type) -> Type {
        if ty == Type::ANYREF { ty } else { self.union(&[ty, Type::NULL]) }
    }

    pub fn without(&mut self, ty: Type, member: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Union(members) if members.contains(&member) => {
                let rest: Vec<Type> = members.iter().copied().filter(|&m| m != member).collect();
                self.union(&rest)
            }
            _ if ty == member => Type::NEVER,
            _ => ty,
        }
    }

    pub fn without_null(&mut self, ty: Type) -> Type {
        self.without(ty, Type::NULL)
    }

    /// Whether `null` is the type or one of its members.
    pub fn has_null(&self, ty: Type) -> bool {
        ty == Type::NULL
            || matches!(self.kind(ty), TypeKind::Union(members) if members.contains(&Type::NULL))
    }

    pub fn as_class(&self, ty: Type) -> Option<(ClassId, TypeList)> {
        match self.kind(ty) {
            TypeKind::Class(class, args) => Some((*class, args.clone())),
            _ => None,
        }
    }

    pub fn class_id(&self, ty: Type) -> Option<ClassId> {
        match self.kind(ty) {
            TypeKind::Class(class, _) => Some(*class),
            _ => None,
        }
    }

    pub fn as_function(&self, ty: Type) -> Option<Rc<FunctionType>> {
        match self.kind(ty) {
            TypeKind::Function(function) => Some(function.clone()),
            _ => None,
        }
    }

    /// The type of each position of an inline tuple, or of a union of them.
    pub fn inline_slots(&mut self, ty: Type) -> Option<Vec<Type>> {
        let mut slots: Vec<Vec<Type>> = Vec::new();
        for member in self.members(ty) {
            let TypeKind::Inline(elements) = self.kind(member) else { return None };
            slots.resize(slots.len().max(elements.len()), Vec::new());
            slots.iter_mut().zip(elements.iter()).for_each(|(slot, &element)| slot.push(element));
        }
        Some(slots.iter().map(|slot| self.union(slot)).collect())
    }

    pub fn is_inline(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Inline(_) => true,
            TypeKind::Union(members) => members.iter().any(|&member| self.is_inline(member)),
            _ => false,
        }
    }

    /// Reserves the type that a recursive alias stands for, so that its body can mention it.
    pub(crate) fn open_cycle(&mut self, alias: AliasId, args: TypeList) -> Type {
        let summary = self.summarise(&args);
        self.summaries.push(summary);
        let ty = self.kinds.push(TypeKind::Record(Rc::new([])));
        self.cycles.insert(ty, (alias, args));
        ty
    }

    /// Makes the reserved type `cycle` mean `body`.
    pub(crate) fn close_cycle(&mut self, cycle: Type, body: Type) {
        let kind = self.kind(body).clone();
        self.kinds[cycle] = kind.clone();
        if body > cycle {
            self.interned.insert(kind, cycle);
        }
        // Unions built meanwhile could not know whether the cycle is a union itself.
        for ty in (cycle.0..self.kinds.next_id().0).map(Type) {
            if let TypeKind::Union(members) = self.kind(ty).clone()
                && members.contains(&cycle)
            {
                self.kinds[ty] = TypeKind::Union(self.flatten(&members).into());
                self.unflattened.entry(ty).or_insert(members);
                self.interned.entry(self.kinds[ty].clone()).or_insert(ty);
            }
        }
    }

    /// The recursive alias that `ty` stands for, if any.
    pub fn cycle(&self, ty: Type) -> Option<(AliasId, TypeList)> {
        self.cycles.get(&ty).cloned()
    }
}

fn parts(kind: &TypeKind) -> Vec<Type> {
    match kind {
        TypeKind::Class(_, list)
        | TypeKind::Distinct(_, list)
        | TypeKind::Tuple(list)
        | TypeKind::Inline(list)
        | TypeKind::Union(list) => list.to_vec(),
        TypeKind::Array(element) => vec![*element],
        TypeKind::Record(fields) => fields.iter().map(|field| field.ty).collect(),
        TypeKind::Function(function) => {
            let mut parts = function.params.clone();
            parts.push(function.result);
            if let FunctionState::Bound(receiver) = function.state {
                parts.push(receiver);
            }
            parts
        }
        _ => Vec::new(),
    }
}
