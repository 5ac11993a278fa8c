//! A client with a project in a temporary folder and a server on a thread.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read, Write};
use std::path::PathBuf;
use std::thread::{self, JoinHandle};

use lsp_types::Url;
use serde_json::{Value, json};
use tempfile::TempDir;

pub const MAIN: &str = "main.zena";
const CURSOR: char = '‸';
const MISTAKES: &str = "\nlet wrong: i32 = 'text';\nlet unfinished = (1 + ;\nclass Open {\n  half(";

pub struct Editor {
    folder: TempDir,
    to_server: PipeWriter,
    from_server: BufReader<PipeReader>,
    server: JoinHandle<io::Result<bool>>,
    /// The text of each open file.
    texts: BTreeMap<String, String>,
    /// The file and position of the `‸`.
    cursor: Value,
    version: i32,
}

/// An editor with `source` open, and another with mistakes added below it.
pub fn valid_and_broken(source: &str) -> [Editor; 2] {
    valid_and_broken_with(source, &[])
}

/// The same, with further files on disk.
pub fn valid_and_broken_with(source: &str, others: &[(&str, &str)]) -> [Editor; 2] {
    [source.to_owned(), format!("{source}{MISTAKES}")].map(|text| {
        let mut editor = Editor::new(others);
        editor.open(MAIN, &text);
        editor
    })
}

impl Editor {
    pub fn new(files: &[(&str, &str)]) -> Editor {
        let mut editor = Editor::uninitialized();
        files.iter().for_each(|(name, text)| editor.save(name, text));
        let options = json!({"libraryFolder": editor.path(".library")});
        let root = editor.uri("");
        editor.request("initialize", json!({"rootUri": root, "initializationOptions": options}));
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn with(source: &str) -> Editor {
        let mut editor = Editor::new(&[]);
        editor.open(MAIN, source);
        editor
    }

    pub fn uninitialized() -> Editor {
        let ((input, to_server), (from_server, output)) =
            (io::pipe().unwrap(), io::pipe().unwrap());
        Editor {
            folder: TempDir::new().unwrap(),
            to_server,
            from_server: BufReader::new(from_server),
            server: thread::spawn(|| zenac_lsp::serve(input, output)),
            texts: BTreeMap::new(),
            cursor: Value::Null,
            version: 0,
        }
    }

    /// Whether the server ends in good order.
    pub fn exit(mut self) -> bool {
        self.notify("exit", Value::Null);
        io::copy(&mut self.from_server, &mut io::sink()).unwrap();
        self.server.join().unwrap().unwrap()
    }

    // Files

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        Url::parse(name).or_else(|_| Url::from_file_path(self.path(name))).unwrap().into()
    }

    pub fn name(&self, uri: &str) -> String {
        uri.trim_start_matches(&self.uri("")).trim_start_matches('/').to_owned()
    }

    pub fn text(&self, name: &str) -> String {
        self.texts
            .get(name)
            .cloned()
            .unwrap_or_else(|| fs::read_to_string(self.path(name)).unwrap())
    }

    pub fn save(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn open(&mut self, name: &str, marked: &str) {
        let text = marked.replace(CURSOR, "");
        if let Some((before, _)) = marked.split_once(CURSOR) {
            self.cursor =
                json!({"textDocument": {"uri": self.uri(name)}, "position": end_of(before)});
        }
        self.version += 1;
        let item = json!({"uri": self.uri(name), "languageId": "zena", "version": self.version, "text": text});
        self.texts.insert(name.to_owned(), text);
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Replaces the first `old` in an open file.
    pub fn edit(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        let range =
            json!({"start": end_of(&text[..start]), "end": end_of(&text[..start + old.len()])});
        self.texts.insert(name.to_owned(), text.replacen(old, new, 1));
        self.version += 1;
        let document = json!({"uri": self.uri(name), "version": self.version});
        let changes = [json!({"range": range, "text": new})];
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    /// The text of a file after some edits.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self.text(name);
        let mut edits: Vec<_> =
            list(edits).iter().map(|edit| (bytes(&text, &edit["range"]), edit)).collect();
        edits.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
        edits
            .into_iter()
            .for_each(|(bytes, edit)| text.replace_range(bytes, string(&edit["newText"])));
        text
    }

    /// The text of a file before a position.
    pub fn before(&self, name: &str, position: &Value) -> String {
        let text = self.text(name);
        text[..offset(&text, position)].to_owned()
    }

    /// `file:line text` for a location, with lines counted from 1.
    pub fn show(&self, uri: &str, range: &Value) -> String {
        let name = self.name(uri);
        let (text, line) = (self.text(&name), range["start"]["line"].as_u64().unwrap() + 1);
        format!("{name}:{line} {}", &text[bytes(&text, range)])
    }

    // Messages

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.to_server.write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &str) {
        self.send_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// The next message that passes a test.
    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            self.from_server.read_line(&mut header).unwrap();
            self.from_server.read_line(&mut header).unwrap();
            let length =
                header.trim().strip_prefix("Content-Length: ").expect("the server has ended");
            let body = (&mut self.from_server).take(length.parse().unwrap());
            let message = serde_json::from_reader(body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    /// The whole response, which may be an error.
    pub fn try_request(&mut self, method: &str, params: Value) -> Value {
        self.send_body(
            &json!({"jsonrpc": "2.0", "id": "x", "method": method, "params": params}).to_string(),
        );
        self.receive(|message| message["id"] == "x")
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.try_request(method, params);
        assert_eq!(response.get("error"), None, "{method} failed");
        response["result"].take()
    }

    /// The parameters that name the cursor's file, its position and its range, with `extra` added.
    pub fn at_cursor(&self, mut extra: Value) -> Value {
        extra["textDocument"] = json!({"uri": self.uri(MAIN)});
        if !self.cursor.is_null() {
            let position = &self.cursor["position"];
            extra["textDocument"] = self.cursor["textDocument"].clone();
            extra["position"] = position.clone();
            extra["range"] = json!({"start": position, "end": position});
        }
        extra
    }

    /// Sends `textDocument/METHOD` about the cursor.
    pub fn ask(&mut self, method: &str, extra: Value) -> Value {
        self.request(&format!("textDocument/{method}"), self.at_cursor(extra))
    }

    /// The next report on a file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        let report = self.receive(|message| message["params"]["uri"] == uri);
        list(&report["params"]["diagnostics"]).to_vec()
    }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}

fn end_of(text: &str) -> Value {
    let last_line = text.rsplit('\n').next().unwrap();
    json!({"line": text.matches('\n').count(), "character": last_line.encode_utf16().count()})
}

fn offset(text: &str, position: &Value) -> usize {
    let number = |key| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}
