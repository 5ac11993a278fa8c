//! The size of the heap: where it starts, when it grows, and `--max-heap`.
//!
//! wasmtime's copying collector grows the heap only when a collection leaves no room for the next
//! object. As the live objects near one half of it, a program does little but collect. So once
//! collections are slow, the runner makes them itself and asks for more room afterwards.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use wasmtime::{
    ArrayRef, ArrayRefPre, ArrayType, CallHook, Collector, Config, Engine, FieldType,
    GcHeapOutOfMemory, Mutability, ResourceLimiter, Result, StorageType, Store, StoreContextMut,
    Val, WasmBacktrace,
};

use crate::session::Host;

/// Both halves of the collector together. Pages are only committed once touched. A larger heap would
/// mean fewer collections, but more cache misses.
const INITIAL_SIZE: u64 = 64 << 20;
const LARGEST_SIZE: u64 = 1 << 32;
const PAGE: u64 = 1 << 16;

/// How long the runner may search for an allocation each time that a tick falls within a call.
const SEARCH: Duration = Duration::from_millis(2);

/// The heap grows by doubling, so under a limit it starts at a size that doubles to that limit.
pub fn initial_size(limit: Option<u64>) -> u64 {
    let Some(mut size) = limit else { return INITIAL_SIZE };
    while size > INITIAL_SIZE {
        size /= 2;
    }
    size / PAGE * PAGE
}

/// Enforces `--max-heap`, on the heap and on linear memory.
pub struct HeapLimit {
    bytes: Option<u64>,
    heap_size: u64,
    /// Whether the latest request for more memory was refused.
    pub reached: bool,
}

impl HeapLimit {
    pub fn new(bytes: Option<u64>) -> HeapLimit {
        HeapLimit { bytes, heap_size: initial_size(bytes), reached: false }
    }

    fn lets_heap_double(&self) -> bool {
        2 * self.heap_size <= self.bytes.unwrap_or(u64::MAX).min(LARGEST_SIZE)
    }
}

impl ResourceLimiter for HeapLimit {
    fn memory_growing(&mut self, size: usize, desired: usize, _: Option<usize>) -> Result<bool> {
        self.reached = self.bytes.is_some_and(|limit| desired as u64 > limit.max(PAGE));
        // Only its sizes tell the heap from a linear memory. A mistake makes it grow too soon or late.
        if !self.reached && size as u64 == self.heap_size && desired / 2 >= size {
            self.heap_size = desired as u64;
        }
        Ok(!self.reached)
    }

    fn table_growing(&mut self, _: usize, _: usize, _: Option<usize>) -> Result<bool> {
        Ok(true)
    }
}

/// Makes the heap double whenever the objects that survive a collection fill half of their space.
/// Another thread must count the `ticks`, which are much faster to read than the clock.
pub fn grow_early(store: &mut Store<Host>, wasm: Arc<[u8]>, ticks: Arc<AtomicU32>) {
    let mut watch = Watch { wasm, ticks, called_at: 0, allowance: Duration::ZERO, request: None };
    store.call_hook(move |store, event| match event {
        CallHook::CallingHost => watch.before_call(store),
        CallHook::ReturningFromHost => {
            watch.after_call();
            Ok(())
        }
        CallHook::CallingWasm | CallHook::ReturningFromWasm => Ok(()),
    });
}

/// Watches the calls from the program into the engine and its imports. An allocation that finds the
/// heap full is one of those.
struct Watch {
    wasm: Arc<[u8]>,
    ticks: Arc<AtomicU32>,
    called_at: u32,
    /// How much longer it may spend on finding out which call is an allocation.
    allowance: Duration,
    /// The request for room in a heap of this size.
    request: Option<(u64, GcHeapOutOfMemory<()>)>,
}

impl Watch {
    fn before_call(&mut self, mut store: StoreContextMut<Host>) -> Result<()> {
        self.called_at = self.ticks.load(Ordering::Relaxed);
        if self.allowance.is_zero() {
            return Ok(());
        }
        let (limit, started) = (&store.data().heap_limit, Instant::now());
        // Other calls hold references that the collector does not know of.
        if !limit.lets_heap_double() || !self.is_allocating(&store) {
            self.allowance = self.allowance.saturating_sub(started.elapsed());
            return Ok(());
        }
        self.allowance = Duration::ZERO;
        let size = limit.heap_size;
        if self.request.as_ref().is_none_or(|(made_for, _)| *made_for != size) {
            // wasmtime grows the heap if less than this is free, counting both halves.
            self.request = request_for(size / 4 * 3).map(|it| (size, it));
        }
        store.gc(self.request.as_ref().map(|(_, request)| request))
    }

    /// The more of its time a program spends collecting, the sooner a tick falls within a call.
    fn after_call(&mut self) {
        let passed = self.ticks.load(Ordering::Relaxed).wrapping_sub(self.called_at);
        if passed > 0 {
            self.allowance = SEARCH * passed.min(10);
        }
    }

    /// Whether the instruction that is running is a `struct.new` or an `array.new` of some kind.
    fn is_allocating(&self, store: &StoreContextMut<Host>) -> bool {
        let backtrace = WasmBacktrace::capture(store);
        let offset = backtrace.frames().first().and_then(|frame| frame.module_offset());
        matches!(offset.and_then(|at| self.wasm.get(at..at + 2)), Some([0xfb, 0 | 1 | 6..=9]))
    }
}

/// wasmtime takes a request for room only in the form of a failed allocation, so this makes one fail
/// in a store that cannot grow.
fn request_for(bytes: u64) -> Option<GcHeapOutOfMemory<()>> {
    let engine = Engine::new(Config::new().wasm_gc(true).collector(Collector::Copying)).ok()?;
    let mut store = Store::new(&engine, HeapLimit::new(Some(0)));
    store.limiter(|limit| limit);
    let of_bytes = ArrayType::new(&engine, FieldType::new(Mutability::Const, StorageType::I8));
    let allocator = ArrayRefPre::new(&mut store, of_bytes);
    // An object asks for room in both halves.
    let length = u32::try_from(bytes / 2).ok()?;
    ArrayRef::new(&mut store, &allocator, &Val::I32(0), length).err()?.downcast().ok()
}

#[cfg(test)]
mod tests {
    /// If wasmtime counted differently, the heap would grow at every collection, or never.
    #[test]
    fn a_request_is_for_the_room_that_was_meant() {
        let request = super::request_for(48 << 20).expect("the allocation fails").to_string();
        let bytes: Option<u64> = request.split(' ').find_map(|word| word.parse().ok());
        assert_eq!(bytes.map(|bytes| bytes >> 20), Some(48), "{request}");
    }
}
