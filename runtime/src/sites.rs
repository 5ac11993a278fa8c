//! Reads the custom section `zenac.sites`, which maps code offsets to the source. Its layout is
//! described where it is written, in the code generator's `sites` module.

use wasmparser::{BinaryReader, Parser, Payload, Result};

use crate::{Frame, Place};

const SECTION: &str = "zenac.sites";

#[derive(Default)]
pub struct Sites {
    /// Where the code section's contents begin. Offsets count from there.
    code_start: usize,
    texts: Vec<String>,
    frames: Vec<SourceFrame>,
    /// In order of offset. Each holds until the next.
    sites: Vec<Site>,
}

/// Its references to texts and frames count from 1, and 0 is none.
struct SourceFrame {
    function: usize,
    file: usize,
    line: u32,
    column: u32,
    caller: usize,
}

struct Site {
    offset: usize,
    frame: usize,
    cause: usize,
}

/// Whether `zenac run` or `zenac test` compiled the module: the section's first byte says so.
pub fn is_compiled_for_run(wasm: &[u8]) -> bool {
    find(wasm).is_some_and(|(_, section)| section.first() == Some(&1))
}

/// The start of the code, and the section's contents.
fn find(wasm: &[u8]) -> Option<(usize, &[u8])> {
    let mut code_start = 0;
    for payload in Parser::new(0).parse_all(wasm) {
        match payload.ok()? {
            Payload::CodeSectionStart { range, .. } => code_start = range.start,
            Payload::CustomSection(section) if section.name() == SECTION => {
                return Some((code_start, section.data()));
            }
            _ => {}
        }
    }
    None
}

impl Sites {
    pub fn read(wasm: &[u8]) -> Option<Sites> {
        let (code_start, section) = find(wasm)?;
        Self::parse(code_start, &mut BinaryReader::new(section, 0)).ok()
    }

    fn parse(code_start: usize, reader: &mut BinaryReader) -> Result<Sites> {
        let index = |reader: &mut BinaryReader| reader.read_var_u32().map(|index| index as usize);
        let mut table = Sites { code_start, ..Sites::default() };
        reader.read_u8()?;
        for _ in 0..index(reader)? {
            table.texts.push(reader.read_unlimited_string()?.to_string());
        }
        for _ in 0..index(reader)? {
            table.frames.push(SourceFrame {
                function: index(reader)?,
                file: index(reader)?,
                line: reader.read_var_u32()?,
                column: reader.read_var_u32()?,
                // A caller comes before its callee, so no chain can loop.
                caller: index(reader)?.min(table.frames.len()),
            });
        }
        let mut offset = 0;
        for _ in 0..index(reader)? {
            offset += index(reader)?;
            table.sites.push(Site { offset, frame: index(reader)?, cause: index(reader)? });
        }
        Ok(table)
    }

    /// The source frames at a module offset, innermost first: several if calls were inlined there,
    /// none in generated code.
    pub fn frames(&self, offset: usize) -> Vec<Frame> {
        let frame = |number: usize| self.frames.get(number.checked_sub(1)?);
        let innermost = self.site(offset).and_then(|site| frame(site.frame));
        std::iter::successors(innermost, |inner| frame(inner.caller))
            .map(|frame| Frame {
                function: self.text(frame.function).unwrap_or_default(),
                place: (self.text(frame.file)).map(|file| Place {
                    file,
                    line: frame.line,
                    column: frame.column,
                }),
            })
            .collect()
    }

    /// What a trap at a module offset means, if the compiler knows better than the engine.
    pub fn cause(&self, offset: usize) -> Option<String> {
        self.text(self.site(offset)?.cause)
    }

    fn site(&self, offset: usize) -> Option<&Site> {
        let offset = offset.checked_sub(self.code_start)?;
        self.sites[..self.sites.partition_point(|site| site.offset <= offset)].last()
    }

    fn text(&self, number: usize) -> Option<String> {
        self.texts.get(number.checked_sub(1)?).cloned()
    }
}
