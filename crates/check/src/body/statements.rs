//! Blocks, their values, and the statements in them (expressions.md 1 and 2).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::scopes::Meaning;
use super::{Checker, DROPPED, Expected};
use crate::declare::{TypeDef, ValueDef, aliased_name, duplicate};
use crate::ids::Type;
use crate::index::Target;
use crate::model::Known;
use crate::tree::{Expr, ExprKind};
use crate::types::Literal;

/// The statement that gives a block its value.
pub(super) fn last_statement(block: &ast::Block) -> Option<usize> {
    block.stmts.iter().rposition(|stmt| !matches!(stmt.kind, ast::StmtKind::Empty))
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn block(&mut self, block: &'a ast::Block, expected: Expected) -> Expr {
        self.scoped(block.span, |checker| {
            checker.scope().statements = &block.stmts;
            checker.declare_aliases(&block.stmts);
            checker.collect_local_functions(&block.stmts);
            let Some(last) = last_statement(block) else { return Expr::nothing(block.span) };
            let mut steps = Vec::with_capacity(last + 1);
            steps.extend(block.stmts[..last].iter().map(|stmt| checker.statement(stmt, DROPPED)));
            // What follows a jump is checked as usual, but gives the block no value.
            let expected =
                if steps.iter().any(|step| step.ty == Type::NEVER) { DROPPED } else { expected };
            let value = checker.statement(&block.stmts[last], expected);
            let value = if expected == DROPPED { value.dropped() } else { value };
            steps.splice(0..0, checker.hoisted_functions());
            if steps.is_empty() && value.ty != Type::VOID {
                value
            } else {
                Expr { span: block.span, ..value.after(steps) }
            }
        })
    }

    /// Local aliases can be used anywhere in their block.
    fn declare_aliases(&mut self, stmts: &'a [ast::Stmt]) {
        let mut aliases: Vec<(crate::AliasId, &ast::Alias)> = Vec::new();
        for stmt in stmts {
            let ast::StmtKind::Alias(syntax) = &stmt.kind else { continue };
            if let Some((_, earlier)) =
                aliases.iter().find(|(_, other)| other.name.name == syntax.name.name)
            {
                self.report(duplicate(syntax.name, earlier.name.span));
                continue;
            }
            let id = crate::AliasId(self.aliases.next_id().0 + aliases.len() as u32);
            self.type_scope.add(syntax.name.name, TypeDef::Alias(id));
            aliases.push((id, syntax));
        }
        for (id, syntax) in &aliases {
            self.program.declare_alias(syntax, &self.type_scope);
            self.record(syntax.name.span, Target::Alias(*id), None);
        }
        aliases.into_iter().for_each(|(id, _)| self.validate_alias(id));
    }

    pub(super) fn statement(&mut self, stmt: &'a ast::Stmt, expected: Expected) -> Expr {
        use ast::StmtKind::*;
        let span = stmt.span;
        match &stmt.kind {
            Expr { expr, .. } => self.expr(expr, expected),
            Block(block) => self.block(block, expected),
            Variable(variable) => {
                self.declare_local_function(variable).unwrap_or_else(|| self.variable(variable))
            }
            Return(value) => self.return_statement(value.as_ref(), span),
            Break | Continue => self.jump(matches!(stmt.kind, Break), span),
            While(repeat) => self.while_loop(repeat, span),
            For(repeat) => self.for_loop(repeat, span),
            ForIn(repeat) => self.for_in_loop(repeat, span),
            Alias(_) | Empty => crate::tree::Expr::nothing(span),
            Error => crate::tree::Expr::error(span),
            Class(class) => self.nested_declaration(class.name),
            Enum(declared) => self.nested_declaration(declared.name),
            Declare(declared) => self.nested_declaration(declared.name),
            Symbol(name) => self.nested_declaration(*name),
        }
    }

    fn nested_declaration(&mut self, name: ast::Ident) -> Expr {
        self.type_scope.add(name.name, TypeDef::Builtin(Type::ERROR));
        self.define(name, Meaning::Alias(ValueDef::Error));
        self.error(
            "nested-declaration",
            name.span,
            format!("`{name}` must be declared at the top level of its module"),
        )
    }

    pub(super) fn variable(&mut self, variable: &'a ast::Variable) -> Expr {
        if let Some(statement) = self.another_name(variable) {
            return statement;
        }
        let declared = variable.ty.as_ref().map(|ty| self.annotation(ty));
        let statement = match variable.pattern.kind {
            ast::PatternKind::Name(name) => {
                let value = self.initial_value(variable, declared);
                let local = self.declare(name, declared.unwrap_or(value.ty));
                self.variables[local].is_mutable = variable.mutable;
                self.variables[local].is_let = !variable.mutable;
                self.variables[local].constant = self.constant_of(variable, &value);
                value.let_into(local)
            }
            _ => {
                let value = match declared {
                    Some(ty) => Expr {
                        ty,
                        ..self
                            .check(&variable.init, ty)
                            .after(vec![Expr::nothing(variable.init.span)])
                    },
                    None => self.expr(&variable.init, None),
                };
                self.destructure(&variable.pattern, value, variable.mutable)
            }
        };
        self.describe_variables(variable.pattern.span, variable.mutable, declared.is_some());
        statement
    }

    /// `let t = s;` gives a symbol, or a generic or overloaded function, another name.
    fn another_name(&mut self, variable: &'a ast::Variable) -> Option<Expr> {
        let (ast::PatternKind::Name(name), Some(other)) =
            (&variable.pattern.kind, aliased_name(variable))
        else {
            return None;
        };
        let meaning = match self.scopes.get(other) {
            Some((meaning @ (Meaning::Alias(_) | Meaning::Generic(..)), ..)) => meaning,
            Some(_) => return None,
            None => Meaning::Alias(
                self.program
                    .find_value(self.module, other)
                    .filter(|def| self.has_no_single_value(def))?,
            ),
        };
        self.access(&variable.init, None);
        if let Some(target) = self.index.occurrences.last().map(|used| used.target) {
            self.record(name.span, target, None);
        }
        self.define(*name, meaning);
        Some(Expr::nothing(name.span))
    }

    /// The value of a variable with a plain name.
    pub(super) fn initial_value(
        &mut self,
        variable: &'a ast::Variable,
        declared: Option<Type>,
    ) -> Expr {
        if let Some(ty) = declared {
            return self.check(&variable.init, ty);
        }
        let value = self.expr(&variable.init, None);
        if variable.mutable { self.stored(value) } else { self.storable(value) }
    }

    pub(super) fn constant_of(&self, variable: &ast::Variable, value: &Expr) -> Option<Literal> {
        let is_constant = !variable.mutable
            && variable.ty.is_none()
            && !matches!(variable.init.kind, ast::ExprKind::Binary { .. });
        is_constant.then(|| self.constant(value)).flatten()
    }

    pub(super) fn throw(&mut self, syntax: &'a ast::Expr, span: Span) -> Expr {
        let ty = self.known_type(Known::Error, &[]);
        let value = self.expr(syntax, Some(ty));
        let value = if self.fits(&value, ty) {
            self.coerce(value, ty)
        } else {
            let error = Diagnostic::error(
                "not-throwable",
                syntax.span,
                format!("only an `Error` can be thrown, but this is `{}`", self.display(value.ty)),
            );
            self.fail(error.with_note("write `throw new Error('...')`, or use a subclass"))
        };
        ExprKind::Throw(Box::new(value)).at(Type::NEVER, span)
    }
}
