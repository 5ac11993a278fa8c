//! The forward walk: propagates constants, copies and types, folds each node, and inlines calls as
//! it meets them.
//!
//! An inlined body is walked at once with what is known of its arguments, so one walk can resolve a
//! whole chain such as "make an iterator, learn its class, call its `next` directly, inline that".

use zenac_ir::{Body, Constant, Expr, LocalId, Numeric, Op, Type};

use super::contents::Contents;
use super::facts::{Age, Facts, Source, Value};
use super::inline::{CallSite, Inlined};
use super::{DEEPEST_LOOP, Optimizer};
use crate::analysis::usage::{Usage, Uses, assigned, count_uses, usage};
use crate::edit::{edit_body, for_each_tail};
use crate::fold::{algebra, references};
use crate::retype::{Exits, narrow, retype};

pub fn run(optimizer: &mut Optimizer, body: &mut Body) -> Contents {
    let usage = usage(body, optimizer.param_count());

    edit_body(body, |body, expr| {
        let site = optimizer.top_of(expr);
        let (facts, exits) = (Facts::new(usage.len()), Exits::new(body));
        let (arguments, contents, may_throw) = Default::default();
        let mut walk = Propagator {
            optimizer,
            body,
            usage,
            facts,
            exits,
            arguments,
            site,
            contents,
            may_throw,
        };
        walk.visit(expr);

        let (returned, contents) = (walk.exits.returned, walk.contents);
        optimizer.sharpen_result(returned, expr.ty);
        contents
    })
}

struct Propagator<'a, 'm> {
    optimizer: &'a mut Optimizer<'m>,
    body: &'a mut Body,
    usage: Usage,
    facts: Facts,
    exits: Exits,
    /// What is known of the arguments of the calls that are being visited, as a stack.
    arguments: Vec<Value>,
    site: CallSite,
    contents: Contents,
    /// Whether an exception can come out of what has been visited of the innermost `try`.
    may_throw: bool,
}

impl Propagator<'_, '_> {
    fn visit(&mut self, expr: &mut Expr) {
        match expr.op {
            Op::Get(local) => self.read(expr, local),
            Op::Const(constant) => expr.ty = constant.ty(),
            Op::Tee(local) => {
                *expr =
                    Expr::seq(vec![Expr::set(local, expr.args[0].take()), self.body.get(local)]);
                self.visit(expr);
            }
            Op::Seq | Op::Block(_) => self.list(expr),
            Op::Loop(_) => self.repeat(expr),
            Op::If | Op::Switch(_) | Op::ClassSwitch(_) => self.branch(expr),
            Op::Try(caught) => self.try_catch(expr, caught),
            Op::Throw => {
                let was_cold = std::mem::replace(&mut self.site.is_cold, true);
                self.operation(expr);
                self.site.is_cold = was_cold;
                self.may_throw = true;
            }
            Op::Call(_) => self.call(expr),
            _ => self.operation(expr),
        }
    }

    fn retype(&mut self, expr: &mut Expr) {
        retype(expr, self.optimizer.module, self.body, &mut self.exits);
    }

    fn read(&mut self, expr: &mut Expr, local: LocalId) {
        if self.usage[local].sets == 0 {
            *expr = Expr::unreachable();
            return;
        }
        expr.ty = self.body.locals[local];
        match self.facts.get(local).and_then(|value| value.same_as) {
            Some(Source::Constant(constant)) => *expr = Expr::constant(constant),
            Some(Source::Global(global)) => *expr = self.optimizer.module.global_get(global),
            Some(Source::Local(other, version)) if self.facts.version(other) == version => {
                *expr = self.body.get(other)
            }
            _ => return,
        }
        self.usage[local].replaced += 1;
    }

