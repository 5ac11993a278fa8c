//! Decides null tests, class tests and casts from what is known of a reference, and reads constant
//! objects.

use rustc_hash::FxHashSet;
use zenac_ir::{Constant, Expr, Heap, Module, Op, TrapCause, Type, TypeId, Types};

use crate::analysis::classes::Classes;
use crate::edit::{as_stored, replace_keeping_args};

/// Simplifies an operation whose first argument is known to be a `known`, which may be sharper than
/// its static type.
pub fn simplify(expr: &mut Expr, known: Type, module: &Module, classes: &Classes) {
    let (Some(heap), nullable) = (known.heap(), known.is_nullable()) else { return };
    let types = &module.types;
    match &expr.op {
        Op::IsNull if heap == Heap::None || !nullable => {
            replace_keeping_args(expr, Expr::bool(nullable))
        }
        Op::RefEq => identity(expr, types),
        Op::Is(listed) => class_test(expr, &listed.clone(), known, types, classes),
        Op::Cast | Op::Refine | Op::NonNull => narrowing(expr, known, types),
        Op::FieldGet(..) | Op::FieldSet(..) | Op::ArrayLen | Op::ArrayGet(_) | Op::ArraySet(_) => {
            if heap == Heap::None {
                return replace_keeping_args(
                    expr,
                    Expr::trap(TrapCause::NullReference).at(expr.site),
                );
            }
            drop_null_check(expr);
            if let Some(value) = constant_part(expr, module) {
                *expr = value;
            }
        }
        _ => {}
    }
}

fn identity(expr: &mut Expr, types: &Types) {
    let [left, right] = expr.args.as_mut() else { return };
    let is_null = |side: &Expr| side.as_constant() == Some(Constant::Null);
    let related = |a: Type, b: Type| types.is_subtype(a.with_nullable(false), b);
    if is_null(left) || is_null(right) {
        *expr = Expr::null_test(if is_null(left) { right.take() } else { left.take() });
    } else if matches!(left.op, Op::Get(_) | Op::GlobalGet(_)) && left.op == right.op {
        *expr = Expr::bool(true);
    } else if !(left.ty.is_nullable() && right.ty.is_nullable()
        || related(left.ty, right.ty)
        || related(right.ty, left.ty))
    {
        replace_keeping_args(expr, Expr::bool(false));
    }
}

fn class_test(expr: &mut Expr, listed: &[TypeId], known: Type, types: &Types, classes: &Classes) {
    let mut cases = Cases::new(known, types, classes);
    let possible = cases.possible(listed);
    if possible.is_empty() {
        replace_keeping_args(expr, Expr::bool(false));
    } else if !cases.cover_everything() {
        if possible.len() < listed.len() {
            expr.op = Op::Is(possible.into());
        }
    } else if known.is_nullable() {
        *expr = Expr::negate(Expr::null_test(expr.args[0].take()));
    } else {
        replace_keeping_args(expr, Expr::bool(true));
    }
}

fn narrowing(expr: &mut Expr, known: Type, types: &Types) {
    let operand = &mut expr.args[0];
    if matches!(operand.op, Op::Refine)
        && matches!(expr.op, Op::Refine)
        && types.is_subtype(expr.ty, operand.ty)
    {
        *operand = operand.args[0].take();
    }
    if types.is_subtype(operand.ty, expr.ty) {
        *expr = operand.take();
    } else if types.is_subtype(known, expr.ty) {
        expr.op = Op::Refine;
    }
}

/// An access checks for null by itself, so it need not follow a check that has no effect in
/// between.
fn drop_null_check(access: &mut Expr) {
    let Some((object, rest)) = access.args.split_first_mut() else { return };
    let is_redundant = match object.op {
        Op::Refine => true,
        Op::NonNull => rest.iter().all(|arg| matches!(arg.op, Op::Get(_) | Op::Const(_))),
        _ => false,
    };
    if is_redundant && object.args[0].ty.heap() == object.ty.heap() {
        *object = object.args[0].take();
    }
}

