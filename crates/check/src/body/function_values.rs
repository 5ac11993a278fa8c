//! Functions and methods as values: tear-offs, unbound methods, and `zena:this` (this.md 2).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::access::Access;
use super::arguments::Argument;
use super::{Checker, Expected};
use crate::classes::{Callable, Found};
use crate::declare::SpecialForm;
use crate::ids::{ClassId, FuncId, Type};
use crate::index::Target;
use crate::model::{MemberKey, Signature};
use crate::tree::{Callee, Dispatch, Expr, ExprKind, Part};
use crate::types::{FunctionState, FunctionType, Substitution};

/// An overload, instantiated.
struct Choice {
    position: usize,
    type_args: Vec<Type>,
    callable: Callable,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn function_value(
        &mut self,
        access: Access,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let value = match access {
            Access::Functions(set, name) => self.plain_function(&set, expected, name, span),
            Access::Methods(receiver, found, name) => {
                self.tear_off(receiver, &found, expected, name, span)
            }
            Access::Unbound(class, key, name) => self.unbound(class, key, expected, name, span),
            Access::Generic(lambda, signature) => {
                let callable = self.callable(&signature, Substitution::default());
                self.choose_function(&[callable], expected, span).map(|choice| {
                    let ty =
                        self.types.function_of(choice.callable.function_type(state_of(&signature)));
                    ExprKind::Closure(lambda, choice.type_args).at(ty, span)
                })
            }
            _ => None,
        };
        value.unwrap_or(Expr::error(span))
    }

    fn plain_function(
        &mut self,
        set: &[FuncId],
        expected: Expected,
        name: Span,
        span: Span,
    ) -> Option<Expr> {
        if self.special_form(set[0]).is_some() {
            let message = format!(
                "`{}` is a special form, so it can only be called",
                self.functions[set[0]].name
            );
            self.error("special-form-as-value", span, message);
            return None;
        }
        let callables: Vec<Callable> =
            set.iter().map(|&f| self.function_callable(f, Substitution::default())).collect();
        let choice = self.choose_function(&callables, expected, span)?;
        let function = set[choice.position];
        let state = state_of(&self.head(function));
        let (ty, target) = (
            self.types.function_of(choice.callable.function_type(state)),
            self.function_target(function),
        );
        self.record_use(name, target, ty);
        let callee = Callee::Function(function, choice.type_args);
        Some(ExprKind::FunctionValue(Box::new(callee)).at(ty, span))
    }

    fn tear_off(
        &mut self,
        receiver: Expr,
        found: &[Found],
        expected: Expected,
        name: Span,
        span: Span,
    ) -> Option<Expr> {
        let mut found = found.to_vec();
        let mut receiver = self.as_receiver(receiver, &found[0]);
        // A method torn from `super` can be moved to any instance of the class, so that is its `this`.
        if let (Dispatch::Super, Some(class)) = (found[0].dispatch, self.class) {
            let (this, own) = (self.classes[class].this_type, self.classes[class].self_type);
            found.iter_mut().filter(|found| found.this == this).for_each(|found| found.this = own);
            receiver = receiver.converted(own);
        }
        let callables: Vec<Callable> = found.iter().map(|found| self.found_method(found)).collect();
        let choice = self.choose_function(&callables, expected, span)?;
        // Unless the method hands out its `this`, any instance of the class can take the receiver's place.
        let chosen = &found[choice.position];
        if !self.this_use(chosen.entry.typed_by.member).output {
            let class = self.reify(receiver.ty);
            receiver = receiver.converted(class);
        }
        let blank = self.blank_method(receiver.ty, chosen, choice, span)?;
        let bound = self.bind(receiver, blank, span);
        if let ExprKind::Bind(parts) = &bound.kind
            && let ExprKind::FunctionValue(callee) = &parts[1].kind
            && let Callee::Member(method, _) = **callee
        {
            self.record_use(name, Target::Member(method.member), bound.ty);
        }
        Some(bound)
    }

    fn blank_method(
        &mut self,
        receiver: Type,
        found: &Found,
        choice: Choice,
        span: Span,
    ) -> Option<Expr> {
        let Callable { mut params, required, result, .. } = choice.callable;
        params.insert(0, receiver);
        let ty = self.types.function_of(FunctionType {
            params,
            required: required + 1,
            result,
            state: FunctionState::Blank,
        });
        let callee = Callee::Member(found.reference(Part::Call), choice.type_args);
        self.may_use(found, Part::Call, span)
            .then(|| ExprKind::FunctionValue(Box::new(callee)).at(ty, span))
    }

    /// Gives a blank function its receiver, which already has the type of the first parameter.
    fn bind(&mut self, receiver: Expr, blank: Expr, span: Span) -> Expr {
        let Some(function) = self.types.as_function(blank.ty) else { return Expr::error(span) };
        let (params, required) =
            (function.params[1..].to_vec(), function.required.saturating_sub(1));
        let ty = self.types.function_of(FunctionType {
            params,
            required,
            result: function.result,
            state: FunctionState::Bound(function.params[0]),
        });
        ExprKind::Bind(Box::new([receiver, blank])).at(ty, span)
    }

