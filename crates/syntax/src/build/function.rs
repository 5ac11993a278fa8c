//! Builds functions and checks their parameter lists.

use zenac_diagnostics::{Diagnostic, Span};

use super::{Builder, unbox};
use crate::ast::*;

pub struct FunctionResult {
    pub this_is: bool,
    pub ty: TypeExpr,
}

/// Whose parameters are being checked.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Owner {
    Arrow,
    Constructor,
    Other,
}

pub fn with_result(
    mut function: Box<Function>,
    result: Option<Box<FunctionResult>>,
) -> Box<Function> {
    if let Some(result) = result {
        function.this_is = result.this_is;
        function.result = Some(result.ty);
    }
    function
}

impl Builder<'_> {
    /// A function that so far has only its parameters.
    pub fn signature(
        &self,
        start: u32,
        type_params: Option<Vec<TypeParam>>,
        (params, params_span): (impl IntoIterator<Item = Box<Param>>, Span),
    ) -> Box<Function> {
        Box::new(Function {
            type_params: type_params.unwrap_or_default(),
            params: unbox(params),
            params_span,
            result: None,
            this_is: false,
            body: None,
            span: self.span(start, params_span.end),
        })
    }

    pub fn arrow(&mut self, mut function: Box<Function>, body: Expr) -> Expr {
        self.check_params(&function.params, Owner::Arrow);
        function.span = function.span.to(body.span);
        function.body = Some(body);
        Expr { span: function.span, kind: ExprKind::Arrow(function) }
    }

    pub fn declare(&mut self, name: Ident, function: Function, result: TypeExpr) -> Box<Declare> {
        self.check_params(&function.params, Owner::Other);
        let function =
            Function { span: function.span.to(result.span), result: Some(result), ..function };
        Box::new(Declare { decorators: Vec::new(), name, function })
    }

    pub fn decorated(
        &mut self,
        decorators: Vec<Decorator>,
        exported: bool,
        (mut declare, span): (Box<Declare>, Span),
    ) -> Box<ItemKind> {
        for Decorator { name, args, span } in &decorators {
            let message = match (name.as_str(), args.len()) {
                ("external", 2) | ("intrinsic", 1) => continue,
                ("external", _) => "`@external` takes two strings: a module and a name".to_owned(),
                ("intrinsic", _) => {
                    "`@intrinsic` takes one string: the operation's name".to_owned()
                }
                _ => {
                    format!("a declared function takes `@external` or `@intrinsic`, not `@{name}`")
                }
            };
            self.error("invalid-decorator", *span, message);
        }
        declare.decorators = decorators;
        Box::new(ItemKind::Stmt { exported, stmt: Stmt { kind: StmtKind::Declare(declare), span } })
    }

    pub(super) fn check_params(&mut self, params: &[Param], owner: Owner) {
        let mut optional = None;
        for param in params {
            if param.optional || param.default.is_some() {
                optional = Some(param.span);
            } else if let Some(optional) = optional.take() {
                let message = "a required parameter cannot follow an optional one";
                let error = Diagnostic::error("invalid-parameter", param.span, message);
                self.errors.push(error.with_label(optional, "this one is optional"));
            }
            if let Some(message) = parameter_fault(param, owner) {
                self.error("invalid-parameter", param.span, message);
            }
        }
    }
}

fn parameter_fault(param: &Param, owner: Owner) -> Option<&'static str> {
    match &param.binder {
        Binder::Field(_) if owner == Owner::Constructor => None,
        Binder::Field(_) => Some("only a constructor can have a `this.name` parameter"),
        _ if owner == Owner::Arrow || param.ty.is_some() => None,
        Binder::Record(fields, _) if fields.iter().all(|field| field.ty.is_some()) => None,
        _ => Some("this parameter needs a type, as in `name: i32`"),
    }
}
