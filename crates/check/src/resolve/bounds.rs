//! Type parameters: their bounds and defaults, and the checks that wait for every header.

use std::ops::RangeInclusive;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::{Position, ThisScope, TypeScope};
use crate::Program;
use crate::declare::{TypeDef, duplicate, this_refused};
use crate::ids::{ParamId, Type};
use crate::index::Target;
use crate::model::TypeParam;
use crate::program::{Lazy, ParamDefault, count};
use crate::types::Substitution;

/// A check of a written type that needs declarations which may not be resolved yet.
pub(crate) enum Deferred {
    Union(Type, Span),
    Bounds {
        params: Vec<ParamId>,
        args: Vec<Type>,
        span: Span,
        this: ThisScope,
    },
    /// The type of `name?: T`, which is `T | null`.
    Optional {
        ty: Type,
        span: Span,
        code: &'static str,
    },
}

pub(crate) fn wrong_count(
    what: &str,
    span: Span,
    takes: RangeInclusive<usize>,
    given: usize,
) -> Diagnostic {
    let (least, most) = takes.into_inner();
    let takes = match least {
        _ if most == 0 => "no type arguments".to_owned(),
        _ if least == most => count(most, "type argument"),
        _ => format!("{least} to {most} type arguments"),
    };
    Diagnostic::error(
        "type-argument-count",
        span,
        format!("{what} takes {takes}, but has {given} here"),
    )
}

impl<'a> Program<'a> {
    pub(crate) fn declare_type_params(
        &mut self,
        syntax: &'a [ast::TypeParam],
        outer: &TypeScope,
    ) -> (Vec<ParamId>, TypeScope) {
        let mut scope = outer.clone();
        let mut params = Vec::new();
        for (i, param) in syntax.iter().enumerate() {
            let name = param.name;
            if name.name == "this" {
                self.report(this_refused(name.span, "a type parameter"));
            } else if let Some(earlier) =
                syntax[..i].iter().find(|other| other.name.name == name.name)
            {
                self.report(duplicate(name, earlier.name.span));
            }
            let id = self.params.push(TypeParam { name: name.name, span: name.span, bound: None });
            self.record(name.span, Target::TypeParam(id), None);
            // A default sees only the parameters before its own.
            if let Some(syntax) = &param.default {
                self.defaults
                    .insert(id, ParamDefault { syntax, scope: scope.clone(), ty: Lazy::Unknown });
            }
            scope.add(name.name, TypeDef::Param(id));
            params.push(id);
        }
        (params, scope)
    }

    pub(crate) fn resolve_bounds(
        &mut self,
        syntax: &[ast::TypeParam],
        params: &[ParamId],
        scope: &TypeScope,
    ) {
        for (syntax, &param) in syntax.iter().zip(params) {
            let Some(written) = &syntax.bound else { continue };
            let bound = self.resolve_value_type(written, scope);
            let mut bound = self.place_in(scope.this, bound, Position::Invariant);
            if self.reaches_param(bound, param) {
                let message = format!("`{}` is its own bound", syntax.name);
                self.error("circular-bound", syntax.name.span, message);
                bound = Type::ERROR;
            }
            self.params[param].bound = Some(bound);
        }
        if self.is_checked(scope.module) {
            params.iter().for_each(|&param| _ = self.param_default(param));
        }
    }

    fn reaches_param(&self, bound: Type, param: ParamId) -> bool {
        let mut params =
            self.types.members(bound).into_iter().filter_map(|ty| self.types.as_param(ty));
        params.any(|other| {
            other == param || self.params[other].bound.is_some_and(|b| self.reaches_param(b, param))
        })
    }

    pub(crate) fn param_default(&mut self, param: ParamId) -> Option<Type> {
        let default = self.defaults.get_mut(&param)?;
        let (syntax, scope) = (default.syntax, default.scope.clone());
        let ty = match std::mem::replace(&mut default.ty, Lazy::Working) {
            Lazy::Known(ty) => ty,
            Lazy::Working => {
                self.error(
                    "circular-bound",
                    syntax.span,
                    "this default type argument needs itself",
                );
                Type::ERROR
            }
            Lazy::Unknown => {
                let ty = self.resolve_type_argument(syntax, &scope);
                self.place_in(scope.this, ty, Position::Invariant)
            }
        };
        self.defaults.get_mut(&param)?.ty = Lazy::Known(ty);
        Some(ty)
    }

