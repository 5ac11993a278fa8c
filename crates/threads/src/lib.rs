//! The compiler's threads. Each has a stack deep enough for the most deeply nested program that the
//! parser accepts.

use std::sync::LazyLock;
use std::{panic, thread};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Address space only: a page costs memory when it is first touched.
const PREFERRED_STACK: u64 = 4 << 30;
const SMALLEST_STACK: u64 = 16 << 20;

/// Too much of a build is sequential for more to help.
const MOST_WORKERS: usize = 8;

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

/// Applies `work` to each item, and gives the results in order. It uses every core if the job
/// `is_big`, that is, if it would take long enough to repay waking other threads.
pub fn map<T: Send, U: Send>(items: Vec<T>, is_big: bool, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    match workers_if(is_big && items.len() > 1) {
        Some(workers) => workers.install(|| items.into_par_iter().map(&work).collect()),
        None => items.into_iter().map(work).collect(),
    }
}

/// Like [`map`], but cuts the items into a few runs and applies `work` to each run.
pub fn map_shares<T: Sync, U: Send>(
    items: &[T],
    is_big: bool,
    work: impl Fn(&[T]) -> U + Sync,
) -> Vec<U> {
    let shares = if is_big { 2 * MOST_WORKERS } else { 1 };
    map(items.chunks(items.len().div_ceil(shares).max(1)).collect(), is_big, work)
}

/// Runs `work`, which calls [`map`] many times, on one of the threads that share those calls if it
/// `is_big`. Each call then has one thread less to wake and to wait for.
pub fn among_workers<T: Send>(is_big: bool, work: impl FnOnce() -> T + Send) -> T {
    match workers_if(is_big) {
        Some(workers) => workers.install(work),
        None => work(),
    }
}

/// The threads are started only when first wanted.
fn workers_if(is_wanted: bool) -> Option<&'static ThreadPool> {
    is_wanted.then(|| WORKERS.as_ref()).flatten()
}

/// `None` if there is one core, or no room for the stacks.
static WORKERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let cores = thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
    let builder = ThreadPoolBuilder::new().num_threads(cores.get().min(MOST_WORKERS));
    builder.stack_size(usize::try_from(PREFERRED_STACK).ok()?).build().ok()
});
