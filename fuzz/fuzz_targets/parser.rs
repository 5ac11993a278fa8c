//! Any text parses to a tree and errors, and each error can be shown.
#![no_main]

use zenac_diagnostics::{Sources, render_human};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut sources = Sources::new();
    let file = sources.add("input.zena", text);
    for error in zenac_syntax::parse(file, text).1 {
        assert!(text.get(error.span.range()).is_some(), "an error's span is part of the text");
        render_human(&sources, &error, false);
    }
});
