//! Other ways of seeing a type: its base, its representation, its bound and its supertypes.

use super::{FunctionState, Literal, Primitive, Substitution, TypeKind, TypeList};
use crate::Program;
use crate::ids::{ClassId, Type};
use crate::model::{ClassKind, Known};

/// How many distinct types or extensions may wrap one another. Only a cycle gets this far.
const MAX_WRAPPERS: usize = 256;

impl Program<'_> {
    pub(crate) fn literal_base(&self, literal: Literal) -> Type {
        match literal {
            Literal::Int(_) => Type::I32,
            Literal::Float(_) => Type::F32,
            Literal::Boolean(_) => Type::BOOLEAN,
            Literal::String(_) => self.string,
        }
    }

    /// The base of a literal type, or of a union of literals and their base. Others are unchanged.
    pub(crate) fn base(&self, ty: Type) -> Type {
        match self.types.kind(ty) {
            TypeKind::Literal(literal) => self.literal_base(*literal),
            TypeKind::Union(members) => {
                let first = self.base(members[0]);
                if members.iter().all(|&member| self.base(member) == first) { first } else { ty }
            }
            _ => ty,
        }
    }

    /// What an enum, distinct type or extension directly wraps.
    pub(crate) fn wrapped(&mut self, ty: Type) -> Option<Type> {
        match self.types.kind(ty).clone() {
            TypeKind::Enum(id) => {
                Some(if self.enums[id].is_string { self.string } else { Type::I32 })
            }
            TypeKind::Distinct(alias, args) => Some(self.expand_alias(alias, &args)),
            TypeKind::Class(class, _) if self.classes[class].kind == ClassKind::Extension => {
                let on = self.classes[class].on.unwrap_or(Type::ERROR);
                Some(self.substitute(on, &self.arguments_of(ty)))
            }
            _ => None,
        }
    }

    /// The type whose representation `ty` has: through literals, enums, distinct types and extensions.
    pub fn underlying(&mut self, mut ty: Type) -> Type {
        for _ in 0..MAX_WRAPPERS {
            ty = self.base(ty);
            if let TypeKind::Union(members) = self.types.kind(ty).clone() {
                return self.common_underlying(&members).unwrap_or(ty);
            }
            match self.wrapped(ty) {
                Some(inner) => ty = inner,
                None => return ty,
            }
        }
        Type::ERROR
    }

    fn common_underlying(&mut self, members: &[Type]) -> Option<Type> {
        let mut common = None;
        for &member in members {
            let mut inner = self.base(member);
            for _ in 0..MAX_WRAPPERS {
                let Some(next) = self.wrapped(inner) else { break };
                inner = self.base(next);
            }
            if *common.get_or_insert(inner) != inner {
                return None;
            }
        }
        common
    }

    /// The first type up the chain of bounds that is not a bounded type parameter.
    pub(crate) fn bound_of(&self, mut ty: Type) -> Type {
        while let Some(bound) = self.types.as_param(ty).and_then(|p| self.params[p].bound) {
            ty = bound;
        }
        ty
    }

    /// The primitive whose operators a value of this type has.
    pub(crate) fn operand_primitive(&mut self, ty: Type) -> Option<Primitive> {
        let ty = self.base(self.bound_of(ty));
        match self.class_kind(ty) {
            Some(ClassKind::Extension) => self.underlying(ty).primitive(),
            _ => ty.primitive(),
        }
    }

    /// The primitive that represents a value of this type, if one does.
    pub(crate) fn represented_primitive(&mut self, ty: Type) -> Option<Primitive> {
        self.underlying(self.bound_of(ty)).primitive()
    }

    /// Whether every value of this type is a reference or null.
    pub(crate) fn is_reference(&mut self, ty: Type) -> bool {
        let ty = self.underlying(self.bound_of(ty));
        match self.types.kind(ty).clone() {
            TypeKind::Primitive(_) | TypeKind::Void | TypeKind::Hole | TypeKind::Inline(_) => false,
            TypeKind::Param(param) => match self.params[param].bound {
                Some(bound) => self.is_reference(bound),
                None => false,
            },
            TypeKind::Union(members) => members.iter().all(|&member| {
                // A distinct type can wrap a union that has it as a member.
                matches!(self.types.kind(member), TypeKind::Distinct(..))
                    && self.represented_primitive(member).is_none()
                    || self.is_reference(member)
            }),
            _ => true,
        }
    }

    /// Whether a value of this type may be null.
    pub(crate) fn may_be_null(&self, ty: Type) -> bool {
        let ty = self.bound_of(ty);
        matches!(ty, Type::ANY | Type::ANYREF | Type::ERROR)
            || self.types.has_null(ty)
            || self.types.as_param(ty).is_some()
    }

    /// The type that a value has once it is stored: a bound function no longer knows its receiver.
    pub(crate) fn widen(&mut self, ty: Type) -> Type {
        match self.types.kind(ty) {
            TypeKind::Function(f) if matches!(f.state, FunctionState::Bound(_)) => {
                self.with_state(ty, FunctionState::Frozen)
            }
            _ => ty,
        }
    }

    pub(crate) fn class_kind(&self, ty: Type) -> Option<ClassKind> {
        self.types.class_id(ty).map(|class| self.classes[class].kind)
    }

    /// Whether `ty` is an interface, or a mixin, which as a type behaves like one.
    pub(crate) fn is_interface(&self, ty: Type) -> bool {
        matches!(self.class_kind(ty), Some(ClassKind::Interface | ClassKind::Mixin))
    }

    pub(crate) fn known_type(&mut self, known: Known, args: &[Type]) -> Type {
        match self.known.get(&known) {
            Some(&class) => self.types.class(class, args),
            None => Type::ERROR,
        }
    }

    /// The type whose members a value has: `FixedArray<T>` for `array<T>`, and the like.
    pub(crate) fn member_holder(&mut self, ty: Type) -> Type {
        let ty = self.base(self.bound_of(ty));
        match *self.types.kind(ty) {
            TypeKind::Array(element) => self.known_type(Known::FixedArray, &[element]),
            TypeKind::ByteArray => self.known_type(Known::Bytes, &[]),
            _ => ty,
        }
    }

    /// The element type of an `array<T>` or of an extension of one.
    pub(crate) fn array_element(&mut self, ty: Type) -> Option<Type> {
        let mut ty = self.bound_of(ty);
        if self.class_kind(ty) == Some(ClassKind::Extension) {
            ty = self.underlying(ty);
        }
        match self.types.kind(ty) {
            TypeKind::Array(element) => Some(*element),
            _ => None,
        }
    }

    pub fn superclass(&mut self, class: Type) -> Option<Type> {
        let parent = self.classes[self.types.class_id(class)?].superclass?;
        Some(self.substitute(parent, &self.arguments_of(class)))
    }

    /// The type itself, then every superclass, mixin and interface, with their type arguments.
    pub fn supertypes(&mut self, ty: Type) -> TypeList {
        if let Some(known) = self.supertype_cache.get(&ty) {
            return known.clone();
        }
        let mut all = vec![ty];
        if let Some(class) = self.types.class_id(ty) {
            let arguments: Substitution = self.arguments_of(ty);
            for parent in self.direct_supertypes(class) {
                let parent = self.substitute(parent, &arguments);
                let inherited = self.supertypes(parent);
                let seen = all.len();
                for &supertype in inherited.iter() {
                    if !all[..seen].contains(&supertype) {
                        all.push(supertype);
                    }
                }
            }
        }
        let all: TypeList = all.into();
        self.supertype_cache.insert(ty, all.clone());
        all
    }

    pub(crate) fn direct_supertypes(&self, class: ClassId) -> Vec<Type> {
        let class = &self.classes[class];
        let needed = class.on.filter(|_| class.kind == ClassKind::Mixin);
        let others = class.mixins.iter().chain(&class.interfaces).copied();
        class.superclass.into_iter().chain(needed).chain(others).collect()
    }

    /// `ty` seen as the given class or interface, with that one's type arguments.
    pub(crate) fn as_supertype(&mut self, ty: Type, class: ClassId) -> Option<Type> {
        let holder = self.member_holder(ty);
        if self.types.class_id(holder)? == class {
            return Some(holder);
        }
        let supertypes = self.supertypes(holder);
        supertypes.iter().copied().find(|&parent| self.types.class_id(parent) == Some(class))
    }

    /// The first type argument of `ty` seen as a library class.
    pub(crate) fn known_argument(&mut self, ty: Type, known: Known) -> Option<Type> {
        let seen = self.as_supertype(ty, *self.known.get(&known)?)?;
        self.types.as_class(seen)?.1.first().copied()
    }
}
