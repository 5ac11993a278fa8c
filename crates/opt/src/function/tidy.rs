//! Brings control flow into one plain form, which the other passes rely on.
//!
//! Afterwards lists are flat, statements have no unused values, nothing follows what does not
//! finish, no condition is a negation, and an `if` with an arm that does not finish is a *guard*:
//! its other arm is empty.

use zenac_ir::{Body, Expr, Label, LocalId, Module, Numeric, Op, Type};

use crate::analysis::effects::is_boolean;
use crate::edit::{any_tail, discard, edit_body, first_tail, is_list, map_tails, spill};
use crate::fold::algebra::negate;

/// Returns whether it left something that another round could improve.
pub fn run(body: &mut Body, result: Type, module: &Module, for_size: bool) -> bool {
    let mut changed = false;
    edit_body(body, |body, expr| {
        let jumps = vec![0; body.label_count as usize];
        let mut tidy = Tidy { body, module, for_size, jumps, changed: false };
        if result == Type::VOID {
            discard(expr, module);
        }
        tidy.visit(expr);
        tidy.strip_exit(expr, &Op::Return, result);
        changed = tidy.changed;
    });
    changed
}

pub(super) struct Tidy<'a> {
    pub body: &'a mut Body,
    pub module: &'a Module,
    pub for_size: bool,
    /// At least the number of jumps to each label, in what has been visited.
    pub jumps: Vec<u32>,
    pub changed: bool,
}

impl Tidy<'_> {
    #[inline]
    fn visit(&mut self, expr: &mut Expr) {
        self.count_jump(expr);
        if !expr.args.is_empty() || matches!(expr.op, Op::Block(_)) {
            self.parent(expr);
        }
    }

    // Out of line, so that a leaf costs no call.
    #[inline(never)]
    fn parent(&mut self, expr: &mut Expr) {
        // Splicing on the way down moves each statement once, however deeply sequences nest.
        if is_list(expr) {
            flatten(expr);
        }
        // Unused values go first, so that the rest of the work sees what is left of them.
        let unused = match (&expr.op, first_tail(expr)) {
            (Op::Loop(_), _) => 0..expr.args.len(),
            (Op::Seq | Op::Block(_), Some(last)) => {
                0..if expr.ty == Type::VOID { expr.args.len() } else { last }
            }
            (_, Some(first)) if expr.ty == Type::VOID => first..expr.args.len(),
            _ => 0..0,
        };
        for statement in expr.args[unused].iter_mut().filter(|statement| statement.ty != Type::VOID)
        {
            discard(statement, self.module);
        }
        expr.args.iter_mut().for_each(|arg| self.visit(arg));
        self.node(expr);
    }

    pub fn count_jump(&mut self, expr: &Expr) {
        if let Op::Break(label) | Op::Continue(label) = expr.op {
            self.jumps[label.0 as usize] += 1;
        }
    }

    pub fn new_label(&mut self) -> Label {
        self.jumps.push(0);
        self.body.new_label()
    }

    /// Tidies a node whose arguments are tidy.
    fn node(&mut self, expr: &mut Expr) {
        match &expr.op {
            Op::Seq => sequence(expr),
            &Op::Block(label) => self.block(expr, label),
            &Op::Loop(label) => self.repeat(expr, label),
            Op::Try(_) => {}
            _ if expr.args[0].ty == Type::NEVER => *expr = expr.args[0].take(),
            _ if expr.args[0].is_seq() => self.hoist_statements(expr),
            Op::If => self.branch(expr),
            &Op::Set(local) if expr.args[0].reads(local) => *expr = Expr::nop(),
            &Op::Numeric(op @ (Numeric::I32Eq | Numeric::I32Ne)) => self.compare_in_tails(expr, op),
            Op::Unpack(locals) => self.unpack(expr, &locals.clone()),
            _ => {}
        }
    }

    /// Turns `op(do { a; b }, c)` into `do { a; op(b, c) }`.
    fn hoist_statements(&mut self, expr: &mut Expr) {
        let mut items = expr.args[0].take_args();
        expr.args[0] = items.pop().unwrap_or_else(Expr::unreachable);
        let ty = expr.ty;
        self.node(expr);
        append(&mut items, expr.take());
        *expr = Expr::new(Op::Seq, items, ty);
        settle(expr);
    }

    fn branch(&mut self, expr: &mut Expr) {
        let ty = expr.ty;
        let [condition, then, otherwise] = expr.args.as_mut() else { return };
        loop {
            match condition.op {
                Op::Numeric(Numeric::I32Eqz) => std::mem::swap(then, otherwise),
                Op::Numeric(Numeric::I32Ne) if condition.args[1].as_i32() == Some(0) => {}
                _ => break,
            }
            *condition = condition.args[0].take();
        }
        match (then.as_i32(), otherwise.as_i32()) {
            (Some(1), Some(0)) if is_boolean(condition) => return *expr = condition.take(),
            (Some(0), Some(1)) => return *expr = negate(condition.take()),
            _ => {}
        }
        let only_arm = match condition.as_i32() {
            Some(value) => Some(if value != 0 { 1 } else { 2 }),
            None if matches!(then.op, Op::Unreachable) || then.is_nop() && otherwise.is_nop() => {
                Some(2)
            }
            None => matches!(otherwise.op, Op::Unreachable).then_some(1),
        };
        if let Some(taken) = only_arm {
            discard(condition, self.module);
            *expr = Expr::new(Op::Seq, vec![condition.take(), expr.args[taken].take()], ty);
            sequence(expr);
        } else if !self.thread_condition(expr) {
            make_guard(expr);
        }
    }

    /// Sets the locals where each tuple is made. The first one keeps its value in place, since a
    /// test of it tends to follow.
    fn unpack(&mut self, expr: &mut Expr, locals: &[LocalId]) {
        let mut value = expr.args[0].take();
        if !any_tail(&value, |tail| matches!(tail.op, Op::Tuple)) {
            expr.args[0] = value;
            return;
        }
        let body = &mut *self.body;
        let first_type = body.locals[locals[0]];
        map_tails(&mut value, first_type, &mut |tail| {
            let mut items = Vec::new();
            if matches!(tail.op, Op::Tuple) {
                tail.args.iter_mut().for_each(|part| spill(part, body, &mut items));
                items.extend(
                    locals
                        .iter()
                        .zip(&mut tail.args)
                        .skip(1)
                        .map(|(&local, part)| Expr::set(local, part.take())),
                );
                items.push(tail.args[0].take());
            } else {
                let first = body.new_local(first_type);
                items.extend([
                    Expr::unpack(&[&[first], &locals[1..]].concat(), tail.take()),
                    body.get(first),
                ]);
            }
            *tail = Expr::seq(items);
        });
        *expr = Expr::set(locals[0], value);
        self.changed = true;
    }
}

