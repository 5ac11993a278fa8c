//! Why a program failed or was never started, in Zena's terms rather than the engine's.

use std::time::Duration;
use std::{fmt, io};

use wasmtime::{
    Error, GcHeapOutOfMemory, Instance, Store, ThrownException, Trap, Val, WasmBacktrace,
};
use wasmtime_wasi::I32Exit;

use crate::session::Host;
use crate::sites::Sites;
use crate::{Backtrace, End, RunOptions, hooks, values};

#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    pub backtrace: Backtrace,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// With `Class: message`, if the module can describe its exceptions.
    Exception(Option<String>),
    Trap(String),
    StackOverflow,
    /// With the limit, if one was set.
    OutOfMemory(Option<u64>),
    Timeout(Duration),
    /// An import could not do its work.
    Host(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rejection {
    NotWasm,
    Component,
    Malformed(String),
    MissingImports(Vec<String>),
    ImportType(String),
    MissingExport { name: String, available: Vec<String> },
    Arguments(String),
    Folder { path: String, cause: String },
    Engine(String),
}

/// How a run ends that the engine stopped with `error`.
pub(crate) fn of_error(
    error: &Error,
    store: &mut Store<Host>,
    instance: Option<Instance>,
    wasm: &[u8],
    options: &RunOptions,
) -> End {
    if let Some(I32Exit(status)) = error.downcast_ref() {
        return End::Exited(*status);
    }
    if let Some(error) = error.downcast_ref::<io::Error>() {
        return of_output_error(error);
    }
    let sites = Sites::read(wasm);
    let last_place = error.downcast_ref::<WasmBacktrace>();
    let mut first_throw = None;
    let cause = if error.is::<ThrownException>() {
        let exception = take_exception(store);
        if let Some(Val::AnyRef(Some(object))) = &exception {
            first_throw = hooks::first_throw(store, object);
        }
        Cause::Exception(describe(store, instance, exception))
    } else if let Some(trap) = error.downcast_ref::<Trap>() {
        let offset = last_place.and_then(|backtrace| backtrace.frames().first()?.module_offset());
        of_trap(*trap, sites.as_ref().zip(offset).and_then(|(sites, at)| sites.cause(at)), options)
    } else if error.is::<GcHeapOutOfMemory<()>>() || store.data().heap_limit.reached {
        Cause::OutOfMemory(options.max_heap)
    } else {
        Cause::Host(error.root_cause().to_string())
    };
    let backtrace = first_throw.as_ref().or(last_place);
    let backtrace = backtrace.map(|it| Backtrace::new(it, sites.as_ref())).unwrap_or_default();
    End::Failed(Failure { cause, backtrace })
}

pub(crate) fn of_output_error(error: &io::Error) -> End {
    match error.kind() {
        io::ErrorKind::BrokenPipe => End::PipeClosed,
        _ => End::Failed(Cause::Host(format!("cannot write the program's output: {error}")).into()),
    }
}

/// `known` is the compiler's account of the cast or the `unreachable` at the trap's place.
fn of_trap(trap: Trap, known: Option<String>, options: &RunOptions) -> Cause {
    let text = match (trap, known) {
        (Trap::StackOverflow, _) => return Cause::StackOverflow,
        (Trap::Interrupt, _) => return Cause::Timeout(options.timeout.unwrap_or_default()),
        (Trap::CastFailure | Trap::UnreachableCodeReached | Trap::NullReference, Some(known)) => {
            return Cause::Trap(known);
        }
        (Trap::CastFailure, None) => "a cast failed",
        (Trap::UnreachableCodeReached, None) => "unreachable code was reached",
        (Trap::NullReference, None) => "a null or unset reference was used as an object",
        (Trap::ArrayOutOfBounds, _) => "the array index was out of bounds",
        (Trap::MemoryOutOfBounds, _) => "the memory address was out of bounds",
        (Trap::IntegerDivisionByZero, _) => "integer division by zero",
        (Trap::IntegerOverflow, _) => "integer overflow: the result does not fit the integer type",
        (Trap::BadConversionToInteger, _) => "NaN cannot be converted to an integer",
        (Trap::AllocationTooLarge, _) => "the array's length is negative or too large for the heap",
        (other, _) => return Cause::Trap(other.to_string().replace("wasm trap: ", "")),
    };
    Cause::Trap(text.to_string())
}

/// The object that was thrown.
fn take_exception(store: &mut Store<Host>) -> Option<Val> {
    store.take_pending_exception()?.fields(store).ok()?.next()
}

fn describe(
    store: &mut Store<Host>,
    instance: Option<Instance>,
    exception: Option<Val>,
) -> Option<String> {
    let describe = instance?.get_func(&mut *store, "$describe")?;
    let text = values::call_for_bytes(store, describe, &[exception?]).ok()?;
    Some(String::from_utf8_lossy(&text).into_owned())
}

impl From<Cause> for Failure {
    fn from(cause: Cause) -> Failure {
        Failure { cause, backtrace: Backtrace::default() }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.cause, self.backtrace)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cause::Exception(Some(description)) => write!(out, "uncaught exception: {description}"),
            Cause::Exception(None) => {
                write!(out, "uncaught exception (build with `-g` to see its class and message)")
            }
            Cause::Trap(text) => write!(out, "trap: {text}"),
            Cause::StackOverflow => write!(out, "stack overflow: the calls nest too deeply"),
            Cause::OutOfMemory(Some(limit)) => {
                write!(
                    out,
                    "out of memory: the heap limit of {} (`--max-heap`) was reached",
                    size_text(*limit)
                )
            }
            Cause::OutOfMemory(None) => {
                write!(out, "out of memory: the heap cannot grow any further")
            }
            Cause::Timeout(limit) => {
                write!(
                    out,
                    "timed out: the time limit of {} s (`--timeout`) was reached",
                    limit.as_secs_f64()
                )
            }
            Cause::Host(text) => write!(out, "{text}"),
        }
    }
}

