//! `zenac check`, and how diagnostics are shown.

use serde_json::json;

use crate::{Folder, HELLO, WRONG};

#[test]
fn a_sound_program_is_checked_in_silence() {
    let folder = Folder::with(&[("a.zena", HELLO)]);
    assert_eq!(folder.zenac("check a.zena").prints("").stderr, "");
    assert_eq!(folder.names(), ["a.zena"]);
}

#[test]
fn errors_for_people_go_to_standard_error_without_colour() {
    let ran = Folder::with(&[("a.zena", WRONG)]).zenac("check a.zena");
    ran.says(
        1,
        &["error[type-mismatch]", "a.zena:1:14", WRONG, "^^^^^^", "zenac explain type-mismatch"],
    );
    assert!(ran.stdout.is_empty() && !ran.stderr.contains('\x1b'));
}

#[test]
fn json_columns_count_characters() {
    let folder = Folder::with(&[("a.zena", "\n\tlet s = 'né😀'; let n: i32 = s;")]);
    let ran = folder.zenac("--message-format json check a.zena");
    let [error] = &ran.diagnostics()[..] else { panic!("{ran:?}") };
    let fields =
        ["severity", "file", "line", "column", "end_line", "end_column"].map(|key| &error[key]);
    assert_eq!(json!(fields), json!(["error", "a.zena", 2, 30, 2, 31]));
    assert_eq!((ran.status, ran.stderr.as_str()), (1, ""));
}

#[test]
fn syntax_only_neither_checks_nor_follows_imports() {
    let folder = Folder::with(&[
        ("a.zena", &format!("import {{x}} from './gone.zena';\n{WRONG}")),
        ("b.zena", "let"),
    ]);
    folder.zenac("check --syntax-only a.zena").prints("");
    folder.zenac("check --syntax-only b.zena").says(1, &["unexpected-token"]);
}

#[test]
fn a_shared_import_is_reported_once() {
    let import = "import {} from './bad.zena';";
    let folder =
        Folder::with(&[("src/a.zena", import), ("src/b.zena", import), ("src/bad.zena", WRONG)]);
    assert_eq!(folder.zenac("check src --message-format json").diagnostics().len(), 1);
}

#[test]
fn ten_thousand_errors_do_not_flood_the_terminal() {
    let text: String = (0..10_000).map(|n| format!("let n{n}: i32 = 'text';\n")).collect();
    let ran = Folder::with(&[("a.zena", &text)]).zenac("check a.zena");
    assert!(ran.says(1, &["9950 more"]).stderr.lines().count() < 500);
}

#[test]
fn a_missing_file_does_not_stop_the_others() {
    let folder = Folder::with(&[("a.zena", WRONG)]);
    folder
        .zenac("check gone.zena a.zena")
        .says(1, &["cannot read gone.zena: no such file", "type-mismatch"]);
}

#[test]
fn wrong_usage_is_status_two() {
    let folder = Folder::with(&[("a.zena", HELLO)]);
    for line in [
        "",
        "compile a.zena",
        "check",
        "run a.zena --fast",
        "run a.zena -O9",
        "run a.zena --max-heap lots",
        "run a.zena --timeout 0",
        "build a.zena --target moon",
        "build a.zena --bindings --target wasi",
    ] {
        let ran = folder.zenac(line);
        assert!(ran.status == 2 && !ran.stderr.is_empty(), "{line}: {ran:?}");
    }
}

#[test]
fn timings_name_each_phase() {
    let folder = Folder::with(&[("a.zena", HELLO)]);
    let phases = ["parse", "check", "lower", "optimise", "emit", "run", "total"];
    folder.zenac("run a.zena --timings").prints("hello\n").says(0, &phases);
}
