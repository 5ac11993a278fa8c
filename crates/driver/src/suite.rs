//! Makes a runnable program of a test file.

use std::path::Path;

use crate::{Project, ReadError, Target, Workspace};

/// How a test file says whether it passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    /// It exports `tests`. The program's `main` prints a report and returns `"PASSED FAILED"`.
    Suite,
    /// It passes if it runs to the end and its `main`, if any, returns nothing or zero.
    Program,
}

impl Workspace {
    /// Loads the program that runs the tests in `path` whose names contain `filter`.
    pub fn load_tests(
        &mut self,
        path: &Path,
        filter: &str,
        target: Target,
    ) -> Result<(Project, TestKind), ReadError> {
        if !self.parse(path)?.syntax.exported_names().any(|export| export.name == "tests") {
            return Ok((self.load(path, target)?, TestKind::Program));
        }
        let file = self.files.locate(path).identity;
        let entry = file.with_file_name("<test runner>");
        self.set_overlay(&entry, runner_source(&file.to_string_lossy(), filter));
        // Naming the file here keeps the user's spelling of it in messages.
        Ok((self.load_all(&[&entry, path], target)?, TestKind::Suite))
    }
}

fn runner_source(file: &str, filter: &str) -> String {
    let quote = |text: &str| format!("'{}'", text.escape_default());
    format!(
        "// @stdlib: true\n\
         import {{runTests}} from 'zena:test/runner';\n\
         import {{tests}} from {};\n\
         export let main = (): String => runTests(tests, {});\n",
        quote(file),
        quote(filter),
    )
}
