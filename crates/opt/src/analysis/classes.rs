//! Which classes a reference can have, given the set of classes that the program instantiates.

use zenac_ir::{Heap, Table, Type, TypeId, Types};

pub struct Classes {
    /// How many concrete types are, or descend from, each type.
    population: Table<TypeId, u32>,
}

impl Classes {
    pub fn new(types: &Types) -> Classes {
        let mut population = types.defs.with_each(0);
        for (id, _) in types.defs.iter().filter(|(_, def)| !def.is_abstract) {
            types.ancestry(id).for_each(|ancestor| population[ancestor] += 1);
        }
        Classes { population }
    }

    pub fn population(&self, class: TypeId) -> u32 {
        self.population[class]
    }

    /// The one class that every object of this type has.
    pub fn exact(&self, types: &Types, ty: Type) -> Option<TypeId> {
        ty.def().filter(|&class| self.population[class] == 1 && !types[class].is_abstract)
    }

    /// Whether some object of type `heap` is a `class`.
    pub fn may_be(&self, types: &Types, heap: Heap, class: TypeId) -> bool {
        let class_heap = Heap::Def(class);
        self.population[class] > 0
            && (types.is_subheap(class_heap, heap) || self.must_be(types, heap, class))
    }

    /// Whether every object of type `heap` is a `class`. False if there is no such object.
    pub fn must_be(&self, types: &Types, heap: Heap, class: TypeId) -> bool {
        let Heap::Def(known) = heap else { return false };
        let is_only_kind =
            self.population[class] == self.population[known] && types.extends(class, known);
        is_only_kind || types.extends(known, class)
    }
}
