//! One map and one array under a long run of random operations, against `IndexMap` and `Vec`.

use super::{Case, pick};
use fastrand::Rng;
use indexmap::IndexMap;

pub fn cases(rng: &mut Rng, rounds: usize) -> Vec<Case> {
    let (mut map, mut list) = (IndexMap::new(), Vec::new());
    let mut cases = Vec::new();
    // Each stretch has keys of one pattern, few or many, so that the table grows and shrinks.
    for _ in 0..rounds.div_ceil(100) {
        let (count, stride) = (pick(rng, &[4, 30, 500]), pick(rng, &[1, -1, 65536, 1 << 22]));
        for _ in 0..500 {
            let key = rng.i32(0..count) * stride;
            cases.extend([map_step(&mut map, key, rng), list_step(&mut list, rng)]);
        }
    }
    cases
}

fn map_step(map: &mut IndexMap<i32, i32>, key: i32, rng: &mut Rng) -> Case {
    let value = rng.i32(0..1000);
    let (operation, answer) = match rng.u32(..1000) {
        0 => ("clearMap", map.drain(..).count().to_string()),
        1..20 => ("entries", joined(map.iter().map(|(key, value)| format!("{key}={value}")))),
        20..30 => ("churn", churn(map, value)),
        30..500 => {
            map.insert(key, value);
            ("set", map.len().to_string())
        }
        500..800 => ("delete", map.shift_remove(&key).is_some().to_string()),
        _ => ("get", map.get(&key).unwrap_or(&-1).to_string()),
    };
    Case::exact(format!("{operation} {key} {value}"), answer)
}

/// What a loop sees that, at each key, deletes the next one, and adds and deletes another many
/// times, which makes the table rebuild itself under the loop.
fn churn(map: &mut IndexMap<i32, i32>, value: i32) -> String {
    let mut seen = Vec::new();
    for key in map.keys().copied().collect::<Vec<_>>() {
        let Some(current) = map.get_mut(&key) else { continue };
        seen.push(format!("{key}={current}"));
        *current = value;
        map.shift_remove(&(key + 1));
    }
    joined(seen)
}

fn list_step(list: &mut Vec<i32>, rng: &mut Rng) -> Case {
    let (index, value) = (rng.i32(-1..=list.len() as i32 + 1), rng.i32(0..1000));
    let at = usize::try_from(index).unwrap_or(usize::MAX);
    let (operation, outcome) = match rng.u32(..1000) {
        0..2 => ("clearList", Some(list.drain(..).count().to_string())),
        2..20 => {
            // Sorting by the tens alone shows whether equal items keep their order.
            list.sort_by_key(|item| item / 10);
            ("sort", Some(joined(list.iter())))
        }
        20..30 => {
            list.reverse();
            ("reverse", Some(joined(list.iter().skip(index.max(0) as usize))))
        }
        30..600 => ("insert", (at <= list.len()).then(|| insert(list, at, value))),
        600..700 => ("push", Some(insert(list, list.len(), value))),
        700..800 => ("pop", list.pop().map(|item| item.to_string())),
        800..900 => ("removeAt", (at < list.len()).then(|| list.remove(at).to_string())),
        _ => ("item", list.get(at).map(i32::to_string)),
    };
    Case::exact(format!("{operation} {index} {value}"), outcome.unwrap_or("outside".to_owned()))
}

fn insert(list: &mut Vec<i32>, at: usize, value: i32) -> String {
    list.insert(at, value);
    list.len().to_string()
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(",")
}
