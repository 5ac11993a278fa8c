//! From source text to a syntax tree.
//!
//! The lexer makes tokens, the refiner relabels the few that one token of lookahead cannot tell
//! apart, and an LR(1) grammar builds the tree. After a syntax error the tokens are repaired and
//! parsing resumes, so broken text still gives a tree.

pub mod ast;
mod brackets;
mod build;
mod escape;
mod lazy;
mod lexer;
mod name;
mod nesting;
mod operator;
mod parser;
mod query;
mod refine;
mod repair;
mod token;
mod unexpected;
pub mod visit;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar
);

pub use lazy::parse_lazily;
pub use name::{Ident, Name};
pub use nesting::{MAX_CHAIN, MAX_NESTING};
pub use operator::Precedence;
pub use parser::{MAX_SYNTAX_ERRORS, parse, token_spans};
pub use token::is_reserved;
