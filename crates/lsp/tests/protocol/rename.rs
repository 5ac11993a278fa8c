//! Rename.

use serde_json::json;

use crate::editor::*;

/// In each file, every `§` is `old` before the rename and `new` after it.
#[track_caller]
fn check(old: &str, new: &str, source: &str, others: &[(&str, &str)]) {
    let before: Vec<_> =
        others.iter().map(|(name, text)| (*name, text.replace('§', old))).collect();
    let before: Vec<_> = before.iter().map(|(name, text)| (*name, text.as_str())).collect();
    for mut editor in valid_and_broken_with(&source.replace('§', old), &before) {
        let range = editor.ask("prepareRename", json!({}));
        assert!(editor.show(&editor.uri(MAIN), &range).ends_with(&format!(" {old}")));
        let changes = &editor.ask("rename", json!({"newName": new}))["changes"];
        for (name, text) in others.iter().chain([&(MAIN, source)]) {
            let renamed = editor.edited(name, changes.get(editor.uri(name)).unwrap_or(&json!([])));
            assert!(
                renamed.starts_with(&text.replace('§', new).replace('‸', "")),
                "{name} became:\n{renamed}"
            );
        }
    }
}

fn renamed(source: &str, new: &str) -> String {
    let mut editor = Editor::with(source);
    let changes = &editor.ask("rename", json!({"newName": new}))["changes"];
    editor.edited(MAIN, &changes[editor.uri(MAIN)])
}

#[track_caller]
fn check_refusal(source: &str, new: &str, reason: &str) {
    let mut editor = Editor::with(source);
    let response =
        editor.try_request("textDocument/rename", editor.at_cursor(json!({"newName": new})));
    assert!(string(&response["error"]["message"]).contains(reason), "{response}");
}

#[test]
fn a_local_and_not_its_namesake() {
    check("n", "count", "let f = (‸§: i32) => `😀${§}` + ((n: String) => n)('');", &[]);
    check("T", "Item", "let f = <‸§>(t: §): § => { let u: § = t; return u; };", &[]);
}

#[test]
fn an_export_through_imports_and_aliases() {
    let others = [
        ("lib.zena", "export let § = (n: i32) => n;\nexport let § = (s: String) => s;"),
        ("relay.zena", "export {§, § as same} from './lib.zena';"),
        ("user.zena", "import {§ as other, same} from './relay.zena';\nother(1); same(1);"),
    ];
    check("echo", "repeat", "import {§} from './lib.zena';\n‸§('');", &others);
}

#[test]
fn an_alias_alone() {
    check("root", "r", "import {sqrt as §} from 'zena:math';\n‸§(2.0);", &[]);
}

#[test]
fn a_method_with_all_that_it_overrides_or_is_overridden_by() {
    let source = "interface I { §(): i32; }
class Base { §(): i32 { return 1; } }
class A extends Base implements I { twice(): i32 { return §() * 2; } }
class B implements I { ‸§(): i32 { return 2; } }
class Unrelated { size(): i32 { return 3; } }";
    check("size", "count", source, &[]);
}

#[test]
fn a_field_in_constructors() {
    check(
        "x",
        "left",
        "class A { ‸§: i32; y: i32; new(this.§) : y = 1 {} }\nclass B { z: i32; new(a: A) : z = a.§ {} }",
        &[],
    );
    check("#n", "#count", "class A { §: i32; new() : § = 1 {} m(): i32 { return this.‸§; } }", &[]);
}

#[test]
fn a_setter_apart_from_its_field() {
    check("#n", "#m", "class A { var(§) n = 0; add(): void { this.‸§ = n + 1; } }", &[]);
}

#[test]
fn a_class_in_types_patterns_and_variant_lists() {
    let source = "sealed class C { case § }\nclass ‸§(n: i32) extends C\nlet f = (c: C): § => match (c) { case § {n}: new §(n) };";
    check("Push", "Add", source, &[]);
}

#[test]
fn shorthands_are_spelled_out() {
    assert_eq!(renamed("let ‸x = 1; let r = {x};", "y"), "let y = 1; let r = {x: y};");
    assert_eq!(
        renamed("let f = () => { let {x} = {x: 1}; ‸x };", "y"),
        "let f = () => { let {x as y} = {x: 1}; y };"
    );
    let source = "class P(‸x: i32) let f = (p: P) => match (p) { case P {x}: x };";
    assert_eq!(
        renamed(source, "y"),
        "class P(y: i32) let f = (p: P) => match (p) { case P {y as x}: x };"
    );
}

#[test]
fn what_would_break_the_program_is_refused() {
    check_refusal("let ‸a = 1;", "class", "not a valid name");
    check_refusal("let ‸a = 1; let b = 2;", "b", "already declared");
    check_refusal("let a = 1; let f = (‸b: i32) => a + b;", "a", "would hide");
    check_refusal("'text'.‸length;", "size", "standard library");
    check_refusal("class A { m(): void { ‸this; } }", "self", "cannot be renamed");
}
