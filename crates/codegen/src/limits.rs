//! The limits that wasmtime and V8 put on a module, as errors at the place that passes them.

use zenac_diagnostics::{Diagnostic, FileId, Span};
use zenac_ir::{Exported, FuncId, Site, TypeId};

use crate::Error;
use crate::program::Program;

/// Of `array.new_fixed`. Longer literals are built another way.
pub const ARRAY_OPERANDS: usize = 10_000;
/// Of `br_table`. Wider switches are split.
pub const TABLE_ENTRIES: usize = 65_000;

const PARAMETERS: usize = 1000;
const RESULTS: usize = 1000;
const LOCALS: usize = 50_000;
const FUNCTION_BYTES: usize = 7_654_321;
const FIELDS: usize = 10_000;
const ANCESTORS: usize = 63;
const NAME_BYTES: usize = 100_000;
const EXPORTS: usize = 100_000;
/// Of functions, of globals and of types.
const DEFINITIONS: usize = 1_000_000;

pub fn check_program(program: &Program) -> Result<(), Error> {
    let module = program.module;
    let whole = Subject { program, name: None, site: Site::NONE };
    whole.check(program.functions.len(), DEFINITIONS, "functions")?;
    whole.check(program.globals.len(), DEFINITIONS, "globals and literals")?;
    whole.check(module.exports.len(), EXPORTS, "exports")?;
    for &id in &program.functions {
        let (function, subject) = (program.function(id), Subject::function(program, id));
        subject.check(function.params.len(), PARAMETERS, "parameters")?;
        subject.check(module.types.values(&function.result).len(), RESULTS, "results")?;
        if let Some(import) = &function.import {
            subject.check(
                import.module.len().max(import.name.len()),
                NAME_BYTES,
                "bytes in its import's name",
            )?;
        }
    }
    for export in &module.exports {
        let site = match export.item {
            Exported::Function(id) => program.function(id).site,
            Exported::Global(_) => Site::NONE,
        };
        let subject = Subject { program, name: Some(&export.name), site };
        subject.check(export.name.len(), NAME_BYTES, "bytes in its name")?;
        if (export.name == "memory" && program.has_memory())
            || (export.name == "zena_exception" && program.uses.exceptions)
        {
            let message =
                format!("the export `{}` has the name of one that zenac adds", export.name);
            return Err(subject.error("export-collision", message, "rename it"));
        }
    }
    Ok(())
}

pub fn check_types(
    program: &Program,
    ids: impl ExactSizeIterator<Item = TypeId>,
) -> Result<(), Error> {
    let types = &program.module.types;
    Subject { program, name: None, site: Site::NONE }.check(ids.len(), DEFINITIONS, "types")?;
    for id in ids {
        let site = program.uses.created.get(&id).copied().unwrap_or(Site::NONE);
        let subject = Subject { program, name: Some(&types[id].name), site };
        let fields = types[id].fields().len() + usize::from(program.classes.has_id(id));
        subject.check(fields, FIELDS, "fields")?;
        subject.check(types.ancestry(id).count() - 1, ANCESTORS, "levels of superclasses")?;
    }
    Ok(())
}

pub fn check_body(program: &Program, id: FuncId, locals: usize, bytes: usize) -> Result<(), Error> {
    let subject = Subject::function(program, id);
    subject.check(locals, LOCALS, "variables in use at once")?;
    subject.check(bytes, FUNCTION_BYTES, "bytes of code")
}

/// The start of a name that is too long to show.
pub fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(300)]
}

/// What a limit applies to: something with a name, or else the whole program.
struct Subject<'a> {
    program: &'a Program<'a>,
    name: Option<&'a str>,
    site: Site,
}

impl<'a> Subject<'a> {
    fn function(program: &'a Program, id: FuncId) -> Subject<'a> {
        let function = program.function(id);
        Subject { program, name: Some(&function.name), site: function.site }
    }

    fn check(&self, count: usize, limit: usize, what: &str) -> Result<(), Error> {
        if count <= limit {
            return Ok(());
        }
        let name = self.name.map_or("the program".into(), |name| format!("`{}`", shortened(name)));
        let message =
            format!("{name} has {count} {what}, and WebAssembly engines allow at most {limit}");
        Err(self.error("engine-limit", message, "split it into smaller parts"))
    }

    /// What has no place of its own is reported at the first export that has.
    fn error(&self, code: &'static str, message: String, help: &str) -> Error {
        let module = self.program.module;
        let exports = module.exports.iter().filter_map(|export| match export.item {
            Exported::Function(id) => Some(module.functions[id].site),
            Exported::Global(_) => None,
        });
        let span = [self.site].into_iter().chain(exports).find_map(|site| module.sites.span(site));
        let span = span.unwrap_or(Span::new(FileId(0), 0, 0));
        Error::Limit(Box::new(Diagnostic::error(code, span, message).with_note(help)))
    }
}
