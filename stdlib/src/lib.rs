//! The source text of Zena's standard library.
//!
//! The module `zena:NAME` is the file `NAME.zena`, or `NAME.wasi.zena` and `NAME.host.zena` when
//! it differs by target. Library modules import one another by `zena:` specifiers only.

/// Every file as its path without `.zena` and its text, sorted by path.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The modules that any program may import. The others are for the library alone.
pub const PUBLIC: &[&str] = &[
    "array",
    "array-iterator",
    "assert",
    "box",
    "byte-array",
    "byte-buffer",
    "cli",
    "cloneable",
    "comparable",
    "console",
    "error",
    "fixed-array",
    "fs",
    "growable-array",
    "growable-array-iterator",
    "hashable",
    "immutable-array",
    "io",
    "iterator",
    "json",
    "map",
    "math",
    "memory",
    "option",
    "ordered-map",
    "random",
    "range",
    "regex",
    "sequence",
    "set",
    "string",
    "string-builder",
    "string-convert",
    "string-reader",
    "template-strings-array",
    "test",
    "this",
    "time",
];

/// The module that `name` stands for: `zena:console` has three other names.
pub fn canonical(name: &str) -> &str {
    match name {
        "console-host" | "console-wasi" | "console-interface" => "console",
        _ => name,
    }
}

/// Whether a program outside the library may import `zena:{name}`.
pub fn is_public(name: &str) -> bool {
    PUBLIC.contains(&canonical(name))
}

/// The text of `zena:{name}` for the target `"wasi"` or `"host"`.
pub fn source(name: &str, target: &str) -> Option<&'static str> {
    file(name, target).map(|(_, text)| text)
}

/// The file that holds `zena:{name}`: its path under `stdlib/` without `.zena`, and its text.
pub fn file(name: &str, target: &str) -> Option<(&'static str, &'static str)> {
    let name = canonical(name);
    FILES.iter().copied().find(|(path, _)| match path.split_once('.') {
        Some(name_and_target) => name_and_target == (name, target),
        None => *path == name,
    })
}

/// The name of every module, public or not, each once.
pub fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = FILES
        .iter()
        .map(|&(path, _)| path.split_once('.').map_or(path, |(name, _)| name))
        .collect();
    names.dedup();
    names
}
