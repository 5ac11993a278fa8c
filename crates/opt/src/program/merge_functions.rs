//! Keeps one of each set of identical functions, such as the instances of a generic over types of
//! one layout.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use zenac_ir::{Expr, FuncId, Function, Module, Op, Site, Table};

use crate::Level;
use crate::analysis::effects::Effects;
use crate::edit::all_code_mut;

/// Merging callees makes their callers equal, so it is repeated, at most this often.
const MOST_ROUNDS: usize = 4;

/// Redirects the calls of duplicates, which pruning then removes. Returns whether there were any.
pub fn run(module: &mut Module, level: Level) -> bool {
    let mut survivors: Table<FuncId, FuncId> = module.functions.ids().collect();
    for _ in 0..MOST_ROUNDS {
        if !find_duplicates(module, level, &mut survivors) {
            break;
        }
        for code in all_code_mut(module) {
            code.rewrite(&mut |node| {
                if let Op::Call(callee) = &mut node.op {
                    *callee = survivors[*callee];
                }
            });
        }
    }
    survivors.iter().any(|(id, &survivor)| id != survivor)
}

fn find_duplicates(module: &Module, level: Level, survivors: &mut Table<FuncId, FuncId>) -> bool {
    let mut first_with_hash: FxHashMap<u64, FuncId> = FxHashMap::default();
    let mut found = false;
    for (id, function) in module.functions.iter() {
        if survivors[id] != id || function.import.is_some() {
            continue;
        }
        let first = *first_with_hash.entry(fingerprint(module, id, level)).or_insert(id);
        let other = &module.functions[first];
        if first != id
            && same_signature(function, other)
            && same_code((&function.body.expr, id), (&other.body.expr, first))
        {
            survivors[id] = first;
            found = true;
        }
    }
    found
}

/// Unless size is all that counts, it includes the places that a backtrace could show, so that
/// those stay right.
fn fingerprint(module: &Module, id: FuncId, level: Level) -> u64 {
    let function = &module.functions[id];
    let mut hasher = FxHasher::default();
    (&function.params, function.result, &function.body.locals).hash(&mut hasher);
    function.body.expr.walk(&mut |node| {
        (node.op != Op::Call(id)).then_some(&node.op).hash(&mut hasher);
        if level != Level::Size
            && node.site != Site::NONE
            && Effects::of_operation(node, module).may_fail()
        {
            module.sites.span(node.site).hash(&mut hasher);
        }
    });
    hasher.finish()
}

fn same_signature(a: &Function, b: &Function) -> bool {
    a.params == b.params && a.result == b.result && a.body.locals == b.body.locals
}

/// Compares code from two functions, each of which may call itself.
fn same_code((a, in_a): (&Expr, FuncId), (b, in_b): (&Expr, FuncId)) -> bool {
    (a.op == b.op || a.op == Op::Call(in_a) && b.op == Op::Call(in_b))
        && a.ty == b.ty
        && a.args.len() == b.args.len()
        && a.args.iter().zip(&b.args).all(|(a, b)| same_code((a, in_a), (b, in_b)))
}
