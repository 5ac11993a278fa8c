//! wasmtime's settings. They are the same for every module.

use std::num::NonZeroUsize;

use wasmtime::{Collector, Config, Engine, OptLevel, Result};

use crate::{RunOptions, heap};

const MIB: usize = 1 << 20;

/// Room for about a million calls of a small function.
const WASM_STACK: usize = 64 * MIB;

/// The host's own calls, and the collector, run on top of the program's frames.
pub const THREAD_STACK: usize = WASM_STACK + 8 * MIB;

/// A module of fewer bytes compiles in less time than threads take to start.
const WORTH_THREADS: usize = 1000;

/// The innermost frames that a backtrace keeps.
pub const MAX_FRAMES: usize = 2000;

pub fn new(module_size: usize, options: &RunOptions) -> Result<Engine> {
    let mut config = Config::new();
    config
        .wasm_gc(true)
        .wasm_function_references(true)
        .wasm_exceptions(true)
        .collector(Collector::Copying)
        .gc_heap_initial_size(heap::initial_size(options.max_heap))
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
