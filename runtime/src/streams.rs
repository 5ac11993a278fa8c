//! The program's standard streams: the process's own, or buffers.

use std::io::{self, Cursor, IsTerminal, Read, Write};
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Io;

/// Standard output is written out once this much is waiting.
const BUFFER: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Stdout,
    Stderr,
}

pub struct Streams {
    /// The rest of the input, if the streams are captured.
    captured_input: Option<Mutex<Cursor<Vec<u8>>>>,
    interactive: bool,
    output: Mutex<Output>,
}

#[derive(Default)]
struct Output {
    stdout: Vec<u8>,
    stderr: Vec<u8>,
    /// A failure of a flush that the program did not ask for, kept for its next write.
    error: Option<io::Error>,
}

impl Streams {
    pub fn new(io: &Io) -> Streams {
        let captured_input = match io {
            Io::Inherit => None,
            Io::Capture { stdin } => Some(Mutex::new(Cursor::new(stdin.clone()))),
        };
        Streams {
            captured_input,
            interactive: io::stdout().is_terminal(),
            output: Mutex::default(),
        }
    }

    pub fn is_captured(&self) -> bool {
        self.captured_input.is_some()
    }

    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        match &self.captured_input {
            Some(input) => lock(input).read(buffer),
            None => {
                // A prompt has to be seen before its answer is awaited.
                self.flush_if_idle();
                io::stdin().read(buffer)
            }
        }
    }

    pub fn write(&self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let mut output = lock(&self.output);
        match stream {
            Stream::Stdout => output.stdout.extend(bytes),
            Stream::Stderr => output.stderr.extend(bytes),
        }
        // Standard error is never held back, which keeps the order of the two streams.
        let due = stream == Stream::Stderr
            || self.interactive
            || output.stdout.len() >= BUFFER
            || output.error.is_some();
        if due && !self.is_captured() { output.flush() } else { Ok(()) }
    }

    pub fn write_line(&self, stream: Stream, text: &[u8]) -> io::Result<()> {
        self.write(stream, &[text, b"\n"].concat())
    }

    /// Writes out what is waiting, unless the program's thread is blocked doing just that.
    pub fn flush(&self) -> io::Result<()> {
        match self.output.try_lock() {
            Ok(mut output) if !self.is_captured() => output.flush(),
            _ => Ok(()),
        }
    }

    /// Like `flush`, but leaves a failure for the program's next write to meet.
    pub fn flush_if_idle(&self) {
        if let Err(error) = self.flush() {
            lock(&self.output).error = Some(error);
        }
    }

    /// Standard output and standard error.
    pub fn take_captured(&self) -> (Vec<u8>, Vec<u8>) {
        if !self.is_captured() {
            return Default::default();
        }
        let mut output = lock(&self.output);
        (mem::take(&mut output.stdout), mem::take(&mut output.stderr))
    }
}

impl Output {
    fn flush(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), Err)?;
        drain(&mut self.stdout, io::stdout())?;
        drain(&mut self.stderr, io::stderr())
    }
}

fn drain(waiting: &mut Vec<u8>, mut target: impl Write) -> io::Result<()> {
    if waiting.is_empty() {
        return Ok(());
    }
    let written = target.write_all(waiting).and_then(|()| target.flush());
    waiting.clear();
    written
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
