//! `if` and `try`, and joining the values of branches (expressions.md 6 and 9).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::flow::{Condition, Flow};
use super::numbers::plain_number;
use super::statements::last_statement;
use super::{Checker, DROPPED, Expected};
use crate::ids::Type;
use crate::model::Known;
use crate::tree::{Expr, ExprKind, Try};

pub(super) struct Branch {
    value: Expr,
    /// A plain literal at its end, which waits for the type of the other branches.
    number: Option<(ast::Number, Span)>,
    flow: Flow,
}

/// The plain literal that gives a branch its value, if one does.
fn final_number(syntax: &ast::Expr) -> Option<(ast::Number, Span)> {
    match &syntax.kind {
        ast::ExprKind::Block(block) => block_number(block),
        _ => plain_number(syntax).map(|number| (number, syntax.span)),
    }
}

fn block_number(block: &ast::Block) -> Option<(ast::Number, Span)> {
    match &block.stmts[last_statement(block)?].kind {
        ast::StmtKind::Expr { expr, .. } => final_number(expr),
        ast::StmtKind::Block(inner) => block_number(inner),
        _ => None,
    }
}

fn replace_last(branch: &mut Expr, value: Expr) {
    let ty = value.ty;
    match &mut branch.kind {
        ExprKind::Block(steps) if !steps.is_empty() => {
            let last = steps.len() - 1;
            replace_last(&mut steps[last], value);
            branch.ty = ty;
        }
        _ => *branch = value,
    }
}

