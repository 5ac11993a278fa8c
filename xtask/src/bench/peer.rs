//! Builds each program in bench/ with zenac and with AssemblyScript, and runs both on wasmtime and
//! on V8.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::measure;
use crate::{Result, node, shell};

pub const ASSEMBLYSCRIPT: &str = "assemblyscript@0.28.20";

/// One measure of both compilers.
#[derive(Clone, Copy)]
pub struct Pair {
    pub ours: f64,
    pub theirs: f64,
}

impl Pair {
    pub fn ratio(self) -> f64 {
        self.ours / self.theirs
    }
}

/// Times are CPU seconds and sizes are bytes.
pub struct Row {
    pub name: String,
    pub wasmtime: Pair,
    pub v8: Pair,
    pub size: Pair,
    pub smallest_size: Pair,
    pub compile: Pair,
}

/// Measures the named programs, or all of them.
pub fn compare(names: &[String], runs: u32, scratch: &Path) -> Result<Vec<Row>> {
    let checksums = fs::read_to_string(shell::root().join("bench/checksums.tsv"))?;
    let mut programs: Vec<_> = checksums.lines().filter_map(|line| line.split_once('\t')).collect();
    if let Some(unknown) = names.iter().find(|name| programs.iter().all(|(known, _)| known != name))
    {
        return Err(format!("bench/checksums.tsv has no program named {unknown}").into());
    }
    programs.retain(|(name, _)| names.is_empty() || names.iter().any(|wanted| wanted == name));
    let asc = node::install("assemblyscript", &[ASSEMBLYSCRIPT])?.join("assemblyscript/bin/asc.js");
    let tools = Tools { zenac: shell::zenac()?, node: node::path()?, asc, runs, scratch };
    programs.into_iter().map(|(name, checksum)| tools.row(name, checksum)).collect()
}

struct Tools<'a> {
    zenac: PathBuf,
    node: PathBuf,
    asc: PathBuf,
    runs: u32,
    scratch: &'a Path,
}

/// A built module.
struct Built {
    path: PathBuf,
    bytes: f64,
    seconds: f64,
}

impl Tools<'_> {
    fn row(&self, name: &str, checksum: &str) -> Result<Row> {
        eprintln!("measuring {name}");
        let folder = shell::root().join("bench").join(name);
        let zenac = |flags: &[&str]| {
            let mut command = Command::new(&self.zenac);
            self.build(
                command.arg("build").arg(folder.join("main.zena")).args(flags),
                &flags.concat(),
                self.runs,
            )
        };
        let (fast, small, for_v8) =
            (zenac(&["-O2"])?, zenac(&["-Os"])?, zenac(&["-O2", "--target", "host"])?);
        let mut asc = Command::new(&self.node);
        asc.arg(&self.asc).args(["-O3", "--use", "abort="]).arg(folder.join("main.ts"));
        let peer = self.build(&mut asc, "peer", 1)?;

        self.on_wasmtime(&small.path, checksum)?;
        Ok(Row {
            name: name.to_owned(),
            wasmtime: self.race(&fast, &peer, |module| self.on_wasmtime(module, checksum))?,
            v8: self.race(&for_v8, &peer, |module| self.on_v8(module, checksum))?,
            size: Pair { ours: fast.bytes, theirs: peer.bytes },
            smallest_size: Pair { ours: small.bytes, theirs: peer.bytes },
            compile: Pair { ours: fast.seconds, theirs: peer.seconds },
        })
    }

    fn build(&self, command: &mut Command, label: &str, runs: u32) -> Result<Built> {
        let path = self.scratch.join(format!("module{label}.wasm"));
        let seconds = measure::best(command.arg("-o").arg(&path), runs)?.cpu;
        Ok(Built { bytes: fs::metadata(&path)?.len() as f64, path, seconds })
    }

    /// Runs the two in turn, so that a busy spell of the machine hits both.
    fn race(
        &self,
        ours: &Built,
        theirs: &Built,
        run: impl Fn(&Path) -> Result<f64>,
    ) -> Result<Pair> {
        let mut best = Pair { ours: f64::INFINITY, theirs: f64::INFINITY };
        for _ in 0..self.runs {
            best = Pair {
                ours: best.ours.min(run(&ours.path)?),
                theirs: best.theirs.min(run(&theirs.path)?),
            };
        }
        Ok(best)
    }

    fn on_wasmtime(&self, module: &Path, checksum: &str) -> Result<f64> {
        let sample = measure::once(Command::new(&self.zenac).arg("run").arg(module))?;
        check(module, &sample.stdout, checksum).map(|()| sample.cpu)
    }

    fn on_v8(&self, module: &Path, checksum: &str) -> Result<f64> {
        let script = shell::root().join("xtask/src/bench/v8.mjs");
        let printed = shell::output(Command::new(&self.node).arg(script).arg(module))?;
        let (result, seconds) = printed.trim().split_once(' ').ok_or("v8.mjs printed no time")?;
        check(module, result, checksum)?;
        Ok(seconds.parse()?)
    }
}

fn check(module: &Path, result: &str, checksum: &str) -> Result {
    if result != checksum {
        return Err(format!("{} gave {result}, not {checksum}", module.display()).into());
    }
    Ok(())
}
