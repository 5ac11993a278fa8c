//! Gives the compiler a stack deep enough for the most deeply nested program that the parser accepts.

use std::{panic, thread};

/// Address space only: a page costs memory when it is first touched.
const PREFERRED_STACK: u64 = 4 << 30;
const SMALLEST_STACK: u64 = 16 << 20;

/// Runs `work` on a thread with a very large stack. A panic continues in the caller.
pub fn with_big_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut size = PREFERRED_STACK;
    // A system with little memory or a limit on address space refuses the larger sizes.
    while size >= SMALLEST_STACK {
        let builder = thread::Builder::new().stack_size(usize::try_from(size).unwrap_or(1 << 30));
        let finished = thread::scope(|scope| {
            let thread = builder.spawn_scoped(scope, || work.take().map(|work| work())).ok()?;
            thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        });
        if let Some(result) = finished {
            return result;
        }
        size /= 4;
    }
    work.expect("no thread started, so the work is still to do")()
}
