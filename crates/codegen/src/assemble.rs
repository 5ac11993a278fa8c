//! Numbers the types, functions and globals, and writes the sections that have anything in them.

use std::borrow::Cow;
use std::cmp::Reverse;

use indexmap::{IndexMap, IndexSet};
use wasm_encoder::{
    CodeSection, ConstExpr, CustomSection, DataCountSection, DataSection, Encode, EntityType,
    ExportKind, ExportSection, FunctionSection, GlobalSection, GlobalType, ImportSection,
    MemorySection, MemoryType, Module, NameMap, NameSection, Section, StartSection, TagKind,
    TagSection, TagType,
};
use zenac_diagnostics::Sources;
use zenac_ir::{Exported, FuncId, GlobalId};

use crate::code::{Code, Ins};
use crate::constants::Data;
use crate::counts::Counts;
use crate::encode::Encoder;
use crate::program::Program;
use crate::sites::Marks;
use crate::types::TypeIndices;
use crate::{Error, Output, limits, source_map};

/// A function or global with a lower index takes one byte to name.
const SHORT_INDICES: usize = 128;

pub fn module(
    program: &Program,
    bodies: IndexMap<FuncId, Code>,
    inits: IndexMap<GlobalId, Code>,
    data: &Data,
    sources: &Sources,
) -> Result<Output, Error> {
    let counts = Counts::new(program, &Vec::from_iter(bodies.values().chain(inits.values())));
    let (functions, globals) = (function_order(program, &counts), global_order(&inits, &counts));
    let mut encoder = Encoder {
        program,
        types: TypeIndices::new(program, &counts.types),
        functions: program.for_each_function(0),
        globals: program.module.globals.with_each(0),
    };
    limits::check_types(program, encoder.types.order.iter().copied())?;
    functions.iter().zip(0..).for_each(|(&id, index)| encoder.functions[id] = index);
    globals.iter().zip(0..).for_each(|(&id, index)| encoder.globals[id] = index);

    // Function types are collected as they are met, so the type section is the last to be made.
    let (imports, signatures) = function_sections(&mut encoder, &functions);
    let tags = tag_section(&mut encoder);
    counts.tuple_blocks.iter().for_each(|&ty| encoder.types.add_tuple_block(ty));
    let global_section = global_section(&encoder, &globals, &inits);
    let (code, marks) = code_section(&encoder, &functions, &bodies)?;

    let mut module = Module::new();
    add(&mut module, &encoder.types.section());
    add(&mut module, &imports);
    add(&mut module, &signatures);
    add(&mut module, &memory_section(program));
    add(&mut module, &tags);
    add(&mut module, &global_section);
    add(&mut module, &export_section(&encoder));
    if let Some(start) = program.start.filter(|_| !program.options.export_start) {
        module.section(&StartSection { function_index: encoder.functions[start] });
    }
    let mut segments = DataSection::new();
    if !data.bytes.is_empty() {
        segments.passive(data.bytes.iter().copied());
        module.section(&DataCountSection { count: 1 });
    }
    add(&mut module, &code);
    let code_start = module.len() - code.byte_len() - encoded_len(bodies.len());
    add(&mut module, &segments);

    let options = program.options;
    if options.debug {
        module.section(&name_section(&encoder, &functions, &globals));
    }
    if options.has_sites() {
        add_custom(&mut module, "zenac.sites", &marks.section(program, sources));
    }
    if let Some(url) = options.source_map_url.as_ref().filter(|_| options.debug) {
        let mut contents = Vec::new();
        url.encode(&mut contents);
        add_custom(&mut module, "sourceMappingURL", &contents);
    }
    let source_map = options.debug.then(|| source_map::write(program, &marks, code_start, sources));
    Ok(Output { wasm: module.finish(), source_map })
}

/// Imports have to come first.
fn function_order(program: &Program, counts: &Counts) -> Vec<FuncId> {
    let mut order = program.functions.clone();
    if order.len() > SHORT_INDICES {
        order.sort_by_key(|&id| Reverse(counts.functions[id]));
    }
    order.sort_by_key(|&id| program.function(id).import.is_none());
    order
}

/// An initialiser may only read earlier globals.
fn global_order(inits: &IndexMap<GlobalId, Code>, counts: &Counts) -> IndexSet<GlobalId> {
    fn place(id: GlobalId, inits: &IndexMap<GlobalId, Code>, order: &mut IndexSet<GlobalId>) {
        if order.contains(&id) {
            return;
        }
        for instruction in &inits[&id].instructions {
            if let Ins::GlobalGet(other) = *instruction {
                place(other, inits, order);
            }
        }
        order.insert(id);
    }
    let mut by_use: Vec<_> = inits.keys().copied().collect();
    if by_use.len() > SHORT_INDICES {
        by_use.sort_by_key(|&id| Reverse(counts.globals[id]));
    }
    let mut order = IndexSet::new();
    by_use.into_iter().for_each(|id| place(id, inits, &mut order));
    order
}

