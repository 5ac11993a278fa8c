//! Runs a command, and takes its time and memory from the operating system.

use std::io::read_to_string;
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::Result;

pub struct Sample {
    /// Seconds of user and system time, over all threads.
    pub cpu: f64,
    /// Seconds from start to exit.
    pub wall: f64,
    pub peak_bytes: u64,
    pub stdout: String,
}

pub fn once(command: &mut Command) -> Result<Sample> {
    let start = Instant::now();
    let spawned = command.stdout(Stdio::piped()).spawn();
    let mut child = spawned.map_err(|error| format!("cannot run {command:?}: {error}"))?;
    let stdout = read_to_string(child.stdout.take().ok_or("no pipe")?)?.trim().to_owned();
    let ended = child.wait4()?;
    let wall = start.elapsed().as_secs_f64();
    if !ended.status.success() {
        return Err(format!("{command:?} failed with {}", ended.status).into());
    }
    let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    Ok(Sample { cpu, wall, peak_bytes: ended.rusage.maxrss, stdout })
}

/// The least times of several runs: other work on the machine only ever adds to them.
pub fn best(command: &mut Command, runs: u32) -> Result<Sample> {
    let mut best = once(command)?;
    for _ in 1..runs {
        let sample = once(command)?;
        (best.cpu, best.wall) = (best.cpu.min(sample.cpu), best.wall.min(sample.wall));
    }
    Ok(best)
}
