//! Starting, stopping, and surviving what a client should not send.

use serde_json::{Value, json};

use crate::editor::*;

fn next_error(editor: &mut Editor) -> Value {
    editor.receive(|message| message.get("error").is_some())["error"]["code"].clone()
}

#[test]
fn requests_are_refused_before_initialize_and_after_shutdown() {
    let mut editor = Editor::uninitialized();
    assert_eq!(editor.try_request("textDocument/hover", json!({}))["error"]["code"], -32002);
    let capabilities = &editor.request("initialize", json!({}))["capabilities"];
    serde_json::from_value::<lsp_types::ServerCapabilities>(capabilities.clone()).unwrap();
    assert_eq!(capabilities["positionEncoding"], "utf-16");
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
    assert_eq!(editor.try_request("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert!(editor.exit());
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    assert!(!Editor::new(&[]).exit());
}

#[test]
fn malformed_messages_do_not_end_the_server() {
    let mut editor = Editor::with("let ‸x = 1;");
    editor.send_body("{not json");
    assert_eq!(next_error(&mut editor), -32700);
    editor.send_raw(b"Content-Length: 2\r\n\r\n\xff\xfe");
    assert_eq!(next_error(&mut editor), -32700);
    editor.send_body(r#"{"id": 7}"#);
    assert_eq!(next_error(&mut editor), -32600);
    editor.send_body("[]");
    assert_eq!(next_error(&mut editor), -32600);
    editor.send_raw(b"Content-Length: many\r\n\r\n{\"stray\": true}");
    editor.notify("textDocument/didChange", json!({"textDocument": 3}));
    editor.notify("$/unknown", Value::Null);
    assert_eq!(editor.try_request("unknown/method", Value::Null)["error"]["code"], -32601);
    assert_eq!(editor.try_request("textDocument/hover", json!([1]))["error"]["code"], -32602);
    assert!(editor.ask("hover", json!({})).is_object());
}

#[test]
fn places_that_do_not_exist_have_no_answer() {
    let mut editor = Editor::with("let x = 1;");
    let place =
        |uri| json!({"textDocument": {"uri": uri}, "position": {"line": 99, "character": 99}});
    assert_eq!(editor.request("textDocument/hover", place(editor.uri(MAIN))), Value::Null);
    let response = editor.try_request("textDocument/hover", place(editor.uri("absent.zena")));
    assert!(string(&response["error"]["message"]).contains("no such file"));
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let mut editor = Editor::uninitialized();
    let workspace = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}});
    editor.request("initialize", json!({"capabilities": {"workspace": workspace}}));
    editor.notify("initialized", json!({}));
    let request = editor.receive(|message| message["method"] == "client/registerCapability");
    assert!(request.to_string().contains("**/*.zena"));
}

/// Every request, at the end of every prefix of a program: the text as it is while being typed.
#[test]
fn every_request_is_answered_while_a_program_is_typed() {
    let program = "import {sqrt} from 'zena:math';\nclass P<T>(x: f64) { go(f: (this: P<T>) => void): this { f(this); return this; } }\nlet m = (p: P<i32>) => match (p) { case P {x}: `é${p.go(() => { sqrt(x); }).x}` };";
    let methods = "hover definition implementation references documentSymbol completion signatureHelp inlayHint formatting codeAction rename";
    let extra = json!({
        "context": {"includeDeclaration": true, "diagnostics": []},
        "options": {"tabSize": 2, "insertSpaces": true},
        "newName": "other",
    });
    let mut editor = Editor::new(&[]);
    for (end, _) in program.char_indices() {
        editor.open(MAIN, &format!("{}‸", &program[..end]));
        for method in methods.split(' ') {
            let response = editor
                .try_request(&format!("textDocument/{method}"), editor.at_cursor(extra.clone()));
            let is_refused_rename = method == "rename" && response["error"]["code"] == -32803;
            assert!(
                response.get("error").is_none() || is_refused_rename,
                "{method} after {:?}: {response}",
                &program[..end]
            );
        }
    }
}
