//! Measures how `zenac build` grows with each extreme shape of program.

use crate::{Result, shell};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};
use wait4::{ResUse, Wait4};
use zenac_tests::extremes::{SHAPES, Shape};

/// Prints a Markdown table of the shapes whose name contains `filter`. The programs stay under
/// `target/limits`.
pub fn run(filter: &str, seconds: u64) -> Result {
    let timeout = Duration::from_secs(seconds);
    println!(
        "| Shape | Size | CPU time, memory | At ten times the size |\n| --- | --: | --- | --- |"
    );
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        let (small, large) =
            (measure(shape, shape.size, timeout)?, measure(shape, 10 * shape.size, timeout)?);
        println!("| {} | {} | {small} | {large} |", shape.name, shape.size);
    }
    Ok(())
}

fn measure(shape: &Shape, size: usize, timeout: Duration) -> Result<String> {
    let (folder, file) =
        (shell::target_dir()?.join("limits"), format!("{}-{size}.zena", shape.name));
    fs::create_dir_all(&folder)?;
    fs::write(folder.join(&file), (shape.source)(size))?;
    let mut zenac = Command::new(shell::zenac()?);
    zenac.args(["build", &file, "-o", "shape.wasm"]).current_dir(folder).stderr(Stdio::null());
    let (started, mut child) = (Instant::now(), zenac.spawn()?);
    let ResUse { status, rusage } = loop {
        if let Some(ended) = child.try_wait4()? {
            break ended;
        }
        if started.elapsed() > timeout {
            child.kill()?;
        }
        thread::sleep(Duration::from_millis(5));
    };
    let ending = match status.code() {
        Some(0) => String::new(),
        Some(1) => ", refused".into(),
        _ => format!(", **{status}**"),
    };
    let seconds = (rusage.utime + rusage.stime).as_secs_f64();
    Ok(format!("{seconds:.2} s, {} MB{ending}", rusage.maxrss / 1_000_000))
}
