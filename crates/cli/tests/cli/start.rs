//! The first ten minutes: `init`, `explain`, `completions`, `--help` and `--watch`.

use std::io::{BufRead, BufReader};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::Folder;

#[test]
fn a_new_project_runs_and_passes_its_tests() {
    let folder = Folder::with(&[]);
    folder.zenac("init hello").shows(&["cd hello"]);
    folder.zenac("run hello/main.zena").prints("Hello, world!\n");
    folder.zenac("test hello").shows(&["2 passed, 0 failed"]);
    folder.zenac("build hello/greeting.zena --bindings").prints("");
    assert!(String::from_utf8(folder.read("greeting.d.ts")).unwrap().contains("greet: (name"));
}

#[test]
fn init_overwrites_nothing() {
    let folder = Folder::with(&[("greeting.zena", "mine")]);
    folder.zenac("init").says(1, &["greeting.zena already exists"]);
    assert_eq!(folder.names(), ["greeting.zena"]);
    assert_eq!(folder.read("greeting.zena"), b"mine");
}

#[test]
fn explain_knows_every_page_of_errors() {
    let folder = Folder::with(&[]);
    let index = folder.zenac("explain");
    for page in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/errors")).unwrap()
    {
        let text = std::fs::read_to_string(page.unwrap().path()).unwrap();
        index.shows(&text.lines().filter_map(|line| line.strip_prefix("## ")).collect::<Vec<_>>());
    }
    folder.zenac("explain error[chained-range]").shows(&["Wrong:", "0..5..10", "Right:"]);
    folder.zenac("explain chained-rang").says(1, &["did you mean `chained-range`"]);
    folder.zenac("explain immutable").says(1, &["`assignment-to-immutable`"]);
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::with(&[]);
    for command in ["", "run", "build", "check", "test"] {
        folder.zenac(&format!("{command} --help")).says(0, &[]).shows(&["Examples:"]);
    }
    for shell in ["bash", "zsh", "fish"] {
        folder.zenac(&format!("completions {shell}")).says(0, &[]).shows(&["syntax-only"]);
    }
}

#[test]
fn watch_runs_again_when_an_import_changes() {
    let main = "import {word} from './word.zena';\nconsole.log(word);";
    let folder = Folder::with(&[("a.zena", main), ("word.zena", "export let word = 'first';")]);
    let mut child = folder.command("run --watch a.zena").spawn().unwrap();
    let (sender, lines) = mpsc::channel();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    thread::spawn(move || {
        stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let next_line = || lines.recv_timeout(Duration::from_secs(60)).ok();
    let first = next_line();
    folder.write("word.zena", "export let word = 'the second';");
    let second = next_line();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((first.as_deref(), second.as_deref()), (Some("first"), Some("the second")));
}
