//! Arrow functions: their types from their places, and their bodies (types.md 10, this.md 3.3).

use std::rc::Rc;

use zenac_diagnostics::Span;
use zenac_syntax::{Ident, Name, ast};

use super::access::Access;
use super::function_values::state_of;
use super::functions::Returns;
use super::{Checker, Expected, Frame};
use crate::ids::{LambdaId, ParamId, Type};
use crate::model::{Parameter, Signature};
use crate::resolve::{TypeScope, misplaced_guard, param_name, required_count, untyped_param};
use crate::tree::{Expr, ExprKind, Lambda, Param};
use crate::types::{FunctionState, FunctionType};

/// What is written of an arrow function's type.
pub(super) struct Head {
    pub id: LambdaId,
    pub type_params: Vec<ParamId>,
    scope: TypeScope,
    params: Vec<Option<Type>>,
    result: Option<Type>,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn arrow(&mut self, syntax: &'a ast::Function, expected: Expected) -> Expr {
        if !syntax.type_params.is_empty() {
            let generic = self.generic_arrow(syntax);
            return self.function_value(generic, expected, syntax.span);
        }
        let head = self.arrow_head(syntax, None);
        self.closure(syntax, &head, expected)
    }

    pub(super) fn generic_arrow(&mut self, syntax: &'a ast::Function) -> Access {
        let head = self.arrow_head(syntax, None);
        Access::Generic(head.id, Rc::new(self.lambda(syntax, &head, None)))
    }

    pub(super) fn closure(
        &mut self,
        syntax: &'a ast::Function,
        head: &Head,
        expected: Expected,
    ) -> Expr {
        let signature = self.lambda(syntax, head, expected);
        ExprKind::Closure(head.id, Vec::new()).at(self.signature_type(&signature), syntax.span)
    }

    pub(super) fn signature_type(&mut self, signature: &Signature) -> Type {
        let Signature { required, result, .. } = *signature;
        self.types.function_of(FunctionType {
            params: signature.param_types(),
            required,
            result,
            state: state_of(signature),
        })
    }

    pub(super) fn arrow_head(&mut self, syntax: &'a ast::Function, name: Option<Name>) -> Head {
        let (type_params, scope) =
            self.program.declare_type_params(&syntax.type_params, &self.type_scope);
        self.resolve_bounds(&syntax.type_params, &type_params, &scope);
        let mut param =
            |param| self.written_param_type(param, &scope).map(|ty| self.place_local(ty));
        let params = syntax.params.iter().map(&mut param).collect();
        let result = syntax.result.as_ref().map(|written| {
            if syntax.this_is {
                self.report(misplaced_guard(written.span));
                return Type::BOOLEAN;
            }
            let ty = self.resolve_type(written, &scope);
            self.place_local(ty)
        });
        let (span, value) = (syntax.span, Expr::error(syntax.span));
        let id = self.body.lambdas.push(Lambda {
            name,
            span,
            type_params: type_params.clone(),
            params: Vec::new(),
            result: Type::ERROR,
            value,
        });
        Head { id, type_params, scope, params, result }
    }

    /// The signature, if all of it is written.
    pub(super) fn written_head(&self, syntax: &ast::Function, head: &Head) -> Option<Signature> {
        let param = |(param, ty): (&ast::Param, &Option<Type>)| {
            Some(Parameter { name: param_name(param), ty: (*ty)? })
        };
        let params = syntax.params.iter().zip(&head.params).map(param).collect::<Option<_>>()?;
        let (type_params, required) = (head.type_params.clone(), required_count(&syntax.params));
        Some(Signature { type_params, params, required, result: head.result?, guard: None })
    }

    /// The function type that an arrow function is expected to have.
    fn context(
        &mut self,
        syntax: &ast::Function,
        head: &Head,
        expected: Expected,
    ) -> Option<Rc<FunctionType>> {
        let functions: Vec<_> = self
            .alternatives(expected)
            .into_iter()
            .filter_map(|ty| self.types.as_function(ty))
            .collect();
        if functions.len() < 2 {
            return functions.into_iter().next();
        }
        let mut accepts = |function: &&Rc<FunctionType>| {
            let mut written = function.params.iter().zip(&head.params);
            function.params.len() >= required_count(&syntax.params)
                && written.all(|(&given, own)| {
                    self.types.is_open(given)
                        || own.is_none_or(|own| self.is_assignable(given, own))
                })
                && (self.types.is_open(function.result)
                    || head.result.is_none_or(|own| self.is_assignable(own, function.result)))
        };
        let fitting: Vec<_> = functions.iter().filter(&mut accepts).collect();
        let exact = fitting.iter().find(|function| function.params.len() == syntax.params.len());
        exact.or(fitting.first()).copied().or(functions.first()).cloned()
    }

