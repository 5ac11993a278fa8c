//! Works out the type of a node from those of its arguments, after a pass has sharpened something
//! below it.

use zenac_ir::{Body, Expr, Heap, Module, Op, Type, Types};

use crate::edit::first_tail;

/// The types that reach the end of each block by a break, and the end of the function by a return.
pub struct Exits {
    breaks: Vec<Type>,
    pub returned: Type,
}

impl Exits {
    pub fn new(body: &Body) -> Exits {
        Exits { breaks: vec![Type::NEVER; body.label_count as usize], returned: Type::NEVER }
    }

    pub fn of(&mut self, label: zenac_ir::Label) -> &mut Type {
        let index = label.0 as usize;
        if self.breaks.len() <= index {
            self.breaks.resize(index + 1, Type::NEVER);
        }
        &mut self.breaks[index]
    }
}

/// The part of `found` that is also a `wanted`, or `NEVER` if no value is both.
pub fn narrow(types: &Types, found: Type, wanted: Type) -> Type {
    let (Some(heap), Some(wanted_heap)) = (found.heap(), wanted.heap()) else { return found };
    let heap = if types.is_subheap(heap, wanted_heap) { heap } else { wanted_heap };
    let nullable = found.is_nullable() && wanted.is_nullable();
    if heap == Heap::None && !nullable { Type::NEVER } else { Type::reference(heap, nullable) }
}

/// Retypes the whole expression, calling `visit` on each node once its arguments are done.
pub fn retype_all(
    expr: &mut Expr,
    module: &Module,
    body: &Body,
    visit: &mut impl FnMut(&mut Expr, &Module),
) {
    let mut exits = Exits::new(body);
    expr.rewrite(&mut |node| {
        retype(node, module, body, &mut exits);
        visit(node, module);
    });
}

/// Sharpens the type of one node. Nodes must be visited from the leaves up.
pub fn retype(expr: &mut Expr, module: &Module, body: &Body, exits: &mut Exits) {
    let types = &module.types;
    let first = expr.args.first().map_or(Type::VOID, |arg| arg.ty);
    match &mut expr.op {
        Op::Get(local) | Op::Tee(local) => expr.ty = body.locals[*local],
        Op::GlobalGet(global) => expr.ty = module.globals[*global].ty,
        Op::Call(function) => expr.ty = module.functions[*function].result,
        Op::Const(constant) => expr.ty = constant.ty(),
        Op::New(id)
        | Op::NewDefault(id)
        | Op::ArrayNew(id)
        | Op::ArrayNewDefault(id)
        | Op::ArrayOf(id) => {
            expr.ty = Type::non_null(*id);
        }
        Op::ArrayGet(id) => expr.ty = types[*id].fields()[0].ty,
        Op::FieldGet(class, field) => {
            // Naming the sharpest class lets a base class that nothing else names disappear.
            *class = first.def().unwrap_or(*class);
            expr.ty = types[*class].fields()[*field as usize].ty;
        }
        Op::FieldSet(class, _) => *class = first.def().unwrap_or(*class),
        Op::Break(label) => *exits.of(*label) = types.join(*exits.of(*label), first),
        Op::Return => exits.returned = types.join(exits.returned, first),
        Op::Tuple => expr.ty = types.tuple(&expr.args.iter().map(|arg| arg.ty).collect::<Vec<_>>()),
        Op::Select => expr.ty = types.join(first, expr.args[1].ty),
        Op::Cast | Op::Refine | Op::NonNull => {
            let wanted =
                if matches!(expr.op, Op::NonNull) { first.with_nullable(false) } else { expr.ty };
            match narrow(types, first, wanted) {
                Type::NEVER => *expr = Expr::seq(vec![expr.take(), Expr::unreachable()]),
                narrowed => expr.ty = narrowed,
            }
        }
        _ => retype_control(expr, types, exits),
    }
}

fn retype_control(expr: &mut Expr, types: &Types, exits: &mut Exits) {
    let Some(first) = first_tail(expr).filter(|_| !expr.args.is_empty() && expr.ty != Type::NEVER)
    else {
        return;
    };
    let by_break = if let Op::Block(label) = expr.op { *exits.of(label) } else { Type::NEVER };
    let tails = expr.args[first..].iter().map(|tail| tail.ty);
    if expr.ty != Type::VOID {
        expr.ty = tails.fold(by_break, |all, ty| types.join(all, ty));
    } else if tails.chain([by_break]).all(|ty| ty == Type::NEVER) {
        expr.ty = Type::NEVER;
    }
}
