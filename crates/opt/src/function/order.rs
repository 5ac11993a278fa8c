//! Sorts functions into waves. A function calls only those of earlier waves, unless the call closes
//! a cycle, so the functions of a wave can be optimised at the same time.

use rustc_hash::FxHashMap;
use zenac_ir::FuncId;

use crate::program::census::Call;

#[derive(Default)]
pub struct Order {
    pub waves: Vec<Vec<FuncId>>,
    /// One function of every cycle of calls.
    pub cycle_closers: Vec<FuncId>,
}

/// Orders the `roots` and all that they call, as far as those are `included`.
pub fn callees_first<'a>(
    roots: &[FuncId],
    callees: impl Fn(FuncId) -> &'a [Call],
    included: impl Fn(FuncId) -> bool,
) -> Order {
    let mut order = Order::default();
    // `None` while the function is on the path.
    let mut wave_of: FxHashMap<FuncId, Option<usize>> = FxHashMap::default();
    let roots = Vec::from_iter(roots.iter().map(|&callee| Call { callee, in_loop: false }));
    let mut path = vec![(None, roots.iter())];
    while let Some((function, unseen)) = path.last_mut() {
        if let Some(next) = unseen.map(|call| call.callee).find(|&it| included(it)) {
            match wave_of.get(&next) {
                Some(Some(_)) => {}
                Some(None) if *function == Some(next) => {}
                Some(None) => order.cycle_closers.push(next),
                None => {
                    wave_of.insert(next, None);
                    path.push((Some(next), callees(next).iter()));
                }
            }
        } else if let Some((Some(function), _)) = path.pop() {
            let earlier = callees(function).iter().filter_map(|call| *wave_of.get(&call.callee)?);
            let wave = earlier.max().map_or(0, |latest| latest + 1);
            wave_of.insert(function, Some(wave));
            order.waves.resize(order.waves.len().max(wave + 1), Vec::new());
            order.waves[wave].push(function);
        }
    }
    order
}
