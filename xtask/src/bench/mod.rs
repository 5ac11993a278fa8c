//! Measures zenac against AssemblyScript and on large programs, and rewrites the figures in
//! docs/performance.md.

mod chart;
pub mod generate;
mod measure;
mod peer;
mod report;
mod scale;

use std::fs;
use std::path::PathBuf;

use crate::{Result, shell};

#[derive(clap::Args)]
pub struct Options {
    /// Measure only these programs from bench/, and leave the page as it is.
    names: Vec<String>,
    /// How many times to run each program. The fastest run counts.
    #[arg(long, default_value_t = 3)]
    runs: u32,
    /// Only write a generated program into this folder.
    #[arg(long, value_name = "FOLDER")]
    generate: Option<PathBuf>,
    /// The length of that program.
    #[arg(long, default_value_t = scale::LINES, requires = "generate")]
    lines: usize,
}

pub fn run(options: &Options) -> Result {
    if let Some(folder) = &options.generate {
        let program = generate::write(folder, options.lines)?;
        println!("{}: {} lines", program.entry.display(), program.lines);
        return Ok(());
    }
    let scratch = tempfile::tempdir()?;
    let rows = peer::compare(&options.names, options.runs, scratch.path())?;
    if !options.names.is_empty() {
        println!("{}", report::programs(&rows));
        return Ok(());
    }
    let figures = report::figures(&rows, &scale::measure(scratch.path())?);
    println!("{figures}");
    let docs = shell::root().join("docs");
    let page = docs.join("performance.md");
    fs::write(&page, report::replace_figures(&fs::read_to_string(&page)?, &figures)?)?;
    fs::write(docs.join("performance.svg"), chart::draw(&rows))?;
    Ok(())
}
