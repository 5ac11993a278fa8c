//! Turns the start function's constant initialisers into constant globals, and drops writes to
//! globals that nothing reads.

use zenac_ir::{Expr, FuncId, GlobalId, Module, Op, Table, scan, scan_mut};

use crate::analysis::effects::Effects;
use crate::edit::{all_code, all_code_mut};

/// An initialiser may now read a global with a higher id. The next pruning puts them back in order.
pub fn run(module: &mut Module) {
    let exported = super::exported_globals(module);
    let mut is_read = exported.clone();
    let mut writes = module.globals.with_each(0u32);
    scan(all_code(module), |node| match node.op {
        Op::GlobalGet(global) => is_read[global] = true,
        Op::GlobalSet(global) => writes[global] += 1,
        _ => {}
    });
    for id in module.globals.ids() {
        // The host may write an exported variable, and counts on its staying one.
        writes[id] += u32::from(exported[id] && module.globals[id].mutable);
        module.globals[id].mutable = writes[id] > 0;
    }
    if let Some(start) = module.start {
        fold_initializers(module, start, &mut writes);
    }
    if module.globals.ids().any(|id| !is_read[id]) {
        scan_mut(all_code_mut(module), |node| {
            if matches!(node.op, Op::GlobalSet(global) if !is_read[global]) {
                node.op = Op::Seq;
            }
        });
    }
}

/// An assignment of a constant may happen at the very beginning if nothing before it touches the
/// global.
fn fold_initializers(module: &mut Module, start: FuncId, writes: &mut Table<GlobalId, u32>) {
    let mut code = module.functions[start].body.expr.take();
    let statements =
        if code.is_seq() { code.args.as_mut() } else { std::slice::from_mut(&mut code) };
    let mut earlier = Reach {
        functions: module.functions.with_each(false),
        globals: module.globals.with_each(false),
    };
    for statement in statements {
        match statement.op {
            Op::GlobalSet(id)
                if !earlier.globals[id] && is_constant(&statement.args[0], module) =>
            {
                writes[id] -= 1;
                module.globals[id].init = statement.take().args[0].take();
                module.globals[id].mutable = writes[id] > 0;
            }
            _ => earlier.add(statement, module),
        }
    }
    module.functions[start].body.expr = code;
}

/// Whether the expression may initialise a global.
fn is_constant(expr: &Expr, module: &Module) -> bool {
    !expr.any(&mut |node| match node.op {
        Op::Const(_) | Op::New(_) | Op::NewDefault(_) | Op::ArrayOf(_) | Op::Bytes(_) => false,
        Op::ArrayNew(_) | Op::ArrayNewDefault(_) => {
            !Effects::of_operation(node, module).is_removable()
        }
        Op::GlobalGet(global) => module.globals[global].mutable,
        _ => true,
    })
}

/// The functions and globals that some statements can reach.
struct Reach {
    functions: Table<FuncId, bool>,
    globals: Table<GlobalId, bool>,
}

impl Reach {
    fn add(&mut self, statement: &Expr, module: &Module) {
        let mut pending = vec![statement];
        while let Some(code) = pending.pop() {
            code.walk(&mut |node| match node.op {
                Op::GlobalGet(global) | Op::GlobalSet(global) => self.globals[global] = true,
                Op::Call(callee) if !std::mem::replace(&mut self.functions[callee], true) => {
                    pending.push(&module.functions[callee].body.expr);
                }
                _ => {}
            });
        }
    }
}
