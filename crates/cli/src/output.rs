//! Writes results: files whole or not at all, and standard output without fuss about a closed pipe.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::status::{Outcome, Stop};

pub fn print(bytes: impl AsRef<[u8]>) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::Error(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Replaces the files only once all of them have been written in full.
pub fn write_files(files: &[(PathBuf, Vec<u8>)]) -> Outcome {
    let mut staged = Vec::new();
    for (path, bytes) in files {
        staged.push(stage(path, bytes).map_err(|error| cannot_write(path, &error))?);
    }
    for (temporary, path) in staged.into_iter().flatten() {
        temporary.persist(&path).map_err(|failure| cannot_write(&path, &failure.error))?;
    }
    Ok(())
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Stop {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::StorageFull => "there is no space left on the disk".to_owned(),
        // The full message would name the temporary file.
        kind => kind.to_string(),
    };
    Stop::Error(format!("cannot write {}: {cause}", path.display()))
}

/// Writes a temporary file beside `path`, and gives it with the place to move it to.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must not be replaced by a file.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fs::write(path, bytes).map(|()| None);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let create = |temporary: &Path| fs::File::create_new(temporary);
    let mut temporary = tempfile::Builder::new()
        .prefix(".zenac")
        .make_in(path.parent().unwrap_or(&path), create)?;
    temporary.write_all(bytes)?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    Ok(Some((temporary, path)))
}
