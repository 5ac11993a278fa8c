//! Backs the heap and linear memory with huge pages, which Linux often gives only on request.
//!
//! A copying collector walks through all of its heap, so with small pages much of a short program's
//! time goes to page faults, and much of a long one's to missed address translations.

#![allow(unsafe_code)]

use std::io;
use std::ptr::null_mut;

use rustix::mm::{self, Advice, MapFlags, MprotectFlags, ProtFlags};
use wasmtime::{LinearMemory, MemoryCreator, MemoryType, Result, ensure};

pub struct HugePages;

/// Reserved address space, of which the first `size` bytes can be used and the rest traps.
struct Mapping {
    address: usize,
    size: usize,
    capacity: usize,
    /// With the guard region that follows.
    reserved: usize,
}

// SAFETY: each memory is a fresh, zeroed mapping with the reservation and the guard that wasmtime
// asks for, and all of it past the memory's size is inaccessible.
unsafe impl MemoryCreator for HugePages {
    fn new_memory(
        &self,
        _: MemoryType,
        minimum: usize,
        _: Option<usize>,
        reservation: Option<usize>,
        guard: usize,
    ) -> Result<Box<dyn LinearMemory>, String> {
        let capacity = reservation.unwrap_or(0).max(minimum);
        let mut mapping = Mapping::reserve(capacity, guard).map_err(|error| error.to_string())?;
        mapping.grow_to(minimum).map_err(|error| error.to_string())?;
        Ok(Box::new(mapping))
    }
}

impl Mapping {
    fn reserve(capacity: usize, guard: usize) -> io::Result<Mapping> {
        let reserved = capacity.checked_add(guard).ok_or(io::ErrorKind::OutOfMemory)?;
        let flags = MapFlags::PRIVATE | MapFlags::NORESERVE;
        // SAFETY: the kernel chooses the address, so no other memory is touched.
        let start = unsafe { mm::mmap_anonymous(null_mut(), reserved, ProtFlags::empty(), flags) }?;
        // SAFETY: this advice changes no contents. A kernel without huge pages refuses it, harmlessly.
        let _ = unsafe { mm::madvise(start, reserved, Advice::LinuxHugepage) };
        Ok(Mapping { address: start.expose_provenance(), size: 0, capacity, reserved })
    }
}

// SAFETY: the mapping never moves, and `size` bytes of it are always readable and writable.
unsafe impl LinearMemory for Mapping {
    fn byte_size(&self) -> usize {
        self.size
    }

    fn byte_capacity(&self) -> usize {
        self.capacity
    }

    fn grow_to(&mut self, size: usize) -> Result<()> {
        ensure!(size <= self.capacity, "the memory cannot grow to {size} bytes");
        let access = MprotectFlags::READ | MprotectFlags::WRITE;
        // SAFETY: the range lies inside this mapping.
        unsafe { mm::mprotect(self.as_ptr().cast(), size, access) }?;
        self.size = size;
        Ok(())
    }

    fn as_ptr(&self) -> *mut u8 {
        std::ptr::with_exposed_provenance_mut(self.address)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: wasmtime drops a memory only when nothing refers to it any more.
        let _ = unsafe { mm::munmap(self.as_ptr().cast(), self.reserved) };
    }
}