    fn unbind(&mut self, bound: Expr, function: &FunctionType, receiver: Type) -> Expr {
        let params = [&[receiver][..], &function.params].concat();
        let blank = FunctionType {
            params,
            required: function.required + 1,
            result: function.result,
            state: FunctionState::Blank,
        };
        let span = bound.span;
        ExprKind::Unbind(Box::new(bound)).at(self.types.function_of(blank), span)
    }

    fn unbound(
        &mut self,
        class: ClassId,
        key: MemberKey,
        expected: Expected,
        name: Span,
        span: Span,
    ) -> Option<Expr> {
        let wanted =
            self.alternatives(expected).into_iter().find_map(|ty| self.types.as_function(ty));
        let given = wanted
            .as_ref()
            .and_then(|wanted| wanted.params.first().copied())
            .filter(|&ty| !self.types.is_open(ty));
        let own = self.classes[class].own_type;
        let Some(receiver) = given
            .and_then(|ty| self.as_supertype(ty, class))
            .or(Some(own).filter(|&own| self.types.depth(own) == 0))
        else {
            let message = format!(
                "nothing says what the type arguments of `{}` are here",
                self.classes[class].name
            );
            self.report(
                Diagnostic::error("cannot-infer", span, message)
                    .with_note("annotate the place with a function type"),
            );
            return None;
        };
        let found = self.members_of_type(receiver, key);
        let callables: Vec<Callable> = found.iter().map(|found| self.found_method(found)).collect();
        let rest = wanted.map(|wanted| {
            self.types.function(wanted.params.get(1..).unwrap_or_default().to_vec(), wanted.result)
        });
        let choice = self.choose_function(&callables, rest.or(expected), span)?;
        let found = &found[choice.position];
        let blank = self.blank_method(receiver, found, choice, span)?;
        self.record_use(name, Target::Member(found.member()), blank.ty);
        Some(blank)
    }

    /// Chooses and instantiates by the expected type, where there is anything to choose.
    fn choose_function(
        &mut self,
        candidates: &[Callable],
        expected: Expected,
        span: Span,
    ) -> Option<Choice> {
        if let [only] = candidates
            && only.vars.is_empty()
        {
            return Some(Choice { position: 0, type_args: Vec::new(), callable: only.clone() });
        }
        let wanted: Vec<Type> = self
            .alternatives(expected)
            .into_iter()
            .filter(|&ty| self.types.as_function(ty).is_some())
            .collect();
        for (position, candidate) in candidates.iter().enumerate() {
            for &wanted in &wanted {
                let Some((type_args, callable)) = self.instantiate_for(candidate, wanted) else {
                    continue;
                };
                let unmet = self.unmet_bounds(candidate, &type_args, span);
                if candidates.len() == 1 || (unmet.is_none() && self.suits(&callable, wanted)) {
                    unmet.into_iter().for_each(|error| self.report(error));
                    return Some(Choice { position, type_args, callable });
                }
            }
        }
        if expected != Some(Type::ERROR) {
            let error = self.ambiguous(candidates, wanted.first().copied(), span);
            self.report(error);
        }
        None
    }

    fn instantiate_for(
        &mut self,
        candidate: &Callable,
        wanted: Type,
    ) -> Option<(Vec<Type>, Callable)> {
        let wanted = self.types.as_function(wanted)?;
        // The parameters decide; the result only settles what they leave open.
        let pattern = self.types.function(candidate.params.clone(), Type::VOID);
        let actual = self.types.function(wanted.params.clone(), Type::VOID);
        let by_params = self.matches_of(&candidate.vars, pattern, actual);
        let by_result = self.matches_of(&candidate.vars, candidate.result, wanted.result);
        let found = by_params.into_iter().zip(by_result).zip(&candidate.vars);
        let type_args: Vec<Type> = found
            .map(|((a, b), var)| a.or(b).or(var.default.filter(|&ty| !self.types.is_open(ty))))
            .collect::<Option<_>>()?;
        let callable = self.close(candidate, &type_args);
        Some((type_args, callable))
    }

    /// Whether a function fits a type, as far as that is known.
    fn suits(&mut self, callable: &Callable, wanted: Type) -> bool {
        let Some(wanted) = self.types.as_function(wanted) else { return false };
        let result =
            if self.types.is_open(wanted.result) { callable.result } else { wanted.result };
        self.function_fits(
            &callable.function_type(FunctionState::Frozen),
            &FunctionType { result, ..(*wanted).clone() },
        )
    }

