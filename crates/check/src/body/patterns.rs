//! Patterns, lowered to the tests and bindings that match them (expressions.md 8).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, ast};

use super::Checker;
use super::access::Access;
use super::exhaustive::Pat;
use super::flow::Condition;
use crate::declare::{TypeDef, key_of};
use crate::ids::{LocalId, Type};
use crate::resolve::literal_value;
use crate::tree::{Expr, ExprKind};
use crate::types::TypeKind;

pub(super) enum Step {
    Test(Expr),
    Do(Expr),
}

/// A pattern on its way to being code.
#[derive(Default)]
pub(super) struct Matcher {
    pub steps: Vec<Step>,
    pub bound: Vec<(Ident, LocalId)>,
    /// Whether it stands in a declaration, where it must not be able to fail.
    pub is_irrefutable: bool,
}

/// A value that is being matched, and can be repeated.
#[derive(Clone)]
pub(super) struct Subject {
    pub value: Expr,
    /// The slots of an inline tuple, which has no single value.
    pub slots: Vec<Expr>,
}

impl Matcher {
    /// The test, if it can fail, and the bindings that follow the last test.
    pub fn finish(mut self) -> (Option<Expr>, Vec<Expr>) {
        let tested = self
            .steps
            .iter()
            .rposition(|step| matches!(step, Step::Test(_)))
            .map_or(0, |last| last + 1);
        let bindings = self
            .steps
            .split_off(tested)
            .into_iter()
            .map(|(Step::Do(code) | Step::Test(code))| code)
            .collect();
        let test = self.steps.into_iter().rev().fold(None, |rest: Option<Expr>, step| {
            match (step, rest) {
                (Step::Test(test), Some(rest)) => Some(test.and(rest)),
                (Step::Do(code), Some(rest)) => Some(rest.after(vec![code])),
                (Step::Test(test) | Step::Do(test), None) => Some(test),
            }
        });
        (test, bindings)
    }

