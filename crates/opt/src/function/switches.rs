//! Turns a chain of tests of one local, as `match` and `else if` make, into one switch.

use rustc_hash::FxHashSet;
use zenac_ir::{Body, Expr, LocalId, Numeric, Op, Type, TypeId};

use super::tidy::guarded_arm;
use crate::edit::{edit_body, is_list};

/// Shorter chains of integer tests are as fast and as small as a table.
const FEWEST_INTEGERS: usize = 4;

/// Returns whether it changed anything.
pub fn run(body: &mut Body) -> bool {
    let mut changed = false;
    edit_body(body, |body, expr| visit(expr, body, &mut changed));
    changed
}

fn visit(expr: &mut Expr, body: &mut Body, changed: &mut bool) {
    if is_list(expr) {
        let ty = if matches!(expr.op, Op::Loop(_)) { Type::VOID } else { expr.ty };
        let starts_chain = |&index: &usize| {
            guarded_arm(&expr.args[index]).is_some() && is_chain(&expr.args[index..])
        };
        if let Some(start) = (0..expr.args.len()).find(starts_chain) {
            expr.edit_args(|items| {
                let switch = build(items.split_off(start), ty, body);
                items.push(switch);
            });
            *changed = true;
        }
    } else if is_chain(std::slice::from_ref(expr)) {
        let ty = expr.ty;
        *expr = build(vec![expr.take()], ty, body);
        *changed = true;
    }
    expr.args
        .iter_mut()
        .filter(|arg| !arg.args.is_empty())
        .for_each(|arg| visit(arg, body, changed));
}

/// What a condition asks of a local.
struct Test {
    subject: LocalId,
    integers: Vec<i32>,
    classes: Vec<TypeId>,
    /// The argument of the `if` that runs when the local has one of them.
    arm: usize,
}

/// Whether the condition can become a case of a switch, and so should keep its shape.
pub fn is_case(condition: &Expr) -> bool {
    let is_comparison = |part: &Expr| !matches!(part.op, Op::If) && test(part).is_some();
    matches!(condition.args.as_ref(), [_, a, b] if a.as_i32() == Some(1) && is_comparison(b))
}

fn test(condition: &Expr) -> Option<Test> {
    let Op::Get(subject) = condition.args.first().unwrap_or(condition).op else {
        return either(condition);
    };
    let equals =
        |value, arm| Some(Test { subject, integers: vec![value], classes: Vec::new(), arm });
    match &condition.op {
        Op::Get(_) => equals(0, 2),
        Op::Numeric(Numeric::I32Eqz) => equals(0, 1),
        Op::Numeric(Numeric::I32Eq) => equals(condition.args[1].as_i32()?, 1),
        Op::Numeric(Numeric::I32Ne) => equals(condition.args[1].as_i32()?, 2),
        Op::Is(classes) if condition.args[0].ty.def().is_some() => {
            Some(Test { subject, integers: Vec::new(), classes: classes.to_vec(), arm: 1 })
        }
        _ => either(condition),
    }
}

/// `a || b`, where both test the same local.
fn either(condition: &Expr) -> Option<Test> {
    let (Op::If, [first, ..]) = (&condition.op, condition.args.as_ref()) else { return None };
    condition.args[1..].iter().find(|arm| arm.as_i32() == Some(1))?;
    let mut left = test(first).filter(|left| condition.args[left.arm].as_i32() == Some(1))?;
    let right = test(&condition.args[3 - left.arm])
        .filter(|right| right.subject == left.subject && right.arm == 1)?;
    left.integers.extend(right.integers);
    left.classes.extend(right.classes);
    Some(Test { arm: 1, ..left })
}

/// The test that the statements start with, if the rest of them belong to one of its outcomes.
fn first_test(items: &[Expr], subject: Option<LocalId>) -> Option<Test> {
    let first = items.first().filter(|first| matches!(first.op, Op::If))?;
    let test = test(&first.args[0])
        .filter(|test| subject.is_none_or(|subject| subject == test.subject))?;
    (items.len() == 1 || guarded_arm(first).is_some()).then_some(test)
}

fn is_chain(mut items: &[Expr]) -> bool {
    let mut subject = None;
    for length in 1.. {
        let Some(test) = first_test(items, subject) else { break };
        subject = Some(test.subject);
        if length >= if test.classes.is_empty() { FEWEST_INTEGERS } else { 2 } {
            return true;
        }
        let otherwise = &items[0].args[3 - test.arm];
        items = match otherwise.op {
            Op::Seq if otherwise.args.is_empty() => &items[1..],
            Op::Seq => &otherwise.args,
            _ => std::slice::from_ref(otherwise),
        };
    }
    false
}

fn build(items: Vec<Expr>, ty: Type, body: &mut Body) -> Expr {
    let (mut tests, mut arms) = (Vec::<Test>::new(), Vec::new());
    let mut rest = items.into_iter();
    while let Some(test) = first_test(rest.as_slice(), tests.first().map(|first| first.subject)) {
        let Some(mut branch) = rest.next() else { break };
        let (mut arm, otherwise) = (branch.args[test.arm].take(), branch.args[3 - test.arm].take());
        if arm.is_nop() {
            arm = Expr::new(Op::Seq, std::mem::take(&mut rest).collect(), ty);
        }
        if !otherwise.is_nop() {
            rest = if otherwise.is_seq() { otherwise.args.into() } else { vec![otherwise] }
                .into_iter();
        }
        tests.push(test);
        arms.push(arm);
    }
    let default = Expr::new(Op::Seq, rest.collect(), ty);
    let subject = body.get(tests[0].subject);
    if subject.ty.is_nullable() {
        return switch_unless_null(subject, tests, arms, default, body);
    }
    switch(subject, tests, arms, default, ty)
}

fn switch(subject: Expr, tests: Vec<Test>, arms: Vec<Expr>, default: Expr, ty: Type) -> Expr {
    let mut seen = FxHashSet::default();
    let op = match subject.ty {
        Type::I32 => Op::Switch(
            tests
                .into_iter()
                .map(|test| test.integers.into_iter().filter(|&value| seen.insert(value)).collect())
                .collect(),
        ),
        _ => Op::ClassSwitch(tests.into_iter().map(|test| test.classes).collect()),
    };
    Expr::new(op, [subject].into_iter().chain(arms).chain([default]).collect(), ty)
}

/// A class test is false for null, where a class switch traps. So null goes round the switch to the
/// default.
fn switch_unless_null(
    subject: Expr,
    tests: Vec<Test>,
    arms: Vec<Expr>,
    default: Expr,
    body: &mut Body,
) -> Expr {
    let (ty, other, end) = (default.ty, body.new_label(), body.new_label());
    let skip = Expr::when(Expr::null_test(subject.clone()), Expr::break_to(other, None));
    let mut items = vec![skip, switch(subject, tests, arms, Expr::break_to(other, None), ty)];
    let value = if ty == Type::VOID { None } else { items.pop() };
    items.push(Expr::break_to(end, value));
    Expr::block(end, vec![Expr::block(other, items, Type::VOID), default], ty)
}
