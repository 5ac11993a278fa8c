//! Hover.

use serde_json::{Value, json};

use crate::editor::*;

#[track_caller]
fn check(source: &str, expected: &[&str]) {
    for mut editor in valid_and_broken(source) {
        let hover = editor.ask("hover", json!({}));
        let text = string(&hover["contents"]["value"]);
        expected.iter().for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
    }
}

#[test]
fn declarations_with_their_docs() {
    check(
        "/// Twice `n`.\nlet double = (n: i32) => n * 2;\n‸double(1);",
        &["double(n: i32): i32", "Twice `n`."],
    );
    check(
        "class A {\n  /** How many. */\n  var n = 0;\n}\nnew A().‸n;",
        &["var A.n: i32", "How many."],
    );
    check(
        "interface I {}\n/// A box.\nclass B<T> implements I {}\nlet f = (b: ‸B<i32>) => 0;",
        &["class B<T> implements I", "A box."],
    );
    check("enum Color { Red, Green }\nColor.Gre‸en;", &["Color.Green = 1"]);
    check("type Pair = (i32, f64);\nlet f = (p: ‸Pair) => 0;", &["type Pair = (i32, f64)"]);
    check("let f = () => { var s = '😀'; '😀' + ‸s; };", &["var s: String"]);
    check("'text'.‸indexOf('x');", &["String.indexOf("]);
}

#[test]
fn the_narrowed_type() {
    let source = "let f = (s: String | null) => { if (s != null) { ‸s.length; } };";
    check(source, &["s: String | null", "Here it has type `String`"]);
}

#[test]
fn what_this_is() {
    check("class A { m(): void { ‸this; } }", &["the current instance of `A`"]);
    check("class A { m(): ‸this { return this; } }", &["`A` or a subclass"]);
    check("final class A { m(): ‸this { return this; } }", &["simply `A`"]);
    check("interface I { m(): ‸this; }", &["the class that implements `I`"]);
    check("class A {}\nlet f = (this: A) => ‸this;", &["this: A", "innermost parameter"]);
    check(
        "class E {}\nclass Car { this: E; m(): E { return ‸this; } }",
        &["Car.this: E", "the delegate of `Car`"],
    );
}

#[test]
fn what_a_bare_name_stands_for() {
    check("class A { n = 1; m(): i32 { return ‸n; } }", &["`n` stands for `A.this.n`"]);
    let builder = "class Row { cell(): void {} }\nlet row = (fill: (this: Row) => void) => {};\nrow(() => { ‸cell(); });";
    check(builder, &["Row.cell(): void", "`this.cell`, where `this` is declared as `Row`"]);
}

#[test]
fn nothing_between_names() {
    assert_eq!(Editor::with("let x = 1 ‸ + 2;").ask("hover", json!({})), Value::Null);
}
