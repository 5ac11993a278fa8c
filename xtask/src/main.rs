//! The project's chores, run as `cargo xtask COMMAND`. Each command is one module.

mod bench;
mod coverage;
mod dist;
mod editors;
mod fuzz;
mod js;
mod limits;
mod lsp_bench;
mod node;
mod reference;
mod shell;
mod v8;

use clap::Parser;
use std::process::ExitCode;

/// A chore's outcome. The error is printed as it is.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The project's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed, size and compile time, and rewrite the figures in docs/performance.md.
    Bench(bench::Options),
    /// Measure the line coverage of the compiler. It needs LLVM's tools.
    Coverage,
    /// Package zenac with its licence and completions, under target/dist.
    Dist,
    /// Look for faults with generated inputs.
    #[command(subcommand)]
    Fuzz(fuzz::Fuzzer),
    /// Install zenac from its package and from git, and run an example with each.
    InstallCheck {
        /// Leave out the installation from git, which builds the compiler again.
        #[arg(long)]
        package_only: bool,
    },
    /// Measure the time and memory that extreme programs take to build.
    Limits {
        /// Measure only the shapes whose name contains this.
        filter: Option<String>,
        /// Stop a build after this many seconds.
        #[arg(long, default_value_t = 30)]
        timeout: u64,
    },
    /// Print the path of a Node.js that runs zenac's output, installing it if need be.
    Node,
    /// Lint the JavaScript, and test the host interface and the bindings in Node.js and Chromium.
    Js,
    /// Run the test corpus on V8.
    V8 {
        /// Run only the cases whose name contains this.
        filter: Option<String>,
    },
    /// Check the standard library against Rust, serde_json and the regex crate.
    Reference(reference::Options),
    /// Lint and test the VS Code extension, and package it as editors/vscode/zena.vsix.
    Vscode,
    /// Try the language server from a headless Neovim.
    Neovim,
    /// Measure the language server's latency and memory on a large project.
    LspBench(lsp_bench::Options),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Coverage => coverage::run(),
        Task::Dist => dist::package().map(|archive| println!("{}", archive.display())),
        Task::Fuzz(fuzzer) => fuzz::run(fuzzer),
        Task::InstallCheck { package_only } => dist::install_check(package_only),
        Task::Limits { filter, timeout } => limits::run(&filter.unwrap_or_default(), timeout),
        Task::Node => node::path().map(|path| println!("{}", path.display())),
        Task::Js => js::run(),
        Task::V8 { filter } => v8::run(&filter.unwrap_or_default()),
        Task::Reference(options) => reference::run(&options),
        Task::Vscode => editors::vscode(),
        Task::Neovim => editors::neovim(),
        Task::LspBench(options) => lsp_bench::run(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
