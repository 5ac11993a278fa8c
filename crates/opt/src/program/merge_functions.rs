//! Keeps one of each set of identical functions, such as the instances of a generic over types of
//! one layout.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};
use zenac_ir::{Expr, FuncId, Function, Module, Op, Site, Table, scan, scan_mut};

use crate::Level;
use crate::analysis::effects::Effects;
use crate::edit::map_functions;

/// Merging callees makes their callers equal, so it is repeated, at most this often.
const MOST_ROUNDS: usize = 4;

type Survivors = Table<FuncId, FuncId>;

/// Redirects the calls of duplicates, which pruning then removes. Returns whether there were any.
pub fn run(module: &mut Module, level: Level) -> bool {
    let prints = map_functions(module, |function| Fingerprint::of(function, module, level));
    let mut survivors: Survivors = module.functions.ids().collect();
    for _ in 0..MOST_ROUNDS {
        if !find_duplicates(module, &prints, &mut survivors) {
            break;
        }
    }
    for (id, print) in prints.iter() {
        if print.callees.iter().any(|&callee| survivors[callee] != callee) {
            scan_mut([&mut module.functions[id].body.expr], |node| {
                if let Op::Call(callee) = &mut node.op {
                    *callee = survivors[*callee];
                }
            });
        }
    }
    survivors.iter().any(|(id, &survivor)| id != survivor)
}

fn find_duplicates(
    module: &Module,
    prints: &Table<FuncId, Fingerprint>,
    survivors: &mut Survivors,
) -> bool {
    let before = survivors.clone();
    // A function's calls of itself match those of another of itself.
    let target = |callee: FuncId, caller: FuncId| Some(before[callee]).filter(|&it| it != caller);
    let mut first_like = FxHashMap::default();
    for (id, function) in module.functions.iter() {
        if before[id] != id || function.import.is_some() {
            continue;
        }
        let callees: Vec<_> = prints[id].callees.iter().map(|&callee| target(callee, id)).collect();
        let first = *first_like.entry((prints[id].hash, callees)).or_insert(id);
        let other = &module.functions[first];
        if first != id
            && same_signature(function, other)
            && same_but_for_callees(&function.body.expr, &other.body.expr)
        {
            survivors[id] = first;
        }
    }
    for id in survivors.ids() {
        survivors[id] = survivors[survivors[id]];
    }
    *survivors != before
}

struct Fingerprint {
    /// Of everything but the callees. Unless size is all that counts, it includes the places that a
    /// backtrace could show, so that those stay right.
    hash: u64,
    /// One for each call, in an order that depends only on the shape of the code.
    callees: Vec<FuncId>,
}

impl Fingerprint {
    fn of(function: &Function, module: &Module, level: Level) -> Fingerprint {
        let (mut hasher, mut callees) = (FxHasher::default(), Vec::new());
        (&function.params, function.result, &function.body.locals).hash(&mut hasher);
        scan([&function.body.expr], |node| {
            match &node.op {
                Op::Call(callee) => callees.push(*callee),
                op => op.hash(&mut hasher),
            }
            if level != Level::Size
                && node.site != Site::NONE
                && Effects::of_operation(node, module).may_fail()
            {
                module.sites.span(node.site).hash(&mut hasher);
            }
        });
        Fingerprint { hash: hasher.finish(), callees }
    }
}

fn same_signature(a: &Function, b: &Function) -> bool {
    a.params == b.params && a.result == b.result && a.body.locals == b.body.locals
}

fn same_but_for_callees(a: &Expr, b: &Expr) -> bool {
    (a.op == b.op || matches!((&a.op, &b.op), (Op::Call(_), Op::Call(_))))
        && a.ty == b.ty
        && a.args.len() == b.args.len()
        && a.args.iter().zip(&b.args).all(|(a, b)| same_but_for_callees(a, b))
}
