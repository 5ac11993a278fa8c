//! A backtrace in terms of the source, and its printed form with repeats folded.

use std::fmt;

use wasmtime::{FrameInfo, WasmBacktrace};

use crate::engine::MAX_FRAMES;
use crate::sites::Sites;

/// The longest cycle of mutually recursive calls that is folded.
const MAX_CYCLE: usize = 16;

/// Lines printed before the rest is only counted.
const MAX_LINES: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Backtrace {
    /// Innermost first, with inlined calls and without the compiler's own functions.
    pub frames: Vec<Frame>,
    /// Whether the stack was deeper than this.
    pub truncated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub function: String,
    pub place: Option<Place>,
}

/// Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl Backtrace {
    pub(crate) fn new(engine: &WasmBacktrace, sites: Option<&Sites>) -> Backtrace {
        let source_frames = |frame: &FrameInfo| match (sites, frame.module_offset()) {
            (Some(sites), Some(offset)) => sites.frames(offset),
            (Some(_), None) => Vec::new(),
            (None, _) => vec![Frame { function: engine_name(frame), place: None }],
        };
        Backtrace {
            frames: engine.frames().iter().flat_map(source_frames).collect(),
            truncated: engine.frames().len() >= MAX_FRAMES,
        }
    }
}

fn engine_name(frame: &FrameInfo) -> String {
    frame
        .func_name()
        .map_or_else(|| format!("wasm function {}", frame.func_index()), str::to_string)
}

/// Each line is preceded by a line break, so that it can follow the cause.
impl fmt::Display for Backtrace {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut rest = self.frames.as_slice();
        let mut lines = 0;
        while !rest.is_empty() && lines < MAX_LINES {
            let (length, times) = leading_cycle(rest);
            for frame in &rest[..length] {
                write!(out, "\n    at {frame}")?;
            }
            rest = &rest[length * times..];
            lines += length;
            if times > 1 {
                let calls = if length == 1 { "call".into() } else { format!("{length} calls") };
                if self.truncated && rest.len() < length {
                    return write!(
                        out,
                        "\n    ... the {calls} above repeated at least {} more times",
                        times - 1
                    );
                }
                write!(out, "\n    ... the {calls} above repeated {} more times", times - 1)?;
            }
        }
        match (rest.len(), self.truncated) {
            (0, false) => Ok(()),
            (count, false) => write!(out, "\n    ... and {count} more"),
            (_, true) => write!(out, "\n    ... and many more"),
        }
    }
}

/// The length and count of the run of repeats that covers most of the start of `frames`.
fn leading_cycle(frames: &[Frame]) -> (usize, usize) {
    let repeats = |length| frames.chunks(length).take_while(|it| **it == frames[..length]).count();
    (1..=MAX_CYCLE.min(frames.len()))
        .rev()
        .map(|length| (length, repeats(length)))
        .filter(|(_, times)| *times > 2)
        .max_by_key(|(length, times)| length * times)
        .unwrap_or((1, 1))
}

impl fmt::Display for Frame {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.place {
            Some(Place { file, line, column }) => {
                write!(out, "{} ({file}:{line}:{column})", self.function)
            }
            None => write!(out, "{}", self.function),
        }
    }
}
