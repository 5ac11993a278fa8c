//! Chooses how each class test is made, and numbers the classes of the hierarchies that need it.
//!
//! `ref.test` of a final type is one comparison, but of any other type it is a call into wasmtime's
//! runtime. So one final class is tested for directly, and anything more goes by a class id in the
//! object's first field. Ids are depth-first, which makes the descendants of a class one range.

use std::ops::{Range, RangeInclusive};

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use zenac_ir::{Expr, Heap, Op, Site, Table, Type, TypeId, Types};

/// The most final classes that are still faster to try one by one than their ancestor is.
const FEW_CLASSES: usize = 4;

/// The most tests in a row, where reading the id would take a slow cast first or size comes first.
const LONG_CHAIN: usize = 8;

pub struct Classes<'a> {
    types: &'a Types,
    favor_size: bool,
    /// The types that have instances, depth first.
    created: Vec<TypeId>,
    /// For each type, the part of `created` that is it or descends from it.
    ranges: Table<TypeId, Range<usize>>,
    roots: Table<TypeId, TypeId>,
    roots_with_id: FxHashSet<TypeId>,
}

/// How to find the first of several lists of classes that an object belongs to.
pub enum Plan {
    /// The types to `ref.test` for each list, in order.
    Chain(Vec<Vec<TypeId>>),
    /// The class ids of each list, ascending, in the hierarchy under `root`.
    ById { root: TypeId, ids: Vec<Vec<i32>> },
}

impl<'a> Classes<'a> {
    pub fn new(
        types: &'a Types,
        created: &IndexMap<TypeId, Site>,
        favor_size: bool,
    ) -> Classes<'a> {
        let mut children = types.defs.with_each(Vec::new());
        for (id, def) in types.defs.iter() {
            def.parent.into_iter().for_each(|parent| children[parent].push(id));
        }
        let mut classes = Classes {
            types,
            favor_size,
            created: Vec::new(),
            ranges: types.defs.with_each(0..0),
            roots: types.defs.ids().collect(),
            roots_with_id: FxHashSet::default(),
        };
        for root in types.defs.ids().filter(|&id| types[id].parent.is_none()) {
            classes.number(root, root, &children, created);
        }
        classes
    }

    fn number(
        &mut self,
        id: TypeId,
        root: TypeId,
        children: &Table<TypeId, Vec<TypeId>>,
        created: &IndexMap<TypeId, Site>,
    ) {
        let start = self.created.len();
        if created.contains_key(&id) {
            self.created.push(id);
        }
        for &child in &children[id] {
            self.number(child, root, children, created);
        }
        self.ranges[id] = start..self.created.len();
        self.roots[id] = root;
    }

    /// Gives ids to the hierarchy that this `Is` or `ClassSwitch` tests, if it will read them.
    pub fn prepare(&mut self, test: &Expr) {
        if let Plan::ById { root, .. } = self.plan(test) {
            self.roots_with_id.insert(root);
        }
    }

    pub fn has_id(&self, ty: TypeId) -> bool {
        self.roots_with_id.contains(&self.roots[ty])
    }

    pub fn id(&self, class: TypeId) -> i32 {
        (self.ranges[class].start - self.ranges[self.roots[class]].start) as i32
    }

    /// The ids that an object of a static type can have.
    pub fn ids_under(&self, ty: TypeId) -> RangeInclusive<i32> {
        self.id(ty)..=self.id(ty) + self.ranges[ty].len() as i32 - 1
    }

    /// The plan for an `Is` or a `ClassSwitch`.
    pub fn plan(&self, test: &Expr) -> Plan {
        let (lists, is_exhaustive): (Vec<&[TypeId]>, _) = match &test.op {
            Op::Is(list) => (vec![list], false),
            Op::ClassSwitch(lists) => (
                lists.iter().map(Vec::as_slice).collect(),
                test.args.last().is_some_and(|default| matches!(default.op, Op::Unreachable)),
            ),
            _ => unreachable!("not a class test"),
        };
        let subject = test.args[0].ty;
        let chain: Vec<Vec<TypeId>> = lists.iter().map(|list| self.tests(subject, list)).collect();
        let tested = || chain[..chain.len().saturating_sub(is_exhaustive.into())].iter().flatten();
        let prefers_id = match subject.def() {
            Some(_) if !self.favor_size => {
                tested().count() > 1 || tested().any(|&ty| self.ranges[ty].len() > 1)
            }
            _ => tested().count() > LONG_CHAIN,
        };
        let mut roots = chain.iter().flatten().map(|&ty| self.roots[ty]);
        match roots.next() {
            Some(root) if prefers_id && roots.all(|other| other == root) => {
                Plan::ById { root, ids: self.ids(&chain) }
            }
            _ => Plan::Chain(chain),
        }
    }

    /// The types that stand for `list` in a chain, without those that the subject cannot be.
    fn tests(&self, subject: Type, list: &[TypeId]) -> Vec<TypeId> {
        let possible = |&listed: &TypeId| match subject.heap() {
            Some(Heap::Def(known)) if self.types.extends(known, listed) => Some(known),
            Some(heap) => self.types.is_subheap(Heap::Def(listed), heap).then_some(listed),
            None => None,
        };
        let mut tests = Vec::new();
        for ty in list.iter().filter_map(possible) {
            match self.final_classes(ty) {
                Some(classes) => tests.extend(classes),
                None => tests.push(ty),
            }
        }
        tests
    }

    /// The classes under `ty`, if they are all final and few enough to try one by one.
    pub fn final_classes(&self, ty: TypeId) -> Option<&[TypeId]> {
        let classes = &self.created[self.ranges[ty].clone()];
        let most = if self.favor_size { 1 } else { FEW_CLASSES };
        (classes.len() <= most && classes.iter().all(|&class| self.ranges[class].len() == 1))
            .then_some(classes)
    }

    /// Each class goes to the first list that has it.
    fn ids(&self, lists: &[Vec<TypeId>]) -> Vec<Vec<i32>> {
        let mut taken = FxHashSet::default();
        let ids_of = |list: &Vec<TypeId>| {
            let all = list.iter().flat_map(|&ty| self.ids_under(ty));
            let mut ids: Vec<i32> = all.filter(|&id| taken.insert(id)).collect();
            ids.sort_unstable();
            ids
        };
        lists.iter().map(ids_of).collect()
    }
}
