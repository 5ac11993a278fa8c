//! Assignability (types.md 3).

use rustc_hash::FxHashMap;

use super::{FunctionType, RecordField, Substitution, TypeKind};
use crate::Program;
use crate::ids::Type;
use crate::model::ClassKind;

/// How deeply questions may nest. Only ever-growing recursive types get this far.
const MAX_DEPTH: usize = 2000;

/// The questions about structural types that are open, and the answers so far.
#[derive(Default)]
pub(crate) struct Relations {
    open: Vec<(Type, Type)>,
    answers: FxHashMap<(Type, Type), bool>,
    /// Answers of yes that hold only if the open questions turn out true.
    provisional: Vec<(Type, Type)>,
}

impl Program<'_> {
    pub fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        if from == to || matches!(from, Type::NEVER | Type::ERROR) || to == Type::ERROR {
            return true;
        }
        if from.primitive().is_some() && to.primitive().is_some() {
            return false;
        }
        if let Some(&answer) = self.relations.answers.get(&(from, to)) {
            return answer;
        }
        if self.relations.open.len() > MAX_DEPTH {
            return false;
        }
        // A question that recurs inside itself counts as true.
        self.relations.answers.insert((from, to), true);
        self.relations.open.push((from, to));
        let assumed = self.relations.provisional.len();
        let answer = self.relate(from, to);
        let relations = &mut self.relations;
        relations.open.pop();
        if !answer {
            for doubtful in relations.provisional.drain(assumed..) {
                relations.answers.remove(&doubtful);
            }
            relations.answers.insert((from, to), false);
        } else if relations.open.is_empty() {
            relations.provisional.clear();
        } else {
            relations.provisional.push((from, to));
        }
        answer
    }

    fn relate(&mut self, from: Type, to: Type) -> bool {
        use TypeKind::*;
        match (self.types.kind(from).clone(), self.types.kind(to).clone()) {
            (Error, _) | (_, Error) => true,
            (Union(members), _) => members.iter().all(|&member| self.is_assignable(member, to)),
            (Void | Inline(_) | Hole, Any) => false,
            (_, Any) => true,
            (Any, _) => false,
            (_, AnyRef) => self.is_reference(from),
            (_, Union(members))
                if members.contains(&from)
                    || members.iter().any(|&member| self.is_assignable(from, member)) =>
            {
                true
            }
            (Param(param), _) => {
                self.params[param].bound.is_some_and(|bound| self.is_assignable(bound, to))
            }
            (Literal(literal), _) => self.is_assignable(self.literal_base(literal), to),
            (Class(..) | Array(_), _) => self.is_nominal_subtype(from, to),
            (Distinct(a, these), Distinct(b, those)) => a == b && self.are_same(&these, &those),
            (Record(have), Record(want)) => want.iter().all(|field| self.supplies(&have, field)),
            (Tuple(have), Tuple(want)) | (Inline(have), Inline(want)) => {
                have.len() == want.len()
                    && have.iter().zip(want.iter()).all(|(&a, &b)| self.is_assignable(a, b))
            }
            (Function(have), Function(want)) => self.function_fits(&have, &want),
            _ => false,
        }
    }

    fn is_nominal_subtype(&mut self, from: Type, to: Type) -> bool {
        match (self.types.kind(from).clone(), self.types.kind(to).clone()) {
            (TypeKind::Array(a), TypeKind::Array(b)) => return self.is_same(a, b),
            (TypeKind::Array(_), _) if !self.is_interface(to) => return false,
            (_, TypeKind::Class(class, want)) => {
                if let Some(seen) = self.as_supertype(from, class)
                    && let Some((_, have)) = self.types.as_class(seen)
                    && self.are_same(&have, &want)
                {
                    return true;
                }
            }
            _ => {}
        }
        self.class_kind(from) == Some(ClassKind::Extension)
            && self.wrapped(from).is_some_and(|inner| self.is_assignable(inner, to))
    }

    fn supplies(&mut self, have: &[RecordField], want: &RecordField) -> bool {
        match have.iter().find(|field| field.name == want.name) {
            None => want.optional,
            Some(field) if want.optional => {
                let nullable = self.types.nullable(want.ty);
                self.is_assignable(field.ty, nullable)
            }
            Some(field) => !field.optional && self.is_assignable(field.ty, want.ty),
        }
    }

    pub(crate) fn function_fits(&mut self, have: &FunctionType, want: &FunctionType) -> bool {
        have.required <= want.required
            && want.params.iter().zip(&have.params).all(|(&w, &h)| self.is_assignable(w, h))
            && self.is_assignable(have.result, want.result)
    }

    /// Whether two types are one, the names of function parameters aside.
    pub(crate) fn is_same(&mut self, a: Type, b: Type) -> bool {
        let none = Substitution::default();
        a == b
            || self.types.has_error(a)
            || self.types.has_error(b)
            || self.instantiate(a, &none) == self.instantiate(b, &none)
    }

    pub(crate) fn are_same(&mut self, these: &[Type], those: &[Type]) -> bool {
        these.len() == those.len() && these.iter().zip(those).all(|(&a, &b)| self.is_same(a, b))
    }
}
