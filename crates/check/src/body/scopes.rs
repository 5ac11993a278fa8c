//! The local names that are in scope (expressions.md 1).

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::Checker;
use super::local_functions::LocalFunctions;
use crate::declare::{ValueDef, duplicate};
use crate::ids::{LambdaId, LocalId, Type};
use crate::index::{self, Target};
use crate::model::Signature;
use crate::tree::{Expr, Local};
use crate::types::Literal;

/// What the checker knows of a local, beyond what later stages need.
#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub is_mutable: bool,
    pub is_param: bool,
    /// Whether a `let` statement declares it.
    pub is_let: bool,
    pub constant: Option<Literal>,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Local(LocalId),
    /// A generic arrow function, which has a value only once it is instantiated.
    Generic(LambdaId, Rc<Signature>),
    /// Another name for a symbol, or for a generic or overloaded function.
    Alias(ValueDef),
    /// The `$` of a pipeline.
    Piped(Box<Expr>),
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    /// Every declaration that is in scope, innermost last.
    declarations: Vec<Declaration>,
    /// The index of the innermost declaration of each name.
    innermost: FxHashMap<Name, usize>,
    pub open: Vec<Scope<'a>>,
    /// The depths of the scopes whose local functions are being checked, innermost last.
    pub in_functions: Vec<usize>,
}

struct Declaration {
    name: Ident,
    meaning: Meaning,
    depth: usize,
    /// The index of the declaration that it shadows.
    outer: Option<usize>,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    span: Span,
    pub functions: LocalFunctions<'a>,
    /// Those of its block, to explain a use that comes before its declaration.
    pub statements: &'a [ast::Stmt],
}

impl Scopes<'_> {
    /// What a name means, where it was declared, and how deep that is.
    pub fn get(&self, name: Name) -> Option<(Meaning, Span, usize)> {
        let found = &self.declarations[*self.innermost.get(&name)?];
        Some((found.meaning.clone(), found.name.span, found.depth))
    }

    pub fn names(&self) -> Vec<Name> {
        self.declarations.iter().rev().take(200).map(|it| it.name.name).collect()
    }

    /// Declares a name in the innermost scope. Gives the place of an earlier one in that scope.
    fn add(&mut self, name: Ident, meaning: Meaning) -> Option<Span> {
        let depth = self.open.len();
        let outer = self.innermost.insert(name.name, self.declarations.len());
        self.declarations.push(Declaration { name, meaning, depth, outer });
        outer.map(|it| &self.declarations[it]).filter(|it| it.depth == depth).map(|it| it.name.span)
    }

    fn close(&mut self) {
        self.open.pop();
        while let Some(ended) = self.declarations.pop_if(|it| it.depth > self.open.len()) {
            match ended.outer {
                Some(outer) => self.innermost.insert(ended.name.name, outer),
                None => self.innermost.remove(&ended.name.name),
            };
        }
    }
}

impl<'a> Checker<'_, 'a> {
    /// Runs `check` in a new scope that covers `span`.
    pub(super) fn scoped<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let first_local = self.body.locals.next_id();
        let type_scope = self.type_scope.clone();
        self.scopes.open.push(Scope { span, ..Scope::default() });
        let result = check(self);
        self.scopes.close();
        self.type_scope = type_scope;
        self.flow.forget_locals_from(first_local);
        result
    }

    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        let innermost = self.scopes.open.len() - 1;
        &mut self.scopes.open[innermost]
    }

    pub(super) fn add_local(&mut self, name: Name, span: Span, ty: Type) -> LocalId {
        let owner = self.frame().lambda;
        self.variables.push(Variable::default());
        self.body.locals.push(Local {
            name,
            span,
            ty,
            owner,
            is_assigned: false,
            is_counter: false,
        })
    }

    /// Declares an immutable variable in the innermost scope.
    pub(super) fn declare(&mut self, name: Ident, ty: Type) -> LocalId {
        let local = self.add_local(name.name, name.span, ty);
        self.declare_as(name, local);
        local
    }

    pub(super) fn declare_as(&mut self, name: Ident, local: LocalId) {
        let ty = self.body.locals[local].ty;
        if name.name == "this" && matches!(ty, Type::ANY | Type::ANYREF) {
            self.report(super::this_without_members(name.span));
        }
        self.define(name, Meaning::Local(local));
        self.index_variable(name, ty);
    }

    pub(super) fn index_variable(&mut self, name: Ident, ty: Type) {
        if !self.input.build_index || name.name == "_" {
            return;
        }
        self.record(name.span, Target::Local(name.span), Some(ty));
        let visible = Span { start: name.span.end, ..self.scope().span };
        let Ident { name, span } = name;
        self.index.variables.push(index::Variable {
            name,
            span,
            visible,
            ty,
            is_mutable: false,
            is_annotated: true,
        });
    }

    /// Tells editors how the variables declared inside `span` were written.
    pub(super) fn describe_variables(&mut self, span: Span, is_mutable: bool, is_annotated: bool) {
        for variable in self.index.variables.iter_mut().rev().take_while(|v| span.contains(v.span))
        {
            (variable.is_mutable, variable.is_annotated) = (is_mutable, is_annotated);
        }
    }

    pub(super) fn define(&mut self, name: Ident, meaning: Meaning) {
        if name.name == "_" {
            return;
        }
        self.refuse_shadowed_special_form(name);
        if let Some(earlier) = self.scopes.add(name, meaning) {
            self.report(duplicate(name, earlier));
        }
    }

    fn refuse_shadowed_special_form(&mut self, name: Ident) {
        if let Some((ValueDef::Functions(set), imported)) =
            self.program.scopes[self.module].values.get(&name.name)
            && self.special_form(set[0]).is_some()
        {
            let message = format!("`{name}` is a special form, so it cannot be shadowed");
            let error = Diagnostic::error("special-form-shadowed", name.span, message);
            self.report(error.with_label(*imported, "imported here"));
        }
    }
}
