//! The part of tidying that removes jumps to where control would go anyway, and then the labels
//! that nothing needs.

use zenac_ir::{Expr, Label, Op, Type};

use super::tidy::{Tidy, flatten, guarded_arm, sequence};
use crate::edit::first_tail;

impl Tidy<'_> {
    pub fn block(&mut self, expr: &mut Expr, label: Label) {
        flatten(expr);
        if self.jumps[label.0 as usize] > 0 {
            let ty = expr.ty;
            expr.edit_args(|items| self.strip_list(items, &Op::Break(label), ty));
        }
        if self.jumps[label.0 as usize] == 0 {
            expr.op = Op::Seq;
            sequence(expr);
        }
    }

    pub fn repeat(&mut self, expr: &mut Expr, label: Label) {
        flatten(expr);
        expr.edit_args(|items| self.strip_list(items, &Op::Continue(label), Type::VOID));
        if self.jumps[label.0 as usize] == 0
            && expr.args.last().is_some_and(|last| last.ty == Type::NEVER)
        {
            expr.op = Op::Seq;
            sequence(expr);
        }
    }

    /// Replaces each `exit` at the very end of `expr` by its value, of type `ty`. Returns whether
    /// there was one.
    pub fn strip_exit(&mut self, expr: &mut Expr, exit: &Op, ty: Type) -> bool {
        if expr.op == *exit {
            if let Op::Break(label) | Op::Continue(label) = exit {
                self.jumps[label.0 as usize] -= 1;
            }
            *expr = expr.take_args().pop().unwrap_or_else(Expr::nop);
            return true;
        }
        let stripped = match (&expr.op, first_tail(expr)) {
            (Op::Seq | Op::Block(_), _) => expr.edit_args(|items| self.strip_list(items, exit, ty)),
            (_, Some(first)) => expr.args[first..]
                .iter_mut()
                .fold(false, |any, arm| self.strip_exit(arm, exit, ty) | any),
            (_, None) => false,
        };
        if stripped {
            expr.ty = ty;
        }
        stripped
    }

    fn strip_list(&mut self, items: &mut Vec<Expr>, exit: &Op, ty: Type) -> bool {
        let mut stripped = items.last_mut().is_some_and(|last| self.strip_exit(last, exit, ty));
        if items.last().is_some_and(Expr::is_nop) {
            items.pop();
        }
        if !matches!(exit, Op::Break(_)) {
            return stripped;
        }
        // `if c { a; break }; rest` becomes `if c { a } else { rest }`, which may free the block of
        // its label.
        for index in (0..items.len()).rev() {
            if let Some(arm) =
                guarded_arm(&items[index]).filter(|&arm| ends_with(&items[index].args[arm], exit))
            {
                let mut rest = Expr::new(Op::Seq, items.split_off(index + 1), ty);
                sequence(&mut rest);
                let guard = &mut items[index];
                self.strip_exit(&mut guard.args[arm], exit, ty);
                guard.args[3 - arm] = rest;
                guard.ty = ty;
                stripped = true;
            }
        }
        stripped
    }
}

fn ends_with(expr: &Expr, exit: &Op) -> bool {
    expr.op == *exit || expr.is_seq() && expr.args.last().is_some_and(|last| ends_with(last, exit))
}
