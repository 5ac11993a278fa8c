//! The `zenac` command.

mod build;
mod check;
mod explain;
mod fmt;
mod init;
mod output;
mod report;
mod run;
mod status;
mod test;
mod watch;

use std::panic::{self, PanicHookInfo};
use std::thread::{self, JoinHandle};
use std::{io, process};

use clap::CommandFactory;
use report::Reporter;
use status::{Outcome, Stop};
use zenac::args::{self, Cli, Command};

/// The compiler's trees are many small allocations, on which the system's allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let cli = Cli::from_command_line();
    if !matches!(cli.command, Command::Lsp { .. }) {
        panic::set_hook(Box::new(report_panic));
    }
    // Exiting from inside saves waiting for the thread and unmapping its stack.
    zenac_driver::with_big_stack(|| exit(execute(cli).map_or_else(Stop::report, |()| 0)))
}

/// The allocator tidies the heap of the thread that exits, so a new one does.
fn exit(status: i32) -> ! {
    let exiting = thread::Builder::new().spawn(move || process::exit(status));
    drop(exiting.map(JoinHandle::join));
    process::exit(status)
}

fn execute(cli: Cli) -> Outcome {
    let reporter = &mut Reporter::new(cli.message_format, cli.timings);
    match cli.command {
        Command::Run(args) if args.watch.watch => watch::watch(|| vec![args.file.clone()]),
        Command::Check(args) if args.watch.watch => {
            watch::watch(|| check::files(&args).unwrap_or_default())
        }
        Command::Test(args) if args.watch.watch => {
            watch::watch(|| test::files(&args).unwrap_or_default())
        }
        Command::Run(args) => run::run(&args, reporter),
        Command::Build(args) => build::build(&args, reporter),
        Command::Check(args) => check::check(&args, reporter),
        Command::Test(args) => test::test(&args, reporter),
        Command::Fmt(args) => fmt::fmt(&args, reporter),
        Command::Lsp { .. } => match zenac_lsp::serve(io::stdin(), io::stdout()) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Stop::FAILED),
            Err(error) => Err(Stop::Error(format!("cannot write to the editor: {error}"))),
        },
        Command::Init { name } => init::init(name.as_deref()),
        Command::Explain { code } => explain::explain(code.as_deref()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "zenac", &mut script);
            output::print(script)
        }
    }
}

/// A panic on any thread ends the process, except in the language server, which recovers.
fn report_panic(panic: &PanicHookInfo) {
    let place = panic.location().map(|place| format!(" ({}:{})", place.file(), place.line()));
    let problem =
        format!("{}{}", panic.payload_as_str().unwrap_or("a panic"), place.unwrap_or_default());
    if std::env::var_os("RUST_BACKTRACE").is_some_and(|wanted| wanted != "0") {
        report::say(std::backtrace::Backtrace::force_capture());
    }
    process::exit(Stop::Bug(problem).report());
}
