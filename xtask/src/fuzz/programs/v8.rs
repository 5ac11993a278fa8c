//! A Node.js process that runs one module after another.

use super::oracle::Behaviour;
use crate::{Result, shell};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct V8 {
    node: Child,
    replies: BufReader<ChildStdout>,
}

impl V8 {
    pub fn start(node: &Path) -> Result<V8> {
        let mut node = Command::new(node)
            .arg(shell::root().join("xtask/src/fuzz/programs/v8.mjs"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let replies = BufReader::new(node.stdout.take().ok_or("node has no output")?);
        Ok(V8 { node, replies })
    }

    pub fn run(&mut self, wasm: &[u8]) -> Result<Behaviour> {
        let request = [&u32::try_from(wasm.len())?.to_le_bytes(), wasm].concat();
        self.node.stdin.as_mut().ok_or("node has no input")?.write_all(&request)?;
        let mut line = String::new();
        self.replies.read_line(&mut line)?;
        let (end, output): (String, String) = serde_json::from_str(&line)?;
        match end.as_str() {
            "returned" | "failed" => Ok(Behaviour { output, failed: end == "failed" }),
            _ => Err(end.into()),
        }
    }
}

impl Drop for V8 {
    /// Waiting closes its input, at which it ends.
    fn drop(&mut self) {
        let _ = self.node.wait();
    }
}
