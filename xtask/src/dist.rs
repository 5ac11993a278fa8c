//! Packages zenac, and checks that it works once installed away from the checkout.

use crate::{Result, shell};
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "zenac"), ("zsh", "_zenac"), ("fish", "zenac.fish"), ("powershell", "zenac.ps1")];

/// It imports from the library, which must therefore be inside the binary.
const EXAMPLE: &str = "import {sqrt} from 'zena:math';
export let main = (): void => console.log(`the root of 49 is ${sqrt(49.0)}`);
";
const EXAMPLE_OUTPUT: &str = "the root of 49 is 7\n";

fn package_name() -> String {
    format!("zenac-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"))
}

/// Builds the archive, and returns its path.
pub fn package() -> Result<PathBuf> {
    shell::run(shell::cargo().args(["build", "--release", "--locked"]))?;
    let (zenac, name) = (shell::zenac()?, package_name());
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    fs::create_dir_all(folder.join("completions"))?;
    fs::copy(&zenac, folder.join(format!("zenac{EXE_SUFFIX}")))?;
    for file in ["LICENSE", "README.md"] {
        fs::copy(shell::root().join(file), folder.join(file))
            .map_err(|error| format!("{file}: {error}"))?;
    }
    for (shell, file) in COMPLETIONS {
        let script = shell::output(Command::new(&zenac).args(["completions", shell]))?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    let output = shell::target_dir()?.join("dist");
    fs::create_dir_all(&output)?;
    let archive = output.join(format!("{name}.tar.gz"));
    shell::run(
        Command::new("tar").arg("-czf").arg(&archive).arg(&name).current_dir(staging.path()),
    )?;
    Ok(archive)
}

pub fn install_check(package_only: bool) -> Result {
    let home = tempfile::tempdir()?;
    shell::run(Command::new("tar").arg("-xzf").arg(package()?).current_dir(home.path()))?;
    try_out("the package", &home.path().join(package_name()))?;
    if package_only {
        return Ok(());
    }
    // Our own target folder already holds the dependencies, which take most of the time to build.
    let url = format!("file://{}", shell::root().display());
    let head =
        shell::output(Command::new("git").args(["rev-parse", "HEAD"]).current_dir(shell::root()))?;
    let mut install = shell::cargo();
    install.args(["install", "--locked", "--git", &url, "--rev", head.trim(), "zenac"]);
    shell::run(
        install.arg("--root").arg(home.path()).arg("--target-dir").arg(shell::target_dir()?),
    )?;
    try_out("git", &home.path().join("bin"))
}

/// Runs the example from source and as a module, in an empty folder and with no environment.
fn try_out(origin: &str, bin: &Path) -> Result {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("example.zena"), EXAMPLE)?;
    let zenac = |args: [&str; 2]| {
        shell::output(
            Command::new(bin.join("zenac")).args(args).env_clear().current_dir(folder.path()),
        )
    };
    zenac(["build", "example.zena"])?;
    for file in ["example.zena", "example.wasm"] {
        let output = zenac(["run", file])?;
        if output != EXAMPLE_OUTPUT {
            return Err(
                format!("installed from {origin}, `zenac run {file}` printed {output:?}").into()
            );
        }
    }
    println!("zenac works when installed from {origin}");
    Ok(())
}
