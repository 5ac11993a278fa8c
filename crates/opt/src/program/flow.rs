//! Gives every place in the program the type of what really reaches it, and replaces those that
//! only ever hold one constant. That removes null from most types, turns interface types into
//! classes, and packs arrays of small integers.

use zenac_ir::{Body, Expr, FuncId, Module, Op, Type, preload};

use super::flow_graph::{Content, Node, Solution, Value, solve};
use crate::edit::{edit_bodies, edit_body};
use crate::retype::retype_all;

pub fn run(module: &mut Module) {
    let solution = solve(module);
    sharpen_declarations(module, &solution);
    for id in module.globals.ids() {
        let mut init = module.globals[id].init.take();
        retype_all(&mut init, module, &Body::default(), &mut |_, _| {});
        module.globals[id].init = init;
    }
    edit_bodies(module, |module, id, body| {
        preload(&body.expr);
        edit_body(body, |body, expr| {
            retype_all(expr, module, body, &mut |node, module| {
                substitute(node, module, &solution, id)
            });
        });
    });
}

fn sharpen(declared: &mut Type, value: Value) {
    if value.ty != Type::NEVER {
        *declared = value.ty;
    }
}

fn sharpen_declarations(module: &mut Module, solution: &Solution) {
    let from = |first: Node| solution.values[first..].iter().copied();
    for id in module.types.defs.ids() {
        let def = &mut module.types[id];
        let is_array = def.is_array();
        for (field, &slot) in def.fields_mut().iter_mut().zip(solution.slots.of(id)) {
            sharpen(&mut field.ty, solution.values[slot]);
            field.packed |= is_array && solution.values[slot].is_byte();
        }
    }
    for (global, value) in module.globals.values_mut().iter_mut().zip(from(solution.first_global)) {
        sharpen(&mut global.ty, value);
    }
    for id in module.functions.ids() {
        let function = &mut module.functions[id];
        for places in [function.params.as_mut_slice(), function.body.locals.values_mut()] {
            places
                .iter_mut()
                .zip(from(solution.first_local[id]))
                .for_each(|(ty, value)| sharpen(ty, value));
        }
        let count = module.types.values(&function.result).len();
        if count > 0 {
            let results: Vec<_> =
                from(solution.first_result[id]).take(count).map(|value| value.ty).collect();
            function.result = module.types.tuple(&results);
        }
    }
}

/// Replaces a read of a place that holds one constant, or nothing at all.
fn substitute(expr: &mut Expr, module: &Module, solution: &Solution, function: FuncId) {
    let node = match expr.op {
        Op::Get(local) | Op::Tee(local) => solution.first_local[function] + local.0 as usize,
        Op::GlobalGet(global) => solution.first_global + global.0 as usize,
        Op::FieldGet(class, field) => solution.slots.get(class, field),
        Op::ArrayGet(array) => solution.slots.get(array, 0),
        Op::Call(callee) if expr.ty.is_value() => solution.first_result[callee],
        _ => return,
    };
    let value = match solution.values[node] {
        Value { ty: Type::NEVER, .. } => Expr::unreachable(),
        Value { content: Content::Constant(constant), .. } => Expr::constant(constant),
        Value { content: Content::Global(global), ty } if module.globals[global].ty == ty => {
            module.global_get(global)
        }
        _ => return,
    };
    *expr = match expr.op {
        Op::Get(_) | Op::GlobalGet(_) => value,
        Op::FieldGet(..) => {
            Expr::seq(vec![Expr::non_null(expr.args[0].take()).at(expr.site), value])
        }
        _ => Expr::seq(vec![expr.take(), value]),
    };
}
