//! The monomorphiser: from the checker's typed trees to IR.
//!
//! [`lower`] starts at the exports and initialisers and builds only what they reach, once for each
//! list of type arguments. Reading order: `lowering` (the worklist), `forms` (how each type is
//! represented), `expressions`, `calls`, `dispatch`, `convert`.

mod bindings;
mod calls;
mod captures;
mod casts;
mod closures;
mod control;
mod convert;
mod defaults;
mod dispatch;
mod equality;
mod expressions;
mod fields;
mod forms;
mod frame;
mod globals;
mod hash;
mod helpers;
mod host;
mod instances;
mod intrinsics;
mod layout;
mod limits;
mod lowering;
mod numbers;
mod objects;
mod optionals;
mod signatures;
mod text;
mod variables;
mod views;

use zenac_check::Program;
use zenac_diagnostics::{Diagnostic, Sources, has_errors};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Wasi,
    Host,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub target: Target,
    /// Whether `__LOCATION__` gives a place rather than null.
    pub locations: bool,
    /// The export that `zenac run` or `zenac test` is about to call.
    pub runner: Option<String>,
    /// Whether to export `$describe`, which words an uncaught exception.
    pub describe_errors: bool,
    /// Whether to export what the JavaScript bindings need.
    pub bindings: bool,
    /// Whether to save the time that freeing the pass's own tables takes.
    pub leaks: bool,
}

pub struct Lowered {
    pub module: zenac_ir::Module,
    /// Empty without [`Options::bindings`].
    pub interface: zenac_bindings::Interface,
    pub warnings: Vec<Diagnostic>,
}

/// Lowers a program that was checked without errors. It can still fail: some mistakes show only in
/// one instantiation of generic code.
pub fn lower(
    program: &mut Program,
    sources: &Sources,
    options: &Options,
) -> Result<Lowered, Vec<Diagnostic>> {
    let (lowered, errors) = lowering::Lowering::new(program, sources, options).run();
    let mut diagnostics = program.take_diagnostics();
    diagnostics.extend(errors);
    if has_errors(&diagnostics) { Err(diagnostics) } else { Ok(lowered) }
}
