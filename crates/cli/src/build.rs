//! `zenac build`

use std::fs;
use std::path::{Path, PathBuf};

use zenac_driver::{Options, Output, Project, Workspace};

use crate::args::{BuildArgs, Emit, TargetArg};
use crate::output;
use crate::report::Reporter;
use crate::status::{Outcome, Stop};

pub fn build(args: &BuildArgs, reporter: &mut Reporter) -> Outcome {
    let path = destination(args);
    let options = options(args, path.as_deref())?;
    let project = Workspace::default().load(&args.file, options.target)?;
    path.iter().try_for_each(|path| refuse_to_overwrite_source(path, &project))?;
    let (compiled, timings) = reporter.compilation(project.compile_once(&options));
    reporter.timings(&timings);
    let mut compiled = compiled?;
    let bytes = match args.emit {
        Emit::Wasm => std::mem::take(&mut compiled.wasm),
        Emit::Wat => compiled.wat()?.into_bytes(),
        Emit::Ir => compiled.ir.take().unwrap_or_default().into_bytes(),
    };
    let Some(path) = path else { return output::print(bytes) };
    let mut files = if args.emit == Emit::Wasm { companions(&path, compiled) } else { Vec::new() };
    files.insert(0, (path, bytes));
    output::write_files(&files)
}

/// `None` for standard output.
fn destination(args: &BuildArgs) -> Option<PathBuf> {
    let extension = match args.emit {
        Emit::Wasm => "wasm",
        Emit::Wat => "wat",
        Emit::Ir => "ir",
    };
    let default = || Path::new(args.file.file_name().unwrap_or_default()).with_extension(extension);
    Some(args.output.clone().unwrap_or_else(default)).filter(|path| path != "-")
}

fn options(args: &BuildArgs, path: Option<&Path>) -> Outcome<Options> {
    let mut options = args.options();
    let is_file = |path: &&Path| path.is_file() || !path.exists();
    let name = path.filter(is_file).and_then(Path::file_name).map(|name| name.to_string_lossy());
    if options.debug {
        options.source_map_url = name.as_ref().map(|name| format!("{name}.map"));
    }
    if args.bindings {
        if args.compile.target == Some(TargetArg::Wasi) {
            return Err(Stop::Usage(
                "--bindings is for JavaScript, so it needs --target host".to_owned(),
            ));
        }
        if name.is_none() {
            return Err(Stop::Usage(
                "--bindings writes three files, so -o must name a file".to_owned(),
            ));
        }
        if path.and_then(Path::extension).is_some_and(|it| it == "js" || it == "ts") {
            return Err(Stop::Usage(
                "with --bindings, -o names the .wasm file, and the JavaScript goes beside it"
                    .to_owned(),
            ));
        }
        options.bindings = name.map(|name| name.into_owned());
    }
    Ok(options)
}

fn refuse_to_overwrite_source(path: &Path, project: &Project) -> Outcome {
    if fs::canonicalize(path).is_ok_and(|existing| project.consulted.contains(&existing)) {
        return Err(Stop::Error(format!(
            "cannot write {}: it is one of the program's sources",
            path.display()
        )));
    }
    Ok(())
}

/// The files that go beside a module.
fn companions(module: &Path, compiled: Output) -> Vec<(PathBuf, Vec<u8>)> {
    let map = compiled.source_map.filter(|_| module.is_file() || !module.exists());
    let mut files = Vec::from_iter(map.map(|map| (module.with_added_extension("map"), map)));
    if let Some(bindings) = compiled.bindings {
        files.push((module.with_extension("js"), bindings.script));
        files.push((module.with_extension("d.ts"), bindings.declarations));
    }
    files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect()
}