/// A size as `--max-heap` takes it.
fn size_text(bytes: u64) -> String {
    let unit = [(30, 'G'), (20, 'M'), (10, 'K')]
        .into_iter()
        .find(|(bits, _)| bytes.trailing_zeros() >= *bits);
    unit.map_or_else(
        || format!("{bytes} bytes"),
        |(bits, letter)| format!("{}{letter}", bytes >> bits),
    )
}

impl Rejection {
    pub(crate) fn engine(error: Error) -> Rejection {
        Rejection::Engine(format!("{error:#}"))
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |names: &[String]| format!("`{}`", names.join("`, `"));
        match self {
            Rejection::NotWasm => write!(out, "the file is not a WebAssembly module"),
            Rejection::Component => {
                write!(out, "the file is a WebAssembly component, and zenac runs only core modules")
            }
            Rejection::Malformed(cause) => {
                write!(out, "the WebAssembly module is truncated or invalid: {cause}")
            }
            Rejection::MissingImports(names) => write!(
                out,
                "the module imports {}, which zenac does not supply (it has `console` and WASI preview 1)",
                list(names)
            ),
            Rejection::ImportType(cause) => write!(out, "the module cannot be linked: {cause}"),
            Rejection::MissingExport { name, available } if available.is_empty() => {
                write!(out, "the module exports no function `{name}`")
            }
            Rejection::MissingExport { name, available } => {
                write!(out, "the module exports no function `{name}`; it has {}", list(available))
            }
            Rejection::Arguments(message) => write!(out, "{message}"),
            Rejection::Folder { path, cause } => {
                write!(out, "cannot grant the folder `{path}` (`--dir`): {cause}")
            }
            Rejection::Engine(cause) => write!(out, "the WebAssembly engine cannot start: {cause}"),
        }
    }
}
