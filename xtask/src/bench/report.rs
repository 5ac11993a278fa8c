//! Words the measurements as Markdown tables.

use std::fs;

use super::peer::{ASSEMBLYSCRIPT, Pair, Row};
use super::scale::Scale;
use crate::Result;

const BEGIN: &str = "<!-- `cargo xtask bench` writes from here -->\n";
const END: &str = "<!-- to here -->";

pub type Measure = fn(&Row) -> Pair;

/// The geometric mean of a ratio over the programs.
pub fn mean(rows: &[Row], measure: Measure) -> f64 {
    (rows.iter().map(|row| measure(row).ratio().ln()).sum::<f64>() / rows.len() as f64).exp()
}

pub fn replace_figures(page: &str, figures: &str) -> Result<String> {
    let (before, rest) = page.split_once(BEGIN).ok_or("the page has lost its first marker")?;
    let (_, after) = rest.split_once(END).ok_or("the page has lost its second marker")?;
    Ok(format!("{before}{BEGIN}\n{figures}\n{END}{after}"))
}

pub fn figures(rows: &[Row], scale: &Scale) -> String {
    let (summary, programs, large) = (summary(rows, scale), programs(rows), large(scale));
    format!(
        "Measured on {} against `{ASSEMBLYSCRIPT}`.\n\n{summary}\n### Each program\n\n\
         zenac's figure, and in brackets its ratio to AssemblyScript's.\n\n{programs}\n### Large programs\n\n{large}",
        machine()
    )
}

fn summary(rows: &[Row], scale: &Scale) -> String {
    let ratio = |what: &str, measure, goal: &str| {
        [what.into(), format!("{:.2}", mean(rows, measure)), goal.into()]
    };
    let worst = rows.iter().map(|row| row.wasmtime.ratio()).fold(0.0, f64::max);
    table(
        ["Measure", "zenac", "Goal, at most"],
        [
            ratio("Run time on wasmtime, as a ratio", |row| row.wasmtime, "0.60"),
            ["The same for the worst program".into(), format!("{worst:.2}"), "1.25".into()],
            ratio("Run time on V8, as a ratio", |row| row.v8, "0.50"),
            ratio("Size at `-O2`, as a ratio", |row| row.size, "0.40"),
            ratio("Size at `-Os`, as a ratio", |row| row.smallest_size, "0.22"),
            [
                "Compile time at `-O2`, as a ratio".into(),
                format!("{:.4}", mean(rows, |row| row.compile)),
                "0.02".into(),
            ],
            [
                "A `main` that returns a constant, on `host`".into(),
                format!("{} bytes", scale.constant_bytes),
                "37".into(),
            ],
            ["Hello world on `wasi`".into(), format!("{} bytes", scale.hello_bytes), "400".into()],
            [
                "`zenac run` on hello world, start to exit".into(),
                milliseconds(scale.hello_run.wall),
                "15".into(),
            ],
        ],
    )
}

pub fn programs(rows: &[Row]) -> String {
    let time = |pair: Pair| format!("{} ({:.2})", milliseconds(pair.ours), pair.ratio());
    let size = |pair: Pair| format!("{} ({:.2})", pair.ours, pair.ratio());
    let cells = |row: &Row| {
        let (name, compile) = (format!("`{}`", row.name), milliseconds(row.compile.ours));
        [name, time(row.wasmtime), time(row.v8), size(row.size), size(row.smallest_size), compile]
    };
    table(
        ["Program", "wasmtime", "V8", "Bytes at `-O2`", "Bytes at `-Os`", "Compile"],
        rows.iter().map(cells),
    )
}

fn large(scale: &Scale) -> String {
    let rows = scale.builds.iter().map(|(lines, build)| {
        let speed = format!("{:.0}", (*lines as f64 / build.wall / 1000.0).round() * 1000.0);
        [
            lines.to_string(),
            milliseconds(build.wall),
            speed,
            milliseconds(build.cpu),
            format!("{} MB", build.peak_bytes / 1_000_000),
        ]
    });
    table(["Lines", "Build at `-O2`", "Lines a second", "CPU time", "Peak memory"], rows)
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.*} ms", usize::from(seconds < 0.02), seconds * 1000.0)
}

fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows = rows.into_iter().map(|cells| format!("| {} |\n", cells.join(" | ")));
    format!(
        "| {} |\n| --- |{}\n{}",
        headings.join(" | "),
        " ---: |".repeat(N - 1),
        rows.collect::<String>()
    )
}

fn machine() -> String {
    let about = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = about
        .lines()
        .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    format!(
        "{cores} cores of {} ({})",
        model.unwrap_or(std::env::consts::ARCH),
        std::env::consts::OS
    )
}