impl Branch {
    /// Runs `steps` before the branch.
    pub fn after(self, steps: Vec<Expr>) -> Branch {
        Branch { value: self.value.after(steps), ..self }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn branch(&mut self, syntax: &'a ast::Expr, expected: Expected) -> Branch {
        self.branch_of(final_number(syntax), expected, |checker, expected| {
            checker.expr(syntax, expected)
        })
    }

    fn branch_of(
        &mut self,
        number: Option<(ast::Number, Span)>,
        expected: Expected,
        check: impl FnOnce(&mut Self, Expected) -> Expr,
    ) -> Branch {
        let is_settled = expected == DROPPED
            || self.expected_number(expected).is_some()
            || self.expects_literals(expected);
        let number = number.filter(|_| !is_settled);
        // Any number fits an `f64`, so nothing is reported until its real type is known.
        let value = check(self, if number.is_some() { Some(Type::F64) } else { expected });
        Branch { number: number.filter(|_| value.ty == Type::F64), ..self.finished_branch(value) }
    }

    /// A branch that ends here with this value.
    pub(super) fn finished_branch(&mut self, value: Expr) -> Branch {
        let mut flow = std::mem::take(&mut self.flow);
        flow.is_dead |= value.ty == Type::NEVER;
        Branch { value, number: None, flow }
    }

    /// What the next branch can expect: a number like an earlier one's, if nothing else.
    pub(super) fn next_expected(&self, expected: Expected, earlier: &[Branch]) -> Expected {
        let numeric = earlier.iter().rev().take(4).find(|branch| {
            branch.number.is_none() && self.expected_number(Some(branch.value.ty)).is_some()
        });
        expected.or(numeric.map(|branch| branch.value.ty))
    }

    /// Converts branches to their join (types.md 5), and merges their flows.
    pub(super) fn join_branches(
        &mut self,
        branches: Vec<Branch>,
        expected: Expected,
        span: Span,
    ) -> Vec<Expr> {
        let literals: Vec<ast::Number> =
            branches.iter().filter_map(|branch| Some(branch.number?.0)).collect();
        let others: Vec<Type> = branches
            .iter()
            .filter(|branch| branch.number.is_none())
            .map(|branch| branch.value.ty)
            .collect();
        let number_type = self.unify_numbers(&literals, &others);
        let (mut values, mut merged) = (Vec::new(), None);
        for Branch { mut value, number, flow } in branches {
            if let Some((number, span)) = number {
                replace_last(&mut value, self.number(number, Some(number_type), span));
            }
            merged = Some(match merged {
                Some(earlier) => self.merge(earlier, flow),
                None => flow,
            });
            values.push(value);
        }
        self.flow = merged.unwrap_or_else(Flow::dead);
        if expected == DROPPED || values.iter().any(|value| value.ty == Type::VOID) {
            return values.into_iter().map(Expr::dropped).collect();
        }
        let types: indexmap::IndexSet<Type, rustc_hash::FxBuildHasher> =
            values.iter().map(|value| value.ty).collect();
        let types: Vec<Type> = types.into_iter().collect();
        let joined = self.join(&types);
        let illegal = self.illegal_join(joined, &types, span);
        // Converting straight to what is expected puts a mismatch on the branch that has it.
        let is_direct = |ty: &Type| {
            illegal.is_some()
                || self.types.is_inline(*ty)
                || (types.len() > 1 && self.is_reshaped(joined))
        };
        if let Some(ty) = self.settled(expected).filter(is_direct) {
            return values.into_iter().map(|value| self.coerce(value, ty)).collect();
        }
        let ty = illegal.map_or(joined, |error| self.fail(error).ty);
        values.into_iter().map(|value| value.converted(ty)).collect()
    }

    /// Whether converting to a type, and then on, could give another value than going there at once.
    fn is_reshaped(&self, ty: Type) -> bool {
        use crate::TypeKind::{Record, Tuple};
        self.types
            .members(ty)
            .iter()
            .any(|&member| matches!(self.types.kind(member), Record(_) | Tuple(_)))
    }

    /// The error for a join that no union can be. An optional primitive may be passed on, though.
    pub(super) fn illegal_join(
        &mut self,
        joined: Type,
        types: &[Type],
        span: Span,
    ) -> Option<Diagnostic> {
        let illegal = self.illegal_union(joined).filter(|_| !types.contains(&joined))?;
        let shown: Vec<String> = self
            .types
            .members(joined)
            .iter()
            .take(4)
            .map(|&ty| format!("`{}`", self.display(ty)))
            .collect();
        let error = Diagnostic::error(
            "no-common-type",
            span,
            format!("these branches have no common type: they give {}", shown.join(" and ")),
        );
        Some(error.with_note(illegal.reason))
    }

    /// What `if` and `while` test. A pattern's variables are declared in the current scope.
    pub(super) fn test(&mut self, cond: &'a ast::Cond) -> (Condition, Vec<Expr>) {
        match &cond.pattern {
            Some(pattern) => self.let_condition(pattern, &cond.value),
            None => (self.condition(&cond.value), Vec::new()),
        }
    }

    pub(super) fn choice(&mut self, choice: &'a ast::If, expected: Expected, span: Span) -> Expr {
        let expected = if choice.otherwise.is_some() { expected } else { DROPPED };
        let (test, when_false, then) = self.scoped(choice.then.span, |checker| {
            let (condition, bindings) = checker.test(&choice.cond);
            checker.flow = condition.when_true;
            (
                condition.expr,
                condition.when_false,
                checker.branch(&choice.then, expected).after(bindings),
            )
        });
        self.flow = when_false;
        let mut branches = vec![then];
        branches.push(match &choice.otherwise {
            Some(otherwise) => self.branch(otherwise, self.next_expected(expected, &branches)),
            None => self.finished_branch(Expr::nothing(span)),
        });
        let Ok([then, otherwise]) =
            <[Expr; 2]>::try_from(self.join_branches(branches, expected, span))
        else {
            return Expr::error(span);
        };
        Expr { span, ..test.choose(then, otherwise) }
    }

    pub(super) fn attempt(
        &mut self,
        attempt: &'a ast::Try,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let (before, loops) = (self.flow.clone(), self.jump_marks());
        let mut branches = vec![self.block_branch(&attempt.body, expected)];
        let mut caught = None;
        if let Some(catch) = &attempt.catch {
            self.flow = before.clone();
            self.forget_assigned_in(attempt.body.span);
            let (ty, hint) =
                (self.known_type(Known::Error, &[]), self.next_expected(expected, &branches));
            branches.push(self.scoped(catch.body.span, |checker| {
                caught = Some(
                    catch
                        .name
                        .map(|name| checker.declare(name, ty))
                        .unwrap_or_else(|| checker.temporary(ty, span)),
                );
                checker.block_branch(&catch.body, hint)
            }));
        }
        let mut values = self.join_branches(branches, expected, span).into_iter();
        let (body, catch) = (values.next().unwrap_or(Expr::error(span)), caught.zip(values.next()));
        let ty = catch
            .as_ref()
            .map(|(_, handler)| handler.ty)
            .filter(|_| body.ty == Type::NEVER)
            .unwrap_or(body.ty);
        let finally =
            attempt.finally.as_ref().map(|block| self.finally(block, before, span, &loops));
        let ty = if finally.as_ref().is_some_and(|finally| finally.ty == Type::NEVER) {
            Type::NEVER
        } else {
            ty
        };
        ExprKind::Try(Box::new(Try { body, catch, finally })).at(ty, span)
    }

    fn block_branch(&mut self, block: &'a ast::Block, expected: Expected) -> Branch {
        self.branch_of(block_number(block), expected, |checker, expected| {
            checker.block(block, expected)
        })
    }

    fn finally(
        &mut self,
        block: &'a ast::Block,
        before: Flow,
        whole: Span,
        loops: &[(usize, usize)],
    ) -> Expr {
        let after = std::mem::replace(&mut self.flow, before);
        self.forget_assigned_in(Span { end: block.span.start, ..whole });
        let code = self.block(block, DROPPED);
        let unset = std::mem::replace(&mut self.flow, after).unset;
        self.flow.unset.retain(|field| unset.contains(field));
        self.forget_assigned_in(block.span);
        self.jumps_pass_through(block.span, loops);
        code
    }
}
