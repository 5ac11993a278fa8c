//! `zenac fmt`

use std::io::{self, Read};
use std::path::Path;

use zenac_diagnostics::Sources;
use zenac_driver::{ReadError, decode, find_files, read_file};

use crate::args::FmtArgs;
use crate::output;
use crate::report::Reporter;
use crate::status::{Outcome, Stop};

const STANDARD_INPUT: &str = "<stdin>";

pub fn fmt(args: &FmtArgs, reporter: &mut Reporter) -> Outcome {
    let mut formatter = Formatter { only_check: args.check, reporter, sources: Sources::new() };
    // One bad file does not stop the others from being formatted.
    let mut status = 0;
    let mut note =
        |outcome: Outcome| status = status.max(outcome.map_or_else(Stop::report, |()| 0));
    for path in &args.paths {
        if path == Path::new("-") {
            note(formatter.standard_input());
            continue;
        }
        match find_files(path, ".zena") {
            Ok(files) => files.iter().for_each(|file| note(formatter.file(file))),
            Err(error) => note(Err(error.into())),
        }
    }
    if status == 0 { Ok(()) } else { Err(Stop::Status(status)) }
}

struct Formatter<'a> {
    only_check: bool,
    reporter: &'a mut Reporter,
    sources: Sources,
}

impl Formatter<'_> {
    fn standard_input(&mut self) -> Outcome {
        let mut bytes = Vec::new();
        let read = io::stdin().read_to_end(&mut bytes);
        read.map_err(|cause| ReadError { path: STANDARD_INPUT.into(), cause })?;
        let formatted = self.format(STANDARD_INPUT, &bytes)?;
        if self.only_check { Ok(()) } else { output::print(formatted) }
    }

    fn file(&mut self, path: &Path) -> Outcome {
        let bytes = read_file(path)?;
        let formatted = self.format(&path.to_string_lossy(), &bytes)?;
        if formatted == bytes {
            Ok(())
        } else {
            output::write_files(&[(path.to_owned(), formatted)])
        }
    }

    /// With `--check`, a text that would change is listed and counts as a failure.
    fn format(&mut self, name: &str, bytes: &[u8]) -> Outcome<Vec<u8>> {
        let errors = match decode(bytes) {
            Err(undecodable) => {
                vec![undecodable.diagnostic(self.sources.add(name, &*undecodable.text))]
            }
            Ok(text) => match zenac_fmt::format(self.sources.add(name, &*text), &text) {
                Ok(formatted) if self.only_check && formatted.as_bytes() != bytes => {
                    if !self.reporter.is_json() {
                        output::print(format!("{name}\n"))?;
                    }
                    return Err(Stop::FAILED);
                }
                Ok(formatted) => return Ok(formatted.into_bytes()),
                Err(zenac_fmt::Error::Syntax(errors)) => errors,
                Err(zenac_fmt::Error::ChangedMeaning) => {
                    return Err(Stop::Bug(format!(
                        "formatting would change the meaning of {name}"
                    )));
                }
            },
        };
        self.reporter.diagnostics(&self.sources, &errors);
        Err(Stop::FAILED)
    }
}
