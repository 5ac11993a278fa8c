//! Makes an object whose fields are all constant once, as a global, if nothing can tell that it is
//! shared.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_ir::{Expr, Global, GlobalId, Heap, Module, Op, Table, TypeId, scan};

use super::prune::Census;
use crate::edit::{all_code, edit_bodies_in_turn};

/// The time that wasmtime takes to compile a module grows faster than the square of the globals
/// that one function uses, so only this many are added.
const MOST_OBJECTS: usize = 32;

pub fn run(module: &mut Module, census: &Census) {
    let shareable = shareable_classes(module);
    let mut made: FxHashMap<(TypeId, Vec<Op>), GlobalId> = FxHashMap::default();
    edit_bodies_in_turn(module, |module, function, body| {
        // What runs once saves nothing.
        let (mut repeats, mut allocates) = (census.is_hot[function], false);
        scan([&body.expr], |node| match node.op {
            Op::Loop(_) => repeats = true,
            Op::New(class) => allocates |= shareable[class],
            _ => {}
        });
        if !repeats || !allocates {
            return;
        }
        body.expr.rewrite(&mut |node| {
            let Op::New(class) = node.op else { return };
            let is_constant = |arg: &Expr| match arg.op {
                Op::GlobalGet(global) => !module.globals[global].mutable,
                _ => arg.as_constant().is_some(),
            };
            if shareable[class] && node.args.iter().all(is_constant) {
                let key = (class, node.args.iter().map(|arg| arg.op.clone()).collect());
                if made.len() == MOST_OBJECTS && !made.contains_key(&key) {
                    return;
                }
                let global = *made.entry(key).or_insert_with(|| {
                    let name = module.types[class].name.clone();
                    module.globals.push(Global {
                        name,
                        ty: node.ty,
                        mutable: false,
                        init: node.take(),
                    })
                });
                *node = module.global_get(global);
            }
        });
    });
}

/// The classes whose objects never change, and whose identity neither the program nor the host can
/// look at.
fn shareable_classes(module: &Module) -> Table<TypeId, bool> {
    let types = &module.types;
    let mut observed: FxHashSet<_> =
        super::boundary_types(module).iter().filter_map(|ty| ty.heap()).collect();
    // The runner tells a rethrow from a new throw by the identity of the error.
    observed.extend(module.exception.heap());
    scan(all_code(module), |node| {
        let heap = |index: usize| node.args[index].ty.heap().unwrap_or(Heap::None);
        match node.op {
            Op::RefEq => {
                observed.insert(if types.is_subheap(heap(0), heap(1)) { heap(0) } else { heap(1) })
            }
            Op::ToExtern => observed.insert(heap(0)),
            _ => false,
        };
    });
    let is_observed = |id| {
        let mut heaps = types.ancestry(id).map(Heap::Def).chain([Heap::Eq, Heap::Any]);
        heaps.any(|heap| observed.contains(&heap))
    };
    types
        .defs
        .iter()
        .map(|(id, def)| def.fields().iter().all(|field| !field.mutable) && !is_observed(id))
        .collect()
}
