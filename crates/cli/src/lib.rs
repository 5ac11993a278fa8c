//! The options of the `zenac` command. They are a library so that the test harness reads a test's
//! `@flags` exactly as the command would.

pub mod args;
