//! Definitions, implementations and references.

use serde_json::{Value, json};

use crate::editor::*;

const SHAPES: &str = "export interface Shape { area(): i32; }
export class Square(side: i32) implements Shape { area(): i32 { return side * side; } }";
const USER: &str = "import {Shape} from 'geometry:';
class Dot implements Shape { area(): i32 { return 0; } }
let twice = (s: Shape) => s.area() * 2;";
const PROJECT: [(&str, &str); 3] = [
    ("zena-packages.json", r#"{"packages": {"geometry": "./geometry"}}"#),
    ("geometry/index.zena", SHAPES),
    ("user.zena", USER),
];

fn shown(editor: &Editor, location: &Value) -> String {
    editor.show(string(&location["uri"]), &location["range"])
}

#[track_caller]
fn check(method: &str, declarations: bool, source: &str, expected: &[&str]) {
    for mut editor in valid_and_broken_with(source, &PROJECT) {
        let found = editor.ask(method, json!({"context": {"includeDeclaration": declarations}}));
        let found = found.as_array().cloned().unwrap_or(vec![found]);
        let mut places: Vec<_> = found.iter().map(|location| shown(&editor, location)).collect();
        places.sort();
        assert_eq!(places, expected);
    }
}

#[track_caller]
fn check_definition(source: &str, expected: &str) {
    check("definition", true, source, &[expected]);
}

#[test]
fn definitions_in_the_file() {
    check_definition("let x = 1;\nlet f = (x: i32) =>\n‸x;", "main.zena:2 x");
    check_definition("let f = (n: i32) => 1;\nlet f = (s: String) => 2;\n‸f('');", "main.zena:2 f");
    check_definition("class A { #n = 1;\nm(): i32 { return this.#n‸; } }", "main.zena:1 #n");
    check_definition("class A<T> {\nm(t: ‸T): void {} }", "main.zena:1 T");
    check_definition(
        "sealed class C { case Halt }\nlet f = (c: C) => match (c) { case ‸Halt: 1 };",
        "main.zena:1 Halt",
    );
}

#[test]
fn definitions_in_a_package() {
    check_definition(
        "import {Square} from 'geometry:';\nnew Square(1).‸side;",
        "geometry/index.zena:2 side",
    );
    check_definition(
        "import * as g from 'geometry:';\nnew g.‸Square(1);",
        "geometry/index.zena:2 Square",
    );
    check_definition("import {} from 'geo‸metry:';", "geometry/index.zena:1 ");
}

#[test]
fn a_definition_in_the_library_can_be_opened_and_followed() {
    for mut editor in valid_and_broken("import {‸StringBuilder} from 'zena:string-builder';") {
        let location = editor.ask("definition", json!({}));
        let place = shown(&editor, &location);
        assert!(place.starts_with(".library/") && place.ends_with(" StringBuilder"), "{place}");

        let name = editor.name(string(&location["uri"]));
        editor.open(&name, &editor.text(&name).replacen("): String {", "): ‸String {", 1));
        let location = editor.ask("definition", json!({}));
        assert!(shown(&editor, &location).starts_with(".library/string.zena:"));
    }
}

#[test]
fn implementations_in_files_that_are_neither_open_nor_imported() {
    let source = "import {Shape} from 'geometry:';\nlet f = (s: Shape) => s.area();";
    let classes = ["geometry/index.zena:2 Square", "user.zena:2 Dot"];
    check("implementation", true, &source.replace(": Shape", ": ‸Shape"), &classes);
    let methods = ["geometry/index.zena:2 area", "user.zena:2 area"];
    check("implementation", true, &source.replace("area", "‸area"), &methods);
}

#[test]
fn references_across_the_project() {
    let source = "import {Shape} from 'geometry:';\nlet f = (s: Shape) => s.‸area();";
    check("references", false, source, &["main.zena:2 area", "user.zena:3 area"]);
    let source = "let f = (‸n: i32) =>\nn + ((n: i32) => n)(\nn);";
    check("references", true, source, &["main.zena:1 n", "main.zena:2 n", "main.zena:3 n"]);
}
