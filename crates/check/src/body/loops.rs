//! Loops, `break` and `continue` (expressions.md 7).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Name, ast};

use super::calls::Site;
use super::flow::Flow;
use super::{Checker, DROPPED};
use crate::Origin;
use crate::ids::{Label, LocalId, Type};
use crate::model::{Known, MemberKey};
use crate::tree::{BinaryOp, Expr, ExprKind};

pub(super) struct Loop {
    pub span: Span,
    exit: Label,
    next: Label,
    /// The flows at its `break`s and `continue`s.
    breaks: Vec<Flow>,
    continues: Vec<Flow>,
}

/// What a loop does before each round: whether to go on, and then the code that binds its variables.
type Start = (Option<Expr>, Vec<Expr>);

impl<'a> Checker<'_, 'a> {
    pub(super) fn jump(&mut self, is_break: bool, span: Span) -> Expr {
        let flow = self.flow.clone();
        let Some(innermost) = self.frame().loops.last_mut() else {
            let word = if is_break { "break" } else { "continue" };
            return self.error(
                "jump-outside-loop",
                span,
                format!("`{word}` is not inside a loop of this function"),
            );
        };
        let (label, flows) = if is_break {
            (innermost.exit, &mut innermost.breaks)
        } else {
            (innermost.next, &mut innermost.continues)
        };
        flows.push(flow);
        self.flow.is_dead = true;
        ExprKind::Break(label).at(Type::NEVER, span)
    }

    /// How many jumps the innermost loop has had so far.
    pub(super) fn jump_marks(&mut self) -> Vec<(usize, usize)> {
        self.frame()
            .loops
            .last()
            .map(|repeat| (repeat.breaks.len(), repeat.continues.len()))
            .into_iter()
            .collect()
    }

    /// The jumps since `marks` run a `finally` block on their way.
    pub(super) fn jumps_pass_through(&mut self, finally: Span, marks: &[(usize, usize)]) {
        let (Some(&(breaks, continues)), Some(mut repeat)) =
            (marks.first(), self.frame().loops.pop())
        else {
            return;
        };
        for flow in repeat.breaks[breaks..].iter_mut().chain(&mut repeat.continues[continues..]) {
            std::mem::swap(flow, &mut self.flow);
            self.forget_assigned_in(finally);
            std::mem::swap(flow, &mut self.flow);
        }
        self.frame().loops.push(repeat);
    }

    /// The shape of every loop. `start` leaves the flow that enters the body, and gives the one that does not.
    fn repeat(
        &mut self,
        span: Span,
        body: &'a ast::Stmt,
        start: impl FnOnce(&mut Self) -> (Start, Flow),
        step: impl FnOnce(&mut Self) -> Vec<Expr>,
    ) -> Expr {
        self.forget_assigned_in(span);
        let (exit, next) = (self.new_label(), self.new_label());
        self.frame().loops.push(Loop {
            span,
            exit,
            next,
            breaks: Vec::new(),
            continues: Vec::new(),
        });
        let (test, round, finished) = self.scoped(span, |checker| {
            let ((test, bindings), finished) = start(checker);
            let body =
                checker.scoped(body.span, |checker| checker.statement(body, DROPPED).dropped());
            (test, body.after(bindings), finished)
        });
        let continues = self
            .frame()
            .loops
            .last_mut()
            .map(|repeat| std::mem::take(&mut repeat.continues))
            .unwrap_or_default();
        let round = if continues.is_empty() {
            round
        } else {
            ExprKind::Labeled(next, Box::new(round)).at(Type::VOID, span)
        };
        continues.into_iter().for_each(|flow| self.merge_in(flow));
        let mut steps = vec![round];
        steps.extend(step(self));
        let breaks = self.frame().loops.pop().map(|repeat| repeat.breaks).unwrap_or_default();
        let is_endless = test.is_none() && breaks.is_empty();
        self.flow = finished;
        breaks.into_iter().for_each(|flow| self.merge_in(flow));
        let leave = ExprKind::Break(exit).at(Type::NEVER, span);
        steps.splice(0..0, test.map(|test| test.choose(Expr::nothing(span), leave)));
        let forever = ExprKind::Loop(Box::new(ExprKind::Block(steps).at(Type::VOID, span)))
            .at(Type::NEVER, span);
        if is_endless {
            forever
        } else {
            ExprKind::Labeled(exit, Box::new(forever)).at(Type::VOID, span)
        }
    }

    fn loop_test(
        &mut self,
        pattern: Option<&'a ast::Pattern>,
        value: Option<&'a ast::Expr>,
    ) -> (Start, Flow) {
        let is_true = |value: &ast::Expr| {
            matches!(value.without_parens().kind, ast::ExprKind::Literal(ast::Literal::Bool(true)))
        };
        let (condition, bindings) = match (pattern, value) {
            (Some(pattern), Some(value)) => self.let_condition(pattern, value),
            (None, Some(value)) if !is_true(value) => (self.condition(value), Vec::new()),
            _ => return ((None, Vec::new()), Flow::dead()),
        };
        self.flow = condition.when_true;
        ((Some(condition.expr), bindings), condition.when_false)
    }

    pub(super) fn while_loop(&mut self, repeat: &'a ast::While, span: Span) -> Expr {
        let start = |checker: &mut Self| {
            checker.loop_test(repeat.cond.pattern.as_ref(), Some(&repeat.cond.value))
        };
        self.repeat(span, &repeat.body, start, |_| Vec::new())
    }

    pub(super) fn for_loop(&mut self, repeat: &'a ast::For, span: Span) -> Expr {
        self.scoped(span, |checker| {
            let (first_local, first_lambda) =
                (checker.body.locals.next_id(), checker.body.lambdas.next_id());
            let init = repeat.init.as_ref().map(|init| checker.statement(init, DROPPED));
            let declared: Vec<LocalId> =
                (first_local.0..checker.body.locals.next_id().0).map(LocalId).collect();
            let rounds = Span {
                start: repeat.init.as_ref().map_or(span.start, |init| init.span.end),
                ..span
            };
            let step = |checker: &mut Self| {
                let step = repeat.step.as_ref().map(|step| checker.loop_step(step, &declared));
                // Only a closure can tell that each round has fresh variables.
                let has_closures = checker.body.lambdas.next_id() != first_lambda;
                let owner = checker.frame().lambda;
                let is_fresh = |local: &LocalId| {
                    has_closures
                        && checker.variables[*local].is_mutable
                        && checker.body.locals[*local].owner == owner
                };
                let copies = declared
                    .iter()
                    .copied()
                    .filter(is_fresh)
                    .map(|local| checker.local(local, span).let_into(local));
                copies.chain(step).collect()
            };
            let start = |checker: &mut Self| checker.loop_test(None, repeat.cond.as_ref());
            checker.repeat(rounds, &repeat.body, start, step).after(init.into_iter().collect())
        })
    }

    /// Checks the step of a `for` loop after its body, and notes which of its variables are counters.
    fn loop_step(&mut self, step: &'a ast::Expr, declared: &[LocalId]) -> Expr {
        let mut counters = declared.to_vec();
        counters.retain(|&local| !self.body.locals[local].is_assigned);
        let first_lambda = self.body.lambdas.next_id();
        let step = self.effect(step);
        if self.body.lambdas.next_id() == first_lambda {
            counters.into_iter().for_each(|local| self.body.locals[local].is_counter = true);
        }
        step
    }

    pub(super) fn for_in_loop(&mut self, repeat: &'a ast::ForIn, span: Span) -> Expr {
        let mut steps = Vec::new();
        if let ast::ExprKind::Range { start: Some(start), end: Some(end) } =
            &repeat.iterable.without_parens().kind
        {
            let start = self.range_bound(start);
            let start = self.save(start, &mut steps);
            let end = self.range_bound(end);
            let end = self.save(end, &mut steps);
            return self.count(repeat, span, start, end, |index| index).after(steps);
        }
        let source = self.expr(&repeat.iterable, None);
        let Some(element) =
            self.array_element(source.ty).filter(|_| self.iterates_in_order(source.ty))
        else {
            return self.iterate(repeat, span, source);
        };
        let array = source.converted(self.types.intern(crate::TypeKind::Array(element)));
        let array = self.save(array, &mut steps);
        let length = self
            .save(ExprKind::ArrayLength(Box::new(array.clone())).at(Type::I32, span), &mut steps);
        let get =
            |index| ExprKind::ArrayGet(Box::new([array, index])).at(element, repeat.iterable.span);
        self.count(repeat, span, Expr::int(0, span), length, get).after(steps)
    }

    /// Whether an array is visited by index: an extension may have an iterator of its own.
    fn iterates_in_order(&mut self, array: Type) -> bool {
        let is_own = self
            .types
            .class_id(array)
            .is_some_and(|class| self.origin(self.classes[class].module) != Origin::Library);
        self.types.as_param(array).is_none()
            && !(is_own && self.known_argument(array, Known::Iterable).is_some())
    }

    /// A `for`-`in` whose values are `value(index)`, for each index from `start` up to `end`.
    fn count(
        &mut self,
        repeat: &'a ast::ForIn,
        span: Span,
        start: Expr,
        end: Expr,
        value: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let counter = self.temporary(Type::I32, span);
        self.body.locals[counter].is_assigned = true;
        self.variables[counter].is_mutable = true;
        let index = self.local(counter, span);
        let binary =
            |op, right, ty| ExprKind::Binary(op, Box::new([index.clone(), right])).at(ty, span);
        let (test, next) = (
            binary(BinaryOp::Less, end, Type::BOOLEAN),
            binary(BinaryOp::Add, Expr::int(1, span), Type::I32),
        );
        let begin = |checker: &mut Self| checker.bind_round(repeat, test, value(index.clone()));
        let step = |_: &mut Self| vec![next.statement(|next| ExprKind::Assign(counter, next))];
        self.repeat(rounds(repeat, span), &repeat.body, begin, step)
            .after(vec![start.let_into(counter)])
    }

    fn bind_round(&mut self, repeat: &'a ast::ForIn, test: Expr, value: Expr) -> (Start, Flow) {
        let finished = self.flow.clone();
        let binding = self.destructure(&repeat.pattern, value, false);
        self.describe_variables(repeat.pattern.span, false, false);
        ((Some(test), vec![binding]), finished)
    }

    fn iterate(&mut self, repeat: &'a ast::ForIn, span: Span, source: Expr) -> Expr {
        let (at, mut steps) = (repeat.iterable.span, Vec::new());
        let iterator = self.iterator_of(source);
        let element = self.known_argument(iterator.ty, Known::Iterator).unwrap_or(iterator.ty);
        let iterator = self.save(iterator, &mut steps);
        self.called();
        let next = self.call_library(iterator, Known::Iterator, at);
        let mut advance = Vec::new();
        let (test, value) = match &self.unpack(next, &mut advance)[..] {
            [has_one, value] => (
                has_one.clone().converted(Type::BOOLEAN).after(advance),
                value.clone().converted(element),
            ),
            _ => (Expr::boolean(false, at), Expr { ty: element, ..Expr::error(at) }),
        };
        if element == Type::NEVER && matches!(value.kind, ExprKind::Error) {
            self.scoped(span, |checker| checker.bind_round(repeat, test, value));
            return Expr::sequence(steps, span);
        }
        self.repeat(
            rounds(repeat, span),
            &repeat.body,
            |checker| checker.bind_round(repeat, test, value),
            |_| Vec::new(),
        )
        .after(steps)
    }

    fn iterator_of(&mut self, mut source: Expr) -> Expr {
        let span = source.span;
        let is_iterable = |checker: &mut Self, ty| {
            [Known::Iterable, Known::Iterator]
                .map(|known| checker.known_argument(ty, known).is_some())
        };
        if let Some(declared) =
            self.unnarrowed(&source).filter(|_| is_iterable(self, source.ty) == [false; 2])
        {
            source = declared;
        }
        match is_iterable(self, source.ty) {
            [true, _] => self.call_library(source, Known::Iterable, span),
            [_, true] => source,
            _ => self.absorbed(&[&source], span).unwrap_or_else(|| {
                let error = Diagnostic::error(
                    "not-iterable",
                    span,
                    format!("cannot loop over `{}`", self.display(source.ty)),
                );
                let help = match source.ty {
                    ty if self.types.has_null(ty) => "it may be null: test it first",
                    ty if ty == self.string => "loop over its `codePoints()`",
                    _ => "`for`-`in` takes an `Iterable`, an `Iterator` or an array",
                };
                self.fail(error.with_note(help))
            }),
        }
    }

    /// Calls the one method of `Iterable` or `Iterator`.
    fn call_library(&mut self, receiver: Expr, known: Known, span: Span) -> Expr {
        let Some(&class) = self.known.get(&known) else { return Expr::error(span) };
        let key = match self.static_symbol(class, Name::new("iterator")) {
            Some(symbol) => MemberKey::Symbol(symbol),
            None => MemberKey::Name(Name::new("next")),
        };
        let demands = self.class_state[class].own.get(&key).cloned().unwrap_or_default();
        let mut found = self.find_members(receiver.ty, key);
        found.retain(|found| found.entry.fulfils.iter().any(|member| demands.contains(member)));
        if found.is_empty() {
            Expr::error(span)
        } else {
            self.call_methods(receiver, found, Vec::new(), Site::operator(span))
        }
    }
}

/// The part of a `for`-`in` that runs more than once.
fn rounds(repeat: &ast::ForIn, whole: Span) -> Span {
    Span { start: repeat.iterable.span.end, ..whole }
}
