//! Narrowing: the facts that hold along the control flow (types.md 12).

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::Checker;
use super::assignments::{Assigned, Assignments};
use crate::ids::{GlobalId, LocalId, MemberId, Type};
use crate::model::{ClassKind, Field, MemberKey, MemberKind, Mutability};
use crate::program::Source;
use crate::tree::{Dispatch, Expr, ExprKind, Part};

/// The most facts that are kept, so that a huge function is not checked in quadratic time.
const MAX_FACTS: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Flow {
    /// Whether no run of the program gets here.
    pub is_dead: bool,
    facts: Vec<(Path, Type)>,
    /// The fields of the instance that may not have been set yet.
    pub unset: Vec<MemberId>,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Path {
    root: Root,
    steps: Rc<[Step]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Root {
    Local(LocalId),
    Global(GlobalId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Element(usize),
    Member(MemberKey),
}

/// A checked condition, and what holds after it.
pub(super) struct Condition {
    pub expr: Expr,
    pub when_true: Flow,
    pub when_false: Flow,
}

impl Flow {
    pub fn dead() -> Flow {
        Flow { is_dead: true, ..Flow::default() }
    }

    pub fn forget_locals_from(&mut self, first: LocalId) {
        self.facts.retain(|(path, _)| !matches!(path.root, Root::Local(local) if local >= first));
    }

    fn learn(&mut self, path: Path, ty: Type) {
        self.facts.retain(|(other, _)| *other != path);
        if self.facts.len() == MAX_FACTS {
            self.facts.remove(0);
        }
        self.facts.push((path, ty));
    }
}

impl Condition {
    pub fn negated(self) -> Condition {
        Condition {
            expr: self.expr.negated(),
            when_true: self.when_false,
            when_false: self.when_true,
        }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn condition(&mut self, syntax: &'a ast::Expr) -> Condition {
        use ast::BinaryOp::{And, Eq, Ne, NotSame, Or, Same};
        match &syntax.kind {
            ast::ExprKind::Paren(inner) => self.condition(inner),
            ast::ExprKind::Unary { op: ast::UnaryOp::Not, operand } => {
                self.condition(operand).negated()
            }
            ast::ExprKind::Is { value, ty } => self.type_test(value, ty, syntax.span),
            ast::ExprKind::Binary { op: op @ (Eq | Ne | Same | NotSame), left, right, .. } => {
                let equal = self.equality(matches!(op, Same | NotSame), left, right, syntax.span);
                if matches!(op, Ne | NotSame) { equal.negated() } else { equal }
            }
            ast::ExprKind::Binary { op: And, left, right, .. } => {
                let left = self.condition(left);
                self.flow = left.when_true;
                let right = self.condition(right);
                let when_false = self.merge(left.when_false, right.when_false);
                Condition {
                    expr: left.expr.and(right.expr),
                    when_true: right.when_true,
                    when_false,
                }
            }
            ast::ExprKind::Binary { op: Or, left, right, .. } => {
                let left = self.condition(left);
                self.flow = left.when_false;
                let right = self.condition(right);
                let when_true = self.merge(left.when_true, right.when_true);
                Condition {
                    expr: left.expr.or(right.expr),
                    when_true,
                    when_false: right.when_false,
                }
            }
            _ => self.plain_condition(syntax),
        }
    }

    fn plain_condition(&mut self, syntax: &'a ast::Expr) -> Condition {
        let expr = self.expr(syntax, Some(Type::BOOLEAN));
        let expr = self.boolean(expr);
        let guard = self.guard.take().filter(|(call, ..)| *call == syntax.span);
        let mut condition = self.says_nothing(expr);
        if let Some((_, receiver, ty)) = guard {
            self.learn_type(&mut condition.when_true, &receiver, ty);
        }
        condition
    }

    fn boolean(&mut self, expr: Expr) -> Expr {
        if self.is_assignable(expr.ty, Type::BOOLEAN) {
            return expr.converted(Type::BOOLEAN);
        }
        let message = format!("expected a `boolean`, but this is `{}`", self.display(expr.ty));
        let help = if self.types.has_null(expr.ty) {
            "compare it, as in `x != null`"
        } else {
            "compare it with something"
        };
        let error = Diagnostic::error("not-boolean", expr.span, message);
        self.fail(error.with_note(format!("no other value counts as true or false: {help}")))
    }

    /// A condition that is used as a value.
    pub(super) fn condition_value(&mut self, syntax: &'a ast::Expr) -> Expr {
        let Condition { expr, when_true, when_false } = self.condition(syntax);
        self.flow = self.merge(when_true, when_false);
        Expr { span: syntax.span, ..expr }
    }

    pub(super) fn says_nothing(&self, expr: Expr) -> Condition {
        Condition { expr, when_true: self.flow.clone(), when_false: self.flow.clone() }
    }

    /// What `value == null` says.
    pub(super) fn null_condition(&mut self, value: Expr) -> Condition {
        let (path, ty) = (self.path_of(&value), value.ty);
        let mut condition = self.says_nothing(value.null_test());
        if let (Some(path), true) = (path, self.types.has_null(ty)) {
            condition.when_true.learn(path.clone(), Type::NULL);
            condition.when_false.learn(path, self.types.without_null(ty));
        }
        condition
    }

    /// What `value is ty` says.
    pub(super) fn type_condition(&mut self, value: Expr, ty: Type) -> Condition {
        let mut condition = self.says_nothing(Expr::error(value.span));
        self.learn_type(&mut condition.when_true, &value, ty);
        let mut rest = self.types.members(value.ty);
        if let (Some(path), true) = (self.path_of(&value), rest.len() > 1) {
            rest.retain(|&member| !self.passes_test(member, ty));
            condition.when_false.learn(path, self.types.union(&rest));
        }
        condition.expr = value.type_test(ty);
        condition
    }

    /// Whether every value of type `member` is a `ty` at run time, with no conversion.
    pub(super) fn passes_test(&mut self, member: Type, ty: Type) -> bool {
        use crate::TypeKind::{Function, Record, Tuple};
        match self.types.kind(ty) {
            Record(_) | Tuple(_) | Function(_) => self.is_same(member, ty),
            _ => self.is_assignable(member, ty),
        }
    }

    fn learn_type(&mut self, flow: &mut Flow, value: &Expr, ty: Type) {
        let Some(path) = self.path_of(value) else { return };
        if self.base(value.ty).primitive().is_some() && !self.is_assignable(ty, value.ty) {
            return;
        }
        let (mut kept, others): (Vec<Type>, Vec<Type>) = self
            .types
            .members(value.ty)
            .into_iter()
            .partition(|&member| self.passes_test(member, ty));
        if kept.is_empty() || others.into_iter().any(|member| self.passes_test(ty, member)) {
            kept = vec![ty];
        }
        flow.learn(path, self.types.union(&kept));
    }

    /// What holds where two flows meet.
    pub(super) fn merge(&mut self, mut a: Flow, b: Flow) -> Flow {
        if a.is_dead != b.is_dead {
            return if a.is_dead { b } else { a };
        }
        a.facts.retain_mut(|(path, ty)| {
            let Some(&(_, other)) = b.facts.iter().find(|(other, _)| other == path) else {
                return false;
            };
            if *ty != other {
                *ty = self.merged_type(*ty, other);
            }
            true
        });
        let also_unset: Vec<MemberId> =
            b.unset.into_iter().filter(|field| !a.unset.contains(field)).collect();
        a.unset.extend(also_unset);
        a
    }

    /// Like a join, but a record keeps its shape: the value is not converted.
    fn merged_type(&mut self, a: Type, b: Type) -> Type {
        let union = self.types.union(&[a, b]);
        let all = self.types.members(union);
        let is_kept = |&member: &Type| {
            !all.iter().any(|&other| other != member && self.passes_test(member, other))
        };
        let kept: Vec<Type> = all.iter().copied().filter(is_kept).collect();
        if kept.is_empty() { union } else { self.types.union(&kept) }
    }

    /// Merges `other` into the current flow.
    pub(super) fn merge_in(&mut self, other: Flow) {
        let current = std::mem::take(&mut self.flow);
        self.flow = self.merge(current, other);
    }

    /// A read of a path, with the type that the facts give it.
    pub(super) fn narrowed(&mut self, read: Expr) -> Expr {
        if self.flow.facts.is_empty() {
            return read;
        }
        let path = self.path_of(&read);
        match self.flow.facts.iter().find(|(other, _)| Some(other) == path.as_ref()) {
            Some(&(_, ty)) => read.converted(ty),
            None => read,
        }
    }

    /// A narrowed read as its declared type, less `null` if it is known not to be null.
    pub(super) fn unnarrowed(&mut self, read: &Expr) -> Option<Expr> {
        let ExprKind::Convert(inner) = &read.kind else { return None };
        let path = self.path_of(inner)?;
        self.flow.facts.iter().find(|fact| fact.0 == path && fact.1 == read.ty)?;
        let ty =
            if self.types.has_null(read.ty) { inner.ty } else { self.types.without_null(inner.ty) };
        (ty != read.ty).then(|| (**inner).clone().converted(ty))
    }

    fn path_of(&mut self, expr: &Expr) -> Option<Path> {
        let mut steps = Vec::new();
        let mut current = expr;
        let root = loop {
            current = match &current.kind {
                ExprKind::Local(local) => break Root::Local(*local),
                ExprKind::Global(global) if self.is_steady(*global) => break Root::Global(*global),
                ExprKind::Convert(inner) => inner,
                ExprKind::Element(inner, position) => {
                    steps.push(Step::Element(*position));
                    inner
                }
                kind if let Some((read, args)) = kind.as_member_call()
                    && read.part == Part::Get
                    && read.dispatch != Dispatch::Super
                    && self.is_immutable(read.member) =>
                {
                    steps.push(Step::Member(self.members[read.member].key));
                    &args[0]
                }
                _ => return None,
            };
        };
        Some(Path { root, steps: steps.into() })
    }

    /// A static `var` is a field, and fields that can change do not narrow.
    fn is_steady(&self, global: GlobalId) -> bool {
        self.global_state[global].field.is_none() || !self.globals[global].is_mutable
    }

    fn is_immutable(&mut self, member: MemberId) -> bool {
        let class = self.members[member].class;
        let MemberKind::Field(Field { mutability, .. }) = self.members[member].kind else {
            return false;
        };
        let constructs = self.class == Some(class)
            && matches!(self.function_state[self.function].source, Source::Constructor(_));
        self.classes[class].kind != ClassKind::Interface
            && matches!(mutability, Mutability::Let | Mutability::Bare)
            && !self.is_reassigned(member)
            && !(constructs && self.is_assigned_in_constructor(member))
    }

    /// Forgets what was known of a variable, then notes whether its new value can be null.
    pub(super) fn assigned(&mut self, root: Root, declared: Type, value: Type) {
        self.flow.facts.retain(|(path, _)| path.root != root);
        if self.types.has_null(declared) && !self.may_be_null(value) {
            let ty = self.types.without_null(declared);
            self.flow.learn(Path { root, steps: Rc::new([]) }, ty);
        }
    }

    /// A call can run a closure, or anything that assigns a module's variable.
    pub(super) fn called(&mut self) {
        self.forget(|all, variable, _| all.is_shared(variable));
    }

    /// A getter, setter or operator of the program's own can run a closure too.
    pub(super) fn ran_member(&mut self, member: MemberId) {
        let declared = &self.members[member];
        let has_code = !matches!(declared.kind, MemberKind::Field(_));
        if has_code && self.origin(self.classes[declared.class].module) != crate::Origin::Library {
            self.forget(|all, variable, _| {
                matches!(variable, Assigned::Declared(_)) && all.is_shared(variable)
            });
        }
    }

    /// Drops the facts that the code in `span` could undo, before a point that it leads to.
    pub(super) fn forget_assigned_in(&mut self, span: Span) {
        self.forget(|all, variable, _| {
            all.assigns(variable, span) || (all.is_shared(variable) && all.calls(span))
        });
    }

    /// Drops the facts that may no longer hold when a closure written at `span` runs.
    pub(super) fn enter_closure(&mut self, span: Span) {
        let loops: Vec<Span> =
            self.frames.iter().flat_map(|frame| &frame.loops).map(|repeat| repeat.span).collect();
        self.forget(|all, variable, declared| {
            // Each round of a loop has its own copy of what the loop declares.
            let repeated = loops.iter().find(|repeat| declared.start < repeat.start);
            let later = Span {
                start: repeated.map_or(span.start, |repeat| repeat.start),
                end: u32::MAX,
                ..span
            };
            all.is_shared(variable) || all.assigns(variable, later)
        });
        self.flow.is_dead = false;
        self.flow.unset.clear();
    }

    /// Drops the facts about each assignable variable that `is_lost` accepts.
    fn forget(&mut self, is_lost: impl Fn(&Assignments, Assigned, Span) -> bool) {
        let mut facts = std::mem::take(&mut self.flow.facts);
        facts.retain(|(path, _)| {
            let (variable, declared) = match path.root {
                Root::Local(local) if self.variables[local].is_mutable => {
                    (Assigned::Declared(self.body.locals[local].span), self.body.locals[local].span)
                }
                Root::Global(global) if self.globals[global].is_mutable => {
                    (Assigned::Outer(self.globals[global].name), self.globals[global].span)
                }
                _ => return true,
            };
            let source = &self.program.function_state[self.function].source;
            let all = self.assignments.get_or_insert_with(|| Rc::new(Assignments::of(source)));
            !is_lost(all, variable, declared)
        });
        self.flow.facts = facts;
    }
}
