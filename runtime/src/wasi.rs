//! WASI preview 1, with only the folders and variables that were granted.
//!
//! wasmtime-wasi does the work and keeps the sandbox. The standard streams bypass it, and the calls
//! that take a path are wrapped to notice a refusal.

use std::io;
use std::ops::Range;

use wasmtime::{Caller, Extern, Linker, Module, Result, format_err};
use wasmtime_wasi::p1::types::Errno;
use wasmtime_wasi::p1::wasi_snapshot_preview1::{self as preview1, WasiSnapshotPreview1};
use wasmtime_wasi::p1::{self, WasiP1Ctx};
use wasmtime_wasi::runtime::in_tokio;
use wasmtime_wasi::{FsPerms, I32Exit, WasiCtxBuilder};
use wiggle::GuestMemory;

use crate::session::Host;
use crate::streams::{Stream, Streams};
use crate::{Rejection, RunOptions};

const MODULE: &str = "wasi_snapshot_preview1";

/// The descriptor of the first granted folder.
const FIRST_FOLDER: i32 = 3;

pub fn context(options: &RunOptions, streams: &Streams) -> Result<WasiP1Ctx, Rejection> {
    let mut builder = WasiCtxBuilder::new();
    builder.allow_blocking_current_thread(true);
    builder.arg(&options.program_name).args(&options.args).envs(&options.env);
    if !streams.is_captured() {
        builder.inherit_stdio();
    }
    for grant in &options.dirs {
        let (host, guest) = grant.split_once("::").unwrap_or((grant, grant));
        builder.preopened_dir(host, guest, FsPerms::ReadWrite).map_err(|error| {
            Rejection::Folder { path: host.to_string(), cause: error.root_cause().to_string() }
        })?;
    }
    Ok(builder.build_p1())
}

/// Defines a call that takes a path as wasmtime-wasi's own, followed by a look at its result.
macro_rules! wrap_path_call {
    ($linker:ident, $name:ident($($parameter:ident: $type:ty),*), $path:ident, $length:ident) => {
        $linker.func_wrap(MODULE, stringify!($name), |mut caller: Caller<Host>, $($parameter: $type),*| {
            let (memory, host) = memory_and_host(&mut caller)?;
            let guest = &mut GuestMemory::Unshared(&mut *memory);
            let errno = in_tokio(preview1::$name(&mut host.wasi, guest, $($parameter),*))?;
            if errno == Errno::Perm as i32 || errno == Errno::Notcapable as i32 {
                note_refused_path(host, memory.get(span($path, $length)).unwrap_or_default());
            }
            Ok(errno)
        })?
    };
}

pub fn link(linker: &mut Linker<Host>, module: &Module) -> Result<()> {
    // Most programs only print, and start sooner without the rest.
    if module.imports().any(|import| import.module() == MODULE && import.name() != "fd_write") {
        p1::add_to_linker_sync(linker, |host| &mut host.wasi)?;
        link_paths(linker)?;
        linker.func_wrap(MODULE, "fd_read", fd_read)?;
        linker.func_wrap(MODULE, "fd_prestat_get", fd_prestat_get)?;
        // wasmtime-wasi's own refuses statuses above 125.
        linker.func_wrap(MODULE, "proc_exit", |status: i32| -> Result<()> {
            Err(I32Exit(status).into())
        })?;
    }
    linker.func_wrap(MODULE, "fd_write", fd_write)?;
    Ok(())
}

fn link_paths(linker: &mut Linker<Host>) -> Result<()> {
    wrap_path_call!(linker, path_open(
        folder: i32, lookup: i32, path: i32, length: i32, open: i32, rights: i64, inherited: i64, flags: i32, out: i32
    ), path, length);
    wrap_path_call!(linker, path_filestat_get(folder: i32, lookup: i32, path: i32, length: i32, out: i32), path, length);
    wrap_path_call!(linker, path_create_directory(folder: i32, path: i32, length: i32), path, length);
    wrap_path_call!(linker, path_remove_directory(folder: i32, path: i32, length: i32), path, length);
    wrap_path_call!(linker, path_unlink_file(folder: i32, path: i32, length: i32), path, length);
    Ok(())
}

