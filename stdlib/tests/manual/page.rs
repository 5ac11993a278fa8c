//! Lays the library's public names out as one Markdown page.

use crate::api::{Entry, Item, Module};

const PREAMBLE: &str = "\
# Library reference

<!-- Generated from the doc comments in stdlib/ by `BLESS=1 cargo test --release --test manual`. -->

Import a module as `import {div} from 'zena:math';`. Those marked *prelude* need no import. A program
carries only the code that it uses.

- String indexes and lengths are in UTF-8 bytes unless they say code points.
- \"Throws\" means an exception that `catch` sees. \"Traps\" means that the program stops.
- `Found<T>` stands for `inline (true, T) | inline (false, _)`. Read one with
  `if (let (true, value) = map.get(key)) { ... }`.
- A class also has the members of its interfaces, which are listed under the interface.
";

pub fn render(modules: &[Module]) -> String {
    let mut blocks = vec![PREAMBLE.to_owned(), contents(modules)];
    for module in modules {
        blocks.push(format!("## zena:{}\n\n{}\n", module.name, module.introduction));
        if !module.passes_on.is_empty() {
            let links: Vec<_> = module.passes_on.iter().map(|name| link(name)).collect();
            blocks.push(format!("It passes on everything in {}.\n", links.join(", ")));
        }
        let (classes, others): (Vec<&Item>, _) =
            module.items.iter().partition(|item| !item.members.is_empty());
        if !others.is_empty() {
            blocks.push(table("Name", others.iter().map(|item| &item.entry)));
        }
        blocks.extend(classes.into_iter().map(class));
    }
    blocks.join("\n")
}

fn contents(modules: &[Module]) -> String {
    let prelude = zenac_stdlib::source("prelude", "wasi").expect("there is a prelude");
    let is_in_prelude = |name: &str| prelude.contains(&format!("'zena:{name}'"));
    let row = |module: &Module| {
        let is_passed_on = modules.iter().any(|other| {
            is_in_prelude(other.name) && other.passes_on.iter().any(|name| name == module.name)
        });
        let mark = if is_in_prelude(module.name) || is_passed_on { " (*prelude*)" } else { "" };
        let introduction = cell(&module.introduction);
        let summary = introduction.split_inclusive(". ").next().unwrap_or_default().trim_end();
        format!("| {}{mark} | {summary} |\n", link(module.name))
    };
    format!("| Module | Holds |\n| --- | --- |\n{}", modules.iter().map(row).collect::<String>())
}

fn class(item: &Item) -> String {
    let Entry { name, signatures, doc } = &item.entry;
    let documented = item.members.iter().filter(|member| member.doc.is_some());
    let doc = doc.as_deref().unwrap_or_default();
    format!("### {name}\n\n`{}`\n\n{doc}\n\n{}", signatures[0], table("Member", documented))
}

fn table<'a>(heading: &str, entries: impl Iterator<Item = &'a Entry>) -> String {
    let row = |entry: &Entry| {
        let signatures = cell(&entry.signatures.join("`<br>`"));
        format!("| `{signatures}` | {} |\n", cell(entry.doc.as_deref().unwrap_or_default()))
    };
    format!("| {heading} | Meaning |\n| --- | --- |\n{}", entries.map(row).collect::<String>())
}

fn cell(text: &str) -> String {
    text.replace('\n', " ").replace('|', "\\|")
}

fn link(module: &str) -> String {
    format!("[zena:{module}](#zena{module})")
}
