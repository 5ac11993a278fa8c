//! Inferring the type arguments of a call (types.md 11).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::Checker;
use super::arguments::Argument;
use super::calls::Site;
use super::numbers::is_literal_arithmetic;
use crate::classes::{Callable, TypeVar};
use crate::ids::Type;
use crate::types::{FunctionState, Primitive, Substitution, TypeKind};

/// What is known of the type arguments of one call.
struct Solver<'v> {
    vars: &'v [TypeVar],
    candidates: Vec<Vec<Type>>,
    fixed: Vec<Option<Type>>,
    /// The pairs of recursive types that are being matched.
    seen: Vec<(Type, Type)>,
}

impl<'v> Solver<'v> {
    fn new(vars: &'v [TypeVar]) -> Self {
        Solver {
            vars,
            candidates: vec![Vec::new(); vars.len()],
            fixed: vec![None; vars.len()],
            seen: Vec::new(),
        }
    }

    /// The fixed arguments, and `others` for the rest.
    fn substitution(&self, others: &[Option<Type>]) -> Substitution {
        let known = |(i, var): (usize, &TypeVar)| {
            Some((var.open, self.fixed[i].or(others.get(i).copied().flatten())?))
        };
        Substitution(self.vars.iter().enumerate().filter_map(known).collect())
    }
}

