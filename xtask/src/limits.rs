//! Measures how `zenac build` grows with each extreme shape of program.

use crate::{Result, shell};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};
use zenac_tests::extremes::{SHAPES, Shape};

/// Prints a Markdown table of the shapes whose name contains `filter`.
pub fn run(filter: &str, timeout: Duration) -> Result {
    println!("| Shape | Size | Time, memory | At ten times the size |\n| --- | --: | --- | --- |");
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        let (small, large) = (measure(shape, shape.size, timeout)?, measure(shape, 10 * shape.size, timeout)?);
        println!("| {} | {} | {small} | {large} |", shape.name, shape.size);
    }
    Ok(())
}

fn measure(shape: &Shape, size: usize, timeout: Duration) -> Result<String> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("shape.zena"), (shape.source)(size))?;
    let mut zenac = Command::new(shell::zenac()?);
    zenac.args(["build", "shape.zena"]).current_dir(folder.path()).stderr(Stdio::null());
    let (started, mut child, mut peak) = (Instant::now(), zenac.spawn()?, 0);
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        peak = peak_kilobytes(child.id()).unwrap_or(peak);
        if started.elapsed() > timeout || peak > MAX_KILOBYTES {
            child.kill()?;
        }
        thread::sleep(Duration::from_millis(2));
    };
    let ending = match status.code() {
        Some(0) => String::new(),
        Some(1) => ", refused".into(),
        _ => format!(", **{status}**"),
    };
    Ok(format!("{:.2} s, {} MB{ending}", started.elapsed().as_secs_f64(), peak / 1000))
}

/// Twice what zenac may ever need.
const MAX_KILOBYTES: u64 = 4_000_000;

/// Only Linux tells.
fn peak_kilobytes(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
