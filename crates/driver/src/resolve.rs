//! Works out which module an import's specifier names.

use std::path::{Path, PathBuf};

use zenac_diagnostics::Diagnostic;
use zenac_syntax::ast::StringLit;

use crate::Target;
use crate::files::{Files, Located};
use crate::library::target_name;
use crate::manifest::{self, Manifest, Package};
use crate::paths::{folder_of, normalize};

pub enum Resolved {
    /// The `NAME` of `zena:NAME`.
    Library(String),
    File(Located),
}

type Resolution = Result<Resolved, Box<Diagnostic>>;

/// One import, and what is needed to resolve it.
pub struct Request<'a> {
    pub files: &'a Files,
    pub manifest: Option<&'a Manifest>,
    pub target: Target,
    /// `None` for a module of the library.
    pub importer: Option<&'a Located>,
    pub privileged: bool,
    pub specifier: &'a StringLit,
    /// Collects the paths that were tried in vain.
    pub missing: &'a mut Vec<PathBuf>,
}

impl<'a> Request<'a> {
    pub fn resolve(&mut self) -> Resolution {
        let specifier = self.specifier.value.as_str();
        let is_path = ["./", "../", "/"].iter().any(|start| specifier.starts_with(start));
        match specifier.split_once(':').filter(|_| !is_path) {
            Some(("zena", name)) => self.library(name),
            Some((name, subpath)) => match self.package(name) {
                Some(package) => self.in_package(name, package, subpath),
                None => Err(self.unknown_package(name)),
            },
            None => match self.package(specifier).filter(|_| !is_path) {
                Some(package) => self.in_package(specifier, package, ""),
                None => self.beside_importer(specifier),
            },
        }
    }

    fn library(&self, name: &str) -> Resolution {
        let exists = zenac_stdlib::source(name, target_name(self.target)).is_some();
        if exists && (self.privileged || zenac_stdlib::is_public(name)) {
            return Ok(Resolved::Library(zenac_stdlib::canonical(name).to_owned()));
        }
        let error = self.error(format!("the standard library has no module `zena:{name}`"));
        Err(Box::new(match closest(name, zenac_stdlib::PUBLIC.iter().copied()) {
            Some(near) => self.suggest(error, &format!("zena:{near}")),
            None => error,
        }))
    }

    fn package(&self, name: &str) -> Option<&'a Package> {
        self.manifest?.packages.get(name)
    }

    fn unknown_package(&self, name: &str) -> Box<Diagnostic> {
        let error = self.error(format!("there is no package named `{name}`"));
        let known = self.manifest.iter().flat_map(|manifest| manifest.packages.keys());
        let file = manifest::FILE_NAME;
        Box::new(match closest(name, known.map(String::as_str).chain(["zena"])) {
            Some(near) => self.suggest(error, &self.specifier.value.replacen(name, near, 1)),
            None if self.manifest.is_some() => {
                error.with_note(format!("add it to `packages` in {file}"))
            }
            None => error.with_note(format!(
                "packages are listed in {file}, and none was found in or above this folder"
            )),
        })
    }

    fn in_package(&mut self, name: &str, package: &Package, subpath: &str) -> Resolution {
        let subpath = normalize(Path::new(subpath)).to_string_lossy().replace('\\', "/");
        let subpath = if subpath.is_empty() { "index" } else { &subpath };
        let export = package.exports.as_ref().map(|exports| match subpath {
            "index" => ["index", "", "."].iter().find_map(|key| exports.get(*key)),
            _ => exports.get(subpath),
        });
        let root = self.files.locate(&package.root).identity;
        if !self.importer.is_some_and(|importer| importer.identity.starts_with(&root)) {
            if package.internal.iter().any(|internal| internal == subpath) {
                return Err(Box::new(
                    self.error(format!("`{subpath}` is internal to the package `{name}`")),
                ));
            } else if export == Some(None) {
                let error = self.error(format!("the package `{name}` does not export `{subpath}`"));
                return Err(Box::new(
                    error.with_note(format!("see its `exports` in {}", manifest::FILE_NAME)),
                ));
            }
        }
        let stand_in =
            export.flatten().and_then(|by_target| by_target.get(target_name(self.target)));
        let file = format!("{}.zena", stand_in.map_or(subpath, String::as_str));
        self.first_existing(vec![
            self.files.locate_absolute(&root.join(file.trim_start_matches('/'))),
        ])
    }

    fn beside_importer(&mut self, path: &str) -> Resolution {
        let Some(importer) = self.importer else { return self.first_existing(Vec::new()) };
        let files = self.files;
        let locate = |path: String| Located {
            shown: normalize(&folder_of(&importer.shown).join(&path)),
            ..files.locate(&folder_of(&importer.identity).join(&path))
        };
        self.first_existing([path.to_owned(), format!("{path}.zena")].into_iter().map(locate))
    }

    /// Takes no more `places` than it needs, since locating one asks the file system.
    fn first_existing(&mut self, places: impl IntoIterator<Item = Located>) -> Resolution {
        let mut candidates = Vec::new();
        for place in places {
            if self.files.exists(&place) {
                return Ok(Resolved::File(place));
            }
            candidates.push(place);
        }
        let tried = candidates.iter().map(|candidate| candidate.shown.display().to_string());
        let tried: Vec<_> =
            tried.filter(|path| candidates.len() == 1 || !path.ends_with(".zena.zena")).collect();
        self.missing.extend(candidates.into_iter().map(|candidate| candidate.identity));
        let specifier = &self.specifier.value;
        let error = self.error(format!("cannot find the module `{specifier}`"));
        let error = error.with_note(format!("tried {}", tried.join(" and ")));
        let in_library = zenac_stdlib::is_public(specifier);
        Err(Box::new(if in_library {
            self.suggest(error, &format!("zena:{specifier}"))
        } else {
            error
        }))
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error("unresolved-import", self.specifier.span, message)
    }

    fn suggest(&self, error: Diagnostic, specifier: &str) -> Diagnostic {
        error.with_fix(
            format!("did you mean '{specifier}'?"),
            self.specifier.span,
            format!("'{specifier}'"),
        )
    }
}

/// The candidate that `word` is most likely a misspelling of.
fn closest<'c>(word: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
    let distances = candidates.map(|candidate| (strsim::osa_distance(word, candidate), candidate));
    distances
        .min()
        .filter(|&(distance, _)| distance <= word.len().div_ceil(4))
        .map(|(_, near)| near)
}
