//! Keeps `docs/library.md` in step with the library's doc comments.
//! `BLESS=1 cargo test --release --test manual` rewrites the page.

mod api;
mod page;

use std::path::Path;
use std::{env, fs};

#[test]
fn the_page_is_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/library.md");
    let page = page::render(&api::modules());
    if env::var_os("BLESS").is_some() {
        fs::write(&path, &page).expect("the page can be written");
    }
    let on_disk = fs::read_to_string(&path).unwrap_or_default();
    assert!(on_disk == page, "docs/library.md is out of date: run this test with BLESS=1");
}

#[test]
fn everything_public_has_a_doc_comment() {
    let modules = api::modules();
    let items = || modules.iter().flat_map(|module| &module.items);
    let is_documented_in_an_interface = |name: &str| {
        let mut demands = items().filter(|item| item.is_interface).flat_map(|item| &item.members);
        demands.any(|member| member.name == name && member.doc.is_some())
    };

    let mut missing = Vec::new();
    for item in items() {
        if item.entry.doc.is_none() {
            missing.push(item.entry.name.clone());
        }
        for member in &item.members {
            if member.doc.is_none() && !is_documented_in_an_interface(&member.name) {
                missing.push(format!("{}.{}", item.entry.name, member.name));
            }
        }
    }
    assert!(missing.is_empty(), "no doc comment on {missing:?}");
}
