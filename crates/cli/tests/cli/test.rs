//! `zenac test`

use crate::{Folder, WRONG};

fn suite(body: &str) -> String {
    format!(
        "import {{equal}} from 'zena:assert';\nimport {{suite, test}} from 'zena:test';\n\
         export let tests = suite('outer', () => {{\n{body}\n}});\n"
    )
}

fn last_line(folder: &Folder, line: &str) -> (i32, String) {
    let ran = folder.zenac(line);
    (ran.status, ran.stdout.lines().last().unwrap_or_default().to_owned())
}

const PASSING: &str = "test('adds', () => { equal(1 + 1, 2); });
    suite('inner', () => { test('joins', () => { equal('a' + 'b', 'ab'); }); });";

#[test]
fn suites_are_found_below_a_folder() {
    let passing = suite(PASSING);
    let folder = Folder::with(&[
        ("a_test.zena", &passing),
        ("deep/b_test.zena", &passing),
        ("helper.zena", WRONG),
        ("node_modules/c_test.zena", WRONG),
    ]);
    for (line, count) in [
        ("test", "4 passed, 0 failed"),
        ("test deep", "2 passed, 0 failed"),
        ("test . a_test.zena", "4 passed, 0 failed"),
        ("test d*/*_test.zena", "2 passed, 0 failed"),
        ("test --filter inner", "2 passed, 0 failed"),
        ("test --filter nothing", "0 passed, 0 failed"),
    ] {
        assert_eq!(last_line(&folder, line), (0, count.to_owned()), "{line}");
    }
    folder.zenac("test gone").says(1, &["gone"]);
}

#[test]
fn a_failure_shows_its_place_and_both_values() {
    let folder =
        Folder::with(&[("a_test.zena", &suite("test('wrong', () => { equal(20 + 21, 42); });"))]);
    let shown = ["✖ wrong", "a_test.zena:4", "41", "42", "0 passed, 1 failed\n"];
    folder.zenac("test").says(1, &[]).shows(&shown);
}

#[test]
fn the_run_goes_on_after_a_file_that_is_wrong_or_traps() {
    let trapping =
        suite("test('before', () => {});\ntest('traps', () => { var n = 0; equal(1 % n, 0); });");
    let folder = Folder::with(&[
        ("a_test.zena", WRONG),
        ("b_test.zena", &trapping),
        ("c_test.zena", &suite(PASSING)),
    ]);
    let shown = [
        "✖ a_test.zena",
        "✖ b_test.zena",
        "b_test.zena:5",
        "✔ c_test.zena",
        "3 passed, 2 failed\n",
    ];
    folder.zenac("test").says(1, &["type-mismatch"]).shows(&shown);
    assert_eq!(folder.zenac("test --message-format json").diagnostics().len(), 1);
}

#[test]
fn a_file_without_a_suite_passes_if_main_returns_zero() {
    let folder = Folder::with(&[
        ("a_test.zena", "export let main = () => 0;"),
        ("b_test.zena", "export let main = () => 2;"),
    ]);
    assert_eq!(last_line(&folder, "test"), (1, "1 passed, 1 failed".to_owned()));
}
