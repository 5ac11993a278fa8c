//! Which passes have anything to look at in a function. Propagation notes it on its way, so it may
//! include code that was then folded away.

use zenac_ir::{Expr, Op};

use crate::edit::any_tail;

#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub assignments: bool,
    /// A local is given a new object.
    pub objects: bool,
    pub blank_objects: bool,
    pub tries: bool,
    pub recursion: bool,
    pub branches: u32,
}

impl Contents {
    /// Notes that a local is given this value.
    pub fn add_assignment(&mut self, value: &Expr) {
        let is_new = |tail: &Expr| matches!(tail.op, Op::New(_) | Op::NewDefault(_));
        self.assignments = true;
        self.objects = self.objects || value.ty.is_ref() && any_tail(value, is_new);
    }
}
