//! The custom section `zenac.sites`, from which the runner makes backtraces.
//!
//! ```text
//! section = for_runner:byte vec(text) vec(frame) vec(mark)
//! frame   = function:text# file:text# line column caller:frame#
//! mark    = offset_from_previous frame# cause:text#
//! ```
//!
//! Numbers are unsigned LEB128. A `#` counts from 1, and 0 is none. Offsets start at the code
//! section's contents, and each mark holds until the next. A frame has a caller if it was inlined.

use std::sync::Arc;

use indexmap::IndexSet;
use wasm_encoder::Encode;
use zenac_diagnostics::{Sources, Span};
use zenac_ir::{FuncId, FunctionKind, Site, TrapCause, Type};

use crate::code::{BlockKind, Code, Ins};
use crate::limits;
use crate::program::Program;

/// The places in the code where the site changes, in order.
#[derive(Default)]
pub struct Marks(pub Vec<Mark>);

pub struct Mark {
    pub offset: usize,
    pub function: FuncId,
    pub site: Site,
    cause: Option<Cause>,
}

/// What a trap means, where the engine cannot tell.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Trap(TrapCause),
    Cast(Type),
}

impl Marks {
    /// `offsets` has one entry for each instruction, from the `start` of the body.
    pub fn add_function(
        &mut self,
        program: &Program,
        function: FuncId,
        code: &Code,
        start: usize,
        offsets: &[usize],
    ) {
        let options = program.options;
        if !options.has_sites() {
            return;
        }
        let mut current = (program.function(function).site, None);
        self.0.push(Mark { offset: start, function, site: current.0, cause: None });
        for ((instruction, &site), offset) in code.instructions.iter().zip(&code.sites).zip(offsets)
        {
            let cause = match *instruction {
                Ins::Unreachable(cause) => cause.map(Cause::Trap),
                Ins::Cast { written, .. } | Ins::NonNull(written) => written.map(Cause::Cast),
                _ => None,
            };
            let is_wanted =
                *instruction != Ins::Removed && (options.debug || can_stop(instruction));
            if is_wanted && (site, cause) != current {
                current = (site, cause);
                self.0.push(Mark { offset: start + offset, function, site, cause });
            }
        }
    }

    pub fn section(&self, program: &Program, sources: &Sources) -> Vec<u8> {
        let mut tables = Tables::default();
        let mut marks = Vec::new();
        let mut previous = 0;
        for mark in &self.0 {
            (mark.offset - previous).encode(&mut marks);
            previous = mark.offset;
            tables.frame(program, mark).encode(&mut marks);
            mark.cause.map_or(0, |cause| tables.text(&describe(program, cause))).encode(&mut marks);
        }
        let mut frames = Vec::new();
        for (function, span, caller) in std::mem::take(&mut tables.frames) {
            let file = span.map_or(0, |span| tables.text(sources.path(span.file)));
            let position = span.map(|span| sources.position(span.file, span.start));
            let (line, column) =
                position.map_or((0, 0), |it| (it.line as usize, it.column as usize));
            frames.push([function, file, line, column, caller]);
        }

        let mut section = vec![u8::from(program.options.runner)];
        tables.texts.len().encode(&mut section);
        tables.texts.iter().for_each(|text| text.encode(&mut section));
        frames.len().encode(&mut section);
        frames.iter().flatten().for_each(|number| number.encode(&mut section));
        self.0.len().encode(&mut section);
        section.extend(marks);
        section
    }
}

/// Whether a backtrace can show this instruction. A time limit is noticed at the top of a loop.
fn can_stop(instruction: &Ins) -> bool {
    match instruction {
        Ins::Numeric(op) => op.can_trap(),
        Ins::Open(kind, _) => *kind == BlockKind::Loop,
        Ins::Call(_) | Ins::Throw | Ins::Unreachable(_) | Ins::Memory(_) => true,
        Ins::NonNull(_) | Ins::Cast { .. } | Ins::ArrayLen | Ins::On(..) => true,
        _ => false,
    }
}

fn describe(program: &Program, cause: Cause) -> String {
    match cause {
        Cause::Trap(cause) => cause.message().to_string(),
        Cause::Cast(ty) if let Some(id) = ty.def() => {
            format!("the cast to `{}` failed", program.module.types[id].name)
        }
        Cause::Cast(_) => TrapCause::FailedCast.message().to_string(),
    }
}

#[derive(Default)]
struct Tables {
    texts: IndexSet<Arc<str>>,
    /// The function's name, the place in it, and the caller.
    frames: IndexSet<(usize, Option<Span>, usize)>,
}

impl Tables {
    fn text(&mut self, text: &str) -> usize {
        1 + self.texts.get_index_of(text).unwrap_or_else(|| self.texts.insert_full(text.into()).0)
    }

    /// The innermost frame at a mark that the program's author wrote.
    fn frame(&mut self, program: &Program, mark: &Mark) -> usize {
        let frames = program.module.sites.frames(mark.site, program.function(mark.function));
        let written = frames.iter().rev().filter(|frame| frame.kind == FunctionKind::User);
        written.fold(0, |caller, frame| {
            let function = self.text(limits::shortened(&frame.function));
            1 + self.frames.insert_full((function, frame.span, caller)).0
        })
    }
}
