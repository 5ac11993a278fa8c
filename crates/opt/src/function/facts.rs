//! What is known about each local at a point of a forward walk.
//!
//! Every assignment that the walk passes gives the local a new version, for good, and a fact holds
//! only for the version that it was learned of. So leaving a branch has only to forget what was
//! learned inside it, and joins cost nothing.

use zenac_ir::{Constant, Expr, GlobalId, LocalId, Table, Type};

use crate::analysis::usage::assigned;

/// What is known about a value.
#[derive(Clone, Copy)]
pub struct Value {
    pub same_as: Option<Source>,
    pub ty: Type,
    pub age: Age,
    /// It has passed through a local that is read in several places.
    pub is_shared: bool,
}

/// Something cheap that gives the same value.
#[derive(Clone, Copy)]
pub enum Source {
    Constant(Constant),
    Global(GlobalId),
    Local(LocalId, Version),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Age {
    /// Allocated in this function, with its fields still to be set by a constructor.
    Blank,
    /// Allocated in this function.
    Fresh,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Version(u32);

/// A point to which [`Facts::forget_since`] returns.
#[derive(Clone, Copy)]
pub struct Mark(usize);

pub struct Facts {
    assignments: Table<LocalId, u32>,
    /// How often every local has been taken as assigned.
    resets: u32,
    known: Table<LocalId, Option<(Version, Value)>>,
    replaced: Vec<(LocalId, Option<(Version, Value)>)>,
}

impl Facts {
    pub fn new(local_count: usize) -> Facts {
        // Inlining adds locals.
        let room = 2 * local_count + 8;
        let mut facts = Facts {
            assignments: Vec::with_capacity(room).into(),
            resets: 0,
            known: Vec::with_capacity(room).into(),
            replaced: Vec::with_capacity(room),
        };
        facts.grow(local_count);
        facts
    }

    /// Makes room for this many locals.
    pub fn grow(&mut self, local_count: usize) {
        self.assignments.grow(local_count, 0);
        self.known.grow(local_count, None);
    }

    pub fn version(&self, local: LocalId) -> Version {
        Version(self.assignments[local] + self.resets)
    }

    pub fn get(&self, local: LocalId) -> Option<Value> {
        self.known[local]
            .filter(|(version, _)| *version == self.version(local))
            .map(|(_, value)| value)
    }

    pub fn learn(&mut self, local: LocalId, value: Value) {
        let version = self.version(local);
        let old = self.known[local].replace((version, value));
        self.replaced.push((local, old));
    }

    pub fn invalidate(&mut self, local: LocalId) {
        self.assignments[local] += 1;
    }

    pub fn invalidate_all(&mut self) {
        self.resets += 1;
    }

    /// Invalidates every local that `expr` assigns, as the top of a loop must.
    pub fn invalidate_assigned(&mut self, expr: &Expr) {
        expr.walk(&mut |node| assigned(&node.op).iter().for_each(|&local| self.invalidate(local)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.replaced.len())
    }

    pub fn forget_since(&mut self, mark: Mark) {
        for (local, old) in self.replaced.drain(mark.0..).rev() {
            self.known[local] = old;
        }
    }
}
