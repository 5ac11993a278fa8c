//! The `console` imports of the `host` target.

use wasmtime::{Caller, Extern, Linker, Module, Result, Val, format_err};

use crate::session::Host;
use crate::streams::Stream;
use crate::values;

const MODULE: &str = "console";

pub fn link(linker: &mut Linker<Host>, module: &Module) -> Result<()> {
    linker.func_wrap(MODULE, "log_i32", |caller: Caller<Host>, number: i32| {
        print(&caller, Stream::Stdout, number.to_string().as_bytes())
    })?;
    linker.func_wrap(MODULE, "log_f32", |caller: Caller<Host>, number: f32| {
        print(&caller, Stream::Stdout, values::float_text(number).as_bytes())
    })?;
    // Each module has its own string type, so these take their signatures from its imports.
    for import in module.imports().filter(|import| import.module() == MODULE) {
        let stream = match import.name() {
            "log_string" | "info_string" | "debug_string" => Stream::Stdout,
            "error_string" | "warn_string" => Stream::Stderr,
            _ => continue,
        };
        let Some(signature) = import.ty().func().cloned() else { continue };
        linker.func_new(MODULE, import.name(), signature, move |caller, arguments, _| {
            print_string(caller, stream, arguments)
        })?;
    }
    Ok(())
}

fn print_string(mut caller: Caller<Host>, stream: Stream, arguments: &[Val]) -> Result<()> {
    let [string, Val::I32(length)] = arguments else {
        return Err(format_err!("`console` takes a string and its length"));
    };
    let get_byte =
        (caller.get_export("$stringGetByte").and_then(Extern::into_func)).ok_or_else(|| {
            format_err!("the module logs a string but does not export `$stringGetByte`")
        })?;
    let string = values::as_extern(&mut caller, string)?;
    let text = values::read_string(&mut caller, get_byte, string, *length)?;
    print(&caller, stream, &text)
}

fn print(caller: &Caller<Host>, stream: Stream, text: &[u8]) -> Result<()> {
    Ok(caller.data().streams.write_line(stream, text)?)
}
