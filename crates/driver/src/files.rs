//! The compiler's view of the file system: the disk, with unsaved text laid over it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use rustc_hash::FxHashMap;
use walkdir::{DirEntry, WalkDir};

use crate::decode::{Undecodable, decode};
use crate::paths::normalize;

const LARGEST_FILE: u64 = 256 << 20;

/// A file that could not be read.
#[derive(Debug)]
pub struct ReadError {
    pub path: PathBuf,
    pub cause: io::Error,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot read {}: ", self.path.display())?;
        match self.cause.kind() {
            io::ErrorKind::NotFound => f.write_str("no such file"),
            io::ErrorKind::IsADirectory => f.write_str("it is a folder, not a file"),
            io::ErrorKind::PermissionDenied => f.write_str("permission denied"),
            _ => write!(f, "{}", self.cause),
        }
    }
}

impl std::error::Error for ReadError {}

/// Reads a whole file, unless it is absurdly large or endless.
pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    let read = || {
        let file = File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(LARGEST_FILE) as usize + 1);
        file.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(io::Error::other(format!("it is larger than {} MiB", LARGEST_FILE >> 20)));
        }
        Ok(bytes)
    };
    read().map_err(|cause| ReadError { path: path.to_owned(), cause })
}

/// The files under a folder whose names end in `suffix`, sorted; or `path` itself if it is no folder.
/// Hidden folders and those of other tools are left out.
pub fn find_files(path: &Path, suffix: &str) -> Result<Vec<PathBuf>, ReadError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let is_foreign = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        name.starts_with('.')
            || name == "node_modules"
            || entry.path().join("CACHEDIR.TAG").exists()
    };
    let walk = WalkDir::new(path).min_depth(1).sort_by_file_name().into_iter();
    let mut found = Vec::new();
    for entry in walk.filter_entry(|entry| !is_foreign(entry)) {
        let entry = entry.map_err(|error| ReadError {
            path: error.path().unwrap_or(path).to_owned(),
            cause: error.into(),
        })?;
        if entry.file_name().to_string_lossy().ends_with(suffix) && entry.path().is_file() {
            found.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
        }
    }
    Ok(found)
}

/// A file under its two names.
#[derive(Clone, Debug)]
pub struct Located {
    /// Absolute and free of links, so the same however the path was spelled.
    pub identity: PathBuf,
    /// For messages: as the user spelled it.
    pub shown: PathBuf,
}

pub struct Files {
    /// What relative paths start from.
    pub folder: PathBuf,
    overlays: FxHashMap<PathBuf, String>,
}

impl Files {
    pub fn new(folder: &Path) -> Files {
        Files { folder: identity(folder), overlays: FxHashMap::default() }
    }

    pub fn locate(&self, path: &Path) -> Located {
        Located { identity: identity(&self.folder.join(path)), shown: path.to_owned() }
    }

    /// Like [`Files::locate`], for an absolute path that the user did not spell.
    pub fn locate_absolute(&self, path: &Path) -> Located {
        let path = normalize(path);
        self.locate(path.strip_prefix(&self.folder).unwrap_or(&path))
    }

    pub fn set_overlay(&mut self, path: &Path, text: Option<String>) {
        let identity = self.locate(path).identity;
        match text {
            Some(text) => self.overlays.insert(identity, text),
            None => self.overlays.remove(&identity),
        };
    }

    pub fn exists(&self, file: &Located) -> bool {
        self.overlays.contains_key(&file.identity) || file.identity.is_file()
    }

    pub fn read(&self, file: &Located) -> Result<Result<String, Undecodable>, ReadError> {
        if let Some(text) = self.overlays.get(&file.identity) {
            return Ok(Ok(text.clone()));
        }
        let bytes = read_file(&file.identity)
            .map_err(|error| ReadError { path: file.shown.clone(), ..error });
        Ok(decode(&bytes?))
    }
}

/// Resolves links in as much of a path as exists, since an overlay's file may not.
fn identity(path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|existing| {
        Some(fs::canonicalize(existing).ok()?.join(path.strip_prefix(existing).ok()?))
    });
    normalize(resolved.as_deref().unwrap_or(path))
}
