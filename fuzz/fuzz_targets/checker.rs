//! The checker takes any tree, also one with syntax errors, as it must in the language server.
#![no_main]

use std::path::Path;
use std::sync::{LazyLock, Mutex};
use zenac_driver::{Target, Workspace, with_big_stack};

/// Keeps the library parsed.
static WORKSPACE: LazyLock<Mutex<Workspace>> = LazyLock::new(Mutex::default);

libfuzzer_sys::fuzz_target!(|text: &str| {
    with_big_stack(|| {
        let mut workspace = WORKSPACE.lock().expect("a panic ends the process");
        let path = Path::new("input.zena");
        workspace.set_overlay(path, text);
        let project = workspace.load(path, Target::Wasi).expect("an overlay can be read");
        zenac_check::check(&project.input()).take_diagnostics();
    });
});
