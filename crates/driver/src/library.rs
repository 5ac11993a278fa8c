//! What the driver knows about the standard library.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use zenac_diagnostics::FileId;
use zenac_syntax::Name;
use zenac_syntax::ast::ItemKind;

use crate::Target;

/// The modules that the checker and the monomorphiser count on, whatever the program imports.
pub const ALWAYS_LOADED: [&str; 4] = ["prelude", "builtins", "support", "template-strings-array"];

pub fn target_name(target: Target) -> &'static str {
    match target {
        Target::Wasi => "wasi",
        Target::Host => "host",
    }
}

/// The public module that exports a name, such as `zena:math` for `sqrt`.
pub fn home_of(name: &str) -> Option<String> {
    // This parses the whole library, but only once a program is known to have an error.
    static HOMES: LazyLock<FxHashMap<Name, &str>> = LazyLock::new(|| {
        let modules = zenac_stdlib::PUBLIC.iter().rev();
        modules
            .flat_map(|&module| exports(module, &[]).into_iter().map(move |name| (name, module)))
            .collect()
    });
    HOMES.get(&Name::new(name)).map(|module| format!("zena:{module}"))
}

/// `visiting` holds the modules whose `export *` led here.
fn exports(module: &str, visiting: &[&str]) -> Vec<Name> {
    let text = zenac_stdlib::source(module, "wasi").filter(|_| !visiting.contains(&module));
    let (syntax, _) = zenac_syntax::parse_lazily(FileId::default(), text.unwrap_or_default());
    let mut names: Vec<_> = syntax.exported_names().map(|ident| ident.name).collect();
    for item in &syntax.items {
        if let ItemKind::ExportAll { source } = &item.kind {
            names.extend(exports(
                source.value.trim_start_matches("zena:"),
                &[visiting, &[module]].concat(),
            ));
        }
    }
    names
}