/// An immutable field, or the length, of an object that a constant global holds.
fn constant_part(access: &Expr, module: &Module) -> Option<Expr> {
    let object = constant_object(&access.args[0], module)?;
    match (&access.op, &object.op) {
        (Op::ArrayLen, Op::Bytes(bytes)) => Some(Expr::i32(bytes.len() as i32)),
        (Op::ArrayLen, Op::ArrayOf(_)) => Some(Expr::i32(object.args.len() as i32)),
        (Op::ArrayLen, Op::ArrayNew(_) | Op::ArrayNewDefault(_)) => {
            object.args.last()?.as_i32().map(Expr::i32)
        }
        (&Op::FieldGet(class, index), Op::New(_)) => {
            let (field, value) =
                (&module.types[class].fields()[index as usize], object.args.get(index as usize)?);
            let is_shared = matches!(value.op, Op::Const(_) | Op::GlobalGet(_));
            (is_shared && !field.mutable).then(|| as_stored(field, value.clone()))
        }
        _ => None,
    }
}

/// The allocation that made the value of `expr`, if that is a constant global or an immutable part
/// of one.
fn constant_object<'a>(expr: &Expr, module: &'a Module) -> Option<&'a Expr> {
    match expr.op {
        Op::GlobalGet(global) if !module.globals[global].mutable => {
            Some(&module.globals[global].init)
        }
        Op::FieldGet(class, index) if !module.types[class].fields()[index as usize].mutable => {
            constant_object(&expr.args[0], module)?.args.get(index as usize)
        }
        _ => None,
    }
}

/// Removes the arms of a class switch that an object of type `known` cannot take.
pub fn prune_class_switch(expr: &mut Expr, known: Type, types: &Types, classes: &Classes) {
    let Op::ClassSwitch(lists) = &expr.op else { return };
    let mut cases = Cases::new(known, types, classes);
    let mut lists: Vec<_> = lists.iter().map(|list| cases.possible(list)).collect();
    let mut is_kept = [true].into_iter().chain(lists.iter().map(|list| !list.is_empty()));
    expr.edit_args(|args| args.retain(|_| is_kept.next().unwrap_or(true)));
    lists.retain(|list| !list.is_empty());

    let default = expr.args.len() - 1;
    if cases.cover_everything() {
        expr.args[default] = Expr::unreachable();
    }
    if lists.len() == 1 && matches!(expr.args[default].op, Op::Unreachable) {
        lists.clear();
        expr.edit_args(Vec::pop);
    }
    expr.op = Op::ClassSwitch(lists.into());
}

/// Follows a series of class tests on one object.
pub struct Cases<'a> {
    heap: Heap,
    types: &'a Types,
    classes: &'a Classes,
    tested: FxHashSet<TypeId>,
    is_certain: bool,
}

impl<'a> Cases<'a> {
    pub fn new(known: Type, types: &'a Types, classes: &'a Classes) -> Self {
        let heap = known.heap().unwrap_or(Heap::Any);
        Cases { heap, types, classes, tested: FxHashSet::default(), is_certain: false }
    }

    /// Those of the classes that the object can have, given that the earlier tests failed.
    pub fn possible(&mut self, listed: &[TypeId]) -> Vec<TypeId> {
        let mut possible = Vec::new();
        for &class in listed {
            if !self.is_certain
                && self.classes.may_be(self.types, self.heap, class)
                && !self.is_tested(Some(class))
            {
                self.is_certain = self.classes.must_be(self.types, self.heap, class);
                self.tested.insert(class);
                possible.push(class);
            }
        }
        possible
    }

    /// Whether every object passes one of the tests so far.
    pub fn cover_everything(&self) -> bool {
        let outermost =
            self.tested.iter().filter(|&&class| !self.is_tested(self.types[class].parent));
        let covered: u32 = outermost.map(|&class| self.classes.population(class)).sum();
        self.is_certain
            || matches!(self.heap, Heap::Def(known) if covered == self.classes.population(known))
    }

    fn is_tested(&self, class: Option<TypeId>) -> bool {
        class.is_some_and(|class| {
            self.types.ancestry(class).any(|ancestor| self.tested.contains(&ancestor))
        })
    }
}
