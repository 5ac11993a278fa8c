//! Drives the server through the protocol, as an editor would.
//!
//! In a source text, `‸` marks the cursor. Each request is tried on valid text and again with
//! syntax and type errors round it.

mod completion;
mod diagnostics;
mod document;
mod editor;
mod hover;
mod life_cycle;
mod navigation;
mod rename;
