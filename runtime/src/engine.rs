//! wasmtime's settings. They are the same for every module.

use std::num::NonZeroUsize;

use wasmtime::{Collector, Config, Engine, OptLevel, ResourceLimiter, Result};

use crate::RunOptions;

const MIB: usize = 1 << 20;

/// Room for about a million calls of a small function.
const WASM_STACK: usize = 64 * MIB;

/// The host's own calls, and the collector, run on top of the program's frames.
pub const THREAD_STACK: usize = WASM_STACK + 8 * MIB;

/// Both halves of the copying collector together. Pages are only committed once touched.
///
/// wasmtime grows the heap only when a collection frees too little for the next object, so it collects
/// very often as the live objects near one half. That argues for more; the cache argues for less.
const INITIAL_HEAP: u64 = 64 * MIB as u64;

/// A module of fewer bytes compiles in less time than threads take to start.
const WORTH_THREADS: usize = 1000;

const HEAP_PAGE: u64 = 1 << 16;

/// The innermost frames that a backtrace keeps.
pub const MAX_FRAMES: usize = 2000;

pub fn new(module_size: usize, options: &RunOptions) -> Result<Engine> {
    let mut config = Config::new();
    config
        .wasm_gc(true)
        .wasm_function_references(true)
        .wasm_exceptions(true)
        .collector(Collector::Copying)
        .gc_heap_initial_size(initial_heap(options.max_heap))
        .max_wasm_stack(WASM_STACK)
        .async_stack_size(THREAD_STACK)
        .wasm_backtrace_max_frames(NonZeroUsize::new(MAX_FRAMES))
        // Checking the clock costs time in every loop, so it is compiled in only when asked for.
        .epoch_interruption(options.timeout.is_some())
        // These pay off over many instances, or under a native debugger; here they only slow the start.
        .memory_init_cow(false)
        .parallel_compilation(module_size > WORTH_THREADS)
        .native_unwind_info(cfg!(windows));
    #[cfg(target_os = "linux")]
    config.with_host_memory(std::sync::Arc::new(crate::pages::HugePages));
    if options.quick_start {
        config.cranelift_opt_level(OptLevel::None).parallel_compilation(false);
    }
    Engine::new(&config)
}

/// The heap grows by doubling, so under a limit it starts at a size that doubles to that limit.
fn initial_heap(limit: Option<u64>) -> u64 {
    let Some(mut size) = limit else { return INITIAL_HEAP };
    while size > INITIAL_HEAP {
        size /= 2;
    }
    size / HEAP_PAGE * HEAP_PAGE
}

/// Enforces `--max-heap`.
pub struct HeapLimit {
    pub bytes: Option<u64>,
    /// Whether the latest request for more memory was refused.
    pub reached: bool,
}

impl ResourceLimiter for HeapLimit {
    fn memory_growing(&mut self, _: usize, desired: usize, _: Option<usize>) -> Result<bool> {
        self.reached = self.bytes.is_some_and(|limit| desired as u64 > limit.max(HEAP_PAGE));
        Ok(!self.reached)
    }

    fn table_growing(&mut self, _: usize, _: usize, _: Option<usize>) -> Result<bool> {
        Ok(true)
    }
}
