//! Small rewrites that many passes share.

use zenac_ir::{
    Body, Expr, Field, FuncId, Function, Label, LocalId, Module, Numeric, Op, Table, Type, scan,
};

use crate::analysis::effects::Effects;

/// Runs `edit` on the body's expression, while the body can still hand out locals and labels.
pub fn edit_body<T>(body: &mut Body, edit: impl FnOnce(&mut Body, &mut Expr) -> T) -> T {
    let mut expr = body.expr.take();
    let result = edit(body, &mut expr);
    body.expr = expr;
    result
}

/// Whether a pass over all functions takes about a millisecond or more.
pub fn is_worth_threads(module: &Module) -> bool {
    module.functions.len() > 400
}

/// Applies `work` to every function, on every core if there are many.
pub fn map_functions<T: Send>(
    module: &Module,
    work: impl Fn(&Function) -> T + Sync,
) -> Table<FuncId, T> {
    let functions = Vec::from_iter(module.functions.values());
    zenac_threads::map(functions, is_worth_threads(module), work).into()
}

/// Runs `edit` on the code of every function, on every core if there are many. Meanwhile the module
/// holds no function's code.
pub fn edit_bodies(module: &mut Module, edit: impl Fn(&Module, FuncId, &mut Body) + Sync) {
    let ids = module.functions.ids();
    let mut bodies: Vec<_> =
        ids.map(|id| (id, std::mem::take(&mut module.functions[id].body))).collect();
    let is_big = is_worth_threads(module);
    zenac_threads::map(bodies.iter_mut().collect(), is_big, |(id, body)| {
        if module.functions[*id].import.is_none() {
            edit(module, *id, body);
        }
    });
    bodies.into_iter().for_each(|(id, body)| module.functions[id].body = body);
}

/// Visits every node of the program, on every core if there are many. Each share of the nodes goes
/// into a copy of `empty`.
pub fn scan_in_shares<T: Clone + Send + Sync>(
    module: &Module,
    empty: T,
    visit: impl Fn(&mut T, &Expr) + Sync,
) -> Vec<T> {
    let code = Vec::from_iter(all_code(module));
    zenac_threads::map_shares(&code, is_worth_threads(module), |share| {
        let mut found = empty.clone();
        scan(share.iter().copied(), |node| visit(&mut found, node));
        found
    })
}

/// The code of every function and global.
pub fn all_code(module: &Module) -> impl Iterator<Item = &Expr> {
    let bodies = module.functions.values().iter().map(|function| &function.body.expr);
    bodies.chain(module.globals.values().iter().map(|global| &global.init))
}

pub fn all_code_mut(module: &mut Module) -> impl Iterator<Item = &mut Expr> {
    let bodies = module.functions.values_mut().iter_mut().map(|function| &mut function.body.expr);
    bodies.chain(module.globals.values_mut().iter_mut().map(|global| &mut global.init))
}

/// Whether the node's arguments are statements.
pub fn is_list(expr: &Expr) -> bool {
    matches!(expr.op, Op::Seq | Op::Block(_) | Op::Loop(_))
}

/// The index of the first argument whose value can be the node's own, if it is a control operation.
/// All the arguments after that one can be, too.
#[inline]
pub fn first_tail(expr: &Expr) -> Option<usize> {
    match expr.op {
        Op::Seq | Op::Block(_) => Some(expr.args.len().saturating_sub(1)),
        Op::If | Op::Switch(_) | Op::ClassSwitch(_) => Some(1),
        Op::Try(_) => Some(0),
        _ => None,
    }
}

/// Visits the *tails* of an expression that has a value: the operations whose result becomes that
/// value.
pub fn for_each_tail<'a>(expr: &'a Expr, visit: &mut dyn FnMut(&'a Expr)) {
    if expr.ty == Type::NEVER {
        return;
    }
    let Some(first) = first_tail(expr) else { return visit(expr) };
    if let Op::Block(label) = expr.op {
        expr.walk(&mut |node| {
            if matches!(node.op, Op::Break(target) if target == label) {
                for_each_tail(&node.args[0], visit);
            }
        });
    }
    expr.args[first..].iter().for_each(|tail| for_each_tail(tail, visit));
}

pub fn any_tail(expr: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut found = false;
    for_each_tail(expr, &mut |tail| found |= test(tail));
    found
}

/// Rewrites each tail into an expression of type `ty`, which becomes the type of the whole.
pub fn map_tails(expr: &mut Expr, ty: Type, rewrite: &mut dyn FnMut(&mut Expr)) {
    if expr.ty == Type::NEVER {
        return;
    }
    let Some(first) = first_tail(expr) else { return rewrite(expr) };
    if let Op::Block(label) = expr.op {
        expr.rewrite(&mut |node| {
            if matches!(node.op, Op::Break(target) if target == label) {
                map_tails(&mut node.args[0], ty, rewrite);
                if ty == Type::VOID {
                    *node = Expr::seq(vec![node.args[0].take(), Expr::break_to(label, None)]);
                }
            }
        });
    }
    expr.args[first..].iter_mut().for_each(|tail| map_tails(tail, ty, rewrite));
    expr.ty = ty;
}

