//! Measures the language server as an editor feels it: over a pipe, from an edit to the answer.

use crate::bench::generate;
use crate::{Result, shell};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::fs;
use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

#[derive(clap::Args)]
pub struct Options {
    /// The size of the project.
    #[arg(long, default_value_t = 25_000)]
    lines: usize,
    /// How many edits to make.
    #[arg(long, default_value_t = 1000, value_parser = clap::value_parser!(u32).range(10..))]
    edits: u32,
    /// Keep every file open, not just the entry module and the edited one.
    #[arg(long)]
    open_all: bool,
}

pub fn run(options: &Options) -> Result {
    let folder = tempfile::tempdir()?;
    let project = generate::write(folder.path(), options.lines)?;
    let files = generate::files(options.lines)?;
    let uri = |name: &str| format!("file://{}/{name}", folder.path().display());

    let mut server = Server::start()?;
    server.request("initialize", json!({"rootUri": uri("")}))?;
    // The edited file is one that the entry module imports, so the whole project is loaded.
    let (name, original) = files.last().ok_or("the project is empty")?;
    let document = json!({"uri": uri(name)});
    let open =
        files.iter().filter(|(other, _)| options.open_all || other == name || *other == files[0].0);
    for (name, text) in open {
        let item = json!({"uri": uri(name), "languageId": "zena", "version": 0, "text": text});
        server.notify("textDocument/didOpen", json!({"textDocument": item}))?;
    }

    let line = original.lines().count() + 1;
    let (mut diagnostics, mut completion, mut references, mut memory) =
        (vec![], vec![], vec![], vec![]);
    for version in 1..=options.edits {
        let typed = format!("let probe = (text: String) => {version} + text.");
        let change = json!({
            "textDocument": {"uri": uri(name), "version": version},
            "contentChanges": [{"text": format!("{original}\n{typed}")}],
        });
        let place = |character| {
            let position = json!({"line": line, "character": character});
            json!({"textDocument": document, "position": position, "context": {"includeDeclaration": true}})
        };
        let start = Instant::now();
        server.notify("textDocument/didChange", change)?;
        // Every other edit is followed at once by a request for completion, as after a `.`.
        if version % 2 == 0 {
            server.request_list("textDocument/completion", place(typed.len()))?;
            completion.push(start.elapsed().as_secs_f64());
        } else {
            server.await_report(version)?;
            diagnostics.push(start.elapsed().as_secs_f64());
        }
        server.await_report(version)?;
        if version % (options.edits / 10) == 0 {
            let start = Instant::now();
            server.request_list("textDocument/references", place("let probe = (text: S".len()))?;
            references.push(start.elapsed().as_secs_f64());
            memory.push(server.resident_mebibytes()?.to_string());
        }
    }

    println!("{} lines in {} files, {} edits\n", project.lines, files.len(), options.edits);
    println!("| Wait for | Median | 95th percentile | Slowest |\n| --- | ---: | ---: | ---: |");
    print_row("Diagnostics after an edit", diagnostics);
    print_row("Completion after an edit", completion);
    print_row("References in the whole project", references);
    println!("\nResident memory after each tenth of the edits: {} MiB", memory.join(", "));
    Ok(())
}

fn print_row(name: &str, mut seconds: Vec<f64>) {
    seconds.sort_by(f64::total_cmp);
    let at =
        |percent: usize| format!("{:.0} ms", seconds[(seconds.len() - 1) * percent / 100] * 1e3);
    println!("| {name} | {} | {} | {} |", at(50), at(95), at(100));
}

struct Server {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    /// The latest version of the edited file that has been reported on.
    reported: u64,
}

impl Server {
    fn start() -> Result<Server> {
        let mut command = Command::new(shell::zenac()?);
        let mut process =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).ok_or("no pipes")?;
        Ok(Server { process, input, output: BufReader::new(output), reported: 0 })
    }

    fn notify(&mut self, method: &str, params: Value) -> Result {
        Ok(Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input)?)
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        Message::from(Request::new(1.into(), method.to_owned(), params)).write(&mut self.input)?;
        loop {
            if let Message::Response(response) = self.receive()? {
                return response
                    .result
                    .ok_or_else(|| format!("{method}: {:?}", response.error).into());
            }
        }
    }

    /// An empty answer would be quick for the wrong reason.
    fn request_list(&mut self, method: &str, params: Value) -> Result {
        let is_empty = self.request(method, params)?[0].is_null();
        if is_empty { Err(format!("{method} found nothing").into()) } else { Ok(()) }
    }

    fn await_report(&mut self, version: u32) -> Result {
        while self.reported < version.into() {
            self.receive()?;
        }
        Ok(())
    }

    fn receive(&mut self) -> Result<Message> {
        let message = Message::read(&mut self.output)?.ok_or("the server has ended")?;
        if let Message::Notification(report) = &message {
            self.reported = self.reported.max(report.params["version"].as_u64().unwrap_or(0));
        }
        Ok(message)
    }

    fn resident_mebibytes(&self) -> Result<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.strip_suffix("kB"));
        Ok(size.ok_or("no VmRSS in /proc")?.trim().parse::<u64>()? / 1024)
    }
}