fn note_refused_path(host: &mut Host, path: &[u8]) {
    let path = String::from_utf8_lossy(path);
    host.note(format!("`{path}` leads outside the granted folders; `--dir PATH` grants another"));
}

fn fd_prestat_get(mut caller: Caller<Host>, descriptor: i32, out: i32) -> Result<i32> {
    let (memory, host) = memory_and_host(&mut caller)?;
    if descriptor == FIRST_FOLDER && !host.has_folders {
        host.note(
            "the program was given no folder; `--dir PATH` grants one, such as `--dir .`".into(),
        );
    }
    preview1::fd_prestat_get(&mut host.wasi, &mut GuestMemory::Unshared(memory), descriptor, out)
}

fn fd_write(
    mut caller: Caller<Host>,
    descriptor: i32,
    vectors: i32,
    count: i32,
    out: i32,
) -> Result<i32> {
    let (memory, host) = memory_and_host(&mut caller)?;
    let stream = match descriptor {
        1 => Stream::Stdout,
        2 => Stream::Stderr,
        _ => {
            let guest = &mut GuestMemory::Unshared(memory);
            return in_tokio(preview1::fd_write(
                &mut host.wasi,
                guest,
                descriptor,
                vectors,
                count,
                out,
            ));
        }
    };
    let Some(buffers) = buffers(memory, vectors, count) else { return Ok(Errno::Fault as i32) };
    let mut written = 0;
    for buffer in buffers {
        written += buffer.len();
        host.streams.write(stream, &memory[buffer])?;
    }
    Ok(store_count(memory, out, written))
}

fn fd_read(
    mut caller: Caller<Host>,
    descriptor: i32,
    vectors: i32,
    count: i32,
    out: i32,
) -> Result<i32> {
    let (memory, host) = memory_and_host(&mut caller)?;
    if descriptor != 0 {
        let guest = &mut GuestMemory::Unshared(memory);
        return in_tokio(preview1::fd_read(&mut host.wasi, guest, descriptor, vectors, count, out));
    }
    let Some(buffers) = buffers(memory, vectors, count) else { return Ok(Errno::Fault as i32) };
    let buffer = buffers.into_iter().find(|buffer| !buffer.is_empty()).unwrap_or_default();
    Ok(match host.streams.read(&mut memory[buffer]) {
        Ok(read) => store_count(memory, out, read),
        Err(error) if error.kind() == io::ErrorKind::IsADirectory => Errno::Isdir as i32,
        Err(_) => Errno::Io as i32,
    })
}

fn memory_and_host<'a>(caller: &'a mut Caller<Host>) -> Result<(&'a mut [u8], &'a mut Host)> {
    let memory = (caller.get_export("memory").and_then(Extern::into_memory))
        .ok_or_else(|| format_err!("the module uses WASI but does not export `memory`"))?;
    let (memory, host) = memory.data_and_store_mut(caller);
    // The bytes that one call may copy. The program's own memory is the only bound needed.
    host.wasi.set_hostcall_fuel(usize::MAX);
    Ok((memory, host))
}

/// The buffers that an array of (address, length) pairs names, if all lie in the memory.
fn buffers(memory: &[u8], vectors: i32, count: i32) -> Option<Vec<Range<usize>>> {
    let (words, _) = memory.get(span(vectors, count.checked_mul(8)?))?.as_chunks();
    (words.chunks(2))
        .map(|pair| span(i32::from_le_bytes(pair[0]), i32::from_le_bytes(pair[1])))
        .map(|buffer| (buffer.end <= memory.len()).then_some(buffer))
        .collect()
}

fn store_count(memory: &mut [u8], address: i32, count: usize) -> i32 {
    let Some(target) = memory.get_mut(span(address, 4)) else { return Errno::Fault as i32 };
    target.copy_from_slice(&(count as u32).to_le_bytes());
    Errno::Success as i32
}

fn span(address: i32, length: i32) -> Range<usize> {
    let start = address.cast_unsigned() as usize;
    start..start.saturating_add(length.cast_unsigned() as usize)
}
