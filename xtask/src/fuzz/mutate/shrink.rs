//! Cuts a failing text down by deleting lines, subtrees and tokens.

use super::sample::Sample;
use crate::fuzz::campaign::Fault;
use std::ops::Range;
use std::panic;
use std::time::Instant;

/// The smallest text found that has the same kind of fault.
pub fn shrink<T>(
    mut text: String,
    mut fault: Fault,
    deadline: Instant,
    mut test: impl FnMut(&str) -> Result<T, Fault>,
) -> (String, Fault) {
    let (mut candidates, mut next, mut misses) = (cuts(&text), 0, 0);
    while misses < candidates.len() && Instant::now() < deadline {
        next %= candidates.len();
        let mut smaller = text.clone();
        smaller.replace_range(candidates[next].clone(), "");
        match test(&smaller) {
            Err(found) if found.kind == fault.kind => {
                (candidates, misses) = (cuts(&smaller), 0);
                (text, fault) = (smaller, found);
            }
            _ => (next, misses) = (next + 1, misses + 1),
        }
    }
    (text, fault)
}

/// What to try deleting, with the larger pieces first.
fn cuts(text: &str) -> Vec<Range<usize>> {
    let mut cuts = Vec::new();
    // The fault may be the parser's own.
    if let Ok(sample) = panic::catch_unwind(|| Sample::new(text.to_owned())) {
        cuts.extend(sample.subtrees.into_iter().map(|(_, range)| range));
        for width in [4, 2, 1] {
            cuts.extend(sample.tokens.windows(width).map(|run| run[0].start..run[width - 1].end));
        }
    }
    let mut start = 0;
    let lines = text.split_inclusive('\n').map(|line| {
        start += line.len();
        start - line.len()..start
    });
    cuts.splice(..0, lines);
    cuts.retain(|cut| text.get(cut.clone()).is_some_and(|piece| !piece.is_empty()));
    cuts
}
