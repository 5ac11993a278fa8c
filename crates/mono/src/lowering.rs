//! The state of the whole pass, and the worklist that drives it.

use std::mem::take;

use indexmap::IndexMap;
use zenac_check::model::Known;
use zenac_check::{Program, Type};
use zenac_diagnostics::{Diagnostic, Sources, Span};
use zenac_ir as ir;

use crate::bindings::Bindings;
use crate::closures::Closures;
use crate::dispatch::Dispatch;
use crate::forms::Forms;
use crate::frame::Frame;
use crate::globals::Globals;
use crate::helpers::Helpers;
use crate::host::Boundary;
use crate::instances::{Instance, Instances};
use crate::layout::Layouts;
use crate::limits::{Cause, Instantiation};
use crate::signatures::Signatures;
use crate::views::Views;
use crate::{Lowered, Options};

/// Each module of this crate adds methods to this, and owns one of its fields.
pub struct Lowering<'p, 'a> {
    pub program: &'p mut Program<'a>,
    pub sources: &'p Sources,
    pub options: &'p Options,
    pub module: ir::Module,
    /// The function being built.
    pub frame: Frame,
    pub forms: Forms,
    pub layouts: Layouts,
    pub instances: Instances,
    pub signatures: Signatures,
    pub dispatch: Dispatch,
    pub closures: Closures,
    pub helpers: Helpers,
    pub globals: Globals,
    pub boundary: Boundary,
    pub bindings: Bindings,
    pub views: Views,
    /// A stack, so that instantiation without end reaches its depth limit before it fans out.
    pub jobs: Vec<(Job, Cause)>,
    pub instantiations: Vec<Instantiation>,
    /// Set when a limit is passed. Nothing more is built.
    pub has_given_up: bool,
    errors: IndexMap<Span, Diagnostic>,
}

pub enum Job {
    Function(ir::FuncId, Instance),
    /// Teach a dispatcher what to do for a class.
    Arm {
        dispatcher: usize,
        class: Type,
    },
}

impl<'p, 'a> Lowering<'p, 'a> {
    pub fn new(program: &'p mut Program<'a>, sources: &'p Sources, options: &'p Options) -> Self {
        Lowering {
            program,
            sources,
            options,
            module: ir::Module::default(),
            frame: Frame::default(),
            forms: Forms::default(),
            layouts: Layouts::default(),
            instances: Instances::default(),
            signatures: Signatures::default(),
            dispatch: Dispatch::default(),
            closures: Closures::default(),
            helpers: Helpers::default(),
            globals: Globals::default(),
            boundary: Boundary::default(),
            bindings: Bindings::default(),
            views: Views::default(),
            jobs: Vec::new(),
            instantiations: Vec::new(),
            has_given_up: false,
            errors: IndexMap::new(),
        }
    }

    pub fn run(mut self) -> (Lowered, Vec<Diagnostic>) {
        let error = self.known_type(Known::Error, &[]);
        self.module.exception = self.repr(error).with_nullable(false);

        self.reach_initializers();
        self.export_declarations();
        self.drain();
        self.export_bindings();
        self.export_support();
        self.drain();
        self.export_describe();
        self.drain();

        // Every class that can exist is known from here on.
        if !self.has_given_up {
            self.finish_start_function();
            self.finish_dispatchers();
            self.finish_closure_dispatchers();
            self.finish_late_helpers();
            self.finish_layouts();
            self.check_export_names();
        }
        self.errors.sort_keys();
        let errors = take(&mut self.errors).into_values().collect();
        let Bindings { interface, warnings, .. } = take(&mut self.bindings);
        let module = take(&mut self.module);
        if self.options.leaks {
            std::mem::forget(self);
        }
        (Lowered { module, interface, warnings }, errors)
    }

    pub fn drain(&mut self) {
        while !self.has_given_up
            && let Some((job, cause)) = self.jobs.pop()
        {
            self.frame.cause = cause;
            match job {
                Job::Function(id, instance) => self.define_instance(id, instance),
                Job::Arm { dispatcher, class } => self.add_arm(dispatcher, class),
            }
        }
    }

    /// Keeps the first error at each place, however many instantiations repeat it.
    pub fn report(&mut self, error: Diagnostic) {
        self.errors.entry(error.span).or_insert(error);
    }

    pub fn known_type(&mut self, class: Known, args: &[Type]) -> Type {
        let class = self.program.known(class);
        self.program.types.class(class, args)
    }
}
