//! Reads messages on a thread of their own, so that the server can tell when it is idle.
//!
//! The reader of `lsp-server` gives up at the first malformed message. This one goes on at the
//! next header.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::thread;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// A message, or the error response that a malformed one deserves.
pub type Incoming = Result<Message, Value>;

pub fn listen(input: impl Read + Send + 'static) -> Receiver<Incoming> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Ok(Some(body)) = read_body(&mut input)
            && sender.send(decode(&body)).is_ok()
        {}
    });
    receiver
}

/// Sends a response that `lsp-server` cannot express, since its id may be null.
pub fn write_raw(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The remains of a broken message may come before the header, on the same line.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

fn decode(body: &[u8]) -> Incoming {
    let failure = |id: &Value, code: ErrorCode, message: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}});
    let value: Value = serde_json::from_slice(body).map_err(|error| {
        failure(&Value::Null, ErrorCode::ParseError, format!("not JSON: {error}"))
    })?;
    let id = value["id"].clone();
    let is_response = value.get("result").or(value.get("error")).is_some();
    match serde_json::from_value(value) {
        Ok(Message::Response(response)) if is_response => Ok(response.into()),
        Ok(Message::Notification(notification)) if id.is_null() => Ok(notification.into()),
        Ok(Message::Request(request)) => Ok(request.into()),
        _ => Err(failure(&id, ErrorCode::InvalidRequest, "not a JSON-RPC message".to_owned())),
    }
}
