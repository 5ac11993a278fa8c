//! Read-only copies of the standard library's modules, so that any editor can show them.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

pub struct Library {
    pub folder: PathBuf,
}

impl Default for Library {
    fn default() -> Library {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let cache = variable("XDG_CACHE_HOME")
            .or_else(|| variable("LOCALAPPDATA"))
            .or_else(|| variable("HOME").map(|home| home.join(".cache")))
            .unwrap_or_else(env::temp_dir);
        Library { folder: cache.join("zenac").join(concat!("library-", env!("CARGO_PKG_VERSION"))) }
    }
}

impl Library {
    /// The path of an up-to-date copy of the module `zena:NAME`.
    pub fn copy_of(&self, module: &str, text: &str) -> io::Result<PathBuf> {
        let path = self.folder.join(format!("{}.zena", module.trim_start_matches("zena:")));
        if !fs::read_to_string(&path).is_ok_and(|copy| copy == text) {
            let folder = path.parent().unwrap_or(&self.folder);
            fs::create_dir_all(folder)?;
            let copy = tempfile::NamedTempFile::new_in(folder)?;
            fs::write(&copy, text)?;
            let mut permissions = fs::metadata(&copy)?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&copy, permissions)?;
            copy.persist(&path)?;
        }
        Ok(path)
    }

    /// The `zena:NAME` that a path is the copy of.
    pub fn module_at(&self, path: &Path) -> Option<String> {
        let name = path.strip_prefix(&self.folder).ok()?.with_extension("");
        Some(format!("zena:{}", name.to_str()?.replace('\\', "/")))
    }
}
