//! The command line's commands and options.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use zenac_driver::{Level, Options, Target};
use zenac_runtime::RunOptions;

/// Compiles Zena to WebAssembly, and runs, tests and formats it.
#[derive(Parser)]
#[command(
    name = "zenac",
    version,
    after_help = "Examples:
  zenac init hello             Start a project
  zenac run main.zena          Compile and run a program
  zenac test                   Run every *_test.zena below this folder
  zenac build main.zena -Os    Write main.wasm
  zenac explain type-mismatch  Learn what an error means"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// How to print errors and warnings
    #[arg(
        long,
        global = true,
        value_name = "FORMAT",
        default_value = "human",
        help_heading = "Output"
    )]
    pub message_format: MessageFormat,
    /// Print the time of each phase to standard error
    #[arg(long, global = true, help_heading = "Output")]
    pub timings: bool,
    /// Does nothing: dead code is never emitted
    #[arg(long, global = true, hide = true)]
    dce: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program and run it, or run a .wasm file
    #[command(after_help = "Examples:
  zenac run main.zena
  zenac run grep.zena --dir . -- -i pattern notes.txt
  zenac run math.zena --invoke add -- 2 3
  zenac run main.wasm --timeout 5 --max-heap 64M")]
    Run(RunArgs),
    /// Compile a program to a WebAssembly module
    #[command(after_help = "Examples:
  zenac build main.zena                          Writes main.wasm, a WASI command
  zenac build lib.zena --target host --bindings  Writes lib.wasm, lib.js and lib.d.ts
  zenac build main.zena --emit wat -o -          Prints the module as text")]
    Build(BuildArgs),
    /// Report errors without writing anything
    #[command(after_help = "Examples:
  zenac check main.zena
  zenac check src --watch
  zenac check main.zena --message-format json")]
    Check(CheckArgs),
    /// Run test suites
    #[command(after_help = "Examples:
  zenac test
  zenac test parser_test.zena --filter 'empty input'
  zenac test tests --dir fixtures")]
    Test(TestArgs),
    /// Format source files in place
    #[command(after_help = "Examples:
  zenac fmt                Formats every .zena file below this folder
  zenac fmt --check src    Lists the files that would change
  zenac fmt - < main.zena  Prints the formatted text")]
    Fmt(FmtArgs),
    /// Serve an editor over standard input and output (the Language Server Protocol)
    Lsp {
        /// Does nothing, but some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Start a project with a program and a test
    Init {
        /// The folder to create [default: the current folder]
        name: Option<PathBuf>,
    },
    /// Say what an error means, with a wrong and a right example
    Explain {
        /// The name in an error's brackets, such as type-mismatch [default: list all]
        code: Option<String>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  zenac completions bash > ~/.local/share/bash-completion/completions/zenac
  zenac completions fish > ~/.config/fish/completions/zenac.fish")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct RunArgs {
    /// A .zena or .wasm file
    pub file: PathBuf,
    /// The program's arguments, or with --invoke the export's. Put `--` before any that start with `-`
    #[arg(allow_negative_numbers = true)]
    pub args: Vec<String>,
    /// Call this export instead of main
    #[arg(long, value_name = "NAME")]
    pub invoke: Option<String>,
    #[command(flatten)]
    pub watch: WatchArg,
    #[command(flatten)]
    pub compile: CompileArgs,
    #[command(flatten)]
    pub sandbox: SandboxArgs,
}

#[derive(Args)]
pub struct BuildArgs {
    /// The entry module
    pub file: PathBuf,
    /// Where to write, or `-` for standard output [default: NAME.wasm, .wat or .ir in the current folder]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND", default_value = "wasm")]
    pub emit: Emit,
    /// Also write NAME.js and NAME.d.ts, which give JavaScript typed functions. Implies --target host
    #[arg(long, conflicts_with = "emit")]
    pub bindings: bool,
    #[command(flatten)]
    pub compile: CompileArgs,
}

#[derive(Args)]
pub struct CheckArgs {
    /// Files, or folders to search for .zena files
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// Only parse, and do not follow imports
    #[arg(long)]
    pub syntax_only: bool,
    #[command(flatten)]
    pub watch: WatchArg,
    #[command(flatten)]
    pub compile: CompileArgs,
}

#[derive(Args)]
pub struct TestArgs {
    /// Test files, glob patterns, or folders to search for *_test.zena
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Run only the tests whose path (`suite > nested > test`) contains this
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Print each file's time
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    pub watch: WatchArg,
    #[command(flatten)]
    pub compile: CompileArgs,
    #[command(flatten)]
    pub sandbox: SandboxArgs,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Files, folders to search for .zena files, or `-` for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Change nothing: list the files that would change, and fail if there are any
    #[arg(long)]
    pub check: bool,
}

#[derive(Args)]
pub struct WatchArg {
    /// Start again whenever a source file changes
    #[arg(long)]
    pub watch: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Compiling")]
pub struct CompileArgs {
    /// How to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", overrides_with = "level")]
    level: LevelArg,
    /// Where the module will run [default: wasi]
    #[arg(short, long)]
    pub target: Option<TargetArg>,
    /// Add function names and a source map
    #[arg(short = 'g', long)]
    debug: bool,
    /// Give __LOCATION__ the caller's position rather than null
    #[arg(short = 'l', long)]
    emit_locations: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Sandbox")]
pub struct SandboxArgs {
    /// Grant a folder. PATH::NAME shows it to the program as NAME
    #[arg(long = "dir", value_name = "PATH")]
    pub dirs: Vec<String>,
    /// Grant a variable, with the given value or its current one
    #[arg(long = "env", value_name = "NAME[=VALUE]", value_parser = parse_variable)]
    pub variables: Vec<(String, Option<String>)>,
    /// Fail when the heap outgrows this size, such as 64M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_heap: Option<u64>,
    /// Fail after this much time
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    /// With source lines, on standard error
    Human,
    /// One object a line, on standard output
    Json,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Emit {
    /// A binary module
    Wasm,
    /// The WebAssembly text format
    Wat,
    /// zenac's intermediate representation, after optimisation
    Ir,
}

#[derive(Clone, Copy, ValueEnum)]
enum LevelArg {
    /// Not at all
    #[value(name = "0")]
    None,
    /// For speed
    #[value(name = "2")]
    Speed,
    /// For size
    #[value(name = "s")]
    Size,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TargetArg {
    /// A WASI preview 1 runtime
    Wasi,
    /// JavaScript
    Host,
}

impl Cli {
    /// Exits with status 2 on wrong usage.
    pub fn from_command_line() -> Cli {
        let mut words: Vec<OsString> = std::env::args_os().collect();
        // A command's options may also stand before its name.
        let is_command = |word: &OsString| Cli::command().find_subcommand(word).is_some();
        if words.get(1).is_some_and(|first| first.as_encoded_bytes().starts_with(b"-"))
            && let Some(at) = words[1..].iter().position(is_command)
        {
            words[1..=at + 1].rotate_right(1);
        }
        Cli::parse_from(words)
    }
}

impl RunArgs {
    pub fn options(&self) -> Options {
        let export = self.invoke.as_deref().unwrap_or("main");
        Options { runner: Some(export.to_owned()), ..self.compile.options() }
    }

    pub fn run_options(&self) -> RunOptions {
        RunOptions {
            invoke: self.invoke.clone(),
            args: self.args.clone(),
            ..self.sandbox.grant(&self.file)
        }
    }
}

impl BuildArgs {
    /// Those that do not depend on the output's name.
    pub fn options(&self) -> Options {
        let options = Options { print_ir: self.emit == Emit::Ir, ..self.compile.options() };
        if self.bindings { Options { target: Target::Host, ..options } } else { options }
    }
}

impl SandboxArgs {
    /// What these flags grant to the program in `file`.
    pub fn grant(&self, file: &Path) -> RunOptions {
        let env = self.variables.iter().filter_map(|(name, value)| {
            let current =
                || std::env::var_os(name).map(|value| value.to_string_lossy().into_owned());
            Some((name.clone(), value.clone().or_else(current)?))
        });
        RunOptions {
            program_name: file.to_string_lossy().into_owned(),
            dirs: self.dirs.clone(),
            env: env.collect(),
            max_heap: self.max_heap,
            timeout: self.timeout,
            ..RunOptions::default()
        }
    }
}

impl CompileArgs {
    pub fn options(&self) -> Options {
        Options {
            target: match self.target {
                None | Some(TargetArg::Wasi) => Target::Wasi,
                Some(TargetArg::Host) => Target::Host,
            },
            level: match self.level {
                LevelArg::None => Level::None,
                LevelArg::Speed => Level::Speed,
                LevelArg::Size => Level::Size,
            },
            debug: self.debug,
            locations: self.emit_locations,
            ..Options::default()
        }
    }
}

fn parse_variable(text: &str) -> Result<(String, Option<String>), &'static str> {
    let (name, value) =
        text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
    if name.is_empty() {
        return Err("expected NAME or NAME=VALUE");
    }
    Ok((name.to_owned(), value.map(str::to_owned)))
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size above zero, such as 512K, 64M or 2G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 1,
        "M" | "MB" | "MIB" => 2,
        "G" | "GB" | "GIB" => 3,
        _ => return Err(EXPECTED),
    };
    let bytes = number.trim().parse::<f64>().or(Err(EXPECTED))? * 1024f64.powi(power);
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(EXPECTED) }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a number of seconds above zero, such as 5 or 0.5")
}