/// The index of the arm of a guard that does not finish.
pub fn guarded_arm(expr: &Expr) -> Option<usize> {
    match (&expr.op, expr.args.as_ref()) {
        (Op::If, [_, then, otherwise]) if then.ty == Type::NEVER && otherwise.is_nop() => Some(1),
        (Op::If, [_, then, otherwise]) if otherwise.ty == Type::NEVER && then.is_nop() => Some(2),
        _ => None,
    }
}

fn make_guard(expr: &mut Expr) {
    let finishes = |index: usize| expr.args[index].ty != Type::NEVER;
    let other = match (finishes(1), finishes(2)) {
        (true, true) => return,
        (false, false) if expr.args[2].args.is_empty() => 1,
        (true, false) => 1,
        (false, _) => 2,
    };
    if !expr.args[other].is_nop() {
        let rest = expr.args[other].take();
        let ty = std::mem::replace(&mut expr.ty, Type::VOID);
        *expr = Expr::new(Op::Seq, vec![expr.take(), rest], ty);
        sequence(expr);
    }
}

pub fn sequence(expr: &mut Expr) {
    flatten(expr);
    settle(expr);
}

/// Gives a flat sequence its type, or replaces it by its only item.
fn settle(expr: &mut Expr) {
    match expr.args.as_mut() {
        [only] => *expr = only.take(),
        [.., last] if last.ty == Type::NEVER => expr.ty = Type::NEVER,
        _ => {}
    }
}

/// Splices nested sequences, and cuts the list after the first item that does not finish.
pub fn flatten(list: &mut Expr) {
    if list.args.iter().any(|item| item.is_seq() || assigns_sequence(item)) {
        let mut items = Vec::with_capacity(list.args.iter().map(flat_length).sum());
        list.take_args().into_iter().for_each(|item| append(&mut items, item));
        list.args = items.into();
    }
    if let Some(last) = list.args.iter().position(|item| item.ty == Type::NEVER) {
        list.truncate_args(last + 1);
    }
}

/// How many items [`append`] makes of this one.
fn flat_length(item: &Expr) -> usize {
    match item.op {
        Op::Seq => item.args.iter().map(flat_length).sum(),
        Op::Set(_) => flat_length(&item.args[0]),
        _ => 1,
    }
}

fn append(items: &mut Vec<Expr>, mut item: Expr) {
    // In a pipeline these nest deeply, and hoisting on the way up would move each statement often.
    while assigns_sequence(&item) {
        let mut statements = item.args[0].take_args();
        item.args[0] = statements.pop().unwrap_or_else(Expr::unreachable);
        statements.into_iter().for_each(|inner| append(items, inner));
    }
    match item.op {
        Op::Seq => item.args.into_iter().for_each(|inner| append(items, inner)),
        _ => items.push(item),
    }
}

fn assigns_sequence(item: &Expr) -> bool {
    matches!(item.op, Op::Set(_)) && item.args[0].is_seq()
}
