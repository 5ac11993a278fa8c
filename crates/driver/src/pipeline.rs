//! The stages after parsing: check, lower, optimise and emit.

use zenac_check::{Input, Program};
use zenac_diagnostics::{Diagnostic, Sources, has_errors};
use zenac_ir::Module;

use crate::{Level, Project, Target, Timings};

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    pub level: Level,
    /// Add names and a source map.
    pub debug: bool,
    /// Give `__LOCATION__` a value.
    pub locations: bool,
    /// Build for the embedded runner, which will call this export.
    pub runner: Option<String>,
    /// Where a debugger finds the source map, relative to the module.
    pub source_map_url: Option<String>,
    /// Also give JavaScript bindings, which load the module from the file of this name.
    pub bindings: Option<String>,
    /// Also give the optimised IR as text.
    pub print_ir: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            target: Target::Wasi,
            level: Level::Speed,
            debug: false,
            locations: false,
            runner: None,
            source_map_url: None,
            bindings: None,
            print_ir: false,
        }
    }
}

pub struct Compilation {
    pub sources: Sources,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    pub output: Result<Output, Error>,
    pub timings: Timings,
}

pub struct Output {
    pub wasm: Vec<u8>,
    pub source_map: Option<String>,
    pub ir: Option<String>,
    pub bindings: Option<Bindings>,
}

pub struct Bindings {
    /// An ES module.
    pub script: String,
    /// Its TypeScript declarations.
    pub declarations: String,
}

#[derive(Clone, Debug)]
pub enum Error {
    /// The program has errors, which are among the diagnostics.
    Rejected,
    /// zenac produced something invalid.
    Bug(String),
}

impl Output {
    /// The module in the WebAssembly text format.
    pub fn wat(&self) -> Result<String, Error> {
        zenac_codegen::to_wat(&self.wasm).map_err(|error| Error::Bug(format!("{error:?}")))
    }
}

impl Project {
    /// Runs every stage.
    pub fn compile(mut self, options: &Options) -> Compilation {
        let output = self.lower(options).and_then(|module| self.emit(module, options));
        dispose(self.modules, self.frees);
        Compilation {
            sources: self.sources,
            diagnostics: self.diagnostics,
            output,
            timings: self.timings,
        }
    }

    /// Like [`Project::compile`], for a process that compiles only once. It never frees the trees
    /// that the stages build, which saves a tenth of the time.
    pub fn compile_once(self, options: &Options) -> Compilation {
        Project { frees: false, ..self }.compile(options)
    }

    /// Checks the program and, if it has no errors, lowers it. Call it once: it adds to the
    /// diagnostics. The result does not depend on the level.
    pub fn lower(&mut self, options: &Options) -> Result<Module, Error> {
        let sources = self.embedded_sources(options);
        let lowering = zenac_mono::Options {
            target: options.target,
            locations: options.locations,
            runner: options.runner.clone(),
            describe_errors: options.runner.is_some()
                || options.debug
                || options.bindings.is_some(),
            bindings: options.bindings.is_some(),
            leaks: !self.frees,
        };
        let zenac_mono::Lowered { module, interface, warnings } =
            self.with_program(|program, timings| {
                timings.time("lower", || zenac_mono::lower(program, &sources, &lowering))
            })?;
        self.diagnostics.extend(warnings);
        self.interface = interface;
        if cfg!(debug_assertions) {
            zenac_ir::verify(&module)
                .map_err(|problem| Error::Bug(format!("invalid IR: {problem}")))?;
        }
        Ok(module)
    }

    /// Optimises what [`Project::lower`] gave and turns it into WebAssembly.
    pub fn emit(&mut self, mut module: Module, options: &Options) -> Result<Output, Error> {
        let emission = zenac_codegen::Options {
            debug: options.debug,
            runner: options.runner.is_some(),
            export_start: options.bindings.is_some(),
            favor_size: options.level == Level::Size,
            source_map_url: options.source_map_url.clone(),
        };
        module.sites.forgets_calls = !emission.has_sites();
        self.timings.time("optimise", || zenac_opt::optimize(&mut module, options.level));
        let sources = self.embedded_sources(options);
        let emitted =
            self.timings.time("emit", || zenac_codegen::emit(&module, &sources, &emission));
        let ir = options.print_ir.then(|| zenac_ir::print(&module));
        dispose(module, self.frees);
        match emitted {
            Ok(zenac_codegen::Output { wasm, source_map }) => Ok(Output {
                wasm,
                source_map,
                ir,
                bindings: options.bindings.as_ref().map(|file| Bindings {
                    script: zenac_bindings::script(&self.interface, file),
                    declarations: zenac_bindings::declarations(&self.interface),
                }),
            }),
            Err(zenac_codegen::Error::Limit(error)) => {
                self.diagnostics.push(*error);
                Err(Error::Rejected)
            }
            Err(zenac_codegen::Error::Invalid(problem)) => Err(Error::Bug(problem)),
        }
    }

    /// Checks the program, and hands it to `next` if it has no errors.
    fn with_program<T>(
        &mut self,
        next: impl FnOnce(&mut Program, &mut Timings) -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Error> {
        // What the parser skipped would come back from the checker as unknown names.
        if self.has_syntax_errors() {
            return Err(Error::Rejected);
        }
        let mut timings = Timings::default();
        let (found, result) = {
            let input: Input = self.input();
            let mut program = timings.time("check", || zenac_check::check(&input));
            let found = program.take_diagnostics();
            let is_sound = !has_errors(&self.diagnostics) && !has_errors(&found);
            let result = if is_sound { next(&mut program, &mut timings) } else { Err(Vec::new()) };
            dispose(program, self.frees);
            (found, result)
        };
        self.timings.merge(&timings);
        self.diagnostics.extend(found);
        result.map_err(|errors| {
            self.diagnostics.extend(errors);
            Error::Rejected
        })
    }

    /// The paths that go into the module. A file on disk must be the same from any folder, while
    /// the backtraces of a run are most useful relative to the current one.
    fn embedded_sources(&self, options: &Options) -> Sources {
        if options.runner.is_some() { self.sources.clone() } else { self.portable_sources() }
    }
}

fn dispose<T>(tree: T, frees: bool) {
    if !frees {
        std::mem::forget(tree);
    }
}