    /// What is known of the value that `expr`, just visited, gives.
    fn describe(&self, expr: &Expr) -> Value {
        let plain = Value { same_as: None, ty: expr.ty, age: Age::Unknown, is_shared: false };
        match expr.op {
            Op::Get(local) => {
                let same_as = Some(Source::Local(local, self.facts.version(local)));
                let known = self.facts.get(local).unwrap_or(plain);
                Value { same_as, is_shared: known.is_shared || self.usage[local].gets > 1, ..known }
            }
            Op::Const(constant) => Value { same_as: Some(Source::Constant(constant)), ..plain },
            Op::GlobalGet(global) if !self.optimizer.module.globals[global].mutable => {
                Value { same_as: Some(Source::Global(global)), ..plain }
            }
            Op::Seq if let Some(last) = expr.args.last() => self.describe(last),
            Op::New(_) => Value { age: Age::Fresh, ..plain },
            Op::NewDefault(_) => Value { age: Age::Blank, ..plain },
            Op::Refine => {
                let inner = self.describe(&expr.args[0]);
                Value {
                    ty: narrow(&self.optimizer.module.types, inner.ty, expr.ty),
                    same_as: None,
                    ..inner
                }
            }
            _ => plain,
        }
    }

    fn assign(&mut self, local: LocalId, static_type: Type, mut value: Value) {
        let is_only_assignment = self.usage[local].sets == 1;
        if is_only_assignment {
            self.body.locals[local] = static_type;
        } else if !static_type.is_ref() && matches!(value.same_as, Some(Source::Local(..))) {
            // The variable is needed anyway. Reading the source instead would only keep both alive.
            value.same_as = None;
        }
        self.facts.invalidate(local);
        self.facts.learn(local, value);
    }

    /// Learns that the local which `value` came from is a `ty`.
    fn learn_type(&mut self, value: Value, ty: Type) {
        if let Some(Source::Local(local, version)) = value.same_as
            && self.facts.version(local) == version
        {
            let ty = narrow(&self.optimizer.module.types, value.ty, ty);
            if ty != value.ty && ty != Type::NEVER {
                self.facts.learn(local, Value { same_as: None, ty, ..value });
            }
        }
    }

    /// Learns what follows from a condition, just evaluated, being true or false.
    fn assume(&mut self, condition: &Expr, holds: bool) {
        // Each `if` of a long chain of `&&` would otherwise look through all of it.
        const DEEPEST: u32 = 8;
        self.assume_within(DEEPEST, condition, holds);
    }

    fn assume_within(&mut self, depth: u32, condition: &Expr, holds: bool) {
        let Some(depth) = depth.checked_sub(1) else { return };
        match (&condition.op, condition.args.as_ref()) {
            (Op::Numeric(Numeric::I32Eqz), [operand]) => self.assume_within(depth, operand, !holds),
            (Op::Seq, [.., last]) => self.assume_within(depth, last, holds),
            (Op::IsNull, [operand]) if !holds => {
                self.learn_type(self.describe(operand), operand.ty.with_nullable(false))
            }
            (Op::Is(classes), [operand]) if holds => {
                let ty = if let [only] = **classes {
                    Type::non_null(only)
                } else {
                    operand.ty.with_nullable(false)
                };
                self.learn_type(self.describe(operand), ty);
            }
            (Op::If, [first, then, otherwise]) => {
                let rules_out =
                    |arm: &Expr| arm.as_i32().is_some_and(|value| (value != 0) != holds);
                let (taken, first_holds) =
                    if rules_out(otherwise) { (then, true) } else { (otherwise, false) };
                if first_holds || rules_out(then) {
                    let mut reach = 0..200;
                    if !taken
                        .any(&mut |node| reach.next().is_none() || !assigned(&node.op).is_empty())
                    {
                        self.assume_within(depth, first, first_holds);
                    }
                    self.assume_within(depth, taken, holds);
                }
            }
            _ => {}
        }
    }

    fn list(&mut self, expr: &mut Expr) {
        let mut before_first_break = None;
        for index in 0..expr.args.len() {
            let mark = self.facts.mark();
            self.visit(&mut expr.args[index]);
            if matches!(expr.op, Op::Block(label) if *self.exits.of(label) != Type::NEVER) {
                before_first_break.get_or_insert(mark);
            }
            if expr.args[index].ty == Type::NEVER {
                expr.truncate_args(index + 1);
                break;
            }
        }
        if let Some(mark) = before_first_break {
            self.facts.forget_since(mark);
        }
        self.retype(expr);
    }

    fn repeat(&mut self, expr: &mut Expr) {
        if self.site.loop_depth < DEEPEST_LOOP {
            self.facts.invalidate_assigned(expr);
        } else {
            self.facts.invalidate_all();
        }
        self.site.loop_depth += 1;
        self.list(expr);
        self.site.loop_depth -= 1;
    }