/// Reduces an expression whose value is not needed to its effects.
pub fn discard(expr: &mut Expr, module: &Module) {
    if matches!(expr.ty, Type::VOID | Type::NEVER) {
        return;
    }
    map_tails(expr, Type::VOID, &mut |tail| {
        if let Op::Tee(local) = tail.op {
            (tail.op, tail.ty) = (Op::Set(local), Type::VOID);
        } else if Effects::of_operation(tail, module).is_removable() {
            let mut args = tail.take_args();
            args.iter_mut().for_each(|arg| discard(arg, module));
            args.retain(|arg| !arg.is_nop());
            *tail = Expr::statements(args);
        } else if matches!(tail.op, Op::FieldGet(..) | Op::ArrayLen) {
            *tail = Expr::non_null(tail.args[0].take()).at(tail.site);
        }
    });
}

/// Replaces the node by its arguments' effects followed by `value`.
pub fn replace_keeping_args(expr: &mut Expr, value: Expr) {
    let mut items = expr.take_args();
    items.retain(|arg| {
        !arg.is_nop() && !matches!(arg.op, Op::Const(_) | Op::Get(_) | Op::GlobalGet(_))
    });
    items.push(value);
    *expr = Expr::seq(items);
}

/// Moves the evaluation of `expr` to the end of `statements`, leaving a read of its value.
pub fn spill(expr: &mut Expr, body: &mut Body, statements: &mut Vec<Expr>) {
    if expr.ty == Type::NEVER {
        statements.push(std::mem::replace(expr, Expr::unreachable()));
    } else if expr.as_constant().is_none() {
        let local = body.new_local(expr.ty);
        statements.push(Expr::set(local, std::mem::replace(expr, body.get(local))));
    }
}

/// Drops the arguments that `keep` refuses, but not their effects.
pub fn retain_args(
    expr: &mut Expr,
    body: &mut Body,
    module: &Module,
    keep: impl Fn(usize) -> bool,
) {
    let removable = |arg: &Expr| Effects::of(arg, module).is_removable();
    let needs_spills =
        expr.args.iter().enumerate().any(|(index, arg)| !keep(index) && !removable(arg));
    let (mut statements, mut kept) = (Vec::new(), Vec::with_capacity(expr.args.len()));
    for (index, mut arg) in expr.take_args().into_iter().enumerate() {
        if keep(index) {
            if needs_spills {
                spill(&mut arg, body, &mut statements);
            }
            kept.push(arg);
        } else if needs_spills && !removable(&arg) {
            statements.push(arg);
        }
    }
    expr.args = kept.into();
    if needs_spills {
        statements.push(expr.take());
        *expr = Expr::seq(statements);
    }
}

/// What reading `field` gives after `value` is written to it.
pub fn as_stored(field: &Field, value: Expr) -> Expr {
    if field.packed { Expr::numeric(Numeric::I32And, vec![value, Expr::i32(0xff)]) } else { value }
}

/// Changes the locals and labels that the node itself names.
#[inline]
pub fn rename(
    op: &mut Op,
    local: &mut impl FnMut(LocalId) -> LocalId,
    label: &mut impl FnMut(Label) -> Label,
) {
    match op {
        Op::Get(id) | Op::Set(id) | Op::Tee(id) | Op::Try(id) => *id = local(*id),
        Op::Unpack(ids) => *ids = ids.iter().map(|&id| local(id)).collect(),
        Op::Block(id) | Op::Loop(id) | Op::Break(id) | Op::Continue(id) => *id = label(*id),
        _ => {}
    }
}

/// Drops unused locals and labels, and numbers the rest in order of appearance after the given
/// parameters.
pub fn renumber(body: &mut Body, params: impl Iterator<Item = LocalId>) {
    let room = Vec::with_capacity(body.locals.len());
    let old = std::mem::replace(&mut body.locals, room.into());
    let mut locals: Table<LocalId, Option<LocalId>> = old.with_each(None);
    let mut labels: Table<Label, Option<Label>> = vec![None; body.label_count as usize].into();
    let (new, count) = (&mut body.locals, &mut body.label_count);
    *count = 0;
    let mut local = |id| *locals[id].get_or_insert_with(|| new.push(old[id]));
    let mut label = |id| {
        *labels[id].get_or_insert_with(|| {
            *count += 1;
            Label(*count - 1)
        })
    };
    params.for_each(|param| _ = local(param));
    body.expr.rewrite(&mut |node| rename(&mut node.op, &mut local, &mut label));
}
