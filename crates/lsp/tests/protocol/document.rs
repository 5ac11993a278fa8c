//! Symbols, inlay hints and formatting.

use serde_json::{Value, json};

use crate::editor::*;

fn names(symbols: &Value) -> String {
    let symbols = list(symbols).iter().map(|symbol| match symbol.get("children") {
        Some(children) => format!("{}({})", string(&symbol["name"]), names(children)),
        None => string(&symbol["name"]).to_owned(),
    });
    symbols.collect::<Vec<_>>().join(" ")
}

#[test]
fn symbols_form_a_tree() {
    let source = "export let main = () => {};
sealed class Cmd { case Halt, Push(n: i32) }
class A { #x = 1; new() {} y: i32 { get { return 1; } } operator +(a: A): A { return a; } }
enum Color { Red }
type Id = i32;";
    for mut editor in valid_and_broken(source) {
        let found = names(&editor.ask("documentSymbol", json!({})));
        assert!(
            found.starts_with("main Cmd(Halt Push(n)) A(#x new y operator +) Color(Red) Id"),
            "{found}"
        );
    }
}

#[test]
fn hints_show_what_was_inferred() {
    let source = "var top = 'é';
class A { n = 1; }
let f = (given: i32) => {
  let known: i32 = 1;
  let pair = (given, top);
  return [given].map((item) => item > 0).length;
};";
    for mut editor in valid_and_broken(source) {
        let range =
            json!({"start": {"line": 0, "character": 0}, "end": {"line": 6, "character": 2}});
        let hints = editor.ask("inlayHint", json!({"range": range}));
        let hints = list(&hints).iter().map(|hint| {
            let before = editor.before(MAIN, &hint["position"]);
            format!("{}{}", before.rsplit([' ', '(']).next().unwrap(), string(&hint["label"]))
        });
        let expected = ["top: String", "n: i32", "i32): i32", "pair: (i32, String)", "item: i32"];
        assert_eq!(hints.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn formatting_leaves_broken_text_alone() {
    let options = json!({"options": {"tabSize": 8, "insertSpaces": false}});
    let [mut valid, mut broken] = valid_and_broken("let  s='😀' ;");
    let edits = valid.ask("formatting", options.clone());
    assert_eq!(valid.edited(MAIN, &edits), "let s = '😀';\n");
    assert_eq!(broken.ask("formatting", options), Value::Null);
}
