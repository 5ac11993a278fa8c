//! Type aliases and distinct types, recursive ones included (types.md 9).

use rustc_hash::FxHashMap;
use zenac_diagnostics::Diagnostic;
use zenac_syntax::ast;

use super::TypeScope;
use crate::Program;
use crate::ids::{AliasId, ParamId, Type};
use crate::program::Lazy;
use crate::types::{Substitution, TypeKind, TypeList};

/// How many instantiations of one recursive alias may be unfinished at once. Only an alias that
/// mentions itself with ever larger arguments needs more.
const MAX_OPEN: usize = 32;

pub(crate) struct Alias<'a> {
    pub syntax: &'a ast::Alias,
    pub params: Vec<ParamId>,
    pub scope: TypeScope,
    body: Lazy<Type>,
    /// Its instantiations, if it turned out to mention itself.
    cycles: FxHashMap<TypeList, Type>,
    /// Those that were asked for before its body was known.
    waiting: Vec<(Type, TypeList)>,
    open: usize,
}

impl<'a> Program<'a> {
    pub(crate) fn declare_alias(&mut self, syntax: &'a ast::Alias, outer: &TypeScope) -> AliasId {
        let (params, scope) = self.declare_type_params(&syntax.type_params, outer);
        let (body, cycles) = (Lazy::Unknown, FxHashMap::default());
        self.aliases.push(Alias {
            syntax,
            params,
            scope,
            body,
            cycles,
            waiting: Vec::new(),
            open: 0,
        })
    }

    pub(crate) fn validate_alias(&mut self, alias: AliasId) {
        let own = self.own_arguments(alias);
        let body = self.expand_alias(alias, &own);
        if !self.aliases[alias].syntax.distinct || body == Type::ERROR {
            return;
        }
        if let Some(error) = self.not_storable(body, self.aliases[alias].syntax.ty.span) {
            self.report(error);
        } else if self.wraps(body, alias, &mut Vec::new()) {
            self.circular_alias(alias);
        }
    }

    /// Whether `ty` is the distinct type `alias`, or a union or distinct type of it.
    fn wraps(&mut self, ty: Type, alias: AliasId, seen: &mut Vec<AliasId>) -> bool {
        self.types.members(ty).into_iter().any(|member| match *self.types.kind(member) {
            TypeKind::Distinct(other, _) if other == alias => true,
            TypeKind::Distinct(other, _) if !seen.contains(&other) => {
                seen.push(other);
                self.wrapped(member).is_some_and(|inner| self.wraps(inner, alias, seen))
            }
            _ => false,
        })
    }

    fn own_arguments(&mut self, alias: AliasId) -> Vec<Type> {
        self.aliases[alias].params.iter().map(|&param| self.types.param(param)).collect()
    }

    pub(super) fn apply_alias(&mut self, alias: AliasId, args: &[Type]) -> Type {
        match self.aliases[alias].syntax.distinct {
            true => self.types.intern(TypeKind::Distinct(alias, args.into())),
            false => self.expand_alias(alias, args),
        }
    }

    /// What an alias stands for, or a distinct type wraps, given these type arguments.
    pub(crate) fn expand_alias(&mut self, alias: AliasId, args: &[Type]) -> Type {
        if let Lazy::Unknown = self.aliases[alias].body {
            self.resolve_alias(alias);
        }
        let state = &self.aliases[alias];
        match state.body {
            Lazy::Known(body) if state.cycles.is_empty() || body == Type::ERROR => {
                self.substitute(body, &Substitution::of(&state.params, args))
            }
            _ if state.syntax.distinct => Type::ERROR,
            _ => self.cycle_for(alias, args.into()),
        }
    }

    pub(crate) fn alias_body(&mut self, alias: AliasId) -> Type {
        let own = self.own_arguments(alias);
        self.expand_alias(alias, &own)
    }

    fn cycle_for(&mut self, alias: AliasId, args: TypeList) -> Type {
        if let Some(&known) = self.aliases[alias].cycles.get(&args) {
            return known;
        }
        let cycle = self.types.open_cycle(alias, args.clone());
        self.aliases[alias].cycles.insert(args.clone(), cycle);
        match self.aliases[alias].body {
            Lazy::Known(_) => self.fill_cycle(alias, cycle, &args),
            _ => self.aliases[alias].waiting.push((cycle, args)),
        }
        cycle
    }

    fn fill_cycle(&mut self, alias: AliasId, cycle: Type, args: &[Type]) {
        let state = &mut self.aliases[alias];
        let Lazy::Known(mut body) = state.body else { return };
        if state.open == MAX_OPEN {
            let name = state.syntax.name;
            state.body = Lazy::Known(Type::ERROR);
            let message = format!("`{name}` mentions itself with ever larger type arguments");
            self.error("circular-alias", name.span, message);
            body = Type::ERROR;
        }
        let substitution = Substitution::of(&self.aliases[alias].params, args);
        self.aliases[alias].open += 1;
        let filled = self.map_shape(body, |program, part| program.substitute(part, &substitution));
        self.aliases[alias].open -= 1;
        self.types.close_cycle(cycle, filled);
    }

    fn resolve_alias(&mut self, alias: AliasId) {
        let state = &mut self.aliases[alias];
        state.body = Lazy::Working;
        let (syntax, params, scope) = (state.syntax, state.params.clone(), state.scope.clone());
        self.resolve_bounds(&syntax.type_params, &params, &scope);
        let body = self.resolve_type(&syntax.ty, &scope);
        self.aliases[alias].body = Lazy::Known(body);
        let is_itself = |ty: &Type| self.types.cycle(*ty).is_some_and(|(other, _)| other == alias);
        if self.types.members(body).iter().any(is_itself) {
            self.circular_alias(alias);
        }
        for (cycle, args) in std::mem::take(&mut self.aliases[alias].waiting) {
            self.fill_cycle(alias, cycle, &args);
        }
    }

    fn circular_alias(&mut self, alias: AliasId) {
        let name = self.aliases[alias].syntax.name;
        self.aliases[alias].body = Lazy::Known(Type::ERROR);
        let error = Diagnostic::error(
            "circular-alias",
            name.span,
            format!("`{name}` is defined as itself"),
        );
        self.report(error.with_note(
            "a type can mention itself only inside a record, tuple, function or type argument",
        ));
    }
}
