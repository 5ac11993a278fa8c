//! One module for each family of requests.

pub mod completion;
pub mod diagnostics;
pub mod document;
pub mod hover;
pub mod navigation;
pub mod rename;
pub mod signature;
mod unfinished;