    /// Visits an argument. If it does not finish, the node becomes its arguments up to there, and
    /// this gives false.
    fn operand(&mut self, expr: &mut Expr, index: usize) -> bool {
        self.visit(&mut expr.args[index]);
        let finishes = expr.args[index].ty != Type::NEVER;
        if !finishes {
            expr.truncate_args(index + 1);
            *expr = Expr::seq(expr.take_args());
        }
        finishes
    }

    fn branch(&mut self, expr: &mut Expr) {
        if !self.operand(expr, 0) {
            return;
        }
        let subject = self.describe(&expr.args[0]);
        references::prune_class_switch(
            expr,
            subject.ty,
            &self.optimizer.module.types,
            &self.optimizer.round.classes,
        );
        if matches!(expr.op, Op::ClassSwitch(_)) {
            self.learn_type(subject, subject.ty.with_nullable(false));
        }
        if let Some(taken) = only_arm(expr, subject) {
            let mut test = expr.args[0].take();
            if subject.ty.is_nullable() {
                test = Expr::non_null(test).at(expr.site);
            }
            let mut arm = expr.args[taken].take();
            self.visit(&mut arm);
            *expr = Expr::new(Op::Seq, vec![test, arm], expr.ty);
        } else if matches!(expr.op, Op::If) {
            self.contents.branches += 1;
            self.two_arms(expr);
        } else {
            self.many_arms(expr, subject);
        }
        self.retype(expr);
    }

    fn two_arms(&mut self, expr: &mut Expr) {
        let [condition, then, otherwise] = expr.args.as_mut() else { return };
        // If one arm does not finish, the facts of the other still hold after the `if`. So that one
        // goes last.
        let first_holds = otherwise.ty != Type::NEVER;
        let (first, second) = if first_holds { (then, otherwise) } else { (otherwise, then) };
        let mark = self.facts.mark();
        self.assume(condition, first_holds);
        self.visit(first);
        self.facts.forget_since(mark);
        self.assume(condition, !first_holds);
        self.visit(second);
        if first.ty != Type::NEVER {
            self.facts.forget_since(mark);
        }
    }

    fn many_arms(&mut self, expr: &mut Expr, subject: Value) {
        let mark = self.facts.mark();
        for (index, arm) in expr.args[1..].iter_mut().enumerate() {
            if let Op::ClassSwitch(cases) = &expr.op
                && let Some([class]) = cases.get(index).map(Vec::as_slice)
            {
                self.learn_type(subject, Type::non_null(*class));
            }
            self.visit(arm);
            self.facts.forget_since(mark);
        }
    }

    fn try_catch(&mut self, expr: &mut Expr, caught: LocalId) {
        let mark = self.facts.mark();
        let threw_before = std::mem::take(&mut self.may_throw);
        self.visit(&mut expr.args[0]);
        if std::mem::replace(&mut self.may_throw, threw_before) {
            self.facts.forget_since(mark);
            self.contents.tries = true;
            self.facts.invalidate(caught);
            self.visit(&mut expr.args[1]);
            self.facts.forget_since(mark);
        } else {
            *expr = Expr::new(Op::Seq, vec![expr.args[0].take()], expr.ty);
        }
        self.retype(expr);
    }

    fn call(&mut self, expr: &mut Expr) {
        let base = self.arguments.len();
        for index in 0..expr.args.len() {
            if !self.operand(expr, index) {
                return self.arguments.truncate(base);
            }
            self.arguments.push(self.describe(&expr.args[index]));
        }
        match self.optimizer.expand_call(expr, &self.arguments[base..], self.site, self.body) {
            Some(inlined) => self.enter(expr, inlined, base),
            None => {
                self.arguments.truncate(base);
                if let Op::Call(callee) = expr.op {
                    self.contents.recursion |= callee == self.optimizer.task.id;
                    self.may_throw |= self.optimizer.call_may_throw(callee);
                }
            }
        }
        self.retype(expr);
    }

