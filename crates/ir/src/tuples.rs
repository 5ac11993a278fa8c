//! The interned lists of types behind [`Type::tuple`].
//!
//! Adding one needs no `&mut`, so that several threads can retype functions at once. The ids may
//! then differ from run to run, and nothing may depend on their order.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::{TupleId, Type};

#[derive(Debug, Default)]
pub struct Tuples {
    lists: boxcar::Vec<Box<[Type]>>,
    ids: Mutex<FxHashMap<Box<[Type]>, TupleId>>,
}

impl Tuples {
    pub fn intern(&self, values: &[Type]) -> TupleId {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&id) = ids.get(values) {
            return id;
        }
        let id = TupleId(self.lists.push(values.into()) as u32);
        ids.insert(values.into(), id);
        id
    }

    pub fn get(&self, id: TupleId) -> &[Type] {
        &self.lists[id.0 as usize]
    }
}

impl Clone for Tuples {
    fn clone(&self) -> Tuples {
        let copy = Tuples::default();
        self.lists.iter().for_each(|(_, values)| _ = copy.intern(values));
        copy
    }
}
