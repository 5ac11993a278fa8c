//! Node.js, and tools from npm. V8 needs to be recent to run WasmGC with `try_table`.

use crate::{Result, shell};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, io};

const VERSION: &str = "25.9.0";

/// The program that `$ZENAC_NODE` names, or else a Node.js installed from npm.
pub fn path() -> Result<PathBuf> {
    match env::var_os("ZENAC_NODE") {
        Some(path) => Ok(path.into()),
        None => Ok(install("node", &[&format!("node@{VERSION}")])?.join("node/bin/node")),
    }
}

/// Installs npm packages under `target/npm/NAME`, once, and returns their `node_modules`.
pub fn install(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let folder = shell::target_dir()?.join("npm").join(name);
    let (stamp, wanted) = (folder.join("installed"), packages.join("\n"));
    if !fs::read_to_string(&stamp).is_ok_and(|installed| installed == wanted) {
        fs::create_dir_all(&folder)?;
        let mut npm = Command::new("npm");
        npm.args(["install", "--no-audit", "--no-fund", "--loglevel=error", "--prefix"]);
        shell::output(npm.arg(&folder).args(packages).stdout(io::stderr()))?;
        fs::write(&stamp, wanted)?;
    }
    Ok(folder.join("node_modules"))
}
