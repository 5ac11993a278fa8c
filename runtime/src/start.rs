//! Turns a module's start function into an export.
//!
//! While a start function runs there is no instance, so the host could neither read a string that
//! it logs nor describe an exception that it throws. Called after instantiation, it has both.

use wasm_encoder::{Encode, ExportKind, RawSection, SectionId};
use wasmparser::{BinaryReader, Parser, Payload};

/// The name under which the start function is exported.
pub const EXPORT: &str = "$zenac.start";

/// The rewritten module, or `None` if there is no start function or the module is malformed.
pub fn defer(wasm: &[u8]) -> Option<Vec<u8>> {
    let mut sections = Vec::new();
    let mut start = None;
    for payload in Parser::new(0).parse_all(wasm) {
        let payload = payload.ok()?;
        match payload {
            Payload::StartSection { func, .. } => start = Some(func),
            Payload::CodeSectionStart { .. } if start.is_none() => return None,
            _ => {}
        }
        sections.extend(payload.as_section().map(|(id, range)| (id, &wasm[range])));
    }

    const EXPORTS: u8 = SectionId::Export as u8;
    const START: u8 = SectionId::Start as u8;
    let old_exports = sections.iter().find(|(id, _)| *id == EXPORTS).map(|(_, data)| *data);
    let exports = with_export(old_exports.unwrap_or(&[0]), start?)?;
    let mut module = wasm_encoder::Module::new();
    for (id, data) in sections {
        match id {
            EXPORTS => continue,
            START => module.section(&RawSection { id: EXPORTS, data: &exports }),
            _ => module.section(&RawSection { id, data }),
        };
    }
    Some(module.finish())
}

/// The contents of an export section, with `function` added.
fn with_export(section: &[u8], function: u32) -> Option<Vec<u8>> {
    let mut reader = BinaryReader::new(section, 0);
    let mut extended = Vec::new();
    reader.read_var_u32().ok()?.checked_add(1)?.encode(&mut extended);
    extended.extend(&section[reader.current_position()..]);
    EXPORT.encode(&mut extended);
    ExportKind::Func.encode(&mut extended);
    function.encode(&mut extended);
    Some(extended)
}
