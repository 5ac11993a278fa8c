//! Keeps names from the program valid, and only text, in JavaScript and TypeScript.

use std::collections::BTreeSet;

use crate::Interface;

/// Words that cannot name a parameter or a type, and the global types that the declarations use.
const RESERVED: &str = "any arguments await bigint boolean break case catch class const continue \
    debugger default delete do else enum eval export extends false finally for function if implements \
    import in infer instanceof interface keyof let never new null number object package private \
    protected public readonly return static string super switch symbol this throw true try type typeof \
    undefined unique unknown var void while with yield \
    BufferSource Exports Imports Promise Uint8Array WebAssembly";

/// Hands out identifiers that are valid and all different.
#[derive(Default)]
pub struct Identifiers(BTreeSet<String>);

impl Identifiers {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words = wanted.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_'));
        let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        if !is_identifier(&name) {
            name.insert(0, '_');
        }
        while RESERVED.split(' ').any(|word| word == name) || !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '$')
}

/// A name as the key of a property or an export, where reserved words are allowed.
pub fn key(name: &str) -> String {
    // In a type, a bare `new(` would declare a constructor.
    if is_identifier(name) && name != "new" { name.to_string() } else { quoted(name) }
}

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

/// What JavaScript calls an export. Anything with a `then` would be taken for a promise.
pub fn public(interface: &Interface, export: &str) -> String {
    if export == "then" { unused(interface, export) } else { export.to_string() }
}

/// `name`, with as many underscores after it as keep it apart from the program's exports.
pub fn unused(interface: &Interface, name: &str) -> String {
    let mut name = name.to_string();
    while interface.exports.iter().any(|export| export.name == name) {
        name.push('_');
    }
    name
}

/// Everything that an instance shows.
pub fn all_public(interface: &Interface) -> Vec<String> {
    let exports = interface.exports.iter().map(|export| public(interface, &export.name));
    exports.chain(interface.has_memory.then(|| "memory".into())).collect()
}
