//! Keeps values on the stack where it can, and lets locals whose lives do not overlap share a slot.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use zenac_ir::{Constant, Id, LocalId, Table, Type};

use crate::code::{BlockKind, Code, Ins};

/// Locals with a lower index take one byte to name.
const SHORT_INDICES: usize = 128;

pub fn tighten(mut code: Code) -> Code {
    code.locals.values_mut().iter_mut().for_each(|ty| *ty = ty.with_nullable(true));
    keep_on_stack(&mut code);
    merge_neighbours(&mut code);
    let ends = loop_ends(&code);
    let lives = find_lives(&code, &ends);
    remove_dead_stores(&mut code, &lives);
    share_slots(&mut code, &lives);
    merge_neighbours(&mut code);
    remove_first_zeros(&mut code, &ends);
    order_slots(&mut code);
    code
}

/// Turns `set x … get x` into `tee x …` where the code between leaves the stack as it found it.
fn keep_on_stack(code: &mut Code) {
    let mut last_store = code.locals.with_each(usize::MAX);
    // The stores whose value could still be on the stack, outermost first.
    let mut candidates = Vec::with_capacity(code.locals.len());
    for position in 0..code.instructions.len() {
        match code.instructions[position] {
            Ins::Set(local, _) | Ins::Tee(local) => {
                last_store[local] = position;
                candidates.push(position);
            }
            Ins::Get(local, stack) => {
                let store = last_store[local];
                if matches!(code.instructions.get(store), Some(&Ins::Set(_, after)) if after == Some(stack))
                    && let Ok(index) = candidates.binary_search(&store)
                {
                    candidates.truncate(index);
                    code.instructions[store] = Ins::Tee(local);
                    code.instructions[position] = Ins::Removed;
                }
            }
            _ => {}
        }
    }
}

/// Shortens pairs of instructions that follow each other.
fn merge_neighbours(code: &mut Code) {
    let instructions = &mut code.instructions;
    let mut kept = Vec::<usize>::with_capacity(instructions.len());
    for position in 0..instructions.len() {
        while let Some(&previous) = kept.last() {
            let merged = match (&instructions[previous], &instructions[position]) {
                (&Ins::Set(a, _), &Ins::Get(b, _)) if a == b => Ins::Tee(a),
                (&Ins::Get(a, _), &Ins::Set(b, _)) if a == b => Ins::Removed,
                (first @ (Ins::Get(a, _) | Ins::Tee(a)), Ins::Tee(b)) if a == b => first.clone(),
                (&Ins::Tee(a), &Ins::Set(b, _)) if a == b => Ins::Set(a, None),
                (&Ins::Tee(a), Ins::Drop) => Ins::Set(a, None),
                (Ins::Get(..) | Ins::Const(_) | Ins::GlobalGet(_), Ins::Drop) => Ins::Removed,
                _ => break,
            };
            instructions[previous] = Ins::Removed;
            instructions[position] = merged;
            kept.pop();
        }
        if !matches!(instructions[position], Ins::Removed) {
            kept.push(position);
        }
    }
}

/// The positions between which a local may hold a value that is still to be read.
#[derive(Clone, Copy)]
struct Life {
    start: usize,
    /// `None` if it is never read.
    end: Option<usize>,
}

/// A life runs from the first store to the last read, and covers any loop around a read whose value
/// may come from outside that loop or from its previous turn.
fn find_lives(code: &Code, ends: &LoopEnds) -> Table<LocalId, Life> {
    let mut lives = code.locals.with_each(Life { start: usize::MAX, end: None });
    lives.values_mut()[..code.param_count].iter_mut().for_each(|life| life.start = 0);
    // The last store that every path to here has made, and the older values to restore after each block.
    let mut sure_store = code.locals.with_each(0);
    let mut replaced: Vec<(LocalId, usize)> = Vec::with_capacity(code.locals.len());
    let (mut blocks, mut loops) = (Vec::new(), Vec::new());
    for (position, instruction) in code.instructions.iter().enumerate() {
        match *instruction {
            Ins::Open(kind, _) => {
                blocks.push(replaced.len());
                loops.extend((kind == BlockKind::Loop).then_some(position));
            }
            Ins::Else | Ins::End => {
                let undone = replaced.drain(blocks[blocks.len() - 1]..).rev();
                undone.for_each(|(local, store)| sure_store[local] = store);
                blocks.pop_if(|_| matches!(instruction, Ins::End));
                loops.pop_if(|start| ends[start] == position);
            }
            Ins::Set(local, _) | Ins::Tee(local) => {
                replaced.push((local, std::mem::replace(&mut sure_store[local], position)));
                lives[local].start = lives[local].start.min(position);
            }
            Ins::Get(local, _) => {
                let around = loops.get(loops.partition_point(|&start| start < sure_store[local]));
                let (start, end) =
                    around.map_or((position, position), |start| (*start, ends[start]));
                let life = &mut lives[local];
                *life = Life { start: life.start.min(start), end: life.end.max(Some(end)) };
            }
            _ => {}
        }
    }
    lives
}

/// The position of the `End` of each loop, by that of its `Open`.
type LoopEnds = FxHashMap<usize, usize>;

