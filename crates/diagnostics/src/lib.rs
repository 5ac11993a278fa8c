//! Source files, places in them, and the errors and warnings that point at those places.

mod diagnostic;
mod render;
mod sources;
mod span;

pub use diagnostic::{Diagnostic, Fix, Label, Severity, has_errors};
pub use render::{render_human, render_json};
pub use sources::{Position, Sources};
pub use span::{FileId, Span};
