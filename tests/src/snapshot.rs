//! Compares the rendered diagnostics of a case with the `.snap` file beside it.

use std::fs;

use zenac_diagnostics::{Diagnostic, Sources, render_human};

use crate::{Case, Verdict, blesses};

/// A case in a folder named `messages` must have a snapshot, and any other may.
pub fn compare(case: &Case, sources: &Sources, found: &[Diagnostic]) -> Verdict {
    let path = case.path.with_extension("snap");
    let recorded = fs::read_to_string(&path).ok();
    if recorded.is_none() && !case.path.iter().any(|part| part == "messages") {
        return Ok(());
    }
    let rendered: String = found.iter().map(|found| render_human(sources, found, false)).collect();
    let rendered = rendered.trim_end().to_owned() + "\n";
    if recorded.as_ref() == Some(&rendered) {
        Ok(())
    } else if blesses("1") {
        fs::write(&path, rendered).map_err(|error| format!("{}: {error}", path.display()))
    } else {
        let (path, recorded) = (path.display(), recorded.unwrap_or_default());
        Err(format!(
            "{path} differs; BLESS=1 rewrites it\n--- recorded\n{recorded}--- now\n{rendered}"
        ))
    }
}
