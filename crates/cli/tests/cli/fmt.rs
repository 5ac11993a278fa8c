//! `zenac fmt`, and `zenac lsp` as a process.

use crate::{Folder, Ran};

const UNTIDY: &str = "let  x=1 ;";
const TIDY: &str = "let x = 1;\n";
const BROKEN: &str = "let  x= ;";

#[test]
fn formats_the_folder_in_place() {
    let folder = Folder::with(&[("a.zena", UNTIDY), ("src/b.zena", UNTIDY), ("c.txt", UNTIDY)]);
    folder.zenac("fmt").prints("");
    assert_eq!([folder.read("a.zena"), folder.read("src/b.zena")], [TIDY.as_bytes(); 2]);
    assert_eq!(folder.read("c.txt"), UNTIDY.as_bytes());
    folder.zenac("fmt --check").prints("");
}

#[test]
fn check_lists_and_changes_nothing() {
    let folder = Folder::with(&[("a.zena", UNTIDY), ("b.zena", TIDY)]);
    assert_eq!(folder.zenac("fmt --check").says(1, &[]).stdout, "a.zena\n");
    assert_eq!(folder.read("a.zena"), UNTIDY.as_bytes());
}

#[test]
fn a_bad_file_is_reported_and_left_while_the_others_are_formatted() {
    let folder = Folder::with(&[("a.zena", BROKEN), ("c.zena", UNTIDY)]);
    folder.write("b.zena", b"let  s='\xe9';");
    folder.zenac("fmt absent.zena .").says(1, &["a.zena:1:9", "not UTF-8", "no such file"]);
    assert_eq!(folder.read("a.zena"), BROKEN.as_bytes());
    assert_eq!(folder.read("b.zena"), b"let  s='\xe9';");
    assert_eq!(folder.read("c.zena"), TIDY.as_bytes());
}

#[test]
fn formats_standard_input() {
    let folder = Folder::with(&[]);
    Ran::of(&mut folder.command("fmt -"), UNTIDY).prints(TIDY);
    assert_eq!(Ran::of(&mut folder.command("fmt -"), BROKEN).says(1, &["<stdin>:1:9"]).stdout, "");
    Ran::of(&mut folder.command("fmt --check -"), UNTIDY).says(1, &[]);
}

#[test]
fn a_new_project_is_formatted() {
    let folder = Folder::with(&[]);
    folder.zenac("init").says(0, &[]);
    folder.zenac("fmt --check").prints("");
}

#[test]
fn the_language_server_speaks_on_the_standard_streams() {
    let bodies = [
        r#"{"id": 1, "method": "initialize", "params": {}}"#,
        r#"{"id": 2, "method": "shutdown"}"#,
        r#"{"method": "exit"}"#,
    ];
    let input = bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    let folder = Folder::with(&[]);
    Ran::of(&mut folder.command("lsp"), &input.concat()).says(0, &[]).shows(&["hoverProvider"]);
}
