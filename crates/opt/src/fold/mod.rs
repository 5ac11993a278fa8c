//! Simplifications of one node, given its arguments.

pub mod algebra;
pub mod constants;
pub mod references;
