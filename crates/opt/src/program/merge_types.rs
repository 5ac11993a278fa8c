//! Removes the types that nothing names, base classes included, and keeps one of each set of types
//! that have the same layout and that no test, cast or host tells apart.

use rustc_hash::FxHashMap;
use zenac_ir::{Expr, Heap, Module, Op, Table, Type, TypeDef, TypeId, Types, scan_mut};

use crate::edit::{edit_bodies, scan_in_shares};

/// Merging the types of fields makes their owners equal, so it is repeated, at most this often.
const MOST_ROUNDS: usize = 4;

pub fn run(module: &mut Module) {
    let (is_named, is_tested) = survey(module);
    for id in module.types.defs.ids() {
        let parent = module.types.ancestry(id).skip(1).find(|&ancestor| is_named[ancestor]);
        module.types[id].parent = parent;
    }
    let survivors = choose_survivors(module, &is_named, &is_tested);

    let old = std::mem::take(&mut module.types);
    let mut new_ids = old.defs.with_each(TypeId(0));
    for (id, def) in old.defs.iter().filter(|&(id, _)| is_named[id]) {
        new_ids[id] = if survivors[id] == id {
            module.types.defs.push(def.clone())
        } else {
            new_ids[survivors[id]]
        };
        module.types[new_ids[id]].is_abstract &= def.is_abstract;
    }
    let mut renaming = Renaming { old: &old, new: std::mem::take(&mut module.types), ids: new_ids };
    renaming.apply(module);
    module.types = renaming.new;
}

/// The types that the operation itself names.
fn named_by(op: &Op, mut visit: impl FnMut(TypeId)) {
    match op {
        Op::Is(classes) => classes.iter().copied().for_each(visit),
        Op::ClassSwitch(cases) => cases.iter().flatten().copied().for_each(visit),
        Op::New(id) | Op::NewDefault(id) | Op::FieldGet(id, _) | Op::FieldSet(id, _) => visit(*id),
        Op::ArrayNew(id) | Op::ArrayNewDefault(id) | Op::ArrayOf(id) | Op::ArrayGet(id) => {
            visit(*id)
        }
        Op::ArraySet(id) | Op::ArrayCopy(id) | Op::ArrayFill(id) => visit(*id),
        _ => {}
    }
}

/// Which types the program names, and which of them it tests for or casts to.
fn survey(module: &Module) -> (Table<TypeId, bool>, Table<TypeId, bool>) {
    let types = &module.types;
    let (mut is_named, mut is_tested) = (types.defs.with_each(false), types.defs.with_each(false));
    let mut name = |ty: Type| mark(ty, types, &mut is_named);
    name(module.exception);
    module.globals.values().iter().for_each(|global| name(global.ty));
    for function in module.functions.values() {
        function
            .params
            .iter()
            .chain(function.body.locals.values())
            .chain([&function.result])
            .for_each(|&ty| name(ty));
    }
    let nothing = (types.defs.with_each(false), types.defs.with_each(false));
    let shares = scan_in_shares(module, nothing, |(is_named, is_tested), node| {
        mark(node.ty, types, is_named);
        named_by(&node.op, |id| is_named[id] = true);
        match node.op {
            Op::Is(_) | Op::ClassSwitch(_) => named_by(&node.op, |id| is_tested[id] = true),
            Op::Cast => mark(node.ty, types, is_tested),
            _ => {}
        }
    });
    for (named, tested) in shares {
        for id in types.defs.ids() {
            is_named[id] |= named[id];
            is_tested[id] |= tested[id];
        }
    }
    let mut pending: Vec<_> = types.defs.ids().filter(|&id| is_named[id]).collect();
    while let Some(id) = pending.pop() {
        let held = types[id].fields().iter().filter_map(|field| field.ty.def());
        pending.extend(held.filter(|&held| !std::mem::replace(&mut is_named[held], true)));
    }
    (is_named, is_tested)
}

/// Marks the struct and array types that `ty` refers to.
#[inline]
fn mark(ty: Type, types: &Types, marks: &mut Table<TypeId, bool>) {
    types.defs_in(&ty).for_each(|id| marks[id] = true);
}

