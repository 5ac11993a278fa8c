//! `zenac build`

use crate::{Folder, HELLO, WRONG};

#[test]
fn a_module_of_either_target_lands_in_the_current_folder_and_runs() {
    let folder = Folder::with(&[("src/app.zena", HELLO)]);
    for line in ["build src/app.zena", "build -t host --dce -Os src/app.zena"] {
        folder.zenac(line).prints("");
        assert_eq!(folder.names(), ["app.wasm", "src"]);
        folder.zenac("run app.wasm").prints("hello\n");
    }
}

#[test]
fn text_forms_go_to_a_file_or_standard_output() {
    let folder = Folder::with(&[("a.zena", HELLO)]);
    folder.zenac("build a.zena --emit wat -o -").shows(&["(module", "fd_write"]);
    folder.zenac("build a.zena --emit ir -O0").prints("");
    assert!(String::from_utf8(folder.read("a.ir")).unwrap().contains("main"));
}

#[test]
fn debug_builds_have_a_source_map() {
    let folder = Folder::with(&[("a.zena", HELLO)]);
    folder.zenac("-g -o out.wasm build a.zena").prints("");
    let map: serde_json::Value = serde_json::from_slice(&folder.read("out.wasm.map")).unwrap();
    assert!(map["sources"].as_array().unwrap().contains(&"a.zena".into()), "{map}");
}

#[test]
fn the_bytes_do_not_depend_on_the_folder() {
    let main = "import {here} from '../lib/here.zena';\nexport let main = () => here();";
    let library = "export let here = (at: String | null = __LOCATION__): String => at ?? '';";
    let files = [("p/app/main.zena", main), ("p/lib/here.zena", library)];
    let (first, second) = (Folder::with(&files), Folder::with(&files));
    first.zenac("build p/app/main.zena -g -l").prints("");
    let mut from_inside = second.command("build -g -l -o ../../main.wasm");
    from_inside.arg(second.path("p/app/main.zena")).current_dir(second.path("p/lib"));
    crate::Ran::of(&mut from_inside, "").prints("");
    for file in ["main.wasm", "main.wasm.map"] {
        assert!(first.read(file) == second.read(file), "{file} differs");
    }
}

#[test]
fn the_bytes_do_not_depend_on_how_threads_take_turns() {
    let mut source = String::from(
        "let repeat = (n: i32, f: (x: i32) => i32): i32 => if (n == 0) 0 else f(n) + repeat(n - 1, f);
         let around = (a: i32, b: i32): inline (i32, i32) => (a + b, a - b);\n",
    );
    let mut calls = String::new();
    for i in 1..=600 {
        source += &format!(
            "let f{i} = (n: i32): i32 => repeat(n, (x) => {{
               let (above, below) = around({i}, x);
               return above + below;
             }});\n"
        );
        calls += &format!("sum += f{i}(2);\n");
    }
    source += &format!("export let main = (): i32 => {{ var sum = 0; {calls} return sum; }};");
    let folder = Folder::with(&[("a.zena", &source)]);
    let build = || {
        folder.zenac("build a.zena -O2 -g").prints("");
        (folder.read("a.wasm"), folder.read("a.wasm.map"))
    };
    let first = build();
    assert!((0..5).all(|_| build() == first), "two builds differ");
    folder.zenac("run a.wasm").prints("721200\n");
}

#[test]
fn a_failed_build_leaves_the_old_module() {
    let folder = Folder::with(&[("a.zena", WRONG), ("a.wasm", "old")]);
    folder.zenac("build a.zena").says(1, &["type-mismatch"]);
    assert_eq!(folder.read("a.wasm"), b"old");
    assert_eq!(folder.names(), ["a.wasm", "a.zena"]);
}

#[test]
fn an_unwritable_output_is_a_plain_error() {
    let folder = Folder::with(&[("a.zena", HELLO), ("out/keep", "")]);
    folder.zenac("build a.zena -o gone/a.wasm").says(1, &["gone/a.wasm", "folder does not exist"]);
    folder.zenac("build a.zena -o out").says(1, &["cannot write out"]);
    folder.zenac("build a.zena -o ./a.zena").says(1, &["one of the program's sources"]);
    assert_eq!(folder.read("a.zena"), HELLO.as_bytes());
    assert_eq!(folder.names(), ["a.zena", "out"]);
}
