//! Completion and signature help.

use serde_json::{Value, json};

use crate::editor::*;

const DOG: &str = "class Animal { legs = 4; static count = 0; }
class Dog extends Animal {
  #secret = 1;
  /// Makes a noise.
  bark(times: i32, loud: boolean = false): void {}
  operator +(other: Dog): Dog { return other; }
}
";

/// Each of `expected` is offered, or with a `!` before it is not.
#[track_caller]
fn check(source: &str, expected: &str) {
    for mut editor in valid_and_broken(source) {
        let items = editor.ask("completion", json!({}));
        let labels: Vec<_> = list(&items).iter().map(|item| string(&item["label"])).collect();
        for word in expected.split(' ') {
            let is_offered = labels.contains(&word.trim_start_matches('!'));
            assert_eq!(is_offered, !word.starts_with('!'), "{word} in {labels:?}");
        }
    }
}

#[test]
fn members_after_a_dot_however_the_line_ends() {
    for line in [
        "d.‸;",
        "d.‸",
        "d.ba‸",
        "d.‸legs;",
        "d?.‸",
        "let n = d.‸",
        "console.log(d.‸",
        "if (d.‸) {}",
        "`${d.‸}`;",
        "new Dog().‸",
    ] {
        let source = format!("{DOG}let f = (d: Dog) => {{\n  {line}\n  let next = 1;\n}};");
        check(&source, "bark legs !count !#secret !+ !f !let");
    }
}

#[test]
fn what_else_a_dot_reaches() {
    check("let r = {x: 1, y: 2};\nr.‸", "x y");
    check("'text'.‸", "length indexOf");
    check("[1, 2].‸", "length map");
    check(&format!("{DOG}Dog.‸"), "count !legs");
    check("enum Color { Red, Green }\nColor.‸", "Red Green");
    check("import * as math from 'zena:math';\nmath.‸", "sqrt !console");
    check("class A { #n = 1; m(): void { this.‸ } }", "#n m");
    check("class A { #n = 1; m(): void { this.#‸ } }", "#n");
    check(&format!("{DOG}let f = (a: Animal) => {{ if (a is Dog) {{ a.‸ }} }};"), "bark");
    check(&format!("{DOG}let f = <T extends Dog>(t: T) => t.‸;"), "bark");
}

#[test]
fn names_in_scope() {
    let source = "let top = 1;\nlet f = <T>(param: T) => {\n  { let gone = 1; }\n  let before = 1;\n  ‸\n  let after = 1;\n};";
    check(source, "top f T param before console String i32 return !gone !after");
    check("import {‸} from 'zena:math';", "sqrt !console");
}

#[test]
fn members_that_a_bare_name_reaches() {
    check(&format!("{DOG}class Pup extends Dog {{ m(): void {{ ‸ }} }}"), "bark legs count m");
    check(&format!("{DOG}class Pup extends Dog {{ static m(): void {{ ‸ }} }}"), "count m !bark");
    check(&format!("{DOG}class Owner {{ this: Dog; m(): void {{ ‸ }} }}"), "bark m !#secret");
    check(
        &format!("{DOG}let walk = (f: (this: Dog) => void) => {{}};\nwalk(() => {{ ‸ }});"),
        "bark legs",
    );
}

#[test]
fn nothing_in_comments_strings_and_numbers() {
    for source in ["// a.‸", "/* ‸ */", "let s = 'a ‸';", "let s = `a ‸`;", "let n = 12‸;"]
    {
        check(source, "!console");
    }
}

#[test]
fn an_item_has_its_signature_its_docs_and_the_word_to_replace() {
    let mut editor = Editor::with(&format!("{DOG}new Dog().ba‸;"));
    let items = editor.ask("completion", json!({}));
    let item = list(&items).iter().find(|item| item["label"] == "bark").unwrap();
    assert_eq!(item["detail"], "Dog.bark(times: i32, loud?: boolean): void");
    assert_eq!(item["documentation"]["value"], "Makes a noise.");
    assert!(editor.edited(MAIN, &json!([item["textEdit"]])).ends_with("new Dog().bark;"));
}

/// The active signature, with its active parameter in `«»`.
#[track_caller]
fn check_signature(source: &str, expected: &str) {
    for mut editor in valid_and_broken(&format!("{DOG}{source}")) {
        let help = editor.ask("signatureHelp", json!({}));
        let number = |value: &Value| value.as_u64().unwrap_or_else(|| panic!("{help}")) as usize;
        let signature = &help["signatures"][number(&help["activeSignature"])];
        let bounds = &signature["parameters"][number(&help["activeParameter"])]["label"];
        let mut label = string(&signature["label"]).to_owned();
        label.insert(number(&bounds[1]), '»');
        label.insert(number(&bounds[0]), '«');
        assert_eq!(label, expected);
    }
}

#[test]
fn signatures_of_finished_and_unfinished_calls() {
    check_signature("new Dog().bark(‸);", "Dog.bark(«times: i32», loud?: boolean): void");
    check_signature(
        "let f = (d: Dog) => {\n  d.bark([1, 2].length, ‸\n};",
        "Dog.bark(times: i32, «loud?: boolean»): void",
    );
    check_signature("class P(x: i32, y: f64)\nnew P(1, ‸", "new P(x: i32, «y: f64»)");
    check_signature("let id = <T>(t: T): T => t;\nid<i32>(‸);", "id<T>(«t: T»): T");
    check_signature("let f = (g: (n: i32) => void) => g(‸);", "(«a: i32») => void");
    check_signature(
        "let f = (a: i32) => 1;\nlet f = (a: i32, b: f64) => 2;\nf(1, ‸);",
        "f(a: i32, «b: f64»): i32",
    );
}

#[test]
fn no_signature_outside_a_call() {
    assert_eq!(Editor::with("console.log('a');‸").ask("signatureHelp", json!({})), Value::Null);
}