/// For each type, the one that it is merged into, whose id is no greater.
fn choose_survivors(
    module: &Module,
    is_named: &Table<TypeId, bool>,
    is_tested: &Table<TypeId, bool>,
) -> Table<TypeId, TypeId> {
    let types = &module.types;
    let mut can_merge: Table<TypeId, bool> =
        types.defs.ids().map(|id| is_named[id] && !is_tested[id]).collect();
    let parents =
        types.defs.iter().filter(|&(id, _)| is_named[id]).filter_map(|(_, def)| def.parent);
    parents
        .chain(super::boundary_types(module).iter().filter_map(|ty| ty.def()))
        .for_each(|id| can_merge[id] = false);

    let mut survivors: Table<TypeId, TypeId> = types.defs.ids().collect();
    for _ in 0..MOST_ROUNDS {
        let mut first_with_layout = FxHashMap::default();
        let before = survivors.clone();
        for (id, def) in types.defs.iter().filter(|&(id, _)| can_merge[id]) {
            survivors[id] = *first_with_layout.entry(layout(def, &before)).or_insert(id);
        }
        if survivors == before {
            break;
        }
    }
    survivors
}

fn layout(def: &TypeDef, survivors: &Table<TypeId, TypeId>) -> impl std::hash::Hash + Eq + use<> {
    let fields =
        def.fields().iter().map(|field| (rename(field.ty, survivors), field.mutable, field.packed));
    (def.parent, def.is_array(), fields.collect::<Vec<_>>())
}

fn rename(ty: Type, ids: &Table<TypeId, TypeId>) -> Type {
    ty.def().map_or(ty, |id| Type::reference(Heap::Def(ids[id]), ty.is_nullable()))
}

struct Renaming<'a> {
    old: &'a Types,
    new: Types,
    ids: Table<TypeId, TypeId>,
}

impl Renaming<'_> {
    fn apply(&mut self, module: &mut Module) {
        for def in self.new.defs.values_mut() {
            def.parent = def.parent.map(|parent| self.ids[parent]);
            def.fields_mut().iter_mut().for_each(|field| field.ty = rename(field.ty, &self.ids));
        }
        self.ty(&mut module.exception);
        module.globals.values_mut().iter_mut().for_each(|global| self.ty(&mut global.ty));
        for function in module.functions.values_mut() {
            let values = function.params.iter_mut().chain(function.body.locals.values_mut());
            values.chain([&mut function.result]).for_each(|ty| self.ty(ty));
        }
        for global in module.globals.values_mut() {
            global.init.rewrite(&mut |node| self.node(node));
        }
        edit_bodies(module, |_, _, body| scan_mut([&mut body.expr], |node| self.node(node)));
    }

    fn ty(&self, ty: &mut Type) {
        *ty = if ty.is_tuple() {
            let values = self.old.values(ty).iter().map(|&ty| rename(ty, &self.ids));
            self.new.tuple(&Vec::from_iter(values))
        } else {
            rename(*ty, &self.ids)
        };
    }

    fn node(&self, node: &mut Expr) {
        self.ty(&mut node.ty);
        let all =
            |classes: &[TypeId]| classes.iter().map(|&class| self.ids[class]).collect::<Vec<_>>();
        match &mut node.op {
            Op::Is(classes) => *classes = all(classes).into(),
            Op::ClassSwitch(cases) => *cases = cases.iter().map(|case| all(case)).collect(),
            Op::New(id) | Op::NewDefault(id) | Op::FieldGet(id, _) | Op::FieldSet(id, _) => {
                *id = self.ids[*id]
            }
            Op::ArrayNew(id) | Op::ArrayNewDefault(id) | Op::ArrayOf(id) | Op::ArrayGet(id) => {
                *id = self.ids[*id]
            }
            Op::ArraySet(id) | Op::ArrayCopy(id) | Op::ArrayFill(id) => *id = self.ids[*id],
            _ => {}
        }
    }
}
