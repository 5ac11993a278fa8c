//! `zenac init`

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use crate::output::{self, cannot_write};
use crate::status::{Outcome, Stop};

const FILES: [(&str, &str); 3] = [
    ("main.zena", include_str!("../template/main.zena")),
    ("greeting.zena", include_str!("../template/greeting.zena")),
    ("greeting_test.zena", include_str!("../template/greeting_test.zena")),
];

pub fn init(name: Option<&Path>) -> Outcome {
    let folder = name.unwrap_or(Path::new(""));
    let files = FILES.map(|(file, text)| (folder.join(file), text));
    if let Some((taken, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Stop::Error(format!(
            "{} already exists, so nothing was written",
            taken.display()
        )));
    }
    fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    let mut report = String::new();
    for (path, text) in &files {
        let written = File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.map_err(|error| cannot_write(path, &error))?;
        report += &format!("Created {}\n", path.display());
    }
    let enter = name.map(|name| match name.to_string_lossy() {
        name if name.contains(' ') => format!("  cd '{name}'\n"),
        name => format!("  cd {name}\n"),
    });
    output::print(format!(
        "{report}\nNext:\n{}  zenac run main.zena\n  zenac test\n  zenac build greeting.zena --bindings\n",
        enter.unwrap_or_default()
    ))
}
