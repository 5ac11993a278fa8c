//! The whole-program optimiser: IR in, IR out.

use zenac_ir::Module;

/// How hard to optimise, and for what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// `-O0`: leaves the program as it was lowered.
    None,
    /// `-O2`.
    Speed,
    /// `-Os`.
    Size,
}

/// Rewrites the module into one that behaves the same.
pub fn optimize(_module: &mut Module, _level: Level) {}
