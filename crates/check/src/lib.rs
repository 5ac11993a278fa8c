//! Names, types, `this` resolution, narrowing and exhaustiveness: from syntax trees to typed trees.
//!
//! [`check`] gives a [`Program`]. Everything in it is worked out on first use, so the order of
//! declarations never matters and the library costs only what a program reaches.

mod body;
mod classes;
mod declare;
mod editor;
mod ids;
pub mod index;
pub mod model;
mod program;
mod query;
mod resolve;
pub mod tree;
mod types;

use rustc_hash::FxHashMap;
use zenac_diagnostics::FileId;
use zenac_syntax::ast;

pub use editor::{Overload, Suggestion, check_for_editor};
pub use ids::*;
pub use program::Program;
pub use types::*;

/// The modules of a program, already parsed.
pub struct Input<'a> {
    /// Must include `zena:prelude`, `zena:builtins`, `zena:support`,
    /// `zena:template-strings-array` and all that they import.
    pub modules: Vec<SourceModule<'a>>,
    pub entry: ModuleId,
    /// Check the whole library too, and not just what is asked for later.
    pub check_library: bool,
    /// Record what each name means in [`Program::index`], for editors.
    pub build_index: bool,
    /// The library module (`zena:math`) that exports a name, to suggest an import.
    pub library_home: &'a dyn Fn(&str) -> Option<String>,
}

pub struct SourceModule<'a> {
    /// `zena:NAME` for a module of the library, else its path.
    pub name: String,
    pub file: FileId,
    pub syntax: &'a ast::Module,
    pub origin: Origin,
    /// The module that each specifier resolves to. One that is missing has been reported already.
    pub imports: FxHashMap<String, ModuleId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Library,
    /// A program's file with the line `// @stdlib: true`.
    Privileged,
    User,
}

/// Checks every module outside the library. [`Program::take_diagnostics`] has the findings.
pub fn check<'a>(input: &'a Input<'a>) -> Program<'a> {
    let mut program = Program::new(input);
    program.declare_all();
    program.check_all();
    program
}