    fn ambiguous(
        &mut self,
        candidates: &[Callable],
        wanted: Option<Type>,
        span: Span,
    ) -> Diagnostic {
        let message = match (wanted, candidates.len()) {
            (Some(wanted), 2..) => {
                format!("no overload of this function fits `{}`", self.display(wanted))
            }
            (None, 2..) => {
                "this function is overloaded, and nothing says which one is meant".to_owned()
            }
            _ => {
                "this function is generic, and nothing says what its type arguments are".to_owned()
            }
        };
        let mut error = Diagnostic::error("ambiguous-function", span, message);
        let mut first = None;
        for candidate in candidates {
            let declared = self.as_declared(candidate).function_type(FunctionState::Frozen);
            let ty = self.types.function(declared.params, declared.result);
            let shown = self.display(ty);
            error = candidate
                .span
                .into_iter()
                .fold(error, |error, at| error.with_label(at, format!("`{shown}`")));
            first.get_or_insert(shown);
        }
        error.with_note(format!(
            "an annotation settles it, as in `let f: {} = ...`",
            first.unwrap_or_default()
        ))
    }

    /// A call of one of the four operations of `zena:this`.
    pub(super) fn special_call(
        &mut self,
        form: SpecialForm,
        call: &'a ast::Call,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let takes_object = matches!(form, SpecialForm::Init | SpecialForm::Update);
        let (object, function) = match (&call.args[..], takes_object, call.type_args.is_empty()) {
            ([function], false, true) => (None, function),
            ([object, function], true, true) => (Some(object), function),
            _ => {
                self.discard(call.args.iter().map(Argument::written).collect());
                let takes = if takes_object { "an object and a function" } else { "one function" };
                return self.error(
                    "argument-count",
                    span,
                    format!("this operation takes {takes}, and no type arguments"),
                );
            }
        };
        let (mut steps, object) = (Vec::new(), object.map(|object| self.expr(object, None)));
        let hint =
            self.special_hint(form, object.as_ref().map(|object| object.ty), function, expected);
        let value = self.expr(function, hint);
        let Some(function) = self.types.as_function(value.ty) else {
            let message = format!("expected a function, but this is `{}`", self.display(value.ty));
            return self
                .absorbed(&[&value], span)
                .unwrap_or_else(|| self.error("not-callable", value.span, message));
        };
        let object = object.map(|object| match function.state {
            FunctionState::Blank => self.coerce(object, function.params[0]),
            FunctionState::Bound(receiver) => self.coerce(object, receiver),
            FunctionState::Frozen => self.storable(object),
        });
        let frozen = self.with_state(value.ty, FunctionState::Frozen);
        match (form, function.state, object) {
            (SpecialForm::Transplant, FunctionState::Frozen, _) => self.nothing_to_remove(&value),
            (SpecialForm::Transplant, FunctionState::Bound(receiver), _) => {
                self.unbind(value, &function, receiver)
            }
            (SpecialForm::Init, FunctionState::Blank, Some(object)) => {
                self.bind(object, value, span)
            }
            (SpecialForm::Update, FunctionState::Bound(receiver), Some(object)) => {
                let blank = self.unbind(value, &function, receiver);
                self.bind(object, blank, span)
            }
            (_, _, object) => {
                steps.extend(object);
                let is_frozen = matches!(form, SpecialForm::Freeze | SpecialForm::Init);
                if is_frozen { value.converted(frozen) } else { value }.after(steps)
            }
        }
    }

    /// What the function given to an operation is expected to be, so that `C.m` can be instantiated.
    fn special_hint(
        &mut self,
        form: SpecialForm,
        object: Option<Type>,
        function: &ast::Expr,
        expected: Expected,
    ) -> Expected {
        let wanted = expected.and_then(|ty| self.types.as_function(ty));
        match (form, object) {
            (SpecialForm::Init, Some(object))
                if matches!(function.without_parens().kind, ast::ExprKind::Member { .. }) =>
            {
                let (rest, result) = wanted.map_or((Vec::new(), Type::VOID), |wanted| {
                    (wanted.params.clone(), wanted.result)
                });
                Some(self.types.function([vec![object], rest].concat(), result))
            }
            (SpecialForm::Transplant, _) => wanted.map(|wanted| {
                self.types
                    .function(wanted.params.get(1..).unwrap_or_default().to_vec(), wanted.result)
            }),
            (SpecialForm::Init, _) => None,
            _ => expected,
        }
    }

    fn nothing_to_remove(&mut self, function: &Expr) -> Expr {
        let error = Diagnostic::error(
            "no-receiver-to-remove",
            function.span,
            "this function is frozen, so it has no receiver to remove",
        );
        let error = match function.kind {
            ExprKind::Local(local) => {
                error.with_label(self.body.locals[local].span, "it is frozen from here on")
            }
            ExprKind::Global(global) => {
                error.with_label(self.globals[global].span, "it is frozen from here on")
            }
            _ => error,
        };
        self.fail(error.with_note("a method stays bound only when it is torn off here, or into a `let` without an annotation"))
    }
}

pub(super) fn state_of(signature: &Signature) -> FunctionState {
    let is_blank = signature.params.first().is_some_and(|param| param.name == "this");
    if is_blank { FunctionState::Blank } else { FunctionState::Frozen }
}
