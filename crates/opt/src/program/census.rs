//! Who calls whom, and how often.

use zenac_ir::{FuncId, Table};

pub struct Census {
    /// The calls that each function makes.
    pub calls: Table<FuncId, Vec<Call>>,
    /// The number of calls of each function. One that the host calls counts as having several.
    pub callers: Table<FuncId, u32>,
    /// Whether it may run many times in one call from the host: it is reached from a loop or a
    /// recursion.
    pub is_hot: Table<FuncId, bool>,
    /// The number of nodes in the program.
    pub size: u32,
}

pub struct Call {
    pub callee: FuncId,
    pub in_loop: bool,
}

impl Census {
    /// The host calls the `roots`.
    pub fn new(calls: Table<FuncId, Vec<Call>>, mut roots: Vec<FuncId>, size: u32) -> Census {
        roots.sort();
        roots.dedup();
        let mut callers = calls.with_each(0);
        calls.values().iter().flatten().for_each(|call| callers[call.callee] += 1);

        // A function is cold once all its calls are known to be cold. No function on a cycle ever is.
        let mut undecided = callers.clone();
        let mut is_hot = calls.with_each(true);
        let mut cold: Vec<_> = roots.iter().copied().filter(|&root| callers[root] == 0).collect();
        while let Some(function) = cold.pop() {
            is_hot[function] = false;
            for call in calls[function].iter().filter(|call| !call.in_loop) {
                undecided[call.callee] -= 1;
                if undecided[call.callee] == 0 {
                    cold.push(call.callee);
                }
            }
        }
        roots.iter().for_each(|&root| callers[root] += 2);
        Census { calls, callers, is_hot, size }
    }
}
