//! Runs the `zenac` binary as a user would, each test in a folder of its own.

mod build;
mod check;
mod failures;
mod files;
mod fmt;
mod library;
mod modules;
mod run;
mod sandbox;
mod start;
mod test;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const HELLO: &str = "export let main = (): void => {\n  console.log('hello');\n};\n";
const WRONG: &str = "let n: i32 = 'text';\n";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zenac"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn zenac(&self, line: &str) -> Ran {
        Ran::of(&mut self.command(line), "")
    }
}

#[derive(Debug)]
struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Ran {
    fn of(command: &mut Command, stdin: &str) -> Ran {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            status: output.status.code().unwrap(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Succeeds with exactly this output.
    #[track_caller]
    fn prints(&self, stdout: &str) -> &Ran {
        assert_eq!((self.status, self.stdout.as_str()), (0, stdout), "{}", self.stderr);
        self
    }

    /// Ends with this status, and has each of these on standard error.
    #[track_caller]
    fn says(&self, status: i32, texts: &[&str]) -> &Ran {
        assert!(
            self.status == status && texts.iter().all(|text| self.stderr.contains(text)),
            "{self:#?}"
        );
        self
    }

    /// Has each of these on standard output.
    #[track_caller]
    fn shows(&self, texts: &[&str]) -> &Ran {
        assert!(texts.iter().all(|text| self.stdout.contains(text)), "{self:#?}");
        self
    }

    fn diagnostics(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
