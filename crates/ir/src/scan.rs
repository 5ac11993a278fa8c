//! Walks for code that has not been looked at for a while, where the order does not matter.
//!
//! They go breadth first. The address of each node is then known well before it is needed, so the
//! processor fetches many from memory at once, where a recursive walk waits for each in turn.

use std::collections::VecDeque;
use std::slice;

use crate::Expr;

/// Enough for most functions.
const QUEUE: usize = 64;

/// Visits every node of the expressions.
pub fn scan<'a>(roots: impl IntoIterator<Item = &'a Expr>, mut visit: impl FnMut(&'a Expr)) {
    let mut queue = VecDeque::with_capacity(QUEUE);
    queue.extend(roots.into_iter().map(slice::from_ref));
    while let Some(list) = queue.pop_front() {
        for node in list {
            visit(node);
            if !node.args.is_empty() {
                queue.push_back(&node.args);
            }
        }
    }
}

/// Visits every node of the expressions, each before its arguments.
pub fn scan_mut<'a>(
    roots: impl IntoIterator<Item = &'a mut Expr>,
    mut visit: impl FnMut(&mut Expr),
) {
    let mut queue = VecDeque::with_capacity(QUEUE);
    queue.extend(roots.into_iter().map(slice::from_mut));
    while let Some(list) = queue.pop_front() {
        for node in list {
            visit(node);
            if !node.args.is_empty() {
                queue.push_back(&mut node.args);
            }
        }
    }
}

/// Brings the expression into the processor's cache, ahead of a recursive walk.
pub fn preload(expr: &Expr) {
    scan([expr], |_| {});
}
