//! `--watch`: repeats the command whenever a source changes.
//!
//! The command runs as a child process, so that a change can also stop a program that never ends.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, SystemTime};
use std::{env, fs, thread};

use zenac_driver::{Target, Workspace};

use crate::report::say;
use crate::status::{Outcome, Stop};

/// Polling sees files that editors replace rather than rewrite, and works on every file system.
const POLL: Duration = Duration::from_millis(100);

/// The time and size of each file, if it exists.
type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

/// `entries` lists the files that the command starts from.
pub fn watch(entries: impl Fn() -> Vec<PathBuf>) -> Outcome {
    let mut workspace = Workspace::default();
    loop {
        let current = entries();
        let stamps = stamps(&mut workspace, &current);
        let changed =
            || entries() != current || stamps.iter().any(|(file, old)| stamp(file) != *old);
        run_until(changed)
            .map_err(|error| Stop::Error(format!("cannot start zenac again: {error}")))?;
        // An editor may save in several steps.
        thread::sleep(POLL / 2);
        say("\n[a file changed; starting again]");
    }
}

fn run_until(changed: impl Fn() -> bool) -> io::Result<()> {
    let mut child = Some(start()?);
    while !changed() {
        if let Some(running) = &mut child
            && let Some(status) = running.try_wait()?
        {
            let result = if status.success() { "succeeded" } else { "failed" };
            say(format_args!("[{result}; watching for changes, Ctrl-C to stop]"));
            child = None;
        }
        thread::sleep(POLL);
    }
    if let Some(mut running) = child {
        running.kill()?;
        running.wait()?;
    }
    Ok(())
}

/// Starts this same command line without its `--watch`.
fn start() -> io::Result<Child> {
    let mut args: Vec<_> = env::args_os().skip(1).collect();
    if let Some(flag) = args.iter().position(|arg| arg == "--watch") {
        args.remove(flag);
    }
    Command::new(env::current_exe()?).args(args).spawn()
}

fn stamps(workspace: &mut Workspace, entries: &[PathBuf]) -> Stamps {
    let mut files = entries.to_vec();
    for entry in entries {
        for target in [Target::Wasi, Target::Host] {
            files.extend(
                workspace.load(entry, target).into_iter().flat_map(|project| project.consulted),
            );
        }
    }
    files.into_iter().map(|file| (file.clone(), stamp(&file))).collect()
}

fn stamp(file: &Path) -> Option<(SystemTime, u64)> {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
