//! The protocol's life cycle, and the table from methods to features.

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as note, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::features::*;
use crate::session::Session;
use crate::transport::{Incoming, write_raw};

type Failure = (ErrorCode, String);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server<W> {
    output: W,
    phase: Phase,
    session: Session,
    client_can_watch: bool,
    diagnostics_are_stale: bool,
}

pub fn run(messages: &Receiver<Incoming>, output: impl Write) -> io::Result<bool> {
    let mut server = Server {
        output,
        phase: Phase::Starting,
        session: Session::default(),
        client_can_watch: false,
        diagnostics_are_stale: false,
    };
    loop {
        // Waiting messages come first, so a burst of edits is checked once.
        let message = match messages.try_recv() {
            Ok(message) => Ok(message),
            Err(_) => server.publish_diagnostics().map(|()| messages.recv())?,
        };
        match message {
            Err(_) => break,
            Ok(Err(response)) => write_raw(&mut server.output, &response)?,
            Ok(Ok(Message::Request(request))) => server.on_request(request)?,
            Ok(Ok(Message::Notification(exit))) if exit.method == note::Exit::METHOD => break,
            Ok(Ok(Message::Notification(notification))) => server.on_notification(notification)?,
            Ok(Ok(Message::Response(_))) => {}
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

impl<W: Write> Server<W> {
    fn on_request(&mut self, request: Request) -> io::Result<()> {
        let Request { id, method, params } = request;
        let response = match guarded(&method, || self.answer(&method, params)) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        self.send(response)
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        let session = &mut self.session;
        match (self.phase, method) {
            (Phase::Starting, ask::Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "send `initialize` first".to_owned()))
            }
            (Phase::ShutDown, _) | (_, ask::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (_, ask::Shutdown::METHOD) => {
                self.publish_diagnostics()
                    .map_err(|error| (ErrorCode::InternalError, error.to_string()))?;
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, ask::HoverRequest::METHOD) => call(session, params, hover::hover),
            (_, ask::GotoDefinition::METHOD) => call(session, params, navigation::definition),
            (_, ask::GotoImplementation::METHOD) => {
                call(session, params, navigation::implementations)
            }
            (_, ask::References::METHOD) => call(session, params, navigation::references),
            (_, ask::DocumentSymbolRequest::METHOD) => call(session, params, document::symbols),
            (_, ask::PrepareRenameRequest::METHOD) => call(session, params, rename::prepare),
            (_, ask::Rename::METHOD) => call(session, params, rename::rename),
            (_, ask::Completion::METHOD) => call(session, params, completion::complete),
            (_, ask::SignatureHelpRequest::METHOD) => call(session, params, signature::help),
            (_, ask::InlayHintRequest::METHOD) => call(session, params, document::inlay_hints),
            (_, ask::Formatting::METHOD) => call(session, params, document::format),
            (_, ask::CodeActionRequest::METHOD) => call(session, params, diagnostics::quick_fixes),
            _ => Err((ErrorCode::MethodNotFound, format!("unknown method `{method}`"))),
        }
    }

    /// Reads only the fields that it needs, so that an oddity in the others cannot matter.
    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        let uris = folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
        for uri in uris.filter_map(|uri| uri.as_str()?.parse().ok()) {
            self.session.add_root(&uri);
        }
        if let Some(folder) = params["initializationOptions"]["libraryFolder"].as_str() {
            self.session.library.folder = folder.into();
        }
        let watching = &params["capabilities"]["workspace"]["didChangeWatchedFiles"];
        self.client_can_watch = watching["dynamicRegistration"] == true;
        self.phase = Phase::Running;
        json!({
            "capabilities": capabilities(),
            "serverInfo": {"name": "zenac", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    fn on_notification(&mut self, notification: Notification) -> io::Result<()> {
        let Notification { method, params } = notification;
        if self.phase != Phase::Running {
            return Ok(());
        }
        if method == note::Initialized::METHOD && self.client_can_watch {
            return self.send(watch_request());
        }
        let session = &mut self.session;
        let outcome = guarded(&method, || {
            match method.as_str() {
                note::DidOpenTextDocument::METHOD => call(session, params, Session::open),
                note::DidChangeTextDocument::METHOD => call(session, params, Session::change),
                note::DidCloseTextDocument::METHOD => call(session, params, Session::close),
                note::DidChangeWorkspaceFolders::METHOD => {
                    call(session, params, Session::move_roots)
                }
                note::DidSaveTextDocument::METHOD | note::DidChangeWatchedFiles::METHOD => {
                    Ok(Value::Null)
                }
                _ => return Ok(false),
            }
            .map(|_| true)
        });
        match outcome {
            Ok(changed) => self.diagnostics_are_stale |= changed,
            Err((_, message)) => self.log(&message)?,
        }
        Ok(())
    }

    fn publish_diagnostics(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.diagnostics_are_stale) {
            return Ok(());
        }
        let method = note::PublishDiagnostics::METHOD;
        match guarded(method, || Ok(diagnostics::of_open_files(&mut self.session))) {
            Ok(reports) => reports
                .into_iter()
                .try_for_each(|report| self.send(Notification::new(method.to_owned(), report))),
            Err((_, message)) => self.log(&message),
        }
    }

    fn log(&mut self, message: &str) -> io::Result<()> {
        let params = json!({"type": lsp_types::MessageType::ERROR, "message": message});
        self.send(Notification::new(note::LogMessage::METHOD.to_owned(), params))
    }

    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }
}

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {
            "openClose": true,
            "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
            "save": true,
        },
        "hoverProvider": true,
        "definitionProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "documentSymbolProvider": true,
        "renameProvider": {"prepareProvider": true},
        "completionProvider": {"triggerCharacters": [".", "#"]},
        "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
        "inlayHintProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": {"codeActionKinds": ["quickfix"]},
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

/// Asks to hear of changes to files that are not open, which may mend or break those that are.
fn watch_request() -> Request {
    let watchers = ["**/*.zena", "**/zena-packages.json"].map(|glob| json!({"globPattern": glob}));
    let registration = json!({
        "id": "files",
        "method": note::DidChangeWatchedFiles::METHOD,
        "registerOptions": {"watchers": watchers},
    });
    let method = ask::RegisterCapability::METHOD.to_owned();
    Request::new(0.into(), method, json!({"registrations": [registration]}))
}

fn call<P: DeserializeOwned, R: Serialize>(
    session: &mut Session,
    params: Value,
    feature: fn(&mut Session, P) -> crate::Result<R>,
) -> Result<Value, Failure> {
    let params = serde_json::from_value(params)
        .map_err(|error| (ErrorCode::InvalidParams, format!("invalid parameters: {error}")))?;
    let result = feature(session, params).map_err(|message| (ErrorCode::RequestFailed, message))?;
    Ok(json!(result))
}

/// Turns a bug into the failure of one message.
fn guarded<T>(method: &str, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err((ErrorCode::InternalError, format!("zenac hit a bug in `{method}`; please report it")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_response() {
        let outcome: Result<(), Failure> = guarded("hover", || panic!("a bug"));
        assert!(matches!(outcome, Err((ErrorCode::InternalError, text)) if text.contains("hover")));
    }
}
