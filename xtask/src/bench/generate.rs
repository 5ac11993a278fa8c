//! Writes a program of any length from the modules in bench/large/.
//!
//! Each module of the program is one of those with a constant of its own. It declares its own
//! classes, closures and generic instances, and all of it is reached, so the compiler shares no
//! work between the copies but the library's.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Result, shell};

/// How many modules each package imports and runs.
const PACKAGE_SIZE: usize = 16;

pub struct Program {
    pub entry: PathBuf,
    pub lines: usize,
}

pub fn write(folder: &Path, least_lines: usize) -> Result<Program> {
    let files = files(least_lines)?;
    fs::create_dir_all(folder)?;
    files.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
    let lines = files.iter().map(|(_, text)| text.lines().count()).sum();
    Ok(Program { entry: folder.join(&files[0].0), lines })
}

/// The name and text of each file, the entry module first.
pub fn files(least_lines: usize) -> Result<Vec<(String, String)>> {
    let paths = shell::files(&shell::root().join("bench/large"), "zena")?;
    let templates = paths.iter().map(fs::read_to_string).collect::<std::io::Result<Vec<_>>>()?;
    let (mut modules, mut lines) = (Vec::new(), 0);
    for (index, template) in templates.iter().cycle().enumerate() {
        if lines >= least_lines {
            break;
        }
        lines += template.lines().count();
        let text = template.replace("let SALT = 1;", &format!("let SALT = {};", index + 1));
        modules.push((format!("module{index}"), text));
    }
    let package = |(index, members)| (format!("package{index}"), run_all(members));
    let packages: Vec<_> = modules.chunks(PACKAGE_SIZE).enumerate().map(package).collect();
    let entry =
        ("main".to_owned(), run_all(&packages) + "\nexport let main = (): i32 => run(1);\n");
    let all = [entry].into_iter().chain(packages).chain(modules);
    Ok(all.map(|(name, text)| (name + ".zena", text)).collect())
}

/// A module whose `run` passes a value through that of each member.
fn run_all(members: &[(String, String)]) -> String {
    let (mut imports, mut calls) = (String::new(), String::new());
    for (name, _) in members {
        imports += &format!("import {{run as {name}}} from './{name}.zena';\n");
        calls += &format!("  value = value * 31 + {name}(value);\n");
    }
    format!(
        "{imports}\nexport let run = (seed: i32): i32 => {{\n  var value = seed;\n{calls}  return value;\n}};\n"
    )
}
