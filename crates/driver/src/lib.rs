//! Loads a program's modules and runs the compiler's stages over them.
//!
//! [`compile`] does everything at once. A caller that compiles many times keeps a [`Workspace`],
//! which remembers parsed files and can stand unsaved text in for what is on disk, and calls the
//! stages on the [`Project`] that it loads. Every stage recurses over the program, so run them
//! inside [`with_big_stack`].

mod decode;
mod files;
mod library;
mod load;
mod manifest;
mod paths;
mod pipeline;
mod project;
mod resolve;
mod suite;
mod timings;
mod workspace;

use std::path::Path;

pub use decode::{Undecodable, decode};
pub use files::{ReadError, find_files, read_file};
pub use library::target_name;
pub use pipeline::{Bindings, Compilation, Error, Options, Output};
pub use project::{LoadedModule, Project};
pub use suite::TestKind;
pub use timings::Timings;
pub use workspace::{ParsedFile, Workspace};
pub use zenac_mono::Target;
pub use zenac_opt::Level;
pub use zenac_threads::with_big_stack;

/// Compiles the program that starts at `entry`. Each of `sources` is a path and the text to use for
/// it; any other file is read from disk.
pub fn compile(
    entry: &Path,
    sources: &[(&Path, &str)],
    options: &Options,
) -> Result<Compilation, ReadError> {
    with_big_stack(|| {
        let mut workspace = Workspace::default();
        for (path, text) in sources {
            workspace.set_overlay(path, *text);
        }
        Ok(workspace.load(entry, options.target)?.compile(options))
    })
}
