//! Lints the project's JavaScript, and calls Zena from Node.js and from headless Chromium.

use crate::{Result, node, shell};
use std::env;
use std::process::Command;

pub fn run() -> Result {
    let npm = || npm_in("runtime/js");
    shell::run(npm()?.args(["ci", "--no-audit", "--no-fund"]))?;
    shell::run(npm()?.args(["run", "check"]))?;
    shell::run(npm()?.arg("test").env("ZENAC", shell::zenac()?))
}

/// `npm` in a folder of the project, with our Node.js first on the path: the system's may be too old.
pub fn npm_in(folder: &str) -> Result<Command> {
    let node_folder = node::path()?.parent().map(ToOwned::to_owned);
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths(node_folder.into_iter().chain(env::split_paths(&path)))?;
    let mut npm = Command::new("npm");
    npm.arg("--loglevel=error").current_dir(shell::root().join(folder)).env("PATH", path);
    Ok(npm)
}
