//! What a running program can reach, and which modules `zenac run` accepts.

use std::fs;

use crate::{Folder, Ran};

/// Reads, writes or lists the path that is its last argument.
const FILES: &str = "import {getArguments} from 'zena:cli';
    import {listDir, readFile, writeFile} from 'zena:fs';
    let path = (): String => { let args = getArguments(); return args[args.length - 1]; };
    export let read = (): String => readFile(path());
    export let write = (): void => writeFile(path(), 'written');
    export let list = (): i32 => listDir(path()).length;";

fn with_files() -> Folder {
    let folder = Folder::with(&[
        ("a.zena", FILES),
        ("granted/sub/open.txt", "open"),
        ("other/closed.txt", "closed"),
    ]);
    folder.zenac("build a.zena -g").prints("");
    folder
}

#[track_caller]
fn assert_refused(ran: &Ran) {
    assert_eq!(ran.says(3, &["FsError", "--dir"]).stdout, "");
}

#[test]
fn a_granted_folder_can_be_read_and_written() {
    let folder = with_files();
    folder.zenac("run a.wasm --dir granted --invoke read -- sub/../sub/open.txt").prints("open\n");
    folder.zenac("run a.wasm --dir granted --invoke write -- new.txt").prints("");
    assert_eq!(folder.read("granted/new.txt"), b"written");
    folder
        .zenac("run a.wasm --dir granted --dir other::/data --invoke read -- /data/closed.txt")
        .prints("closed\n");
}

#[test]
fn no_path_leads_out_of_the_granted_folder() {
    let folder = with_files();
    let absolute = folder.path("other/closed.txt").display().to_string();
    for path in ["../other/closed.txt", "sub/../../other/closed.txt", &absolute] {
        for action in ["read", "write"] {
            assert_refused(
                &folder.zenac(&format!("run a.wasm --dir granted --invoke {action} -- {path}")),
            );
        }
    }
    assert_refused(&folder.zenac("run a.wasm --dir granted --invoke list -- .."));
    assert_refused(&folder.zenac("run a.wasm --invoke list -- ."));
    assert_eq!(folder.read("other/closed.txt"), b"closed");
}

#[cfg(unix)]
#[test]
fn links_are_followed_only_inside_the_granted_folder() {
    let folder = with_files();
    let link = |target: &std::path::Path, name| {
        std::os::unix::fs::symlink(target, folder.path(name)).unwrap()
    };
    link("sub/open.txt".as_ref(), "granted/inside");
    link("../other/closed.txt".as_ref(), "granted/relative");
    link(&folder.path("other"), "granted/absolute");
    link("../other/new.txt".as_ref(), "granted/dangling");

    folder.zenac("run a.wasm --dir granted --invoke read -- inside").prints("open\n");
    for access in
        ["read -- relative", "read -- absolute/closed.txt", "list -- absolute", "write -- dangling"]
    {
        assert_refused(&folder.zenac(&format!("run a.wasm --dir granted --invoke {access}")));
    }
    assert!(!folder.path("other/new.txt").exists());
}

#[test]
fn a_missing_file_is_not_a_refusal_and_a_missing_folder_cannot_be_granted() {
    let folder = with_files();
    let ran = folder.zenac("run a.wasm --dir granted --invoke read -- absent.txt");
    assert!(!ran.says(3, &["absent.txt"]).stderr.contains("--dir"), "{ran:?}");
    folder.zenac("run a.wasm --dir absent --invoke list -- .").says(1, &["`absent`", "--dir"]);
}

#[test]
fn only_granted_variables_are_listed() {
    let program = "import {getEnvironment} from 'zena:cli';
        export let main = (): String => getEnvironment().map((it) => it.name).join();";
    let folder = Folder::with(&[("a.zena", program)]);
    let run = |line| Ran::of(folder.command(line).env("PET", "cat").env("PLANT", "fern"), "");
    run("run a.zena").prints("\n");
    run("run a.zena --env PLANT").prints("PLANT\n");
}

#[test]
fn a_built_module_of_either_target_prints_as_its_source_does() {
    let results = [
        ("'text'", "text"),
        ("1 < 2", "true"),
        ("-1 as u32", "4294967295"),
        ("1 as f64 / 8", "0.125"),
    ];
    for (result, printed) in results {
        let program =
            format!("console.log('from the top level');\nexport let main = () => {result};");
        let folder = Folder::with(&[("a.zena", &program)]);
        for flags in ["--target wasi", "--target host", "--bindings"] {
            folder.zenac(&format!("build a.zena {flags}"));
            folder.zenac("run a.wasm").prints(&format!("from the top level\n{printed}\n"));
        }
    }
}

#[test]
fn a_module_that_cannot_run_says_why() {
    let program = "declare function beep(): void;\nexport let main = (): void => beep();";
    let folder = Folder::with(&[("a.zena", program)]);
    folder.zenac("run a.zena").says(1, &["`env.beep`", "does not supply"]);

    folder.zenac("build a.zena");
    let whole = folder.read("a.wasm");
    folder.zenac("run a.wasm").says(1, &["`env.beep`"]);
    for length in [6, 12, whole.len() - 1] {
        fs::write(folder.path("a.wasm"), &whole[..length]).unwrap();
        folder.zenac("run a.wasm").says(1, &["truncated"]);
    }
    folder.write("a.wasm", b"\0asm\x0d\0\x01\0");
    folder.zenac("run a.wasm").says(1, &["component"]);
}
