//! The `this` type in a written type: where it may stand, and what each position makes of it
//! (this.md 1.1 and 1.5).

use zenac_diagnostics::{Diagnostic, Span};

use super::{ThisScope, TypeScope};
use crate::Program;
use crate::ids::{ClassId, ParamId, Type};
use crate::index::Target;
use crate::model::Signature;
use crate::types::{FunctionType, Substitution, TypeKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position {
    /// The member hands the value out.
    Output,
    /// The caller hands it in.
    Input,
    /// Both, as in a field or a type argument, which counts as an input.
    Invariant,
    /// In a body's annotation, where it is always the output type.
    Local,
}

/// The positions in which a member's signature mentions `this`.
#[derive(Clone, Copy, Default)]
pub(crate) struct ThisUse {
    pub input: bool,
    pub output: bool,
}

impl Program<'_> {
    pub(super) fn resolve_this(&mut self, span: Span, has_args: bool, scope: &TypeScope) -> Type {
        let (code, message, note) = match scope.this {
            ThisScope::Member(class) if !has_args => {
                self.record(span, Target::ThisType(class), None);
                return self.types.param(self.class_state[class].this_marker);
            }
            ThisScope::Member(_) => (
                "this-type-arguments",
                "the `this` type takes no type arguments",
                "it already has those of the receiver; name the class to give it others",
            ),
            ThisScope::Static => (
                "this-type-in-static",
                "a static member has no `this` type",
                "`this` is the type of a receiver; name the class instead",
            ),
            ThisScope::Outside => (
                "this-type-outside-class",
                "the `this` type has no meaning outside a class, interface or mixin",
                "name a type, or add a type parameter",
            ),
            ThisScope::Header => (
                "this-type-in-header",
                "the `this` type cannot stand in a heritage clause or a class's own bounds",
                "name the class instead",
            ),
        };
        self.report(Diagnostic::error(code, span, message).with_note(note));
        Type::ERROR
    }

    pub(crate) fn place_in(&mut self, scope: ThisScope, ty: Type, position: Position) -> Type {
        match scope {
            ThisScope::Member(class) => {
                self.place_this(class, ty, position, &mut ThisUse::default())
            }
            _ => ty,
        }
    }

    /// Replaces each `this` by the class's output or input type, as its position demands.
    pub(crate) fn place_this(
        &mut self,
        class: ClassId,
        ty: Type,
        position: Position,
        found: &mut ThisUse,
    ) -> Type {
        let marker = self.class_state[class].this_marker;
        if !self.mentions(ty, marker) {
            return ty;
        }
        let is_plain = self.types.cycle(ty).is_none();
        match (self.types.kind(ty).clone(), position) {
            (TypeKind::Param(_), Position::Output | Position::Local) => {
                found.output = true;
                self.classes[class].this_type
            }
            (TypeKind::Function(function), Position::Output | Position::Input) if is_plain => {
                let flipped =
                    if position == Position::Output { Position::Input } else { Position::Output };
                let params = function
                    .params
                    .iter()
                    .map(|&p| self.place_this(class, p, flipped, found))
                    .collect();
                let result = self.place_this(class, function.result, position, found);
                self.types.function_of(FunctionType { params, result, ..(*function).clone() })
            }
            (
                TypeKind::Function(_)
                | TypeKind::Union(_)
                | TypeKind::Record(_)
                | TypeKind::Tuple(_)
                | TypeKind::Inline(_),
                Position::Output | Position::Input | Position::Local,
            ) if is_plain => {
                self.map_parts(ty, |program, part| program.place_this(class, part, position, found))
            }
            _ => {
                found.input = true;
                self.substitute(ty, &Substitution::of(&[marker], &[self.classes[class].self_type]))
            }
        }
    }

    /// Refuses `map<U>(f: (item: T) => U): this`, which would have to change the type arguments.
    pub(super) fn refuse_changing_this(
        &mut self,
        class: ClassId,
        signature: &Signature,
        span: Span,
    ) {
        if self.classes[class].type_params.is_empty() {
            return;
        }
        let mut params = signature.type_params.iter().copied();
        let Some(param) = params.find(|&param| self.is_only_callback_result(param, signature))
        else {
            return;
        };
        let (name, class) = (self.params[param].name, self.classes[class].name);
        let message = format!("this method cannot return `this`: it would have to hold `{name}`s");
        let note =
            format!("`this` keeps the receiver's type arguments; return `{class}<{name}>` instead");
        let error = Diagnostic::error("this-type-would-change", span, message);
        self.report(
            error
                .with_label(self.params[param].span, "only a callback gives this type")
                .with_note(note),
        );
    }

    fn is_only_callback_result(&mut self, param: ParamId, signature: &Signature) -> bool {
        let own = self.types.param(param);
        let mut is_result = false;
        let mut elsewhere = Vec::new();
        for ty in signature.param_types() {
            let callback = self.types.without_null(ty);
            match self.types.as_function(callback) {
                Some(function) if function.result == own => {
                    is_result = true;
                    elsewhere.extend(&function.params);
                }
                _ => elsewhere.push(ty),
            }
        }
        is_result
            && self.params[param].bound.is_none()
            && !elsewhere.iter().any(|&ty| self.mentions(ty, param))
    }
}
