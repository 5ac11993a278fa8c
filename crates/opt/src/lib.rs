//! The whole-program optimiser: IR in, IR out.
//!
//! It does what an engine cannot, because only the compiler sees the whole program. Rounds over
//! each function (`function`) alternate with passes over the program (`program`), and each exposes
//! work for the other. A program behaves the same afterwards, traps and the order of effects
//! included; only the stack and heap that it needs differ.

mod analysis;
mod edit;
mod fold;
mod function;
mod program;
mod retype;

use zenac_ir::Module;

use crate::function::Phase;
use crate::program::prune::{self, Census};
use crate::program::{
    constant_objects, fields, flow, globals, merge_functions, merge_types, outline, roots,
    signatures,
};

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

/// A program of up to this many nodes after the first round gets two more.
const SMALL_PROGRAM: u32 = 12_000;

/// Rewrites the module into one that behaves the same.
pub fn optimize(module: &mut Module, level: Level) {
    Pipeline { module, level, verifies: cfg!(debug_assertions) }.run();
}

/// Like [`optimize`], but verifies the module after each pass.
///
/// # Panics
/// With the name of the pass, if one breaks a rule of the IR.
pub fn optimize_verified(module: &mut Module, level: Level) {
    Pipeline { module, level, verifies: true }.run();
}

struct Pipeline<'a> {
    module: &'a mut Module,
    level: Level,
    verifies: bool,
}

impl Pipeline<'_> {
    fn run(&mut self) {
        let level = self.level;
        if level == Level::None {
            return;
        }
        self.functions(Phase::Early);
        let is_small = self.program().size <= SMALL_PROGRAM;
        if is_small {
            self.functions(Phase::Early);
            self.program();
            self.functions(Phase::Late);
            self.program();
        }
        self.functions(Phase::Last);
        let census = self.prune();
        if level == Level::Speed {
            self.pass("constant objects", |module| constant_objects::run(module, &census));
            self.pass("outlining loops", |module| outline::run(module, &census));
        }
        self.pass("finishing", |module| function::finish_all(module, level));
        self.pass("merging types", merge_types::run);
        if self.pass("merging functions", |module| merge_functions::run(module, level)) {
            self.prune();
        }
    }

    fn functions(&mut self, phase: Phase) {
        let (census, level) = (self.prune(), self.level);
        self.pass("optimising functions", |module| {
            function::optimize_all(module, &census, level, phase)
        });
    }

    fn program(&mut self) -> Census {
        let census = self.prune();
        self.pass("folding globals", globals::run);
        if self.level == Level::Speed {
            self.pass("adding roots", roots::run);
        }
        self.pass("flow analysis", flow::run);
        self.pass("dropping fields", fields::run);
        self.pass("trimming signatures", signatures::run);
        census
    }

    fn prune(&mut self) -> Census {
        self.pass("pruning", prune::run)
    }

    fn pass<T>(&mut self, name: &str, run: impl FnOnce(&mut Module) -> T) -> T {
        let result = run(self.module);
        if self.verifies
            && let Err(fault) = zenac_ir::verify(self.module)
        {
            panic!("{name} broke the IR: {fault}");
        }
        result
    }
}
