//! The two ends of the scale: the smallest programs, and very large ones.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::generate;
use super::measure::{self, Sample};
use crate::{Result, shell};

/// The length of the first large program. The second is ten times as long.
pub const LINES: usize = 25_000;

/// Start-up is short enough to need many samples.
const START_UPS: u32 = 30;
/// So is a build, whose first runs also wait for the system to find it memory.
const BUILDS: u32 = 10;

pub struct Scale {
    pub constant_bytes: u64,
    pub hello_bytes: u64,
    pub hello_run: Sample,
    /// The number of lines and the build of each large program.
    pub builds: Vec<(usize, Sample)>,
}

pub fn measure(scratch: &Path) -> Result<Scale> {
    let (zenac, module) = (shell::zenac()?, scratch.join("module.wasm"));
    let build = |entry: &Path, flags: &[&str], runs| {
        measure::best(
            Command::new(&zenac).arg("build").arg(entry).args(flags).arg("-o").arg(&module),
            runs,
        )
    };
    let size = |entry: &Path, target| -> Result<u64> {
        build(entry, &["--target", target], 1)?;
        Ok(fs::metadata(&module)?.len())
    };
    let (constant, hello) =
        (shell::root().join("bench/constant.zena"), shell::root().join("bench/hello.zena"));

    let mut builds = Vec::new();
    for lines in [LINES, 10 * LINES] {
        eprintln!("measuring {lines} lines");
        let program = generate::write(&scratch.join(lines.to_string()), lines)?;
        builds.push((program.lines, build(&program.entry, &["-O2"], BUILDS)?));
    }
    Ok(Scale {
        constant_bytes: size(&constant, "host")?,
        hello_bytes: size(&hello, "wasi")?,
        hello_run: measure::best(Command::new(&zenac).arg("run").arg(&hello), START_UPS)?,
        builds,
    })
}
