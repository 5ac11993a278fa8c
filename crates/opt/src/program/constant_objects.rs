//! Makes an object whose fields are all constant once, as a global, if nothing can tell that it is
//! shared.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_ir::{Expr, FuncId, Global, GlobalId, Heap, Module, Op, Table, TypeId, scan};

use super::census::Census;
use crate::edit::map_functions;

/// The time that wasmtime takes to compile a module grows faster than the square of the globals
/// that one function uses, so only this many are added.
const MOST_OBJECTS: usize = 32;

pub fn run(module: &mut Module, census: &Census) {
    let surveys = map_functions(module, |function| Survey::of(&function.body.expr, module));
    let shareable = shareable_classes(module, &surveys);
    let mut made = Made::default();
    for (function, survey) in surveys.iter() {
        // What runs once saves nothing.
        let repeats = census.is_hot[function] || survey.has_loop;
        if repeats && survey.constant.iter().any(|&class| shareable[class]) {
            let mut code = module.functions[function].body.expr.take();
            code.rewrite(&mut |node| {
                if let Some(class) = constant_class(node, module).filter(|&it| shareable[it]) {
                    share(node, class, module, &mut made);
                }
            });
            module.functions[function].body.expr = code;
        }
    }
}

/// The global for each class and its fields' values.
type Made = FxHashMap<(TypeId, Vec<Op>), GlobalId>;

fn share(object: &mut Expr, class: TypeId, module: &mut Module, made: &mut Made) {
    let key = (class, object.args.iter().map(|arg| arg.op.clone()).collect());
    if made.len() == MOST_OBJECTS && !made.contains_key(&key) {
        return;
    }
    let global = *made.entry(key).or_insert_with(|| {
        let name = module.types[class].name.clone();
        module.globals.push(Global { name, ty: object.ty, mutable: false, init: object.take() })
    });
    *object = module.global_get(global);
}

/// The class of the object that the node makes, if all its fields are constant.
fn constant_class(node: &Expr, module: &Module) -> Option<TypeId> {
    let Op::New(class) = node.op else { return None };
    let is_constant = |arg: &Expr| match arg.op {
        Op::GlobalGet(global) => !module.globals[global].mutable,
        _ => arg.as_constant().is_some(),
    };
    node.args.iter().all(is_constant).then_some(class)
}

/// What one function does that bears on sharing.
#[derive(Default)]
struct Survey {
    has_loop: bool,
    /// The classes of the constant objects that it makes.
    constant: Vec<TypeId>,
    /// What it compares by identity, or hands to the host.
    observed: Vec<Heap>,
}

impl Survey {
    fn of(code: &Expr, module: &Module) -> Survey {
        let mut survey = Survey::default();
        scan([code], |node| {
            let heap = |index: usize| node.args[index].ty.heap().unwrap_or(Heap::None);
            match node.op {
                Op::Loop(_) => survey.has_loop = true,
                Op::New(_) => survey.constant.extend(constant_class(node, module)),
                Op::RefEq => {
                    let narrower = usize::from(!module.types.is_subheap(heap(0), heap(1)));
                    survey.observed.push(heap(narrower));
                }
                Op::ToExtern => survey.observed.push(heap(0)),
                _ => {}
            }
        });
        survey
    }
}

/// The classes whose objects never change, and whose identity neither the program nor the host can
/// look at.
fn shareable_classes(module: &Module, surveys: &Table<FuncId, Survey>) -> Table<TypeId, bool> {
    let types = &module.types;
    let mut observed: FxHashSet<_> =
        super::boundary_types(module).iter().filter_map(|ty| ty.heap()).collect();
    // The runner tells a rethrow from a new throw by the identity of the error.
    observed.extend(module.exception.heap());
    observed.extend(surveys.values().iter().flat_map(|survey| &survey.observed));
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
