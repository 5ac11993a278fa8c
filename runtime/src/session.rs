//! One run of one module: compile, link, initialise, call, and say how it ended.

use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use wasmtime::{Engine, ExternType, Instance, Linker, Module, Result, Store, Val};
use wasmtime_wasi::p1::WasiP1Ctx;

use crate::heap::{self, HeapLimit};
use crate::hooks::{self, Throws};
use crate::streams::{Stream, Streams};
use crate::{End, Rejection, RunOptions, console, engine, failure, sites, start, values, wasi};

/// What the imports of a running program can reach.
pub struct Host {
    pub streams: Arc<Streams>,
    pub wasi: WasiP1Ctx,
    pub has_folders: bool,
    /// Whether the module was compiled by `zenac run` or `zenac test`, and not read from a file.
    pub is_compiled_for_run: bool,
    pub heap_limit: HeapLimit,
    pub throws: Throws,
    notes: Vec<String>,
}

impl Host {
    /// Records a refused access. The first few are enough to show what is missing.
    pub fn note(&mut self, note: String) {
        if self.notes.len() < 5 && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

/// How the run ended, and the notes on what was refused.
pub type Report = Result<(End, Vec<String>), Rejection>;

pub struct Program {
    /// The bytes that were compiled, which a backtrace's offsets refer to.
    wasm: Arc<[u8]>,
    module: Module,
    /// Counts up while the program runs.
    pub ticks: Arc<AtomicU32>,
}

/// The export to call.
struct Entry {
    name: String,
    arguments: Vec<Val>,
}

impl Program {
    pub fn compile(wasm: &[u8], options: &RunOptions) -> Result<Program, Rejection> {
        if wasmparser::Parser::is_component(wasm) {
            return Err(Rejection::Component);
        }
        if !wasm.starts_with(b"\0asm") {
            return Err(Rejection::NotWasm);
        }
        let engine = engine::new(wasm.len(), options).map_err(Rejection::engine)?;
        let wasm = start::defer(wasm).map_or_else(|| Arc::from(wasm), Arc::from);
        let module = Module::from_binary(&engine, &wasm)
            .map_err(|error| Rejection::Malformed(error.root_cause().to_string()))?;
        Ok(Program { wasm, module, ticks: Arc::default() })
    }

    pub fn engine(&self) -> &Engine {
        self.module.engine()
    }

    /// Calls `report` before the heap is torn down, so that nobody waits for that.
    pub fn run(&self, options: &RunOptions, streams: Arc<Streams>, report: impl FnOnce(Report)) {
        match self.new_store(options, streams) {
            Ok(mut store) => {
                let end = self.execute(&mut store, options);
                report(end.map(|end| (end, std::mem::take(&mut store.data_mut().notes))));
            }
            Err(rejection) => report(Err(rejection)),
        }
    }

    fn new_store(
        &self,
        options: &RunOptions,
        streams: Arc<Streams>,
    ) -> Result<Store<Host>, Rejection> {
        let host = Host {
            wasi: wasi::context(options, &streams)?,
            has_folders: !options.dirs.is_empty(),
            is_compiled_for_run: sites::is_compiled_for_run(&self.wasm),
            streams,
            heap_limit: HeapLimit::new(options.max_heap),
            throws: Throws::default(),
            notes: Vec::new(),
        };
        let mut store = Store::new(self.engine(), host);
        store.limiter(|host| &mut host.heap_limit);
        heap::grow_early(&mut store, self.wasm.clone(), self.ticks.clone());
        store.set_epoch_deadline(1);
        Ok(store)
    }

    fn execute(&self, store: &mut Store<Host>, options: &RunOptions) -> Result<End, Rejection> {
        let linker = self.link(store)?;
        let entry = self.entry(options)?;
        let linked = linker
            .instantiate_pre(&self.module)
            .map_err(|error| Rejection::ImportType(format!("{error:#}")))?;
        let (instance, result) = match linked.instantiate(&mut *store) {
            Ok(instance) => (Some(instance), call(store, instance, entry, options)),
            Err(error) => (None, Err(error)),
        };
        Ok(match result {
            Ok(text) => End::Returned(text),
            Err(error) => failure::of_error(&error, store, instance, &self.wasm, options),
        })
    }

    fn link(&self, store: &mut Store<Host>) -> Result<Linker<Host>, Rejection> {
        let mut linker = Linker::new(self.engine());
        linker.allow_shadowing(true);
        wasi::link(&mut linker, &self.module)
            .and_then(|()| console::link(&mut linker, &self.module))
            .and_then(|()| hooks::link(&mut linker, &self.module))
            .map_err(Rejection::engine)?;
        let missing: Vec<String> = (self.module.imports())
            .filter(|import| linker.get_by_import(&mut *store, import).is_none())
            .map(|import| format!("{}.{}", import.module(), import.name()))
            .collect();
        if missing.is_empty() { Ok(linker) } else { Err(Rejection::MissingImports(missing)) }
    }

    /// The export that `--invoke` names, else `main`, else a WASI command's `_start`.
    fn entry(&self, options: &RunOptions) -> Result<Option<Entry>, Rejection> {
        let function = |name: &str| match self.module.get_export(name) {
            Some(ExternType::Func(signature)) => Some((name.to_string(), signature)),
            _ => None,
        };
        let found = match &options.invoke {
            Some(name) => Some(function(name).ok_or_else(|| self.missing_export(name))?),
            None => function("main").or_else(|| function("_start")),
        };
        let Some((name, signature)) = found else { return Ok(None) };
        let arguments = values::parse_arguments(&name, &signature, &options.args)?;
        Ok(Some(Entry { name, arguments }))
    }

    fn missing_export(&self, name: &str) -> Rejection {
        let available = (self.module.exports())
            .filter(|export| export.ty().func().is_some())
            .map(|export| export.name().to_string())
            .filter(|name| !name.starts_with('$') && name != "_start")
            .collect();
        Rejection::MissingExport { name: name.to_string(), available }
    }
}

/// Runs the top level and then the entry point, and gives the text of its result.
fn call(
    store: &mut Store<Host>,
    instance: Instance,
    entry: Option<Entry>,
    options: &RunOptions,
) -> Result<Option<String>> {
    // `_initialize` is how a WASI library from another compiler sets itself up.
    for name in [start::EXPORT, "_initialize"] {
        let is_entry = entry.as_ref().is_some_and(|entry| entry.name == name);
        if !is_entry && let Ok(function) = instance.get_typed_func::<(), ()>(&mut *store, name) {
            function.call(&mut *store, ())?;
        }
    }
    let Some(Entry { name, arguments }) = entry else { return Ok(None) };
    let function =
        instance.get_func(&mut *store, &name).expect("the entry is an exported function");
    let mut results = vec![Val::I32(0); function.ty(&*store).results().len()];
    function.call(&mut *store, &arguments, &mut results)?;
    if results.is_empty() {
        return Ok(None);
    }
    let text = values::show_results(store, instance, &name, &results)?;
    if options.print_result {
        store.data().streams.write_line(Stream::Stdout, &text)?;
    }
    Ok(Some(String::from_utf8_lossy(&text).into_owned()))
}