fn function_sections(encoder: &mut Encoder, order: &[FuncId]) -> (ImportSection, FunctionSection) {
    let (mut imports, mut signatures) = (ImportSection::new(), FunctionSection::new());
    for &id in order {
        let function = encoder.program.function(id);
        let signature = encoder.types.function(function);
        if let Some(import) = &function.import {
            imports.import(&import.module, &import.name, EntityType::Function(signature));
        } else {
            signatures.function(signature);
        }
    }
    (imports, signatures)
}

fn memory_section(program: &Program) -> MemorySection {
    let mut section = MemorySection::new();
    if program.has_memory() {
        section.memory(MemoryType {
            minimum: 1,
            maximum: None,
            memory64: false,
            shared: false,
            page_size_log2: None,
        });
    }
    section
}

fn tag_section(encoder: &mut Encoder) -> TagSection {
    let mut section = TagSection::new();
    if encoder.program.uses.exceptions {
        let func_type_idx = encoder.types.signature(&[encoder.program.module.exception], &[]);
        section.tag(TagType { kind: TagKind::Exception, func_type_idx });
    }
    section
}

fn global_section(
    encoder: &Encoder,
    order: &IndexSet<GlobalId>,
    inits: &IndexMap<GlobalId, Code>,
) -> GlobalSection {
    let mut section = GlobalSection::new();
    for id in order {
        let global = &encoder.program.module.globals[*id];
        let mutable = global.mutable || encoder.program.deferred_globals.contains(id);
        let mut init = Vec::new();
        encoder.instructions(&inits[id], &mut init, &mut Vec::new());
        let ty = GlobalType { val_type: encoder.types.value(global.ty), mutable, shared: false };
        section.global(ty, &ConstExpr::raw(init));
    }
    section
}

fn export_section(encoder: &Encoder) -> ExportSection {
    let program = encoder.program;
    let mut section = ExportSection::new();
    for export in &program.module.exports {
        match export.item {
            Exported::Function(id) => {
                section.export(&export.name, ExportKind::Func, encoder.functions[id])
            }
            Exported::Global(id) => {
                section.export(&export.name, ExportKind::Global, encoder.globals[id])
            }
        };
    }
    if let Some(start) = program.start.filter(|_| program.options.export_start) {
        section.export("$zenac.start", ExportKind::Func, encoder.functions[start]);
    }
    if program.has_memory() {
        section.export("memory", ExportKind::Memory, 0);
    }
    if program.uses.exceptions {
        section.export("zena_exception", ExportKind::Tag, 0);
    }
    section
}

fn code_section(
    encoder: &Encoder,
    order: &[FuncId],
    bodies: &IndexMap<FuncId, Code>,
) -> Result<(CodeSection, Marks), Error> {
    let program = encoder.program;
    let (mut section, mut marks) = (CodeSection::new(), Marks::default());
    let in_order = order.iter().filter_map(|id| bodies.get_key_value(id)).collect();
    let encoded = zenac_threads::map(in_order, program.is_big(), |(&id, code)| {
        let mut offsets = Vec::new();
        let body = encoder.body(code, &mut offsets);
        (id, code, body, offsets)
    });
    for (id, code, body, offsets) in encoded {
        limits::check_body(program, id, code.locals.len(), body.len())?;
        section.raw(&body);
        let start = encoded_len(bodies.len()) + section.byte_len() - body.len();
        marks.add_function(program, id, code, start, &offsets);
    }
    Ok((section, marks))
}

fn name_section(
    encoder: &Encoder,
    functions: &[FuncId],
    globals: &IndexSet<GlobalId>,
) -> NameSection {
    fn names<'n>(all: impl Iterator<Item = &'n str>) -> NameMap {
        let mut map = NameMap::new();
        all.zip(0..).for_each(|(name, index)| map.append(index, limits::shortened(name)));
        map
    }
    let program = encoder.program;
    let mut section = NameSection::new();
    section.functions(&names(functions.iter().map(|&id| &*program.function(id).name)));
    section.types(&names(encoder.types.order.iter().map(|&id| &*program.module.types[id].name)));
    section.globals(&names(globals.iter().map(|&id| &*program.module.globals[id].name)));
    section
}

/// Adds a section that is a list, unless the list is empty.
fn add(module: &mut Module, section: &impl Section) {
    let mut encoded = Vec::new();
    section.encode(&mut encoded);
    if encoded != [1, 0] {
        module.section(section);
    }
}

fn add_custom(module: &mut Module, name: &str, contents: &[u8]) {
    module.section(&CustomSection { name: Cow::Borrowed(name), data: Cow::Borrowed(contents) });
}

fn encoded_len(number: usize) -> usize {
    let mut encoded = Vec::new();
    number.encode(&mut encoded);
    encoded.len()
}