    /// Checks an arrow function's body, and gives its signature.
    pub(super) fn lambda(
        &mut self,
        syntax: &'a ast::Function,
        head: &Head,
        expected: Expected,
    ) -> Signature {
        let context = self.context(syntax, head, expected);
        let outer_flow = self.flow.clone();
        self.enter_closure(syntax.span);
        self.frames.push(Frame {
            lambda: Some(head.id),
            returns: Returns::Never,
            loops: Vec::new(),
        });
        let signature = self.scoped(syntax.span, |checker| {
            checker.type_scope = head.scope.clone();
            checker.lambda_in_scope(syntax, head, context.as_deref(), expected == Some(Type::ERROR))
        });
        self.frames.pop();
        self.flow = outer_flow;
        signature
    }

    fn lambda_in_scope(
        &mut self,
        syntax: &'a ast::Function,
        head: &Head,
        context: Option<&FunctionType>,
        is_lost: bool,
    ) -> Signature {
        let mut offered = context.map_or(&[][..], |context| &context.params);
        let mut params = Vec::new();
        let names_this = syntax.params.iter().any(|param| param_name(param) == "this");
        if context.is_some_and(|context| context.state == FunctionState::Blank)
            && !names_this
            && syntax.params.len() < offered.len()
        {
            let ty = Some(offered[0]).filter(|&ty| !self.types.is_open(ty)).unwrap_or(Type::ERROR);
            let name = Ident { name: self.this_name, span: syntax.params_span.at_start() };
            params.push(Param { local: self.parameter(name, ty), default: None });
            offered = &offered[1..];
        }
        let required = params.len() + required_count(&syntax.params);
        let types = self.lambda_param_types(syntax, head, offered, is_lost);
        let (written, prologue) = self.parameters(&syntax.params, &types);
        params.extend(written);
        let is_padded = required == params.len()
            && self.pad(&mut params, offered.get(types.len()..).unwrap_or_default(), syntax.span);
        let expected_result =
            context.map(|context| context.result).or(is_lost.then_some(Type::ERROR));
        let known = head.result.or(expected_result.filter(|&ty| !self.types.is_open(ty)));
        let (value, result) = match &syntax.body {
            Some(body) => self.function_body(body, known, expected_result),
            None => (Expr::error(syntax.span), Type::ERROR),
        };
        let describe = |param: &Param| Parameter {
            name: self.body.locals[param.local].name,
            ty: self.body.locals[param.local].ty,
        };
        let signature = Signature {
            type_params: head.type_params.clone(),
            params: params.iter().map(describe).collect(),
            required: if is_padded { params.len() } else { required },
            result,
            guard: None,
        };
        let lambda = &mut self.body.lambdas[head.id];
        (lambda.params, lambda.result, lambda.value) = (params, result, value.after(prologue));
        signature
    }

    fn lambda_param_types(
        &mut self,
        syntax: &ast::Function,
        head: &Head,
        offered: &[Type],
        is_lost: bool,
    ) -> Vec<Type> {
        let mut types = Vec::new();
        for (i, (param, written)) in syntax.params.iter().zip(&head.params).enumerate() {
            let given = offered.get(i).copied().filter(|&ty| !self.types.is_open(ty));
            let given = given.map(|ty| self.optional_param_type(param, ty, &head.scope));
            types.push(written.or(given).unwrap_or_else(|| {
                if !is_lost {
                    self.report(untyped_param(param));
                }
                Type::ERROR
            }));
        }
        types
    }

    /// Gives a function the parameters that its place offers and it ignores, so that it needs no adapter.
    fn pad(&mut self, params: &mut Vec<Param>, ignored: &[Type], span: Span) -> bool {
        let is_known = ignored.iter().all(|&ty| !self.types.is_open(ty));
        if is_known {
            params.extend(
                ignored.iter().map(|&ty| Param { local: self.temporary(ty, span), default: None }),
            );
        }
        is_known
    }
}
