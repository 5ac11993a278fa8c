//! Turns the IR into a validated WebAssembly module.
//!
//! [`program`] finds what is live, [`lower`] flattens each function into instructions that still name
//! things by their IR ids, [`locals`] tightens those, and [`assemble`] numbers everything and encodes it.
//!
//! Every reference type is written as nullable. The engines check for null at no extra cost, and
//! types, locals and casts all get shorter.

mod assemble;
mod classes;
mod code;
mod constants;
mod counts;
mod encode;
mod limits;
mod locals;
mod lower;
mod program;
mod sites;
mod source_map;
mod types;

use wasmparser::{Parser, ValidPayload, Validator};
use zenac_diagnostics::{Diagnostic, Sources};
use zenac_ir::Module;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `-g`: adds names, places for backtraces and a source map.
    pub debug: bool,
    /// The module is for `zenac run` or `zenac test`: it has places for backtraces, and reports its
    /// throws to the runner.
    pub runner: bool,
    /// `-Os`: takes the shorter form where a longer one is faster.
    pub favor_size: bool,
    /// Exports the start function as `$zenac.start`, for the host to call once it has the other exports.
    pub export_start: bool,
    /// Where a debugger finds the source map, relative to the module.
    pub source_map_url: Option<String>,
}

impl Options {
    /// Whether the module will hold places for backtraces.
    pub fn has_sites(&self) -> bool {
        self.debug || self.runner
    }
}

#[derive(Clone, Debug)]
pub struct Output {
    pub wasm: Vec<u8>,
    /// In JSON, under [`Options::debug`].
    pub source_map: Option<String>,
}

#[derive(Debug)]
pub enum Error {
    /// The program is past one of the engines' limits.
    Limit(Box<Diagnostic>),
    /// The module does not validate, which is a bug in zenac.
    Invalid(String),
}

pub fn emit(module: &Module, sources: &Sources, options: &Options) -> Result<Output, Error> {
    let (program, mut data) = program::Program::new(module, options);
    limits::check_program(&program)?;
    let functions: Vec<_> = program.defined_functions().collect();
    let is_big = program.is_big();
    let bodies = zenac_threads::map(functions, is_big, |id| {
        (id, locals::tighten(lower::function(&program, id)))
    });
    let bodies = bodies.into_iter().map(|(id, code)| (id, data.place(code))).collect();
    let globals =
        program.globals.iter().map(|&id| (id, data.place(lower::global(&program, id)))).collect();
    let output = assemble::module(&program, bodies, globals, &data, sources)?;
    validate(&output.wasm, is_big).map_err(|error| Error::Invalid(error.to_string()))?;
    Ok(output)
}

/// The module in the text format.
pub fn to_wat(wasm: &[u8]) -> Result<String, Error> {
    wasmprinter::print_bytes(wasm).map_err(|error| Error::Invalid(error.to_string()))
}

fn validate(wasm: &[u8], is_big: bool) -> wasmparser::Result<()> {
    let (mut validator, mut functions) = (Validator::new(), Vec::new());
    for payload in Parser::new(0).parse_all(wasm) {
        if let ValidPayload::Func(function, body) = validator.payload(&payload?)? {
            functions.push((function, body));
        }
    }
    let verdicts = zenac_threads::map(functions, is_big, |(function, body)| {
        function.into_validator(Default::default()).validate(&body)
    });
    verdicts.into_iter().collect()
}
