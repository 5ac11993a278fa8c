//! `match`: its arms in order, and whether they cover every value (expressions.md 8.2).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::branches::Branch;
use super::exhaustive::{Coverage, Pat};
use super::patterns::{Matcher, Subject};
use super::{Checker, Expected};
use crate::ids::Type;
use crate::tree::{Expr, ExprKind};
use crate::types::TypeKind;

impl<'a> Checker<'_, 'a> {
    pub(super) fn match_expr(
        &mut self,
        syntax: &'a ast::Match,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let (mut value, mut steps) = (self.expr(&syntax.value, None), Vec::new());
        let declared = self.unnarrowed(&value);
        let narrowed = value.ty;
        // Arms for what narrowing has ruled out are useless, but no mistake.
        if let Some(declared) = declared.filter(|_| !self.all_arms_possible(syntax, &value)) {
            value = declared;
        }
        let subject = self.subject(value, &mut steps);
        let (mut tests, mut branches, mut covered) = (Vec::new(), Vec::new(), Vec::new());
        for arm in &syntax.arms {
            let expected = self.next_expected(expected, &branches);
            let (test, branch, pat) =
                self.scoped(arm.span, |checker| checker.arm(arm, &subject, expected));
            tests.push(test);
            branches.push(branch);
            covered.push(pat);
        }
        self.check_arms(syntax, &covered, subject.value.ty, narrowed, span);
        let bodies = self.join_branches(branches, expected, span);
        let unmatched = ExprKind::Unmatched.at(Type::NEVER, span);
        let ty =
            bodies.iter().map(|body| body.ty).find(|&ty| ty != Type::NEVER).unwrap_or(Type::NEVER);
        let arms = tests.into_iter().zip(bodies).rev();
        let code = arms.fold(unmatched, |rest, (test, body)| match test {
            Some(test) => test.choose(body, rest),
            None => body,
        });
        // Arms after one that cannot fail are left out, and might have been the only ones with a value.
        let code = if code.ty == ty { code } else { ExprKind::Block(vec![code]).at(ty, span) };
        Expr { span, ..code }.after(steps)
    }

    fn all_arms_possible(&mut self, syntax: &'a ast::Match, value: &Expr) -> bool {
        let subject = Subject { value: value.clone(), slots: Vec::new() };
        syntax.arms.iter().all(|arm| {
            let check = |checker: &mut Self| {
                checker.scoped(arm.span, |checker| {
                    checker.pattern(&arm.pattern, &subject, &mut Matcher::default())
                })
            };
            value.ty != Type::NEVER && self.quietly(check).1.is_empty()
        })
    }

    /// Checks an arm, and leaves the flow in which the next one is tried.
    fn arm(
        &mut self,
        arm: &'a ast::Arm,
        subject: &Subject,
        expected: Expected,
    ) -> (Option<Expr>, Branch, Pat) {
        let (mut matcher, mut skipped) = (Matcher::default(), self.flow.clone());
        let (pat, _) = self.pattern(&arm.pattern, subject, &mut matcher);
        self.describe_variables(arm.pattern.span, false, false);
        let (test, bindings) = match &arm.guard {
            Some(guard) => {
                let condition = self.condition(guard);
                self.flow = condition.when_true;
                skipped = self.merge(skipped, condition.when_false);
                (Some(matcher.into_condition(condition.expr)), Vec::new())
            }
            None => matcher.finish(),
        };
        let branch = self.branch(&arm.body, expected).after(bindings);
        self.flow = skipped;
        (test, branch, pat)
    }

    fn check_arms(
        &mut self,
        syntax: &ast::Match,
        covered: &[Pat],
        ty: Type,
        narrowed: Type,
        span: Span,
    ) {
        if self.types.has_error(ty)
            || covered.iter().any(Pat::is_unknown)
            || !self.extensions_differ(syntax, covered)
        {
            return;
        }
        let is_enumerable = self.is_enumerable(ty);
        let (mut coverage, mut catch_all) = (Coverage::new(ty), None);
        for (arm, pat) in syntax.arms.iter().zip(covered) {
            if let Some(earlier) = catch_all {
                let error = Diagnostic::error(
                    "unreachable-arm",
                    arm.pattern.span,
                    "this arm can never be reached",
                );
                self.report(error.with_label(earlier, "this matches everything"));
            } else if !coverage.is_useful(self.program, pat) {
                let is_all_named = is_enumerable
                    && coverage.missing(self.program, ty).is_ok_and(|missing| missing.is_empty());
                self.report(match is_all_named {
                    true => Diagnostic::error(
                        "unreachable-arm",
                        arm.pattern.span,
                        "this arm can never be reached: the arms before it name every value",
                    ),
                    false => Diagnostic::warning(
                        "useless-arm",
                        arm.pattern.span,
                        "this arm matches nothing that the arms before it leave",
                    ),
                });
            }
            if arm.guard.is_none() {
                catch_all = catch_all
                    .or(matches!(pat, Pat::Any).then_some(arm.pattern.span))
                    .filter(|_| ty != Type::NEVER);
                coverage.add(self.program, pat.clone());
            }
        }
        match coverage.missing(self.program, narrowed) {
            Ok(missing) if missing.is_empty() => {}
            Ok(missing) => self.report(not_exhaustive(syntax, &missing, span)),
            Err(()) => {
                _ = self.error(
                    "too-complex",
                    span,
                    "this `match` is too intricate to check: split it, or end it with `case _`",
                )
            }
        }
    }

    fn is_enumerable(&self, ty: Type) -> bool {
        let is_finite = |&member: &Type| {
            member == Type::BOOLEAN
                || matches!(self.types.kind(member), TypeKind::Enum(_) | TypeKind::Literal(_))
        };
        self.types.members(ty).iter().all(is_finite)
    }

    /// Reports two arms for extensions of one type, which nothing tells apart.
    fn extensions_differ(&mut self, syntax: &ast::Match, covered: &[Pat]) -> bool {
        let mut seen: Vec<(Type, Type, Span)> = Vec::new();
        for (arm, pat) in syntax.arms.iter().zip(covered) {
            let Some(&ty) = pat.tested_types().iter().find(|&&ty| self.is_extension(ty)) else {
                continue;
            };
            let inner = self.underlying(ty);
            if let Some(&(other, _, at)) =
                seen.iter().find(|&&(other, viewed, _)| other != ty && viewed == inner)
            {
                let message = format!(
                    "`{}` and `{}` cannot be told apart: at run time both are `{}`",
                    self.display(other),
                    self.display(ty),
                    self.display(inner)
                );
                self.report(
                    Diagnostic::error("indistinguishable-arms", arm.pattern.span, message)
                        .with_label(at, "the other arm"),
                );
                return false;
            }
            seen.push((ty, inner, arm.pattern.span));
        }
        true
    }
}

fn not_exhaustive(syntax: &ast::Match, missing: &[String], span: Span) -> Diagnostic {
    let mut listed: Vec<String> = missing.iter().take(5).map(|case| format!("`{case}`")).collect();
    if missing.len() > listed.len() {
        listed.push(format!("{} more", missing.len() - listed.len()));
    }
    let error = Diagnostic::error(
        "non-exhaustive-match",
        span,
        format!("this `match` does not cover {}", listed.join(", ")),
    );
    let error = match syntax.arms.iter().any(|arm| arm.guard.is_some()) {
        true => error.with_note("an arm with a guard does not count"),
        false => error,
    };
    let arms: String = missing
        .iter()
        .map(|case| format!("\n    case {case}: throw new Error('Not implemented')"))
        .collect();
    syntax.arms.last().into_iter().fold(error, |error, last| {
        error.with_fix("add the missing arms", last.span.at_end(), arms.clone())
    })
}
