//! Values at the boundary: arguments from the command line, and results as text.

use std::fmt::LowerExp;

use wasmtime::{
    AsContextMut, ExternRef, Func, FuncType, Instance, Result, Rooted, Store, Val, ValType,
    format_err,
};

use crate::Rejection;
use crate::session::Host;

/// Parses `texts` as the parameters of the export `name`. One without parameters ignores them:
/// they are then only the program's arguments.
pub fn parse_arguments(
    name: &str,
    signature: &FuncType,
    texts: &[String],
) -> Result<Vec<Val>, Rejection> {
    let wanted = signature.params().len();
    if signature.params().any(|parameter| !parameter.is_num()) {
        let message = format!(
            "`{name}` has a parameter that is not a number, so it cannot be called from the command line"
        );
        return Err(Rejection::Arguments(message));
    }
    if wanted > 0 && wanted != texts.len() {
        let plural = if wanted == 1 { "" } else { "s" };
        let message =
            format!("`{name}` takes {wanted} argument{plural} after `--`, but got {}", texts.len());
        return Err(Rejection::Arguments(message));
    }
    let parse = |(parameter, text): (ValType, &String)| {
        parse_number(&parameter, text).ok_or_else(|| {
            Rejection::Arguments(format!("`{name}` takes an {parameter}, and `{text}` is not one"))
        })
    };
    signature.params().zip(texts).map(parse).collect()
}

/// A wasm integer may stand for a signed or an unsigned one, or for a boolean.
fn parse_number(parameter: &ValType, text: &str) -> Option<Val> {
    Some(match (parameter, text) {
        (ValType::I32, "true") => Val::I32(1),
        (ValType::I32, "false") => Val::I32(0),
        (ValType::I32, _) => Val::I32(text.parse().or(text.parse().map(u32::cast_signed)).ok()?),
        (ValType::I64, _) => Val::I64(text.parse().or(text.parse().map(u64::cast_signed)).ok()?),
        (ValType::F32, _) => text.parse::<f32>().ok()?.into(),
        (ValType::F64, _) => text.parse::<f64>().ok()?.into(),
        _ => return None,
    })
}

/// The text of what the export `name` returned. Wasm types do not tell a boolean from a number, so
/// where it matters the compiler exports `$show`, which gives the text as bytes.
pub fn show_results(
    store: &mut Store<Host>,
    instance: Instance,
    name: &str,
    results: &[Val],
) -> Result<Vec<u8>> {
    // A built module's `$show` is for `main`; a module compiled for this run has no other entry.
    let is_for_entry = name == "main" || store.data().is_compiled_for_run;
    if is_for_entry && let Some(show) = instance.get_func(&mut *store, "$show") {
        return call_for_bytes(store, show, results);
    }
    let mut texts = Vec::new();
    for result in results {
        texts.push(match result {
            Val::I32(number) => number.to_string().into_bytes(),
            Val::I64(number) => number.to_string().into_bytes(),
            Val::F32(bits) => float_text(f32::from_bits(*bits)).into_bytes(),
            Val::F64(bits) => float_text(f64::from_bits(*bits)).into_bytes(),
            Val::AnyRef(None) | Val::ExternRef(None) => b"null".to_vec(),
            _ => string_result(store, instance, result).unwrap_or_else(|| b"[object]".to_vec()),
        });
    }
    Ok(texts.join(b", ".as_slice()))
}

fn string_result(store: &mut Store<Host>, instance: Instance, value: &Val) -> Option<Vec<u8>> {
    let string = as_extern(&mut *store, value).ok()?;
    let length = instance.get_typed_func::<_, i32>(&mut *store, "$stringGetLength").ok()?;
    let length = length.call(&mut *store, string).ok()?;
    let get_byte = instance.get_func(&mut *store, "$stringGetByte")?;
    read_string(store, get_byte, string, length).ok()
}

/// A reference in the form that the string helpers take.
pub fn as_extern(store: impl AsContextMut, value: &Val) -> Result<Option<Rooted<ExternRef>>> {
    match value {
        Val::AnyRef(Some(object)) => ExternRef::convert_any(store, *object).map(Some),
        Val::ExternRef(object) => Ok(*object),
        _ => Ok(None),
    }
}

/// Reads a string through the module's `$stringGetByte`.
pub fn read_string(
    mut store: impl AsContextMut,
    get_byte: Func,
    string: Option<Rooted<ExternRef>>,
    length: i32,
) -> Result<Vec<u8>> {
    let get_byte = get_byte.typed::<(Option<Rooted<ExternRef>>, i32), i32>(&store)?;
    (0..length).map(|index| Ok(get_byte.call(&mut store, (string, index))? as u8)).collect()
}

/// Calls an export that returns a `ByteArray`.
pub fn call_for_bytes(
    store: &mut Store<Host>,
    function: Func,
    arguments: &[Val],
) -> Result<Vec<u8>> {
    let mut result = [Val::I32(0)];
    function.call(&mut *store, arguments, &mut result)?;
    read_byte_array(store, &result[0])
}

pub fn read_byte_array(mut store: impl AsContextMut, value: &Val) -> Result<Vec<u8>> {
    let array = match value {
        Val::AnyRef(Some(object)) => object.as_array(&mut store)?,
        _ => None,
    };
    let array =
        array.ok_or_else(|| format_err!("the module gave something else for a byte array"))?;
    let mut bytes = vec![0; array.len(&store)? as usize];
    array.copy_to_i8_slice(&mut store, &mut bytes)?;
    Ok(bytes)
}

/// A float as the library's `f64ToString` and `f32ToString` write it.
pub fn float_text<F: LowerExp + ToString>(value: F) -> String {
    let scientific = format!("{value:e}");
    let Some((digits, exponent)) = scientific.split_once('e') else {
        return scientific.replace("inf", "Infinity");
    };
    match exponent.parse() {
        Ok(21..) => format!("{digits}e+{exponent}"),
        Ok(-6..=20) => value.to_string(),
        _ => scientific,
    }
}
