//! The language server, over the compiler's own parser and checker.
//!
//! Only parsed files are kept between messages. Each request declares the program afresh and
//! checks just the modules that it needs, so there is no state to go stale.

mod analysis;
mod features;
mod library;
mod lines;
mod outline;
mod server;
mod session;
mod transport;

use std::io::{self, Read, Write};

/// Serves one client until it leaves, and says whether it asked to shut down first.
pub fn serve(input: impl Read + Send + 'static, output: impl Write + Send) -> io::Result<bool> {
    zenac_driver::with_big_stack(|| server::run(&transport::listen(input), output))
}

/// Why a request has no answer, in words for the user.
type Result<T> = std::result::Result<T, String>;
