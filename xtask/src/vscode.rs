//! Lints, tests and packages the VS Code extension.

use crate::{Result, node, shell};
use std::env;
use std::process::Command;

pub fn run() -> Result {
    let folder = shell::root().join("editors/vscode");
    // The packager needs a newer Node.js than the system may have.
    let node_folder = node::path()?.parent().map(ToOwned::to_owned);
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(node_folder.into_iter().chain(env::split_paths(&path)))?;
    let steps = [["ci", "--no-audit"], ["run", "check"], ["run", "package"]];
    steps.iter().try_for_each(|args| {
        let mut npm = Command::new("npm");
        shell::run(npm.args(args).arg("--loglevel=error").current_dir(&folder).env("PATH", &path))
    })
}
