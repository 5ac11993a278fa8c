//! How long each phase took.

use std::fmt;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

#[derive(Clone, Debug, Default)]
pub struct Timings(IndexMap<&'static str, Duration>);

impl Timings {
    /// Runs `work` and adds its time to `phase`.
    pub fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.add(phase, start.elapsed());
        result
    }

    pub fn add(&mut self, phase: &'static str, time: Duration) {
        *self.0.entry(phase).or_default() += time;
    }

    pub fn merge(&mut self, other: &Timings) {
        other.0.iter().for_each(|(phase, time)| self.add(phase, *time));
    }
}

impl fmt::Display for Timings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total: Duration = self.0.values().sum();
        for (phase, time) in self.0.iter().chain([(&"total", &total)]) {
            writeln!(f, "{phase:<10}{:>10.2} ms", time.as_secs_f64() * 1e3)?;
        }
        Ok(())
    }
}
