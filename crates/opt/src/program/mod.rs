//! The passes over the whole program.

pub mod census;
pub mod constant_objects;
pub mod fields;
pub mod flow;
mod flow_graph;
pub mod globals;
pub mod merge_functions;
pub mod merge_types;
pub mod outline;
pub mod prune;
pub mod roots;
pub mod signatures;

use zenac_ir::{Exported, FuncId, Module, Table, Type};

/// The functions whose signatures the host depends on.
fn pinned_functions(module: &Module) -> Table<FuncId, bool> {
    let mut pinned: Table<FuncId, bool> =
        module.functions.values().iter().map(|f| f.import.is_some()).collect();
    module.start.into_iter().chain(exported_functions(module)).for_each(|id| pinned[id] = true);
    pinned
}

fn exported_functions(module: &Module) -> impl Iterator<Item = FuncId> {
    module.exports.iter().filter_map(|export| match export.item {
        Exported::Function(id) => Some(id),
        Exported::Global(_) => None,
    })
}

fn exported_globals(module: &Module) -> Table<zenac_ir::GlobalId, bool> {
    let mut exported = module.globals.with_each(false);
    for export in &module.exports {
        if let Exported::Global(id) = export.item {
            exported[id] = true;
        }
    }
    exported
}

/// The types of the values that pass between the module and its host.
fn boundary_types(module: &Module) -> Vec<Type> {
    let mut types = Vec::new();
    for (id, _) in pinned_functions(module).iter().filter(|(_, pinned)| **pinned) {
        let function = &module.functions[id];
        types.extend(function.params.iter().chain(module.types.values(&function.result)));
    }
    types.extend(
        exported_globals(module)
            .iter()
            .filter(|(_, exported)| **exported)
            .map(|(id, _)| module.globals[id].ty),
    );
    types
}
