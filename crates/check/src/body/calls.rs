//! Calls of functions, methods, constructors and function values.

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::access::Access;
use super::arguments::{Argument, Resolved};
use super::{Checker, Expected};
use crate::classes::{Callable, Found, TypeVar};
use crate::declare::TypeDef;
use crate::ids::{ClassId, FuncId, Type};
use crate::index::Target;
use crate::model::{ClassKind, Signature};
use crate::program::Source;
use crate::tree::{Callee, Expr, ExprKind, Part};
use crate::types::{FunctionState, Substitution};

/// One place where something is called.
#[derive(Clone)]
pub(super) struct Site {
    pub kind: SiteKind,
    pub span: Span,
    pub callee: Span,
    /// Empty if none are written.
    pub type_args: Vec<Type>,
    pub expected: Expected,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SiteKind {
    Call,
    Operator,
    Index,
    Tag,
}

impl Site {
    pub fn operator(span: Span) -> Site {
        Site { kind: SiteKind::Operator, span, callee: span, type_args: Vec::new(), expected: None }
    }

    pub fn index(span: Span) -> Site {
        Site { kind: SiteKind::Index, ..Site::operator(span) }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn call(&mut self, call: &'a ast::Call, expected: Expected, span: Span) -> Expr {
        let mut callee = self.access(&call.callee, Some(call.args.len()));
        if let Access::Functions(set, _) = &callee
            && let Some(form) = self.special_form(set[0])
        {
            return self.special_call(form, call, expected, span);
        }
        if call.optional
            && !matches!(callee, Access::Methods(..) | Access::Functions(..) | Access::Generic(..))
        {
            let value = self.read(callee, None, call.callee.span);
            callee = Access::Value(self.unless_null(value));
        }
        let type_args = self.type_arguments(&call.type_args);
        let site =
            Site { kind: SiteKind::Call, span, callee: call.callee.span, type_args, expected };
        let result =
            self.call_access(callee, call.args.iter().map(Argument::written).collect(), site);
        self.called();
        result
    }

    fn type_arguments(&mut self, syntax: &[ast::TypeExpr]) -> Vec<Type> {
        let resolve = |syntax| {
            let ty = self.program.resolve_type_argument(syntax, &self.type_scope);
            self.reify(ty)
        };
        syntax.iter().map(resolve).collect()
    }

    pub(super) fn call_access(
        &mut self,
        callee: Access,
        args: Vec<Argument<'a>>,
        site: Site,
    ) -> Expr {
        match callee {
            Access::Methods(receiver, found, name) => {
                self.call_methods(receiver, found, args, Site { callee: name, ..site })
            }
            Access::Functions(set, name) => {
                self.call_functions(&set, args, Site { callee: name, ..site })
            }
            Access::Generic(lambda, signature) => {
                let callable = self.callable(&signature, Substitution::default());
                let Some(resolved) = self.resolve_call(&[callable], args, &site) else {
                    return Expr::error(site.span);
                };
                let ty = self
                    .program
                    .types
                    .function_of(resolved.callable.function_type(FunctionState::Frozen));
                let closure = ExprKind::Closure(lambda, resolved.type_args).at(ty, site.callee);
                ExprKind::CallValue(Box::new(closure), resolved.args.into())
                    .at(resolved.callable.result, site.span)
            }
            Access::Unbound(class, key, name) => {
                self.call_unbound(class, key, args, Site { callee: name, ..site })
            }
            Access::Super => {
                self.discard(args);
                let error = Diagnostic::error(
                    "super-call-in-body",
                    site.span,
                    "`super(...)` belongs at the end of a constructor's initializer list",
                );
                self.fail(error.with_note("write `new(...) : super(...) { ... }`"))
            }
            other => {
                let value = self.read(other, None, site.callee);
                self.call_value(value, args, site)
            }
        }
    }

    fn call_functions(&mut self, set: &[FuncId], args: Vec<Argument<'a>>, site: Site) -> Expr {
        let callables: Vec<Callable> =
            set.iter().map(|&f| self.function_callable(f, Substitution::default())).collect();
        let Some(resolved) = self.resolve_call(&callables, args, &site) else {
            return Expr::error(site.span);
        };
        let function = set[resolved.chosen];
        let target = self.function_target(function);
        self.record_call(&site, target, &resolved);
        ExprKind::call(Callee::Function(function, resolved.type_args), resolved.args)
            .at(resolved.callable.result, site.span)
    }

    pub(super) fn function_target(&self, function: FuncId) -> Target {
        match self.function_state[function].source {
            Source::Method(member, _) => Target::Member(member),
            _ => Target::Function(function),
        }
    }

    fn record_call(&mut self, site: &Site, target: Target, resolved: &Resolved) {
        if self.input.build_index && matches!(site.kind, SiteKind::Call | SiteKind::Tag) {
            let ty = self.types.function_of(resolved.callable.function_type(FunctionState::Frozen));
            self.record_use(site.callee, target, ty);
        }
    }

    pub(super) fn call_methods(
        &mut self,
        receiver: Expr,
        found: Vec<Found>,
        args: Vec<Argument<'a>>,
        site: Site,
    ) -> Expr {
        if found.len() == 1 && self.refuse_unknown_this(&found[0], site.span) {
            self.discard(args);
            return Expr::error(site.span);
        }
        let callables: Vec<Callable> = found.iter().map(|found| self.found_method(found)).collect();
        let Some(resolved) = self.resolve_call(&callables, args, &site) else {
            return Expr::error(site.span);
        };
        let found = &found[resolved.chosen];
        if !self.may_use(found, Part::Call, site.span) {
            return Expr::error(site.span);
        }
        self.record_call(&site, Target::Member(found.member()), &resolved);
        if let Some(ty) = resolved.callable.guard {
            self.guard = Some((site.span, receiver.clone(), ty));
        }
        let mut args = resolved.args;
        args.insert(0, self.as_receiver(receiver, found));
        let callee = Callee::Member(found.reference(Part::Call), resolved.type_args);
        ExprKind::call(callee, args).at(resolved.callable.result, site.span)
    }

    /// `C.m(receiver, ...)`
    fn call_unbound(
        &mut self,
        class: ClassId,
        key: crate::model::MemberKey,
        mut args: Vec<Argument<'a>>,
        site: Site,
    ) -> Expr {
        let own = self.classes[class].own_type;
        if args.is_empty() {
            return self.error(
                "argument-count",
                site.span,
                "an unbound method takes its receiver as the first argument",
            );
        }
        let receiver = self
            .argument_value(args.remove(0), Some(own).filter(|&own| self.types.depth(own) == 0));
        let holder = self.as_supertype(receiver.ty, class).unwrap_or(own);
        let (receiver, found) = (self.coerce(receiver, holder), self.members_of_type(holder, key));
        self.call_methods(receiver, found, args, site)
    }

    pub(super) fn call_value(&mut self, callee: Expr, args: Vec<Argument<'a>>, site: Site) -> Expr {
        let ty = self.bound_of(callee.ty);
        if let Some(function) = self.types.as_function(ty) {
            let Some(resolved) = self.resolve_call(&[Callable::of(&function)], args, &site) else {
                return Expr::error(site.span);
            };
            return ExprKind::CallValue(Box::new(callee.converted(ty)), resolved.args.into())
                .at(function.result, site.span);
        }
        let present = self.types.without_null(ty);
        let is_callable = self
            .types
            .members(present)
            .iter()
            .all(|&member| self.types.as_function(member).is_some());
        if is_callable && present == ty {
            return self.call_union(callee.converted(ty), args, site);
        }
        self.discard(args);
        self.absorbed(&[&callee], site.span).unwrap_or_else(|| {
            let error = match is_callable {
                true => self.nullable_receiver(&callee, "?("),
                false => Diagnostic::error(
                    "not-callable",
                    callee.span,
                    format!("`{}` is not a function", self.display(callee.ty)),
                ),
            };
            self.fail(error)
        })
    }

    /// Calls whichever member of a union of functions is there (types.md 8).
    fn call_union(&mut self, callee: Expr, args: Vec<Argument<'a>>, site: Site) -> Expr {
        let members = self.types.members(callee.ty);
        let functions: Vec<_> =
            members.iter().filter_map(|&member| self.types.as_function(member)).collect();
        let (mut steps, mut values, shown) = (Vec::new(), Vec::new(), self.display(callee.ty));
        let callee = self.save(callee, &mut steps);
        for (i, arg) in args.into_iter().enumerate() {
            let value = self.argument_value(
                arg,
                functions.iter().find_map(|function| function.params.get(i).copied()),
            );
            let value = self.storable(value);
            values.push(self.save(value, &mut steps));
        }
        let results: Vec<Type> = functions.iter().map(|function| function.result).collect();
        let accepts = functions.iter().all(|function| {
            function.required <= values.len()
                && values.iter().zip(&function.params).all(|(value, &ty)| self.fits(value, ty))
        });
        let Some(result) = self.widest(&results).filter(|_| accepts) else {
            let reason = if accepts {
                "its members have no common result"
            } else {
                "some member cannot take these arguments"
            };
            return self.error("union-call", site.span, format!("cannot call `{shown}`: {reason}"));
        };
        let mut dispatch: Option<Expr> = None;
        for (member, function) in members.into_iter().zip(functions).rev() {
            let args = values
                .iter()
                .zip(&function.params)
                .map(|(value, &ty)| self.coerce(value.clone(), ty))
                .collect();
            let call = ExprKind::CallValue(Box::new(callee.clone().converted(member)), args)
                .at(function.result, site.span)
                .converted(result);
            dispatch = Some(match dispatch {
                Some(others) => callee.clone().type_test(member).choose(call, others),
                None => call,
            });
        }
        dispatch.unwrap_or(callee).after(steps)
    }

    pub(super) fn new_object(&mut self, new: &'a ast::New, expected: Expected, span: Span) -> Expr {
        let args: Vec<Argument> = new.args.iter().map(Argument::written).collect();
        let def = self.program.resolve_type_name(&new.class.segments, &self.type_scope);
        let mut site = Site {
            kind: SiteKind::Call,
            span,
            callee: new.class.span,
            type_args: self.type_arguments(&new.type_args),
            expected,
        };
        let class = match def {
            Some(TypeDef::Class(class)) => Some(class),
            Some(def) => self.aliased_class(def, new, &mut site),
            None => None,
        };
        let Some(class) = class else {
            self.discard(args);
            return Expr::error(span);
        };
        let object = self.construct(class, args, site);
        self.called();
        object
    }

    fn aliased_class(&mut self, def: TypeDef, new: &ast::New, site: &mut Site) -> Option<ClassId> {
        let ty = self.program.apply_type(
            def,
            new.class.last(),
            site.type_args.clone(),
            site.callee,
            &self.type_scope,
        );
        let Some((class, args)) = self.types.as_class(ty) else {
            if ty != Type::ERROR {
                self.error(
                    "not-a-class",
                    site.callee,
                    format!("`new` needs a class, but `{}` is not one", new.class),
                );
            }
            return None;
        };
        site.type_args = args.to_vec();
        Some(class)
    }

    pub(super) fn construct(
        &mut self,
        class: ClassId,
        args: Vec<Argument<'a>>,
        site: Site,
    ) -> Expr {
        let constructor = self.constructor_for(class, args.len());
        let declared = &self.classes[class];
        let (name, at, own) = (declared.name, declared.span, declared.own_type);
        let error = match (declared.kind, &constructor) {
            (ClassKind::Class, _) if declared.is_abstract => Diagnostic::error(
                "abstract-instantiation",
                site.callee,
                format!("`{name}` is abstract or sealed, so only its subclasses have instances"),
            ),
            (ClassKind::Interface | ClassKind::Mixin, _) | (_, None) => Diagnostic::error(
                "not-a-class",
                site.callee,
                format!("`{name}` has no constructor"),
            ),
            (ClassKind::Extension, Some(constructor)) => {
                return self.call_functions(
                    &[constructor.function],
                    args,
                    Site { kind: SiteKind::Operator, ..site },
                );
            }
            (ClassKind::Class, Some(constructor)) => {
                return self.call_constructor(class, constructor.function, args, site);
            }
        };
        self.discard(args);
        self.report(error.with_label(at, "declared here"));
        Expr {
            ty: if self.types.depth(own) == 0 { own } else { Type::ERROR },
            ..Expr::error(site.span)
        }
    }

    fn call_constructor(
        &mut self,
        class: ClassId,
        function: FuncId,
        args: Vec<Argument<'a>>,
        site: Site,
    ) -> Expr {
        let head = self.head(function);
        let declared = &self.classes[class];
        let (own, at) = (declared.own_type, self.functions[function].span);
        let mut signature =
            Signature { type_params: declared.type_params.clone(), result: own, ..(*head).clone() };
        let this = declared.this_type;
        signature.params.iter_mut().for_each(|param| param.ty = self.replace(param.ty, this, own));
        let callable =
            Callable { span: Some(at), ..self.callable(&signature, Substitution::default()) };
        if let Some(error) = self.unset_by_default(class, &callable, args.len(), &site) {
            return Expr {
                ty: if callable.vars.is_empty() { own } else { Type::ERROR },
                ..self.fail(error)
            };
        }
        let Some(resolved) = self.resolve_call(&[callable], args, &site) else {
            return Expr::error(site.span);
        };
        if self.input.build_index && site.kind == SiteKind::Call {
            let ty = self.types.function_of(resolved.callable.function_type(FunctionState::Frozen));
            let name = self
                .index
                .occurrences
                .iter_mut()
                .rev()
                .find(|found| found.span.end == site.callee.end);
            name.into_iter().for_each(|name| name.ty = Some(ty));
        }
        ExprKind::New(function, resolved.args).at(resolved.callable.result, site.span)
    }

    /// `new C()` where only the memberwise constructor exists.
    fn unset_by_default(
        &mut self,
        class: ClassId,
        callable: &Callable,
        given: usize,
        site: &Site,
    ) -> Option<Diagnostic> {
        let constructor = self.constructor_for(class, given)?;
        if given > 0
            || callable.takes(0)
            || constructor.kind != crate::classes::ConstructorKind::Memberwise
        {
            return None;
        }
        let field =
            constructor.fields.iter().copied().find(|&field| !self.may_stay_unset(field))?;
        let error = Diagnostic::error(
            "field-not-set",
            site.span,
            format!("this leaves `{}` without a value", self.member_name(field)),
        );
        let takes = self.signature_text(callable, Some(constructor.function));
        Some(
            error
                .with_label(self.members[field].span, "it has no initialiser")
                .with_note(format!("the constructor is `new{takes}`")),
        )
    }

    /// A generic class with the type arguments that make `pattern`, written in its parameters, `actual`.
    pub(super) fn instantiate_to_match(
        &mut self,
        class: ClassId,
        pattern: Type,
        actual: Type,
    ) -> Option<Type> {
        let declared = &self.classes[class];
        let signature = Signature {
            type_params: declared.type_params.clone(),
            ..Signature::simple(&[("", pattern)], declared.own_type)
        };
        let callable = self.callable(&signature, Substitution::default());
        let found = self.matches_of(&callable.vars, callable.params[0], actual);
        let mut args = Vec::new();
        for (var, found) in callable.vars.iter().zip(found) {
            let TypeVar { default, .. } = *var;
            args.push(found.or(default.filter(|&ty| !self.types.is_open(ty)))?);
        }
        Some(self.close(&callable, &args).result)
    }
}
