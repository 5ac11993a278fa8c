//! What the editor has open, and the parsed files of the projects that those belong to.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, Url,
};
use zenac_driver::Workspace;

use crate::Result;
use crate::library::Library;
use crate::lines::Lines;

#[derive(Default)]
pub struct Session {
    pub documents: BTreeMap<Url, Document>,
    /// By the project's folder.
    pub workspaces: BTreeMap<PathBuf, Workspace>,
    pub library: Library,
    /// The files whose last report had something in it.
    pub reported: BTreeSet<Url>,
    /// The folders that the editor has open.
    roots: Vec<PathBuf>,
}

pub struct Document {
    pub text: String,
    pub version: i32,
}

impl Session {
    pub fn add_root(&mut self, uri: &Url) {
        self.roots.extend(uri.to_file_path().ok());
    }

    pub fn move_roots(&mut self, params: DidChangeWorkspaceFoldersParams) -> Result<()> {
        for folder in params.event.removed {
            self.roots.retain(|root| folder.uri.to_file_path().as_ref() != Ok(root));
        }
        params.event.added.iter().for_each(|folder| self.add_root(&folder.uri));
        Ok(())
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) -> Result<()> {
        let item = params.text_document;
        self.documents.insert(item.uri, Document { text: item.text, version: item.version });
        Ok(())
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) -> Result<()> {
        let uri = &params.text_document.uri;
        let document = self.documents.get_mut(uri).ok_or_else(|| format!("{uri} is not open"))?;
        document.version = params.text_document.version;
        for change in params.content_changes {
            let whole = 0..document.text.len();
            let bytes = change.range.map_or(whole, |range| Lines::new(&document.text).bytes(range));
            document.text.replace_range(bytes, &change.text);
        }
        Ok(())
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) -> Result<()> {
        self.documents.remove(&params.text_document.uri);
        let in_use: Vec<_> = self.documents.keys().map(|uri| self.project_folder(uri)).collect();
        self.workspaces.retain(|folder, _| in_use.contains(folder));
        Ok(())
    }

    /// The text in the editor, or else on disk.
    pub fn text(&self, uri: &Url) -> Result<String> {
        if let Some(document) = self.documents.get(uri) {
            return Ok(document.text.clone());
        }
        let bytes = zenac_driver::read_file(&self.path(uri)).map_err(|error| error.to_string())?;
        zenac_driver::decode(&bytes).map_err(|_| format!("{uri} is not UTF-8 text"))
    }

    /// A document that was never saved counts as a file in the first folder.
    pub fn path(&self, uri: &Url) -> PathBuf {
        uri.to_file_path().unwrap_or_else(|()| {
            let name = uri.as_str().replace(|c: char| !c.is_ascii_alphanumeric(), "-");
            self.roots.first().cloned().unwrap_or_default().join(name + ".zena")
        })
    }

    /// The nearest folder with a manifest, else the editor's folder, else the file's own.
    pub fn project_folder(&self, uri: &Url) -> PathBuf {
        let path = self.path(uri);
        let folders = || path.ancestors().skip(1);
        let has_manifest =
            |folder: &&Path| fs::exists(folder.join("zena-packages.json")).unwrap_or(false);
        let is_root = |folder: &&Path| self.roots.iter().any(|root| root == folder);
        let folder = folders().find(has_manifest).or_else(|| folders().find(is_root));
        folder.or(path.parent()).unwrap_or(&path).to_owned()
    }
}