/// When an argument is typed.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    First,
    Number,
    Null,
    /// Once the types of its parameters or elements are known.
    Last,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn type_arguments_for(
        &mut self,
        callable: &Callable,
        args: &mut [Argument<'a>],
        site: &Site,
    ) -> Result<Vec<Type>, Box<Diagnostic>> {
        let mut solver = Solver::new(&callable.vars);
        if callable.vars.is_empty() || !site.type_args.is_empty() {
            solver.fixed.iter_mut().zip(&site.type_args).for_each(|(fixed, &ty)| *fixed = Some(ty));
            return self.finish(solver, site);
        }
        let hints = self.hints(callable, site);
        let first = self.infer(solver, callable, args, &hints, site);
        if hints.iter().all(Option::is_none)
            || first.as_ref().is_ok_and(|found| self.gives_expected(callable, found, site))
        {
            return first;
        }
        // `let b: Box<Shape> = new Box(new Circle(1))` needs the expected type's arguments first.
        let solver = Solver { fixed: hints.clone(), ..Solver::new(&callable.vars) };
        match self.infer(solver, callable, args, &hints, site) {
            Ok(second) if first.is_err() || self.accepts(callable, &second, args) => Ok(second),
            _ => first,
        }
    }

    fn gives_expected(&mut self, callable: &Callable, type_args: &[Type], site: &Site) -> bool {
        let result = self.close(callable, type_args).result;
        self.settled(site.expected).is_none_or(|expected| self.is_assignable(result, expected))
    }

    fn accepts(
        &mut self,
        callable: &Callable,
        type_args: &[Type],
        args: &mut [Argument<'a>],
    ) -> bool {
        let params = self.close(callable, type_args).params;
        self.fit_arguments(args, &params)
    }

    /// What matching the result against the expected type gives.
    fn hints(&mut self, callable: &Callable, site: &Site) -> Vec<Option<Type>> {
        let mut hints = match site.expected.filter(|&ty| ty != Type::VOID) {
            Some(Type::ERROR) => vec![Some(Type::ERROR); callable.vars.len()],
            Some(expected) => self.matches_of(&callable.vars, callable.result, expected),
            None => vec![None; callable.vars.len()],
        };
        for (hint, var) in hints.iter_mut().zip(&callable.vars) {
            let bound = var.bound.filter(|&bound| !self.types.is_open(bound));
            let meets_bound =
                |checker: &mut Self, ty| bound.is_none_or(|bound| checker.satisfies(ty, bound));
            let present = hint.map(|ty| self.types.without_null(ty));
            *hint = [*hint, present]
                .into_iter()
                .flatten()
                .find(|&ty| self.illegal_union(ty).is_none() && meets_bound(self, ty));
        }
        hints
    }

    /// What each type variable must be for `pattern` to match `actual`.
    pub(super) fn matches_of(
        &mut self,
        vars: &[TypeVar],
        pattern: Type,
        actual: Type,
    ) -> Vec<Option<Type>> {
        let mut solver = Solver::new(vars);
        self.collect(&mut solver, pattern, actual);
        self.fix_candidates(&mut solver);
        solver.fixed
    }

    fn infer(
        &mut self,
        mut solver: Solver,
        callable: &Callable,
        args: &mut [Argument<'a>],
        hints: &[Option<Type>],
        site: &Site,
    ) -> Result<Vec<Type>, Box<Diagnostic>> {
        let mut turns: Vec<Turn> =
            args.iter().zip(&callable.params).map(|(arg, &param)| self.turn(arg, param)).collect();
        for ((arg, &param), turn) in args.iter_mut().zip(&callable.params).zip(&mut turns) {
            if *turn == Turn::First && !self.contribute(&mut solver, arg, param, hints) {
                *turn = Turn::Last;
            }
        }
        self.fix_candidates(&mut solver);
        self.fix_literals(&mut solver, callable, args, &turns, hints);
        for ((arg, &param), _) in args
            .iter_mut()
            .zip(&callable.params)
            .zip(&turns)
            .filter(|(_, turn)| **turn == Turn::Last)
        {
            self.contribute(&mut solver, arg, param, hints);
            self.fix_candidates(&mut solver);
        }
        self.infer_from_bounds(&mut solver);
        self.infer_from_nulls(&mut solver, callable, args, &turns);
        self.finish(solver, site)
    }

    fn turn(&self, arg: &Argument, param: Type) -> Turn {
        let Some(syntax) = arg.syntax().filter(|_| self.types.is_open(param)) else {
            return Turn::First;
        };
        match &syntax.kind {
            ast::ExprKind::Literal(ast::Literal::Null) => Turn::Null,
            ast::ExprKind::Array(elements) if elements.is_empty() => Turn::Last,
            ast::ExprKind::Arrow(function) => {
                let gets_receiver =
                    self.types.as_function(param).is_some_and(|f| f.state == FunctionState::Blank);
                if gets_receiver || function.params.iter().any(|param| param.ty.is_none()) {
                    Turn::Last
                } else {
                    Turn::First
                }
            }
            _ if [Primitive::I32, Primitive::F32]
                .iter()
                .any(|&ty| is_literal_arithmetic(syntax, ty)) =>
            {
                Turn::Number
            }
            _ => Turn::First,
        }
    }

    /// Types an argument and collects its candidates. False if it needs more context than there is.
    fn contribute(
        &mut self,
        solver: &mut Solver,
        arg: &mut Argument<'a>,
        param: Type,
        hints: &[Option<Type>],
    ) -> bool {
        let expected = self.substitute(param, &solver.substitution(hints));
        self.attempt_argument(arg, Some(expected));
        // A hint is only that: what does not suit it may be fine without.
        if arg.has_errors() && hints.iter().any(Option::is_some) {
            let unhinted = self.substitute(param, &solver.substitution(&[]));
            self.attempt_argument(arg, Some(unhinted));
        }
        if !arg.has_errors() {
            self.collect(solver, param, arg.ty());
        }
        !arg.has_errors() || !self.types.is_open(param)
    }

    fn fix_candidates(&mut self, solver: &mut Solver) {
        for (fixed, candidates) in solver.fixed.iter_mut().zip(&solver.candidates) {
            if fixed.is_none() && !candidates.is_empty() {
                *fixed = self.widest(candidates).or(Some(candidates[0]));
            }
        }
    }

    /// Settles what the arguments have left open by the expected type, and then by the literals.
    fn fix_literals(
        &mut self,
        solver: &mut Solver,
        callable: &Callable,
        args: &mut [Argument<'a>],
        turns: &[Turn],
        hints: &[Option<Type>],
    ) {
        for (i, var) in callable.vars.iter().enumerate() {
            let own = self.types.param(var.open);
            let given = |turn| {
                (0..args.len())
                    .filter(|&k| turns[k] == turn && callable.params[k] == own)
                    .collect::<Vec<_>>()
            };
            let (numbers, has_null) = (given(Turn::Number), !given(Turn::Null).is_empty());
            let is_float = |&k: &usize| {
                args[k]
                    .syntax()
                    .is_some_and(|syntax| !is_literal_arithmetic(syntax, Primitive::I32))
            };
            let number = if numbers.iter().any(is_float) { Type::F32 } else { Type::I32 };
            let bound = var.bound.filter(|bound| bound.primitive().is_some());
            let hint = hints[i].filter(|&ty| numbers.is_empty() || self.takes_numbers(ty, number));
            solver.fixed[i] = match solver.fixed[i] {
                Some(ty) if has_null && self.is_reference(ty) => Some(self.types.nullable(ty)),
                Some(ty) => Some(ty),
                None => hint
                    .or((!numbers.is_empty()).then(|| bound.unwrap_or(number)))
                    .or(has_null.then_some(Type::NULL)),
            };
        }
    }

    fn takes_numbers(&mut self, ty: Type, default: Type) -> bool {
        let is_wider = ty
            .primitive()
            .is_some_and(|p| p.is_float() || (p.is_integer() && default == Type::I32));
        is_wider || self.base(ty) == default || self.is_assignable(default, ty)
    }

    /// A `T | null` that is given only null leaves `T` open, and `null` then serves as well as any type.
    fn infer_from_nulls(
        &mut self,
        solver: &mut Solver,
        callable: &Callable,
        args: &[Argument],
        turns: &[Turn],
    ) {
        for ((arg, &turn), &param) in args.iter().zip(turns).zip(&callable.params) {
            if turn == Turn::Null || matches!(arg.ty(), Type::NULL | Type::NEVER) {
                let bare: Vec<_> = self
                    .types
                    .members(param)
                    .into_iter()
                    .filter_map(|ty| self.types.as_param(ty))
                    .collect();
                let open = solver
                    .vars
                    .iter()
                    .zip(&mut solver.fixed)
                    .filter(|(var, _)| var.default.is_none() && bare.contains(&var.open));
                open.for_each(|(_, fixed)| _ = fixed.get_or_insert(Type::NULL));
            }
        }
    }

    /// `<N extends Vertex<N, E>, E>` finds `E` from `N`.
    fn infer_from_bounds(&mut self, solver: &mut Solver) {
        for i in 0..solver.vars.len() {
            if let (Some(bound), Some(ty), true) =
                (solver.vars[i].bound, solver.fixed[i], solver.fixed.contains(&None))
            {
                self.collect(solver, bound, ty);
                self.fix_candidates(solver);
            }
        }
    }

    fn finish(&mut self, mut solver: Solver, site: &Site) -> Result<Vec<Type>, Box<Diagnostic>> {
        for (i, var) in solver.vars.iter().enumerate() {
            let known = solver.substitution(&[]);
            let default = var.default.map(|default| self.substitute(default, &known));
            solver.fixed[i] = solver.fixed[i].or(default);
            if solver.fixed[i].is_none() {
                let declared = &self.params[var.declared];
                let message = format!("cannot infer the type argument `{}`", declared.name);
                let error = Diagnostic::error("cannot-infer", site.span, message)
                    .with_label(declared.span, "declared here");
                return Err(error
                    .with_note("write the type arguments, as in `name<i32>(...)`")
                    .into());
            }
        }
        Ok(solver.fixed.into_iter().flatten().collect())
    }

    pub(super) fn unmet_bounds(
        &mut self,
        callable: &Callable,
        type_args: &[Type],
        span: Span,
    ) -> Option<Diagnostic> {
        let with = Substitution(
            callable.vars.iter().map(|var| var.open).zip(type_args.iter().copied()).collect(),
        );
        callable
            .vars
            .iter()
            .zip(type_args)
            .find_map(|(var, &arg)| {
                let bound = self.substitute(var.bound?, &with);
                self.unmet_bound(var.declared, arg, bound, span)
            })
            .or_else(|| {
                let declared: Vec<_> = callable.vars.iter().map(|var| var.declared).collect();
                self.illegal_arguments(&Substitution::of(&declared, type_args), span)
            })
    }

    /// Matches a type against one that mentions the variables, to find candidates for them.
    fn collect(&mut self, solver: &mut Solver, pattern: Type, actual: Type) {
        if !self.types.is_open(pattern) || solver.seen.contains(&(pattern, actual)) {
            return;
        }
        if let Some(param) = self.types.as_param(pattern) {
            let position = solver.vars.iter().position(|var| var.open == param);
            if let (Some(i), false) = (
                position,
                self.types.is_open(actual) || self.types.is_inline(actual) || actual == Type::HOLE,
            ) {
                let candidate = self.reify(actual);
                solver.candidates[i].push(candidate);
            }
            return;
        }
        solver.seen.push((pattern, actual));
        for (pattern, actual) in self.corresponding_parts(pattern, actual) {
            self.collect(solver, pattern, actual);
        }
    }

    fn corresponding_parts(&mut self, pattern: Type, actual: Type) -> Vec<(Type, Type)> {
        use TypeKind::*;
        let zip = |these: &[Type], those: &[Type]| {
            these.iter().copied().zip(those.iter().copied()).collect::<Vec<_>>()
        };
        let actual = if matches!(self.types.kind(pattern), Union(_)) {
            actual
        } else {
            self.bound_of(actual)
        };
        match (self.types.kind(pattern).clone(), self.types.kind(actual).clone()) {
            (_, Error) => self
                .open_params
                .clone()
                .into_iter()
                .map(|param| (self.types.param(param), actual))
                .collect(),
            (Union(members), _) => self.union_parts(&members, actual),
            (_, Union(members)) => members.iter().map(|&member| (pattern, member)).collect(),
            (Array(element), _) => {
                self.array_element(actual).map(|actual| (element, actual)).into_iter().collect()
            }
            (Class(..), _) => self
                .class_parts(pattern, actual)
                .map(|(these, those)| zip(&these, &those))
                .unwrap_or_default(),
            (Distinct(a, these), Distinct(b, those)) if a == b => zip(&these, &those),
            (Tuple(these), Tuple(those)) | (Inline(these), Inline(those)) => zip(&these, &those),
            (Function(a), Function(b)) => {
                [zip(&a.params, &b.params), vec![(a.result, b.result)]].concat()
            }
            (Record(these), Record(those)) => these
                .iter()
                .filter_map(|a| those.iter().find(|b| b.name == a.name).map(|b| (a.ty, b.ty)))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The type arguments of two class types, seen as the one that is a supertype of the other.
    fn class_parts(
        &mut self,
        pattern: Type,
        actual: Type,
    ) -> Option<(crate::TypeList, crate::TypeList)> {
        let class = self.types.class_id(pattern)?;
        let viewed = self.wrapped(actual).filter(|_| self.is_extension(actual));
        let (pattern, actual) =
            match self.as_supertype(actual, class).or_else(|| self.as_supertype(viewed?, class)) {
                Some(seen) => (pattern, seen),
                None => {
                    let holder = self.member_holder(actual);
                    let class = self.types.class_id(holder)?;
                    (self.as_supertype(pattern, class)?, holder)
                }
            };
        Some((self.types.as_class(pattern)?.1, self.types.as_class(actual)?.1))
    }

    /// `T | null` matches what is left of the actual type when the closed members are taken out.
    fn union_parts(&mut self, members: &[Type], actual: Type) -> Vec<(Type, Type)> {
        let (open, closed): (Vec<Type>, Vec<Type>) =
            members.iter().partition(|&&member| self.types.is_open(member));
        let (bare, shaped): (Vec<Type>, Vec<Type>) =
            open.into_iter().partition(|&member| self.types.as_param(member).is_some());
        let (mut parts, mut rest) = (Vec::new(), Vec::new());
        for member in self.types.members(actual) {
            if closed.iter().any(|&ty| self.is_assignable(member, ty)) {
                continue;
            }
            let matching: Vec<Type> = shaped
                .iter()
                .copied()
                .filter(|&shape| !self.corresponding_parts(shape, member).is_empty())
                .collect();
            if matching.is_empty() {
                rest.push(member);
            }
            parts.extend(matching.into_iter().map(|shape| (shape, member)));
        }
        if let (Some(&variable), false) = (bare.first(), rest.is_empty()) {
            parts.push((variable, self.types.union(&rest)));
        }
        parts
    }
}
