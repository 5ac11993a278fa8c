//! Numbers the declared fields of a program, so that an inherited field is the same *slot* in every
//! subclass.

use zenac_ir::{Table, TypeId, Types};

pub struct Slots {
    of_type: Table<TypeId, Vec<usize>>,
    count: usize,
}

impl Slots {
    pub fn new(types: &Types) -> Slots {
        let mut slots = Slots { of_type: types.defs.with_each(Vec::new()), count: 0 };
        types.defs.ids().for_each(|id| slots.number(types, id));
        slots
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The slots of a struct's fields, or the one slot of an array's elements.
    pub fn of(&self, id: TypeId) -> &[usize] {
        &self.of_type[id]
    }

    pub fn get(&self, id: TypeId, field: u32) -> usize {
        self.of_type[id][field as usize]
    }

    fn number(&mut self, types: &Types, id: TypeId) {
        let field_count = types[id].fields().len();
        if self.of_type[id].len() == field_count {
            return;
        }
        if let Some(parent) = types[id].parent {
            self.number(types, parent);
            self.of_type[id] = self.of_type[parent].clone();
        }
        let own = field_count - self.of_type[id].len();
        self.of_type[id].extend(self.count..self.count + own);
        self.count += own;
    }
}
