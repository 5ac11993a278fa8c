//! The imports from `$zenac`, which only modules compiled by `zenac run` and `zenac test` have.

use wasmtime::{AnyRef, Caller, Linker, Module, OwnedRooted, Result, Rooted, Store, WasmBacktrace};

use crate::session::Host;
use crate::values;

const MODULE: &str = "$zenac";

/// Taking a backtrace is slow. Once a program has thrown through this many frames in all, only
/// the last throw of its uncaught exception is known, which the engine records for nothing.
const FRAME_BUDGET: usize = 200_000;

/// Where the latest exception was first thrown. `finally` and `throw e` throw it again, and the
/// engine knows only the last of those places.
#[derive(Default)]
pub struct Throws {
    latest: Option<(OwnedRooted<AnyRef>, WasmBacktrace)>,
    frames_taken: usize,
}

pub fn link(linker: &mut Linker<Host>, module: &Module) -> Result<()> {
    linker.func_wrap(MODULE, "throwing", record_throw)?;
    let import = module.imports().find(|it| (it.module(), it.name()) == (MODULE, "unsetVariable"));
    if let Some(signature) = import.and_then(|import| import.ty().func().cloned()) {
        linker.func_new(MODULE, "unsetVariable", signature, |mut caller, arguments, _| {
            for name in arguments {
                let name = values::read_byte_array(&mut caller, name)?;
                note_unset_variable(caller.data_mut(), &String::from_utf8_lossy(&name));
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn record_throw(mut caller: Caller<Host>, exception: Option<Rooted<AnyRef>>) -> Result<()> {
    let Some(exception) = exception else { return Ok(()) };
    let throws = &caller.data().throws;
    if throws.frames_taken > FRAME_BUDGET {
        return Ok(());
    }
    if let Some((latest, _)) = &throws.latest
        && Rooted::ref_eq(&caller, latest, &exception)?
    {
        return Ok(());
    }
    let backtrace = WasmBacktrace::capture(&caller);
    let exception = exception.to_owned_rooted(&mut caller)?;
    let throws = &mut caller.data_mut().throws;
    throws.frames_taken += backtrace.frames().len();
    throws.latest = Some((exception, backtrace));
    Ok(())
}

/// The backtrace of the first throw of `exception`, if it was recorded.
pub fn first_throw(store: &mut Store<Host>, exception: &Rooted<AnyRef>) -> Option<WasmBacktrace> {
    let (latest, backtrace) = store.data_mut().throws.latest.take()?;
    Rooted::ref_eq(store, &latest, exception).ok()?.then_some(backtrace)
}

/// Only a variable that exists was refused. Its value is never read into the note.
fn note_unset_variable(host: &mut Host, name: &str) {
    if std::env::vars_os().any(|(known, _)| known == name) {
        host.note(format!(
            "the program was not given the variable `{name}`; `--env {name}` grants it"
        ));
    }
}
