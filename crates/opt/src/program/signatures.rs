//! Drops the parameters that a function never needs and the results that no caller uses.

use zenac_ir::{Expr, FuncId, LocalId, Module, Op, Table, Type, preload, scan};

use crate::edit::{edit_bodies, edit_body, first_tail, is_list, renumber, retain_args};

pub fn run(module: &mut Module) {
    let Needs { params, result, .. } = Needs::find(module);
    let drops_result =
        |module: &Module, id: FuncId| !result[id] && module.functions[id].result != Type::NEVER;
    let changes = |module: &Module, id: FuncId| {
        params[id].contains(&false)
            || drops_result(module, id) && module.functions[id].result != Type::VOID
    };
    edit_bodies(module, |module, id, body| {
        let mut is_affected = changes(module, id);
        scan([&body.expr], |node| {
            is_affected |= matches!(node.op, Op::Call(callee) if changes(module, callee));
        });
        if !is_affected {
            return;
        }
        edit_body(body, |body, expr| {
            expr.rewrite(&mut |node| match node.op {
                Op::Call(callee) => {
                    if drops_result(module, callee) {
                        node.ty = Type::VOID;
                    }
                    if params[callee].contains(&false) {
                        retain_args(node, body, module, |index| params[callee][index]);
                    }
                }
                Op::Return if drops_result(module, id) && !node.args.is_empty() => {
                    *node = Expr::seq(vec![node.args[0].take(), Expr::return_with(None)]);
                }
                _ => {}
            });
        });
        if params[id].contains(&false) {
            renumber(
                body,
                (0..)
                    .map(LocalId)
                    .zip(&params[id])
                    .filter(|(_, needed)| **needed)
                    .map(|(param, _)| param),
            );
        }
    });
    for id in module.functions.ids() {
        if drops_result(module, id) {
            module.functions[id].result = Type::VOID;
        }
        let mut needed = params[id].iter();
        module.functions[id].params.retain(|_| needed.next() == Some(&true));
    }
}

type Param = (FuncId, usize);

struct Needs {
    params: Table<FuncId, Vec<bool>>,
    result: Table<FuncId, bool>,
    /// For each parameter, those that are only passed on to it, and so are needed if it is.
    passed_from: Table<FuncId, Vec<Vec<Param>>>,
    newly_needed: Vec<Param>,
}

impl Needs {
    fn find(module: &Module) -> Needs {
        let functions = module.functions.values();
        let pinned = super::pinned_functions(module);
        let mut needs = Needs {
            params: functions.iter().map(|function| vec![false; function.params.len()]).collect(),
            result: pinned.clone(),
            passed_from: functions
                .iter()
                .map(|function| vec![Vec::new(); function.params.len()])
                .collect(),
            newly_needed: Vec::new(),
        };
        for (id, function) in module.functions.iter() {
            preload(&function.body.expr);
            needs.visit(&function.body.expr, id, function.result != Type::VOID);
            if pinned[id] {
                (0..function.params.len()).for_each(|index| needs.need((id, index)));
            }
        }
        while let Some((function, index)) = needs.newly_needed.pop() {
            std::mem::take(&mut needs.passed_from[function][index])
                .into_iter()
                .for_each(|source| needs.need(source));
        }
        needs
    }

    fn need(&mut self, (function, index): Param) {
        if let Some(needed @ false) = self.params[function].get_mut(index) {
            *needed = true;
            self.newly_needed.push((function, index));
        }
    }

    fn visit(&mut self, expr: &Expr, function: FuncId, is_used: bool) {
        match expr.op {
            Op::Get(local) => self.need((function, local.0 as usize)),
            Op::Call(callee) => {
                self.result[callee] |= is_used;
                for (index, arg) in expr.args.iter().enumerate() {
                    match if matches!(arg.op, Op::Refine) { &arg.args[0].op } else { &arg.op } {
                        Op::Get(local) => {
                            self.passed_from[callee][index].push((function, local.0 as usize))
                        }
                        _ => self.visit(arg, function, true),
                    }
                }
            }
            _ => {
                let first_tail = first_tail(expr).unwrap_or(usize::MAX);
                for (index, arg) in expr.args.iter().enumerate() {
                    self.visit(
                        arg,
                        function,
                        if index >= first_tail { expr.ty != Type::VOID } else { !is_list(expr) },
                    );
                }
            }
        }
    }
}
