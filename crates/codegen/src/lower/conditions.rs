//! Conditions: negation folded into comparisons, and `&&` and `||` turned into branches.

use zenac_ir::{Expr, Label, Numeric, Op, Type};

use super::{Dest, Lowering};
use crate::code::{BlockKind, Ins};

/// A condition, and the truth value that is asked about.
type Test<'e> = (&'e Expr, bool);

impl Lowering<'_> {
    /// Leaves a value that is not zero just when `condition` is `sense`. If `sense` is false, it is 0 or 1.
    pub(super) fn condition(&mut self, condition: &Expr, sense: bool) {
        let (inner, inner_sense) = without_negations((condition, sense));
        match (inner_sense, opposite(inner)) {
            (true, _) if sense || is_boolean(inner) => self.value(inner),
            (true, _) => {
                self.value(inner);
                self.out.push(Ins::Numeric(Numeric::I32Eqz));
                self.out.push(Ins::Numeric(Numeric::I32Eqz));
            }
            (false, Some(op)) => self.at(inner, |this| this.apply(inner, Ins::Numeric(op))),
            (false, None) => {
                self.value(inner);
                self.out.push(Ins::Numeric(Numeric::I32Eqz));
            }
        }
    }

    /// The sense in which `condition` needs no `i32.eqz`.
    pub(super) fn shorter_sense(&self, condition: &Expr) -> bool {
        without_negations((condition, true)).1
    }

    /// Jumps to `label` if `condition` is `sense`.
    pub(super) fn branch_if(&mut self, condition: &Expr, sense: bool, label: Label) {
        if let Some([first, second]) = both((condition, !sense)) {
            self.branch_if(first.0, !first.1, label);
            self.branch_if(second.0, !second.1, label);
        } else if let Some([first, second]) = both((condition, sense)) {
            self.when(first.0, first.1, Dest::DROP, |this, _| {
                this.branch_if(second.0, second.1, label)
            });
        } else {
            self.condition(condition, sense);
            self.out.br_if(label);
        }
    }

    /// Runs what `write` writes, which gives no value, if `condition` is `sense`.
    pub(super) fn when(
        &mut self,
        condition: &Expr,
        sense: bool,
        dest: Dest,
        write: impl FnOnce(&mut Self, Dest),
    ) {
        let mut first = (condition, sense);
        let mut later = Vec::new();
        while let Some([left, right]) = both(first) {
            later.push(right);
            first = left;
        }
        self.condition(first.0, first.1);
        let dest = self.open(BlockKind::If, dest);
        for (condition, sense) in later.into_iter().rev() {
            self.branch_if(condition, !sense, dest.exit.expect("an open block is an exit"));
        }
        write(self, dest);
        self.out.close();
    }
}

fn without_negations((mut condition, mut sense): Test) -> Test {
    loop {
        (condition, sense) = match (&condition.op, condition.args.as_ref()) {
            (Op::Numeric(Numeric::I32Eqz), [inner]) => (inner, !sense),
            (Op::Numeric(Numeric::I32Eq), [inner, zero]) if zero.as_i32() == Some(0) => {
                (inner, !sense)
            }
            (Op::Numeric(Numeric::I32Ne), [inner, zero]) if zero.as_i32() == Some(0) => {
                (inner, sense)
            }
            _ => return (condition, sense),
        };
    }
}

/// Two tests that hold, the second made only after the first, just when `test` does.
fn both(test: Test) -> Option<[Test; 2]> {
    let (condition, sense) = without_negations(test);
    let (Op::If, Type::I32, [first, then, otherwise]) =
        (&condition.op, condition.ty, condition.args.as_ref())
    else {
        return None;
    };
    let fails = |arm: &Expr| arm.as_i32().is_some_and(|value| (value != 0) != sense);
    if fails(otherwise) {
        Some([(first, true), (then, sense)])
    } else {
        fails(then).then_some([(first, false), (otherwise, sense)])
    }
}

fn is_boolean(expr: &Expr) -> bool {
    matches!(expr.op, Op::IsNull | Op::RefEq | Op::Is(_)) || opposite(expr).is_some()
}

/// The comparison that is true just when `expr` is false, if there is one.
fn opposite(expr: &Expr) -> Option<Numeric> {
    let Op::Numeric(op) = expr.op else { return None };
    op.opposite()
}