    /// Adds the defaults of missing type arguments. Reports a wrong number of them.
    pub(crate) fn complete_arguments(
        &mut self,
        name: &str,
        params: &[ParamId],
        mut args: Vec<Type>,
        span: Span,
    ) -> Option<Vec<Type>> {
        let required = params
            .iter()
            .rposition(|param| !self.defaults.contains_key(param))
            .map_or(0, |i| i + 1);
        if !(required..=params.len()).contains(&args.len()) {
            self.report(wrong_count(
                &format!("`{name}`"),
                span,
                required..=params.len(),
                args.len(),
            ));
            return None;
        }
        for &param in &params[args.len()..] {
            let default = self.param_default(param)?;
            args.push(self.substitute(default, &Substitution::of(params, &args)));
        }
        Some(args)
    }

    pub(crate) fn defer(&mut self, scope: &TypeScope, check: Deferred) {
        if self.is_checked(scope.module) {
            self.deferred.push(check);
        }
    }

    pub(crate) fn run_deferred(&mut self) {
        while let Some(check) = self.deferred.pop() {
            let error = match check {
                Deferred::Union(ty, span) => self.illegal_union(ty).map(|illegal| illegal.at(span)),
                Deferred::Optional { ty, span, code } => self.illegal_optional(ty, span, code),
                Deferred::Bounds { params, args, span, this } => {
                    let args: Vec<Type> = args
                        .iter()
                        .map(|&arg| self.place_in(this, arg, Position::Invariant))
                        .collect();
                    let substitution = Substitution::of(&params, &args);
                    params
                        .iter()
                        .zip(&args)
                        .find_map(|(&param, &arg)| {
                            let bound = self.substitute(self.params[param].bound?, &substitution);
                            self.unmet_bound(param, arg, bound, span)
                        })
                        .or_else(|| self.illegal_arguments(&substitution, span))
                }
            };
            error.into_iter().for_each(|error| self.report(error));
        }
    }

    fn illegal_optional(&mut self, ty: Type, span: Span, code: &'static str) -> Option<Diagnostic> {
        let nullable = self.types.nullable(ty);
        self.illegal_union(nullable)?;
        let shown = self.display(ty);
        let message = format!("`?` makes this null when it is left out, which `{shown}` cannot be");
        Some(
            Diagnostic::error(code, span, message)
                .with_note(format!("give it a default value, or use `Box<{shown}>`")),
        )
    }

    pub(super) fn note_generic_union(&mut self, union: Type, span: Span) {
        for param in
            self.types.members(union).into_iter().filter_map(|member| self.types.as_param(member))
        {
            let unions = self.generic_unions.entry(param).or_default();
            if unions.iter().all(|(other, _)| *other != union) {
                unions.push((union, span));
            }
        }
    }

    /// The error for type arguments that make a union such as `A | B` illegal.
    pub(crate) fn illegal_arguments(
        &mut self,
        with: &Substitution,
        span: Span,
    ) -> Option<Diagnostic> {
        let unions = with.0.iter().filter_map(|(param, _)| self.generic_unions.get(param));
        unions.flatten().copied().collect::<Vec<_>>().into_iter().find_map(|(union, written)| {
            let actual = self.substitute(union, with);
            let illegal =
                self.illegal_union(actual).filter(|_| self.illegal_union(union).is_none())?;
            Some(illegal.at(span).with_label(written, "the type arguments go into this union"))
        })
    }

    /// The error for a type argument that does not satisfy its (substituted) bound.
    pub(crate) fn unmet_bound(
        &mut self,
        param: ParamId,
        arg: Type,
        bound: Type,
        span: Span,
    ) -> Option<Diagnostic> {
        let misfit =
            if self.is_assignable(arg, bound) { Some(self.this_misfit(arg, bound)?) } else { None };
        let (name, declared) = (self.params[param].name, self.params[param].span);
        let (shown, bound) = (self.display(arg), self.display(bound));
        let message = format!("`{shown}` does not satisfy the bound `{name} extends {bound}`");
        let code = if misfit.is_some() { "this-bound-not-met" } else { "bound-not-met" };
        let error = Diagnostic::error(code, span, message)
            .with_label(declared, "the bound is declared here");
        let Some(member) = misfit else { return Some(error) };
        let name = self.member_name(member);
        let note = if self.is_interface(arg) {
            format!("`{name}` takes a `this`, and two `{shown}` values need not be of one class")
        } else {
            format!("`{shown}` has no member that fits `{name}` with `{shown}` for `this`")
        };
        Some(
            error
                .with_label(self.members[member].span, "this member mentions `this`")
                .with_note(note),
        )
    }
}
