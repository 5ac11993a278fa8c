//! Embeds every `*.zena` file of the library, so that an installed compiler needs no files.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets this"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets this"));
    println!("cargo::rerun-if-changed=.");

    let mut files = Vec::new();
    collect(&root, "", &mut files)?;
    files.sort();

    let mut table = String::from("&[\n");
    for file in files {
        let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/{file}.zena\"))");
        writeln!(table, "    ({file:?}, {text}),").expect("writing to a string cannot fail");
    }
    table.push(']');
    fs::write(out.join("files.rs"), table)
}

/// Gathers the library's files under `folder`, as `/`-separated paths without the extension.
fn collect(folder: &Path, prefix: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some(stem) = name.strip_suffix(".zena") {
            files.push(format!("{prefix}{stem}"));
        } else if entry.file_type()?.is_dir() && name != "tests" {
            collect(&entry.path(), &format!("{prefix}{name}/"), files)?;
        }
    }
    Ok(())
}
