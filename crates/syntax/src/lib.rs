//! From source text to a syntax tree.

pub mod ast;
mod name;
mod operator;
mod query;
pub mod visit;

pub use name::{Ident, Name};
pub use operator::Precedence;
