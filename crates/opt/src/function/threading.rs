//! The part of tidying that sends control straight to the right arm of an `if` wherever its
//! condition is decided.
//!
//! That is how `a && b` becomes two branches, and how an inlined `next()` loses its flag.

use zenac_ir::{Expr, Numeric, Op, Type};

use super::switches;
use super::tidy::Tidy;
use crate::edit::{any_tail, first_tail, for_each_tail, map_tails};
use crate::fold::algebra;

impl Tidy<'_> {
    /// Returns whether it rewrote the `if`.
    pub fn thread_condition(&mut self, expr: &mut Expr) -> bool {
        let ty = expr.ty;
        let [condition, then, otherwise] = expr.args.as_mut() else { return false };
        if first_tail(condition).is_none() || !any_tail(condition, |tail| tail.as_i32().is_some()) {
            return false;
        }
        if switches::is_case(condition) {
            return false;
        }
        // One arm follows the condition, which jumps away to the other.
        let jumps_when = is_jump(then) || !is_jump(otherwise) && then.is_nop();
        let (stay, away) = if jumps_when { (otherwise, then) } else { (then, otherwise) };
        *expr = if is_jump(away) {
            let test = self.jump_from(condition.take(), jumps_when, away);
            Expr::new(Op::Seq, vec![test, stay.take()], ty)
        } else if away.is_nop() {
            let end = self.new_label();
            let test = self.jump_from(condition.take(), jumps_when, &Expr::break_to(end, None));
            Expr::block(end, vec![test, stay.take()], ty)
        } else if self.for_size && is_plain(condition) || ty != Type::VOID && away.args.is_empty() {
            return false;
        } else {
            let (other, end) = (self.new_label(), self.new_label());
            let test = self.jump_from(condition.take(), jumps_when, &Expr::break_to(other, None));
            let mut first = vec![test, stay.take()];
            let value = if ty == Type::VOID { None } else { first.pop() };
            first.push(Expr::break_to(end, value));
            self.jumps[end.0 as usize] += 1;
            Expr::block(end, vec![Expr::block(other, first, Type::VOID), away.take()], ty)
        };
        self.changed = true;
        true
    }

    /// Moves a comparison with a constant to where the other side is decided, if that is a constant
    /// somewhere.
    pub fn compare_in_tails(&mut self, expr: &mut Expr, op: Numeric) {
        let Some(constant) = expr.args[1].as_i32() else { return };
        let mut varying = 0;
        for_each_tail(&expr.args[0], &mut |tail| varying += usize::from(tail.as_i32().is_none()));
        if first_tail(&expr.args[0]).is_some() && varying <= 1 {
            *expr = expr.args[0].take();
            map_tails(expr, Type::I32, &mut |tail| {
                *tail = Expr::numeric(op, vec![tail.take(), Expr::i32(constant)]);
                algebra::simplify(tail, op);
            });
        }
    }

    /// A statement that evaluates `condition`, and takes `jump` if it comes out as `when`.
    fn jump_from(&mut self, mut condition: Expr, when: bool, jump: &Expr) -> Expr {
        map_tails(&mut condition, Type::VOID, &mut |tail| {
            self.count_jump(jump);
            *tail = match tail.as_i32() {
                Some(value) if (value != 0) == when => jump.clone(),
                Some(_) => Expr::nop(),
                None if when => Expr::when(tail.take(), jump.clone()),
                None => Expr::if_else(tail.take(), Expr::nop(), jump.clone(), Type::VOID),
            };
        });
        condition
    }
}

fn is_jump(expr: &Expr) -> bool {
    matches!(expr.op, Op::Break(_) | Op::Continue(_) | Op::Return) && expr.args.is_empty()
}

/// Whether the condition is a mere `&&` or `||`, which is shorter left as a value.
fn is_plain(condition: &Expr) -> bool {
    matches!(condition.op, Op::If) && condition.args[1..].iter().all(|arm| !arm.is_seq())
}
