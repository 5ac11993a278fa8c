//! Disjoint sets of ids (union-find).

use zenac_ir::{Id, Table};

pub struct Partition<I> {
    parents: Table<I, I>,
}

impl<I: Id + Eq> Partition<I> {
    /// Each id below `count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Partition { parents: (0..count).map(I::from_index).collect() }
    }

    /// The id that stands for the set.
    pub fn find(&mut self, mut id: I) -> I {
        while self.parents[id] != id {
            self.parents[id] = self.parents[self.parents[id]];
            id = self.parents[id];
        }
        id
    }

    pub fn unite(&mut self, a: I, b: I) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[b] = a;
    }
}
