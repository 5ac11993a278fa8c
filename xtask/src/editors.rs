//! Checks the editor integrations with the editors' own tools.

use crate::{Result, js, shell};
use std::env;
use std::process::{Command, Stdio};

/// Lints, tests and packages the VS Code extension.
pub fn vscode() -> Result {
    let steps = [["ci", "--no-audit"], ["run", "check"], ["run", "package"]];
    steps.iter().try_for_each(|args| shell::run(js::npm_in("editors/vscode")?.args(args)))
}

/// Edits a small project in a headless Neovim.
pub fn neovim() -> Result {
    let (scripts, project) = (shell::root().join("editors/neovim"), tempfile::tempdir()?);
    let mut nvim = Command::new("nvim");
    nvim.args(["--headless", "-n", "-i", "NONE", "-u"]).arg(scripts.join("zena.lua"));
    nvim.arg("-S").arg(scripts.join("test.lua")).current_dir(&project).stdin(Stdio::null());
    for variable in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"] {
        nvim.env(variable, project.path().join(".home"));
    }
    // The set-up starts whichever `zenac` is first on the path.
    let (zenac, path) = (shell::zenac()?, env::var_os("PATH").unwrap_or_default());
    let folders = zenac.parent().map(ToOwned::to_owned).into_iter().chain(env::split_paths(&path));
    shell::run(nvim.env("PATH", env::join_paths(folders)?))
}
