//! Runs a WebAssembly module in the embedded wasmtime: zenac's output for either target, or any
//! other module that imports only `console` and WASI preview 1. How a run ended is returned as data.

mod backtrace;
mod console;
mod engine;
mod failure;
mod heap;
mod hooks;
#[cfg(target_os = "linux")]
mod pages;
mod session;
mod sites;
mod start;
mod streams;
mod values;
mod wasi;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

pub use backtrace::{Backtrace, Frame, Place};
pub use failure::{Cause, Failure, Rejection};
use streams::Streams;

/// What to call, and what the program may use.
#[derive(Clone, Debug, Default)]
pub struct RunOptions {
    /// The export to call instead of `main`.
    pub invoke: Option<String>,
    /// The first of the program's arguments.
    pub program_name: String,
    /// The other arguments, which are also the parameters of an export that takes any.
    pub args: Vec<String>,
    /// Granted folders, each `PATH` or `HOST_PATH::GUEST_PATH`.
    pub dirs: Vec<String>,
    /// Granted variables, with their values.
    pub env: Vec<(String, String)>,
    /// In bytes. It bounds the heap, and separately the linear memory.
    pub max_heap: Option<u64>,
    pub timeout: Option<Duration>,
    /// Whether the export's result is written to standard output.
    pub print_result: bool,
    /// Compile without optimising and on one thread, for many tiny programs.
    pub quick_start: bool,
    pub io: Io,
}

/// Where the program's standard streams lead.
#[derive(Clone, Debug, Default)]
pub enum Io {
    #[default]
    Inherit,
    /// Output is collected in the [`Outcome`].
    Capture { stdin: Vec<u8> },
}

#[derive(Debug)]
pub struct Outcome {
    pub end: End,
    /// Empty unless captured.
    pub stdout: Vec<u8>,
    /// Empty unless captured.
    pub stderr: Vec<u8>,
    /// Accesses that the sandbox refused, each with the flag that would allow it.
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub enum End {
    /// With the text of the result, if there is one.
    Returned(Option<String>),
    Exited(i32),
    /// Whoever read the output has gone, so the program was stopped.
    PipeClosed,
    Failed(Failure),
    /// The program was never started.
    Rejected(Rejection),
}

impl End {
    /// The exit status of `zenac run`.
    pub fn status(&self) -> i32 {
        match self {
            End::Returned(_) | End::PipeClosed => 0,
            End::Exited(status) => *status,
            End::Failed(_) => 3,
            End::Rejected(Rejection::Arguments(_)) => 2,
            End::Rejected(_) => 1,
        }
    }
}

/// How long buffered output may wait, and how often the time limit is looked at.
const TICK: Duration = Duration::from_millis(20);

/// How long past its time limit a program may stay blocked in a system call before it is abandoned.
const GRACE: Duration = Duration::from_millis(500);

/// Instantiates `wasm` and calls its entry point, on a thread with a large stack.
pub fn run(wasm: &[u8], options: &RunOptions) -> Outcome {
    let streams = Arc::new(Streams::new(&options.io));
    let (end, notes) = supervise(wasm, options, &streams)
        .unwrap_or_else(|rejection| (End::Rejected(rejection), Vec::new()));
    let end = match (streams.flush(), end) {
        (Err(error), End::Returned(_) | End::Exited(0)) => failure::of_output_error(&error),
        (_, end) => end,
    };
    let (stdout, stderr) = streams.take_captured();
    Outcome { end, stdout, stderr, notes }
}

/// Starts the program's thread, then flushes its output and watches the clock until it ends.
fn supervise(
    wasm: &[u8],
    options: &RunOptions,
    streams: &Arc<Streams>,
) -> Result<(End, Vec<String>), Rejection> {
    let program = session::Program::compile(wasm, options)?;
    let (engine, ticks) = (program.engine().clone(), program.ticks.clone());
    let (sender, receiver) = mpsc::channel();
    let work = {
        let (options, streams) = (options.clone(), streams.clone());
        move || program.run(&options, streams, |report| drop(sender.send(report)))
    };
    let worker = thread::Builder::new()
        .stack_size(engine::THREAD_STACK)
        .spawn(work)
        .map_err(|error| Rejection::Engine(error.to_string()))?;

    let started = Instant::now();
    loop {
        match receiver.recv_timeout(TICK) {
            Ok(report) => return report,
            Err(RecvTimeoutError::Timeout) => streams.flush_if_idle(),
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().expect_err("only a panic sends no report"))
            }
        }
        ticks.fetch_add(1, Ordering::Relaxed);
        let Some(limit) = options.timeout else { continue };
        match started.elapsed().checked_sub(limit) {
            Some(overtime) if overtime > GRACE => {
                return Ok((End::Failed(Cause::Timeout(limit).into()), Vec::new()));
            }
            Some(_) => engine.increment_epoch(),
            None => {}
        }
    }
}
