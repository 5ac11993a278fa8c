//! Shows diagnostics and timings.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use zenac_diagnostics::{Diagnostic, Sources, render_human, render_json};
use zenac_driver::{Compilation, Output, Timings};

use crate::args::MessageFormat;
use crate::output;
use crate::status::Outcome;

/// More than this would scroll the first, and most useful, out of sight.
const MOST_SHOWN: usize = 50;

/// Prints a line to standard error. If that fails there is nobody left to tell.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub struct Reporter {
    format: MessageFormat,
    show_timings: bool,
    colour: bool,
    /// Several entry modules may share a faulty import.
    seen: HashSet<Diagnostic>,
}

impl Reporter {
    pub fn new(format: MessageFormat, show_timings: bool) -> Reporter {
        let no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let colour = io::stderr().is_terminal() && !no_colour;
        Reporter { format, show_timings, colour, seen: HashSet::new() }
    }

    /// Whether standard output is reserved for diagnostics.
    pub fn is_json(&self) -> bool {
        self.format == MessageFormat::Json
    }

    /// Shows a compilation's diagnostics, and gives its output and timings.
    pub fn compilation(&mut self, compilation: Compilation) -> (Outcome<Output>, Timings) {
        self.diagnostics(&compilation.sources, &compilation.diagnostics);
        (compilation.output.map_err(Into::into), compilation.timings)
    }

    /// Shows those of the diagnostics that have not been shown before.
    pub fn diagnostics(&mut self, sources: &Sources, diagnostics: &[Diagnostic]) {
        let new: Vec<_> =
            diagnostics.iter().filter(|&found| self.seen.insert(found.clone())).collect();
        if self.is_json() {
            let lines: String =
                new.iter().map(|found| render_json(sources, found) + "\n").collect();
            // The exit status still says whether there were errors.
            let _ = output::print(lines);
        } else if !new.is_empty() {
            self.for_people(sources, new);
        }
    }

    fn for_people(&self, sources: &Sources, mut diagnostics: Vec<&Diagnostic>) {
        if diagnostics.len() > MOST_SHOWN {
            diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        }
        let (shown, hidden) = diagnostics.split_at(diagnostics.len().min(MOST_SHOWN));
        for diagnostic in shown {
            say(render_human(sources, diagnostic, self.colour).trim_end_matches('\n').to_owned()
                + "\n");
        }
        if !hidden.is_empty() {
            say(format_args!(
                "{} more are not shown; `--message-format json` lists all",
                hidden.len()
            ));
        }
        if let Some(first) = shown.iter().find(|diagnostic| diagnostic.is_error()) {
            say(format_args!("For more about an error, run `zenac explain {}`.", first.code));
        }
    }

    pub fn timings(&self, timings: &Timings) {
        if self.show_timings {
            say(timings.to_string().trim_end());
        }
    }
}
