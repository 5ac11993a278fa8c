//! Checks all of the standard library, of which a compilation checks only what it reaches.

use std::path::Path;

use zenac_check::Input;
use zenac_diagnostics::render_human;
use zenac_driver::{Target, Workspace};

use crate::{Verdict, root};

/// Warnings fail too.
pub fn check_library(target: Target) -> Verdict {
    let target_name = zenac_driver::target_name(target);
    let modules = zenac_stdlib::names()
        .into_iter()
        .filter(|name| zenac_stdlib::source(name, target_name).is_some());
    let imports: String =
        modules.map(|name| format!("import {{}} from 'zena:{name}';\n")).collect();
    let (mut workspace, entry) = (Workspace::new(root()), Path::new("whole-library.zena"));
    workspace.set_overlay(entry, format!("// @stdlib: true\n{imports}"));
    let project = workspace.load(entry, target).map_err(|error| error.to_string())?;
    // The driver takes the library's function bodies on trust.
    let parse = |file| zenac_syntax::parse(file, project.sources.text(file)).1;
    let mut found: Vec<_> = project.sources.files().flat_map(parse).collect();
    if found.is_empty() {
        let input = Input { check_library: true, ..project.input() };
        found = zenac_check::check(&input).take_diagnostics();
    }
    let found = project.diagnostics.iter().chain(&found);
    let rendered: String =
        found.map(|found| render_human(&project.sources, found, false)).collect();
    if rendered.is_empty() { Ok(()) } else { Err(rendered) }
}
