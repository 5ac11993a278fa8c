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
use crate::program::census::Census;
use crate::program::{
    constant_objects, fields, flow, globals, merge_functions, merge_types, outline, prune, roots,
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

/// A program of more nodes than this, about 3,500 lines, is optimised in two rounds instead of four.
const SMALL_PROGRAM: u32 = 16_000;

/// Rewrites the module into one that behaves the same.
pub fn optimize(module: &mut Module, level: Level) {
    optimize_with(module, level, Testing { verifies: cfg!(debug_assertions), as_large: false });
}

/// What tests ask of the optimiser.
#[derive(Clone, Copy)]
pub struct Testing {
    /// Verify the module after each pass, and panic with the name of one that breaks a rule.
    pub verifies: bool,
    /// Treat the program as a large one, whatever its size.
    pub as_large: bool,
}

/// Like [`optimize`], for tests.
pub fn optimize_with(module: &mut Module, level: Level, testing: Testing) {
    if level != Level::None {
        let is_big = edit::is_worth_threads(module);
        zenac_threads::among_workers(is_big, || Pipeline { module, level, testing }.run());
    }
}

struct Pipeline<'a> {
    module: &'a mut Module,
    level: Level,
    testing: Testing,
}

impl Pipeline<'_> {
    fn run(&mut self) {
        let mut census = self.prune();
        let is_large = self.testing.as_large || census.size > SMALL_PROGRAM;
        let phases: &[Phase] = match (is_large, self.level) {
            (false, _) => &[Phase::Early, Phase::Early, Phase::Late, Phase::Last],
            (true, Level::Size) => &[Phase::Early, Phase::Last],
            (true, _) => &[Phase::Light, Phase::Thrifty],
        };
        for (round, &phase) in phases.iter().enumerate() {
            if round > 0 {
                self.program();
                census = self.prune();
            }
            let level = self.level;
            self.pass("optimising functions", |module| {
                function::optimize_all(module, &census, level, phase)
            });
            census = self.prune();
        }
        self.finish(&census);
    }

    fn finish(&mut self, census: &Census) {
        let level = self.level;
        if level == Level::Speed {
            self.pass("constant objects", |module| constant_objects::run(module, census));
            self.pass("outlining loops", |module| outline::run(module, census));
        }
        self.pass("finishing", |module| function::finish_all(module, level));
        self.pass("merging types", merge_types::run);
        if self.pass("merging functions", |module| merge_functions::run(module, level)) {
            self.prune();
        }
    }

    fn program(&mut self) {
        self.pass("folding globals", globals::run);
        if self.level == Level::Speed {
            self.pass("adding roots", roots::run);
        }
        self.pass("flow analysis", flow::run);
        self.pass("dropping fields", fields::run);
        self.pass("trimming signatures", signatures::run);
    }

    fn prune(&mut self) -> Census {
        self.pass("pruning", prune::run)
    }

    fn pass<T>(&mut self, name: &str, run: impl FnOnce(&mut Module) -> T) -> T {
        let result = run(self.module);
        if self.testing.verifies
            && let Err(fault) = zenac_ir::verify(self.module)
        {
            panic!("{name} broke the IR: {fault}");
        }
        result
    }
}
