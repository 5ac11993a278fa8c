//! Diagnostics and quick fixes.

use serde_json::json;

use crate::editor::*;

/// Where each diagnostic of a file's next report points.
fn places(editor: &mut Editor, name: &str) -> Vec<String> {
    let found = editor.diagnostics(name);
    found.iter().map(|diagnostic| editor.show(&editor.uri(name), &diagnostic["range"])).collect()
}

#[test]
fn errors_come_and_go_with_edits_at_utf16_positions() {
    let mut editor = Editor::with("let a = '😀é';\r\nlet b = '😀' + nothing;");
    assert_eq!(places(&mut editor, MAIN), ["main.zena:2 nothing"]);
    editor.edit(MAIN, "nothing", "a");
    assert_eq!(places(&mut editor, MAIN), [""; 0]);
}

#[test]
fn type_errors_are_shown_beside_syntax_errors() {
    let mut editor = Editor::with("let a = 1 + ;\nlet b: i32 = 'text';");
    let found = editor.diagnostics(MAIN);
    assert_eq!(found.len(), 2, "{found:?}");
    assert_eq!((&found[1]["code"], &found[1]["severity"]), (&json!("type-mismatch"), &json!(1)));
}

#[test]
fn an_unsaved_edit_reaches_the_files_that_import_it() {
    let library = "export let limit = 10;";
    let mut editor = Editor::new(&[("lib.zena", library)]);
    editor.open("lib.zena", library);
    editor.diagnostics("lib.zena");
    editor.open(MAIN, "import {limit} from './lib.zena';\nlet n: i32 = limit;");
    assert_eq!(places(&mut editor, MAIN), [""; 0]);
    editor.edit("lib.zena", "10", "'ten'");
    assert_eq!(places(&mut editor, MAIN), ["main.zena:2 limit"]);
    editor
        .notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri("lib.zena")}}));
    assert_eq!(places(&mut editor, MAIN), [""; 0]);
}

#[test]
fn a_change_on_disk_is_noticed() {
    let mut editor = Editor::with("import {limit} from './lib.zena';");
    assert_eq!(places(&mut editor, MAIN), ["main.zena:1 './lib.zena'"]);
    editor.save("lib.zena", "export let limit = 10;");
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": []}));
    assert_eq!(places(&mut editor, MAIN), [""; 0]);
}

#[test]
fn closing_a_file_clears_its_errors() {
    let mut editor = Editor::with("nothing;");
    assert_eq!(editor.diagnostics(MAIN).len(), 1);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": editor.uri(MAIN)}}));
    assert_eq!(editor.diagnostics(MAIN).len(), 0);
}

#[test]
fn a_faulty_manifest_is_reported_in_itself() {
    let mut editor = Editor::new(&[("zena-packages.json", "{\"packages\": ")]);
    editor.open(MAIN, "");
    assert_eq!(editor.diagnostics("zena-packages.json").len(), 1);
}

#[test]
fn a_document_that_was_never_saved_is_checked() {
    let mut editor = Editor::new(&[]);
    editor.open("untitled:Untitled-1", "nothing;");
    assert_eq!(places(&mut editor, "untitled:Untitled-1"), ["untitled:Untitled-1:1 nothing"]);
}

/// Applies the first quick fix at the cursor, which must add `added` and leave no error.
fn check_fix(source: &str, others: &[(&str, &str)], added: &str) {
    let fixed = valid_and_broken_with(source, others).map(|mut editor| {
        let actions = editor.ask("codeAction", json!({"context": {"diagnostics": []}}));
        editor.edited(MAIN, &actions[0]["edit"]["changes"][editor.uri(MAIN)])
    });
    assert!(fixed[0].contains(added) && fixed[1].starts_with(&fixed[0]), "{fixed:#?}");
    let mut editor = Editor::new(others);
    editor.open(MAIN, &fixed[0]);
    assert_eq!(places(&mut editor, MAIN), [""; 0], "{}", fixed[0]);
}

#[test]
fn a_fix_imports_from_the_library() {
    check_fix("let r = ‸sqrt(2.0);", &[], "import {sqrt} from 'zena:math';\n");
}

#[test]
fn a_fix_imports_from_another_file_of_the_project() {
    let others = [("geometry/point.zena", "export class Point(x: i32)")];
    check_fix("let p = new ‸Point(1);", &others, "import {Point} from './geometry/point.zena';\n");
}

#[test]
fn a_fix_adds_the_missing_arms() {
    let source = "sealed class Cmd { case Halt, Push(n: i32) }\nlet f = (c: Cmd): i32 => ‸match (c) {\n  case Halt: 0\n};";
    check_fix(source, &[], "case Push");
}

#[test]
fn a_fix_adds_the_missing_members() {
    let source = "interface Shape { area(scale: f64): f64; }\nclass ‸Dot implements Shape {\n}";
    check_fix(source, &[], "area(scale: f64): f64 {");
}