    /// Puts an inlined body in place of its call, whose arguments have been visited already.
    fn enter(&mut self, call: &mut Expr, Inlined { first_param, mut code }: Inlined, base: usize) {
        self.add_locals();
        count_uses(&code, &mut self.usage);
        let mut items = call.take_args();
        for (index, item) in items.iter().enumerate() {
            let param = LocalId(first_param.0 + index as u32);
            self.usage[param].sets += 1;
            self.assign(param, item.ty, self.arguments[base + index]);
        }
        self.arguments.truncate(base);
        self.site.depth += 1;
        self.visit(&mut code);
        self.site.depth -= 1;
        // Most parameters have given way to their arguments by now, and need no assignment.
        let mut params = (first_param.0..).map(LocalId);
        items.retain_mut(|item| {
            let param = params.next().unwrap_or(first_param);
            let is_read = self.usage[param].replaced < self.usage[param].gets;
            if is_read {
                self.contents.add_assignment(item);
                *item = Expr::set(param, item.take()).at(call.site);
            }
            is_read || !matches!(item.op, Op::Get(_) | Op::Const(_))
        });
        items.reserve_exact(1);
        items.push(code);
        *call = Expr::new(Op::Seq, items, call.ty);
    }

    fn add_locals(&mut self) {
        self.facts.grow(self.body.locals.len());
        self.usage.grow(self.body.locals.len(), Uses::default());
    }

    fn operation(&mut self, expr: &mut Expr) {
        let mut first = None;
        for index in 0..expr.args.len() {
            if !self.operand(expr, index) {
                return;
            }
            if index == 0 && !matches!(expr.op, Op::Numeric(_)) {
                first = Some(self.describe(&expr.args[0]));
            }
        }
        match (&expr.op, first) {
            (&Op::Numeric(op), _) => algebra::simplify(expr, op),
            (&Op::ArrayNew(array), _)
                if expr.args[0].as_constant() == Some(Constant::zero(expr.args[0].ty)) =>
            {
                *expr = Expr::new(
                    Op::ArrayNewDefault(array),
                    vec![expr.args[1].take()],
                    Type::non_null(array),
                )
                .at(expr.site);
            }
            (&Op::Set(local), Some(value)) => {
                self.contents.add_assignment(&expr.args[0]);
                self.assign(local, expr.args[0].ty, value)
            }
            (Op::NewDefault(_), _) => {
                self.contents.blank_objects = true;
                self.retype(expr)
            }
            (Op::Unpack(locals), _) => {
                locals.iter().for_each(|&local| self.facts.invalidate(local))
            }
            (_, Some(subject)) if subject.ty.is_ref() => self.on_reference(expr, subject),
            _ => self.retype(expr),
        }
    }

    fn on_reference(&mut self, expr: &mut Expr, subject: Value) {
        self.retype(expr);
        match expr.op {
            Op::Cast | Op::NonNull => self.learn_type(subject, expr.ty),
            Op::FieldGet(..)
            | Op::FieldSet(..)
            | Op::ArrayLen
            | Op::ArrayGet(_)
            | Op::ArraySet(_) => {
                self.learn_type(subject, subject.ty.with_nullable(false));
            }
            _ => {}
        }
        references::simplify(
            expr,
            subject.ty,
            self.optimizer.module,
            &self.optimizer.round.classes,
        );
        if matches!(expr.op, Op::FieldGet(..)) && is_allocation(&expr.args[0]) {
            // Scalar replacement works on locals.
            let local = self.body.new_local(expr.args[0].ty);
            self.add_locals();
            let allocation = std::mem::replace(&mut expr.args[0], self.body.get(local));
            self.contents.add_assignment(&allocation);
            *expr = Expr::seq(vec![Expr::set(local, allocation), expr.take()]);
        }
    }
}

/// The index of the one argument that a branch can take.
fn only_arm(branch: &Expr, subject: Value) -> Option<usize> {
    let constant = match subject.same_as {
        Some(Source::Constant(Constant::I32(value))) => Some(value),
        _ => None,
    };
    match &branch.op {
        Op::If => constant.map(|value| if value != 0 { 1 } else { 2 }),
        Op::Switch(cases) => constant.map(|value| {
            1 + cases.iter().position(|case| case.contains(&value)).unwrap_or(cases.len())
        }),
        _ => (branch.args.len() == 2).then_some(1),
    }
}

fn is_allocation(expr: &Expr) -> bool {
    let mut all = true;
    for_each_tail(expr, &mut |tail| all &= matches!(tail.op, Op::New(_)));
    all
}
