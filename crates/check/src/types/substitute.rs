//! Replacing type parameters, and other rewrites of the parts of a type.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FunctionState, FunctionType, RecordField, Summary, TypeKind, TypeList};
use crate::Program;
use crate::ids::{ParamId, Type};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution(pub SmallVec<[(ParamId, Type); 4]>);

impl Substitution {
    pub fn of(params: &[ParamId], args: &[Type]) -> Self {
        let mut substitution = Self::default();
        substitution.bind(params, args);
        substitution
    }

    pub fn bind(&mut self, params: &[ParamId], args: &[Type]) {
        params.iter().zip(args).for_each(|(&param, &arg)| self.0.push((param, arg)));
    }

    pub fn get(&self, param: ParamId) -> Option<Type> {
        self.0.iter().rev().find(|(bound, _)| *bound == param).map(|(_, ty)| *ty)
    }
}

/// One rewrite of a type. Deep types share their parts, so each is rewritten once.
struct Rewrite<'s> {
    substitution: &'s Substitution,
    erase_states: bool,
    done: FxHashMap<Type, Type>,
}

impl Rewrite<'_> {
    fn changes(&self, summary: Summary) -> bool {
        (summary.has_param && !self.substitution.0.is_empty())
            || (summary.has_state && self.erase_states)
    }

    #[inline]
    fn apply(&mut self, program: &mut Program, ty: Type) -> Type {
        if !self.changes(program.types.summary(ty)) {
            return ty;
        }
        match program.types.as_param(ty) {
            Some(param) => self.substitution.get(param).unwrap_or(ty),
            None => self.apply_to_parts(program, ty),
        }
    }

    fn apply_to_parts(&mut self, program: &mut Program, ty: Type) -> Type {
        if let Some(&known) = self.done.get(&ty) {
            return known;
        }
        let mut result = program.map_parts(ty, |program, part| self.apply(program, part));
        if self.erase_states {
            result = program.with_state(result, FunctionState::Frozen);
        }
        if program.types.depth(ty) > 2 {
            self.done.insert(ty, result);
        }
        result
    }
}

impl Program<'_> {
    pub(crate) fn substitute(&mut self, ty: Type, substitution: &Substitution) -> Type {
        Rewrite { substitution, erase_states: false, done: FxHashMap::default() }.apply(self, ty)
    }

    /// Substitutes, and forgets what function types know of receivers, so that types with one
    /// representation are equal.
    pub fn instantiate(&mut self, ty: Type, substitution: &Substitution) -> Type {
        Rewrite { substitution, erase_states: true, done: FxHashMap::default() }.apply(self, ty)
    }

    pub(crate) fn replace(&mut self, ty: Type, param: Type, by: Type) -> Type {
        match self.types.as_param(param) {
            Some(param) => self.substitute(ty, &Substitution::of(&[param], &[by])),
            None => ty,
        }
    }

    pub(crate) fn mentions(&mut self, ty: Type, param: ParamId) -> bool {
        self.substitute(ty, &Substitution::of(&[param], &[Type::ERROR])) != ty
    }

    /// The type arguments of a class type, bound to the class's parameters.
    pub(crate) fn arguments_of(&self, class: Type) -> Substitution {
        match self.types.kind(class) {
            TypeKind::Class(id, args) => Substitution::of(&self.classes[*id].type_params, args),
            _ => Substitution::default(),
        }
    }

    /// A function type in another state. Any other type is unchanged.
    pub(crate) fn with_state(&mut self, ty: Type, state: FunctionState) -> Type {
        match self.types.as_function(ty) {
            Some(function) if function.state != state && self.types.cycle(ty).is_none() => {
                self.types.function_of(FunctionType { state, ..(*function).clone() })
            }
            _ => ty,
        }
    }

    /// Rebuilds a type from its rewritten parts. The parts of a recursive alias are its arguments.
    pub(crate) fn map_parts(
        &mut self,
        ty: Type,
        mut rewrite: impl FnMut(&mut Self, Type) -> Type,
    ) -> Type {
        match self.types.cycle(ty) {
            Some((alias, args)) => {
                let args: Vec<Type> = args.iter().map(|&arg| rewrite(self, arg)).collect();
                self.expand_alias(alias, &args)
            }
            None => match self.types.unflattened.get(&ty).cloned() {
                Some(members) => {
                    let members: Vec<Type> = members.iter().map(|&m| rewrite(self, m)).collect();
                    self.types.union(&members)
                }
                None => self.map_shape(ty, rewrite),
            },
        }
    }

    /// Like [`Self::map_parts`], but goes one step into a recursive alias.
    pub(crate) fn map_shape(
        &mut self,
        ty: Type,
        mut rewrite: impl FnMut(&mut Self, Type) -> Type,
    ) -> Type {
        let mut each = |program: &mut Self, list: &[Type]| -> TypeList {
            list.iter().map(|&part| rewrite(program, part)).collect()
        };
        let kind = match self.types.kind(ty).clone() {
            TypeKind::Class(class, args) => TypeKind::Class(class, each(self, &args)),
            TypeKind::Distinct(alias, args) => TypeKind::Distinct(alias, each(self, &args)),
            TypeKind::Tuple(elements) => TypeKind::Tuple(each(self, &elements)),
            TypeKind::Inline(elements) => TypeKind::Inline(each(self, &elements)),
            TypeKind::Array(element) => TypeKind::Array(rewrite(self, element)),
            TypeKind::Union(members) => {
                let members = each(self, &members);
                return self.types.union(&members);
            }
            TypeKind::Record(fields) => TypeKind::Record(
                fields.iter().map(|f| RecordField { ty: rewrite(self, f.ty), ..*f }).collect(),
            ),
            TypeKind::Function(function) => {
                let params = each(self, &function.params).to_vec();
                let result = rewrite(self, function.result);
                let state = match function.state {
                    FunctionState::Bound(receiver) => FunctionState::Bound(rewrite(self, receiver)),
                    other => other,
                };
                let required = function.required;
                return self.types.function_of(FunctionType { params, required, result, state });
            }
            _ => return ty,
        };
        self.types.intern(kind)
    }
}