    /// One condition that also makes all the bindings.
    pub fn into_condition(self, last: Expr) -> Expr {
        let (test, bindings) = self.finish();
        let last = last.after(bindings);
        test.into_iter().fold(last, |last, test| test.and(last))
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn subject(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Subject {
        if self.types.is_inline(value.ty) {
            let shell = Expr { ty: value.ty, ..Expr::error(value.span) };
            return Subject { slots: self.unpack(value, steps), value: shell };
        }
        let value = self.storable(value);
        // Copied, so that what is known of the variable does not mix with what a pattern learns.
        let local = self.temporary(value.ty, value.span);
        let saved = self.local(local, value.span);
        steps.push(value.let_into(local));
        Subject { value: saved, slots: Vec::new() }
    }

    /// Saves a part of a subject, as far as the match has got.
    pub(super) fn part(&mut self, value: Expr, matcher: &mut Matcher) -> Subject {
        let mut steps = Vec::new();
        let value = self.save(value, &mut steps);
        matcher.steps.extend(steps.into_iter().map(Step::Do));
        Subject { value, slots: Vec::new() }
    }

    /// Declares the variables of a pattern that cannot fail, and gives the code that binds them.
    pub(super) fn destructure(
        &mut self,
        pattern: &'a ast::Pattern,
        value: Expr,
        is_mutable: bool,
    ) -> Expr {
        let (mut steps, mut matcher) =
            (Vec::new(), Matcher { is_irrefutable: true, ..Matcher::default() });
        match &pattern.kind {
            ast::PatternKind::Wildcard => return value.dropped(),
            ast::PatternKind::Name(name) => {
                let value = self.storable(value);
                self.bind_name(*name, value, &mut matcher);
            }
            _ => {
                let subject = self.subject(value, &mut steps);
                self.pattern(pattern, &subject, &mut matcher);
            }
        }
        matcher.bound.iter().for_each(|&(_, local)| self.variables[local].is_mutable = is_mutable);
        self.always_matches(matcher, steps, pattern.span)
    }

    pub(super) fn always_matches(
        &mut self,
        matcher: Matcher,
        mut steps: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let (test, bindings) = matcher.finish();
        steps.extend(test.map(|test| {
            test.choose(Expr::nothing(span), ExprKind::Unmatched.at(Type::NEVER, span))
        }));
        steps.extend(bindings);
        Expr::sequence(steps, span)
    }

    /// `let pattern = value` as a condition, and the bindings to make when it holds.
    pub(super) fn let_condition(
        &mut self,
        pattern: &'a ast::Pattern,
        value: &'a ast::Expr,
    ) -> (Condition, Vec<Expr>) {
        let (value, mut steps, mut matcher) =
            (self.expr(value, None), Vec::new(), Matcher::default());
        let subject = self.subject(value, &mut steps);
        self.pattern(pattern, &subject, &mut matcher);
        self.describe_variables(pattern.span, false, false);
        let (test, bindings) = matcher.finish();
        (
            self.says_nothing(test.unwrap_or(Expr::boolean(true, pattern.span)).after(steps)),
            bindings,
        )
    }

    /// Adds a pattern's steps. Gives what it covers, and the subject as far as the pattern narrows it.
    pub(super) fn pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        subject: &Subject,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        use ast::PatternKind::*;
        let (span, whole) = (pattern.span, subject.value.clone());
        if matcher.is_irrefutable
            && matches!(
                pattern.kind,
                Literal(_) | Path(_) | Or(_) | And(_) | Record { class: Some(_), .. }
            )
        {
            let error = Diagnostic::error(
                "refutable-pattern",
                span,
                "this pattern can fail, so it cannot stand in a declaration",
            );
            self.report(error.with_note("use `if (let ...)` or `match`"));
            return self.lost(pattern, matcher);
        }
        match &pattern.kind {
            Wildcard => (Pat::Any, whole),
            Error => (Pat::Unknown, whole),
            Paren(inner) => self.pattern(inner, subject, matcher),
            Name(name) if !matcher.is_irrefutable && self.names_class(*name) => {
                self.class_pattern(&[*name], &[], subject, matcher, span)
            }
            Name(name) => {
                let value = self.storable(Expr { span, ..whole.clone() });
                self.bind_name(*name, value, matcher);
                (Pat::Any, whole)
            }
            As(inner, name) => {
                let (covered, narrowed) = self.pattern(inner, subject, matcher);
                let value = self.storable(narrowed.clone());
                self.bind_name(*name, value, matcher);
                (covered, narrowed)
            }
            Literal(literal) => (self.literal_pattern(literal, &whole, matcher, span), whole),
            Path(path) => self.path_pattern(path, subject, matcher),
            Record { class: Some(path), fields } => {
                self.class_pattern(&path.segments, fields, subject, matcher, span)
            }
            Record { class: None, .. } | Tuple(_) => self.shape_pattern(pattern, subject, matcher),
            Or(parts) => self.either(parts.len(), whole, matcher, span, |checker, i, own| {
                checker.pattern(&parts[i], subject, own)
            }),
            And(parts) => {
                let (mut covered, mut narrowed) = (Vec::new(), whole);
                for part in parts {
                    let (pat, seen) = self.pattern(part, subject, matcher);
                    covered.push(pat);
                    narrowed =
                        if self.is_assignable(seen.ty, narrowed.ty) { seen } else { narrowed };
                }
                (Pat::And(covered), narrowed)
            }
        }
    }

    /// Declares the names of a faulty pattern, so that their uses draw no further errors.
    pub(super) fn lost(&mut self, pattern: &ast::Pattern, matcher: &mut Matcher) -> (Pat, Expr) {
        for name in crate::declare::bound_names(pattern) {
            if matcher.is_irrefutable || !self.names_class(name) {
                self.bind_name(name, Expr::error(name.span), matcher);
            }
        }
        (Pat::Unknown, Expr::error(pattern.span))
    }

    pub(super) fn names_class(&mut self, name: Ident) -> bool {
        match self.program.lookup_type(name.name, &self.type_scope) {
            Some(TypeDef::Class(_)) => true,
            Some(TypeDef::Builtin(ty)) => ty == Type::ERROR,
            Some(TypeDef::Alias(alias)) if !self.aliases[alias].syntax.distinct => {
                let ty = self.alias_body(alias);
                self.class_kind(ty).is_some()
            }
            _ => false,
        }
    }

    pub(super) fn bind_name(&mut self, name: Ident, value: Expr, matcher: &mut Matcher) {
        if name.name == "_" {
            return;
        }
        if let Some((earlier, _)) = matcher.bound.iter().find(|(other, _)| other.name == name.name)
        {
            let error = Diagnostic::error(
                "duplicate-binding",
                name.span,
                format!("`{name}` is bound twice in this pattern"),
            );
            return self.report(error.with_label(earlier.span, "first bound here"));
        }
        let ty = self.widen(value.ty);
        let local = self.declare(name, ty);
        matcher.bound.push((name, local));
        matcher.steps.push(Step::Do(value.converted(ty).let_into(local)));
    }

    pub(super) fn cannot_match(&mut self, what: &str, ty: Type, span: Span) -> Pat {
        if !matches!(ty, Type::ERROR | Type::NEVER) {
            self.error(
                "pattern-mismatch",
                span,
                format!("{what} cannot match `{}`", self.display(ty)),
            );
        }
        if ty == Type::NEVER { Pat::Any } else { Pat::Unknown }
    }

    fn literal_pattern(
        &mut self,
        literal: &ast::Literal,
        subject: &Expr,
        matcher: &mut Matcher,
        span: Span,
    ) -> Pat {
        let ty = self.types.without(subject.ty, Type::HOLE);
        let (value, present) = (subject.clone().converted(ty), self.types.without_null(ty));
        let primitive = self.operand_primitive(present);
        let expected = match literal {
            ast::Literal::Null if self.may_be_null(ty) || self.is_reference(ty) => {
                matcher.steps.push(Step::Test(value.null_test()));
                return Pat::Null;
            }
            ast::Literal::Null => return self.cannot_match("`null`", ty, span),
            ast::Literal::Number(number) => {
                self.number(*number, primitive.map(|primitive| primitive.ty()), span)
            }
            _ => self.literal(literal, None, span),
        };
        let (string, is_primitive) = (self.string, expected.ty.primitive().is_some());
        let test = if primitive.is_some_and(|primitive| primitive.ty() == expected.ty) {
            if ty == present { value.converted(expected.ty) } else { value }.equals(expected)
        } else if is_primitive
            && (ty == Type::ANY
                || self
                    .types
                    .members(present)
                    .into_iter()
                    .any(|member| self.base(member) == expected.ty))
        {
            value.clone().type_test(expected.ty).and(value.converted(expected.ty).equals(expected))
        } else if !is_primitive
            && self
                .types
                .members(self.bound_of(present))
                .into_iter()
                .any(|m| self.is_assignable(m, string) || self.is_assignable(string, m))
        {
            if self.is_interface(present) { value.converted(Type::ANYREF) } else { value }
                .equals(expected)
        } else {
            let what = format!("a literal of type `{}`", self.display(expected.ty));
            return if expected.ty == Type::ERROR {
                Pat::Unknown
            } else {
                self.cannot_match(&what, ty, span)
            };
        };
        matcher.steps.push(Step::Test(Expr { span, ..test }));
        literal_value(literal).map_or(Pat::Opaque, Pat::Literal)
    }

    /// `Suit.Clubs`, `Limits.MAX`, or a class of another module.
    fn path_pattern(
        &mut self,
        path: &'a ast::Path,
        subject: &Subject,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        let (recorded, whole) = (self.index.occurrences.len(), subject.value.clone());
        let mut access = self.name(path.segments[0], None);
        for &name in &path.segments[1..] {
            if !matches!(
                access,
                Access::Class(_)
                    | Access::Enum(_)
                    | Access::Module(_)
                    | Access::Value(Expr { ty: Type::ERROR, .. })
            ) {
                return (self.not_a_constant(path), whole);
            }
            access = self.member(access, key_of(name.name), name);
        }
        let constant = match access {
            Access::Class(_) => {
                self.index.occurrences.truncate(recorded);
                return self.class_pattern(&path.segments, &[], subject, matcher, path.span);
            }
            Access::Value(_) | Access::Static(..) | Access::Global(..) => {
                self.read(access, None, path.span)
            }
            _ => return (self.not_a_constant(path), whole),
        };
        let covered = match (self.types.kind(constant.ty), &constant.kind) {
            (TypeKind::Enum(_), ExprKind::Int(value)) => {
                Pat::Literal(crate::Literal::Int(*value as i32))
            }
            (TypeKind::Enum(_), ExprKind::String(text)) => {
                Pat::Literal(crate::Literal::String((**text).into()))
            }
            (TypeKind::Error, _) => return (Pat::Unknown, whole),
            _ => Pat::Opaque,
        };
        let what = format!("`{path}`, which is `{}`,", self.display(constant.ty));
        let (test, problems) =
            self.quietly(|checker| checker.compare(false, whole.clone(), constant, path.span));
        matcher.steps.push(Step::Test(test));
        (
            if problems.is_empty() {
                covered
            } else {
                self.cannot_match(&what, whole.ty, path.span)
            },
            whole,
        )
    }

    fn not_a_constant(&mut self, path: &ast::Path) -> Pat {
        self.error(
            "pattern-mismatch",
            path.span,
            format!("`{path}` is not an enum member, a static field or a class"),
        );
        Pat::Unknown
    }

    /// Tries alternatives in order. Each binds the same names, in a scope of its own.
    pub(super) fn either(
        &mut self,
        count: usize,
        whole: Expr,
        matcher: &mut Matcher,
        span: Span,
        mut alternative: impl FnMut(&mut Self, usize, &mut Matcher) -> (Pat, Expr),
    ) -> (Pat, Expr) {
        let (mut covered, mut narrowed, mut sides) = (Vec::new(), Vec::new(), Vec::new());
        for i in 0..count {
            let mut own = Matcher { is_irrefutable: matcher.is_irrefutable, ..Matcher::default() };
            let (pat, seen) = self.scoped(span, |checker| alternative(checker, i, &mut own));
            covered.push(pat);
            narrowed.push(seen.ty);
            sides.push(own);
        }
        let shared = self.shared_names(&sides, span);
        let mut tests = Vec::new();
        for side in sides {
            let copy = |&(name, local): &(Ident, LocalId)| {
                let &(_, own) = side.bound.iter().find(|(other, _)| other.name == name.name)?;
                Some(self.local(own, span).converted(self.body.locals[local].ty).let_into(local))
            };
            let copies = shared.iter().filter_map(copy).collect();
            tests.push(side.into_condition(Expr::boolean(true, span).after(copies)));
        }
        matcher
            .steps
            .extend(tests.into_iter().rev().reduce(|rest, test| test.or(rest)).map(Step::Test));
        for (name, local) in shared {
            self.bind_name(name, self.local(local, span), matcher);
        }
        let joined = self.join(&narrowed);
        let is_narrower = narrowed.iter().all(|&ty| self.class_kind(ty).is_some())
            && !self.is_assignable(whole.ty, joined);
        // A union has no members, so several classes stay the class that they share.
        let keeps_members = self.types.members(joined).len() > 1
            && self
                .types
                .members(whole.ty)
                .iter()
                .any(|&ty| !narrowed.contains(&ty) && self.is_assignable(joined, ty));
        let ty = if !is_narrower {
            whole.ty
        } else if keeps_members {
            self.types.without_null(whole.ty)
        } else {
            joined
        };
        (Pat::Or(covered), whole.converted(ty))
    }

    /// A variable for each name that the sides bind, with the join of its types.
    fn shared_names(&mut self, sides: &[Matcher], span: Span) -> Vec<(Ident, LocalId)> {
        let mut shared: Vec<(Ident, LocalId)> = Vec::new();
        for &(name, _) in sides.iter().flat_map(|side| &side.bound) {
            if shared.iter().any(|(other, _)| other.name == name.name) {
                continue;
            }
            let own = sides
                .iter()
                .filter_map(|side| side.bound.iter().find(|(other, _)| other.name == name.name));
            let types: Vec<Type> = own.map(|&(_, local)| self.body.locals[local].ty).collect();
            let mut ty = self.join(&types);
            if types.len() < sides.len() {
                if shared.iter().all(|&(_, earlier)| self.body.locals[earlier].ty != Type::ERROR) {
                    self.error(
                        "or-pattern-bindings",
                        name.span,
                        format!("`{name}` must be bound on every side of `|`"),
                    );
                }
                ty = Type::ERROR;
            } else if let Some(error) = self.illegal_join(ty, &types, span) {
                ty = self.fail(error).ty;
            }
            shared.push((name, self.temporary(ty, span)));
        }
        shared
    }
}
