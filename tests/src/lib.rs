//! The test harness: finds the project's Zena programs and holds each to the expectations that are
//! written inside it.

mod case;
mod discover;
mod execute;
mod explained;
pub mod extremes;
mod library;
mod marks;
mod setting;
mod snapshot;

use std::path::Path;

pub use case::{Case, Mode};
pub use discover::cases;
pub use execute::Behaviour;
pub use explained::check_codes_are_explained;
pub use library::check_library;
pub use setting::Setting;

/// The error says why a test failed.
pub type Verdict<T = ()> = Result<T, String>;

/// The project's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("tests is a folder of the project")
}

/// Whether `BLESS` asks for this kind of expectation to be rewritten rather than compared.
fn blesses(kind: &str) -> bool {
    std::env::var("BLESS").is_ok_and(|value| value == kind)
}
