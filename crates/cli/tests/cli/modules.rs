//! Specifiers and `zena-packages.json`.

use crate::{Folder, Ran};

const MANIFEST: &str = r#"{"packages": {
  "zena": "./ignored",
  "plain": "./libs/plain",
  "net-lib": {
    "root": "./libs/net",
    "exports": {"url": {}, "socket": {"virtual": {"host": "socket-js", "wasi": "socket-wasi"}}},
    "internal": ["socket-js", "socket-wasi"]
  }
}}"#;

/// A project whose `app/main.zena` prints the `name` that it imports from `specifier`.
fn importing(specifier: &str) -> Folder {
    Folder::with(&[
        ("zena-packages.json", MANIFEST),
        (
            "app/main.zena",
            &format!("import {{name}} from '{specifier}';\nexport let main = () => name;"),
        ),
        ("app/near.zena", "export let name = 'near';"),
        ("libs/plain/index.zena", "export let name = 'index';"),
        ("libs/plain/a/b.zena", "export let name = 'a/b';"),
        ("libs/net/url.zena", "export * from 'net-lib:socket-js';"),
        ("libs/net/hidden.zena", "export let name = 'hidden';"),
        ("libs/net/socket-js.zena", "export let name = 'js';"),
        ("libs/net/socket-wasi.zena", "export let name = 'wasi';"),
    ])
}

#[test]
fn each_form_of_specifier_finds_its_module() {
    for (specifier, name) in [
        ("./near.zena", "near"),
        ("../app/near", "near"),
        ("near", "near"),
        ("plain:", "index"),
        ("plain", "index"),
        ("plain:a/b", "a/b"),
        ("net-lib:socket", "wasi"),
        ("net-lib:url", "js"),
    ] {
        importing(specifier).zenac("run app/main.zena").prints(&format!("{name}\n"));
    }
    importing("net-lib:socket").zenac("run app/main.zena --target host").prints("js\n");
}

#[test]
fn a_bad_specifier_gets_one_error_that_says_why() {
    for (specifier, why) in [
        ("./far", "tried app/far and app/far.zena"),
        ("plain:a/c", "tried libs/plain/a/c.zena"),
        ("plian:a/b", "did you mean 'plain:a/b'"),
        ("net-lib:hidden", "does not export `hidden`"),
        ("net-lib:socket-js", "internal"),
        ("zena:support", "has no module"),
        ("math", "did you mean 'zena:math'"),
    ] {
        let ran = importing(specifier).zenac("check app/main.zena --message-format json");
        assert_eq!(ran.shows(&["unresolved-import", why]).diagnostics().len(), 1, "{ran:?}");
    }
}

#[test]
fn the_manifest_is_sought_from_the_current_folder_and_then_from_the_entry() {
    let project = importing("plain:");
    let run_in =
        |folder: &Folder| Ran::of(folder.command("run").arg(project.path("app/main.zena")), "");
    run_in(&Folder::with(&[])).prints("index\n");
    let manifest = ("zena-packages.json", r#"{"packages": {"plain": "."}}"#);
    run_in(&Folder::with(&[manifest, ("index.zena", "export let name = 'mine';")]))
        .prints("mine\n");
}

#[test]
fn a_broken_manifest_is_reported_at_its_place() {
    let folder = importing("plain:");
    folder.write("zena-packages.json", "{\"packages\": {\n  \"plain\": \"./libs/plain\",\n}}");
    folder.zenac("check app/main.zena").says(1, &["invalid-manifest", "zena-packages.json:3:1"]);
    folder.write("zena-packages.json", "{\"packages\": {\n  \"plain\": 1\n}}");
    folder.zenac("check app/main.zena").says(1, &["`plain`", "zena-packages.json:2:3"]);
}

#[test]
fn a_file_is_one_module_however_it_is_spelled() {
    let folder = importing("plain:");
    folder.write("libs/plain/index.zena", "console.log('once');");
    folder.write(
        "app/main.zena",
        "import {} from 'plain:';\nimport {} from '../libs/net/../plain/index';",
    );
    folder.zenac("run app/main.zena").prints("once\n");
}