fn loop_ends(code: &Code) -> LoopEnds {
    let (mut open, mut ends) = (Vec::new(), FxHashMap::default());
    for (position, instruction) in code.instructions.iter().enumerate() {
        match instruction {
            Ins::Open(kind, _) => open.push((*kind == BlockKind::Loop).then_some(position)),
            Ins::End => ends.extend(open.pop().flatten().map(|start| (start, position))),
            _ => {}
        }
    }
    ends
}

fn remove_dead_stores(code: &mut Code, lives: &Table<LocalId, Life>) {
    for (position, instruction) in code.instructions.iter_mut().enumerate() {
        match *instruction {
            Ins::Set(local, _) if lives[local].end < Some(position) => *instruction = Ins::Drop,
            Ins::Tee(local) if lives[local].end < Some(position) => *instruction = Ins::Removed,
            _ => {}
        }
    }
}

/// A linear scan over the lives. A slot is named by the first local that took it.
fn share_slots(code: &mut Code, lives: &Table<LocalId, Life>) {
    let is_param = |local: LocalId| local.index() < code.param_count;
    let mut order: Vec<_> =
        lives.ids().filter(|&id| is_param(id) || lives[id].end.is_some()).collect();
    order.sort_by_key(|&local| lives[local].start);

    let mut slots: Table<LocalId, LocalId> = lives.ids().collect();
    let mut free: FxHashMap<Type, BTreeSet<LocalId>> = FxHashMap::default();
    let mut busy = BinaryHeap::new();
    let mut slot_count = 0;
    for local in order {
        let Life { start, end } = lives[local];
        while let Some(&Reverse((end, slot))) = busy.peek()
            && end < Some(start)
        {
            busy.pop();
            free.entry(code.locals[slot]).or_default().insert(slot);
        }
        let free = free.entry(code.locals[local]).or_default();
        let first_value = code.instructions[..start].iter().rfind(|it| !matches!(it, Ins::Removed));
        let reused = match first_value {
            _ if is_param(local) => None,
            // The copy from one local to the other then disappears.
            Some(&Ins::Get(source, _)) if free.contains(&slots[source]) => Some(slots[source]),
            // A fresh slot is zero already.
            Some(Ins::Const(value)) if is_zero(*value) && slot_count < SHORT_INDICES / 2 => None,
            _ => free.first().copied(),
        };
        slots[local] = reused.unwrap_or(local);
        slot_count += usize::from(!free.remove(&slots[local]));
        busy.push(Reverse((end, slots[local])));
    }
    rename(code, &slots);
}

/// Removes a store of zero to a slot that is still as the engine made it.
fn remove_first_zeros(code: &mut Code, ends: &LoopEnds) {
    let mut is_untouched = code.locals.with_each(true);
    is_untouched.values_mut()[..code.param_count].fill(false);
    let (mut loop_end, mut zero) = (0, None);
    for position in 0..code.instructions.len() {
        match code.instructions[position] {
            Ins::Removed => continue,
            Ins::Const(value) if is_zero(value) && position >= loop_end => {
                zero = Some(position);
                continue;
            }
            Ins::Open(BlockKind::Loop, _) => loop_end = loop_end.max(ends[&position]),
            Ins::Set(local, _) if is_untouched[local] && zero.is_some() => {
                zero.into_iter()
                    .chain([position])
                    .for_each(|at| code.instructions[at] = Ins::Removed);
            }
            Ins::Set(local, _) | Ins::Tee(local) => is_untouched[local] = false,
            _ => {}
        }
        zero = None;
    }
}

fn is_zero(value: Constant) -> bool {
    value == Constant::zero(value.ty())
}

/// Numbers the slots in use: those of one type together, and the busiest within the short indices.
fn order_slots(code: &mut Code) {
    let mut uses = code.locals.with_each(0);
    code.instructions.iter_mut().filter_map(local_of).for_each(|local| uses[*local] += 1);
    let mut slots: Vec<_> =
        code.locals.ids().skip(code.param_count).filter(|&id| uses[id] > 0).collect();
    slots.sort_by_key(|&slot| Reverse(uses[slot]));

    let mut numbers: Table<LocalId, LocalId> = code.locals.ids().collect();
    let mut locals: Table<LocalId, Type> = code.locals.values()[..code.param_count].to_vec().into();
    let short = SHORT_INDICES.saturating_sub(code.param_count).min(slots.len());
    for tier in [&slots[..short], &slots[short..]] {
        let mut by_type: IndexMap<Type, Vec<LocalId>, FxBuildHasher> = IndexMap::default();
        tier.iter().for_each(|&slot| by_type.entry(code.locals[slot]).or_default().push(slot));
        for &slot in by_type.values().flatten() {
            numbers[slot] = locals.push(code.locals[slot]);
        }
    }
    rename(code, &numbers);
    code.locals = locals;
}

fn rename(code: &mut Code, names: &Table<LocalId, LocalId>) {
    code.instructions.iter_mut().filter_map(local_of).for_each(|local| *local = names[*local]);
}

fn local_of(instruction: &mut Ins) -> Option<&mut LocalId> {
    match instruction {
        Ins::Get(local, _) | Ins::Set(local, _) | Ins::Tee(local) => Some(local),
        _ => None,
    }
}
