//! Local functions, which can call themselves and one another (expressions.md 1).

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use zenac_diagnostics::Diagnostic;
use zenac_syntax::{Ident, Name, ast};

use super::Checker;
use super::access::Access;
use super::lambdas::Head;
use super::scopes::Meaning;
use crate::ids::{LambdaId, Type};
use crate::resolve::TypeScope;
use crate::tree::{Expr, ExprKind};

/// The local functions of one block.
#[derive(Default)]
pub(super) struct LocalFunctions<'a> {
    all: IndexMap<Name, LocalFunction<'a>, FxBuildHasher>,
    /// The one whose body is being checked.
    current: Option<Name>,
    /// The arrow function that the block is in, and the block's types.
    place: Option<(Option<LambdaId>, TypeScope)>,
}

struct LocalFunction<'a> {
    name: Ident,
    variable: &'a ast::Variable,
    syntax: &'a ast::Function,
    head: Option<Rc<Head>>,
    /// What its name means, if that was needed before its declaration had been checked.
    early: Option<Meaning>,
    is_being_inferred: bool,
    is_declared: bool,
}

pub(super) fn local_function(variable: &ast::Variable) -> Option<(Ident, &ast::Function)> {
    match (&variable.pattern.kind, &variable.init.without_parens().kind) {
        (ast::PatternKind::Name(name), ast::ExprKind::Arrow(function)) => Some((*name, function)),
        _ => None,
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn collect_local_functions(&mut self, stmts: &'a [ast::Stmt]) {
        for stmt in stmts {
            let ast::StmtKind::Variable(variable) = &stmt.kind else { continue };
            let Some((name, syntax)) = local_function(variable) else { continue };
            let function = LocalFunction {
                name,
                variable,
                syntax,
                head: None,
                early: None,
                is_being_inferred: false,
                is_declared: false,
            };
            let place = (self.frame().lambda, self.type_scope.clone());
            let functions = &mut self.scope().functions;
            functions.all.entry(name.name).or_insert(function);
            functions.place = Some(place);
        }
    }

    /// Makes the variables of functions that are used before their declarations have run.
    pub(super) fn hoisted_functions(&mut self) -> Vec<Expr> {
        let functions = std::mem::take(&mut self.scope().functions);
        let hoist = |function: LocalFunction| match function.early {
            Some(Meaning::Local(local)) => Some(
                ExprKind::Zero.at(self.body.locals[local].ty, function.name.span).let_into(local),
            ),
            _ => None,
        };
        functions.all.into_values().filter_map(hoist).collect()
    }

    /// `let name = (...) => ...;`. None if the block did not collect it, as it does only the first of a name.
    pub(super) fn declare_local_function(&mut self, variable: &'a ast::Variable) -> Option<Expr> {
        let (name, syntax) = local_function(variable)?;
        let depth = self.scopes.open.len() - 1;
        self.scope()
            .functions
            .all
            .get(&name.name)
            .filter(|function| std::ptr::eq(function.variable, variable))?;
        let head = self.function_head(depth, name.name);
        let declared = variable.ty.as_ref().map(|ty| self.annotation(ty));
        self.scope().functions.current = Some(name.name);
        self.scopes.in_functions.push(depth);
        let is_generic = !head.type_params.is_empty();
        let generic = is_generic.then(|| Rc::new(self.lambda(syntax, &head, None)));
        let closure = (!is_generic).then(|| self.closure(syntax, &head, declared));
        self.scopes.in_functions.pop();
        self.scope().functions.current = None;
        let function = &mut self.scope().functions.all[&name.name];
        function.is_declared = true;
        let early = function.early.clone();
        let value = match (generic, closure) {
            (Some(signature), _) if declared.is_none() && !variable.mutable => {
                let ty = self.signature_type(&signature);
                self.index_variable(name, ty);
                self.define(name, Meaning::Generic(head.id, signature));
                return Some(Expr::nothing(name.span));
            }
            (Some(signature), _) => {
                self.function_value(Access::Generic(head.id, signature), declared, syntax.span)
            }
            (None, closure) => closure?,
        };
        let statement = if let Some(Meaning::Local(local)) = early {
            self.declare_as(name, local);
            self.coerce(value, self.body.locals[local].ty)
                .statement(|value| ExprKind::Assign(local, value))
        } else {
            let ty = declared.unwrap_or(value.ty);
            let (value, local) = (self.coerce(value, ty), self.declare(name, ty));
            self.variables[local].is_mutable = variable.mutable;
            value.let_into(local)
        };
        self.describe_variables(name.span, variable.mutable, true);
        Some(statement)
    }

    fn function_head(&mut self, depth: usize, name: Name) -> Rc<Head> {
        let function = &self.scopes.open[depth].functions.all[&name];
        if let Some(head) = &function.head {
            return head.clone();
        }
        let syntax = function.syntax;
        let head =
            Rc::new(self.in_block_types(depth, |checker| checker.arrow_head(syntax, Some(name))));
        self.scopes.open[depth].functions.all[&name].head = Some(head.clone());
        head
    }

    fn in_block_types<T>(&mut self, depth: usize, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let block = self.scopes.open[depth]
            .functions
            .place
            .as_ref()
            .map_or(&self.type_scope, |(_, scope)| scope)
            .clone();
        let current = std::mem::replace(&mut self.type_scope, block);
        let result = resolve(self);
        self.type_scope = current;
        result
    }

    /// A function whose own body this is, unless a variable deeper than `shadowed_at` has its name.
    pub(super) fn enclosing_function(&mut self, name: Ident, shadowed_at: usize) -> Option<Access> {
        let is_it = |&&depth: &&usize| {
            depth >= shadowed_at && self.scopes.open[depth].functions.current == Some(name.name)
        };
        let depth = *self.scopes.in_functions.iter().rev().find(is_it)?;
        Some(self.early_use(depth, name))
    }

    /// A function that is declared later in the block of one whose body this is.
    pub(super) fn later_function(&mut self, name: Ident) -> Option<Access> {
        let has_it = |&&depth: &&usize| {
            self.scopes.open[depth].functions.all.get(&name.name).is_some_and(|f| !f.is_declared)
        };
        let depth = *self.scopes.in_functions.iter().rev().find(has_it)?;
        Some(self.early_use(depth, name))
    }

    fn early_use(&mut self, depth: usize, name: Ident) -> Access {
        let function = &self.scopes.open[depth].functions.all[&name.name];
        let declared = function.name.span;
        let Some(meaning) = function.early.clone().or_else(|| self.early_meaning(depth, name.name))
        else {
            let message = format!(
                "`{name}` needs a result type, since it is used before that can be inferred"
            );
            let error = Diagnostic::error("recursive-inference", declared, message)
                .with_label(name.span, "used here");
            if !self.diagnostics.iter().any(|earlier| earlier.span == declared) {
                self.report(
                    error.with_note("write it after the parameters, as in `(n: i32): i32 => ...`"),
                );
            }
            return Access::Value(Expr::error(name.span));
        };
        self.scopes.open[depth].functions.all[&name.name].early = Some(meaning.clone());
        self.meaning(meaning, declared, name)
    }

    fn early_meaning(&mut self, depth: usize, name: Name) -> Option<Meaning> {
        let head = self.function_head(depth, name);
        let function = &self.scopes.open[depth].functions.all[&name];
        let (variable, syntax, span) = (function.variable, function.syntax, function.name.span);
        let ty = match &variable.ty {
            Some(written) => self.in_block_types(depth, |checker| checker.annotation(written)),
            None => {
                let signature = self
                    .written_head(syntax, &head)
                    .or_else(|| self.infer_early(depth, name, &head))?;
                if !head.type_params.is_empty() {
                    return Some(Meaning::Generic(head.id, Rc::new(signature)));
                }
                self.signature_type(&signature)
            }
        };
        let local = self.add_local(name, span, ty);
        self.body.locals[local].owner = self.scopes.open[depth].functions.place.as_ref()?.0;
        self.body.locals[local].is_assigned = true;
        self.variables[local].is_mutable = variable.mutable;
        Some(Meaning::Local(local))
    }

    /// Checks a later function now, only to learn its result.
    fn infer_early(
        &mut self,
        depth: usize,
        name: Name,
        head: &Head,
    ) -> Option<crate::model::Signature> {
        let functions = &mut self.scopes.open[depth].functions;
        let is_current = functions.current == Some(name);
        let function = &mut functions.all[&name];
        if is_current || std::mem::replace(&mut function.is_being_inferred, true) {
            return None;
        }
        let syntax = function.syntax;
        let (signature, _) = self.quietly(|checker| checker.lambda(syntax, head, None));
        (signature.result != Type::ERROR).then_some(signature)
    }
}
