//! The ways of optimising a program, under each of which it must behave the same.

use std::fmt;

use zenac_driver::{Error, Level, Options, Output, Project};
use zenac_ir::Module;
use zenac_opt::Testing;

#[derive(Clone, Copy)]
pub enum Setting {
    Level(Level),
    /// What `-O2` does to a large program, which a test is too short to get otherwise.
    AsLarge,
}

impl Setting {
    pub const ALL: [Setting; 4] = [
        Setting::Level(Level::None),
        Setting::Level(Level::Speed),
        Setting::Level(Level::Size),
        Setting::AsLarge,
    ];

    /// Like [`Project::emit`], in place of the level in the options.
    pub fn emit(
        self,
        project: &mut Project,
        mut module: Module,
        options: &Options,
    ) -> Result<Output, Error> {
        let level = match self {
            Setting::Level(level) => level,
            Setting::AsLarge => {
                let testing = Testing { verifies: true, as_large: true };
                zenac_opt::optimize_with(&mut module, Level::Speed, testing);
                Level::None
            }
        };
        project.emit(module, &Options { level, ..options.clone() })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Setting::Level(Level::None) => "-O0",
            Setting::Level(Level::Speed) => "-O2",
            Setting::Level(Level::Size) => "-Os",
            Setting::AsLarge => "-O2 as for a large program",
        })
    }
}
