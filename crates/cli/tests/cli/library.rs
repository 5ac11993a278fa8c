//! The library's streams and exit statuses, and the example tools that are built on them.

use std::process::Command;

use crate::{Folder, Ran};

fn example(folder: &Folder, name: &str, arguments: &str) -> Command {
    let mut command = folder.command("run --dir .");
    command.arg(format!("{}/../../examples/{name}/main.zena", env!("CARGO_MANIFEST_DIR")));
    command.arg("--").args(arguments.split_whitespace());
    command
}

#[test]
fn lines_of_any_length_and_ending_are_read_and_written_whole() {
    let echo = "import {exitFailure} from 'zena:cli';
        import {readLine} from 'zena:io';
        let lines = new Array<String>();
        for (var line = readLine(); line != null; line = readLine()) lines.push(line);
        console.log(lines.join('|'));
        exitFailure();";
    let folder = Folder::with(&[("echo.zena", echo)]);
    let long = "é".repeat(100_000);
    let ran = Ran::of(&mut folder.command("run echo.zena"), &format!("a\r\n\n{long}\r\nlast\r"));
    assert!(ran.status == 1 && ran.stdout == format!("a||{long}|last\r\n"), "{}", ran.stderr);
}

#[test]
fn grep_searches_input_files_and_folders() {
    let folder = Folder::with(&[("notes/a.txt", "one\ntwo\n"), ("notes/deep/b.txt", "Two\n")]);
    let grep = |arguments, stdin| Ran::of(&mut example(&folder, "grep", arguments), stdin);
    grep("-n t.o", "one\ntwo").prints("2:two\n");
    grep("-ri two notes", "").prints("notes/a.txt:two\nnotes/deep/b.txt:Two\n");
    grep("three notes/a.txt", "").says(1, &[]);
    grep("one lost notes/a.txt", "").says(2, &["'lost'", "ENOENT"]).shows(&["notes/a.txt:one"]);
    grep("a(", "").says(2, &["at byte 1", "usage: grep"]);
}

#[test]
fn json_pretty_lays_out_input_and_points_at_mistakes() {
    let folder = Folder::with(&[("broken.json", "[1,\n 2,]")]);
    let pretty = |arguments, stdin| Ran::of(&mut example(&folder, "json-pretty", arguments), stdin);
    pretty("--sort-keys", r#"{"b":[],"a":1}"#).prints("{\n  \"a\": 1,\n  \"b\": []\n}\n");
    pretty("broken.json", "").says(1, &["broken.json:2:4: Expected a value", " 2,]\n   ^"]);
    pretty("--indent=x", "").says(2, &["usage: json-pretty"]);
    pretty("lost.json", "").says(5, &["'lost.json'"]);
}
