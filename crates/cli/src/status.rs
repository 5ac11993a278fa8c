//! The ways in which a command can fail, and their exit statuses.

use zenac_driver::ReadError;

use crate::report::say;

pub type Outcome<T = ()> = Result<T, Stop>;

#[derive(Debug)]
pub enum Stop {
    /// Everything has been said, and only the status remains.
    Status(i32),
    /// Something is wrong with a file or the surroundings.
    Error(String),
    /// The command line makes no sense.
    Usage(String),
    /// zenac is at fault.
    Bug(String),
}

impl Stop {
    /// There were errors in the program or failing tests, which have been shown.
    pub const FAILED: Stop = Stop::Status(1);

    /// Prints the message, if there is one, and gives the exit status.
    pub fn report(self) -> i32 {
        let (status, message) = match self {
            Stop::Status(status) => return status,
            Stop::Error(message) => (1, message),
            Stop::Usage(message) => (2, message),
            Stop::Bug(problem) => {
                let version = env!("CARGO_PKG_VERSION");
                let request = "please report it, with the program that caused it";
                (70, format!("this is a bug in zenac {version}: {problem}\n{request}"))
            }
        };
        say(format_args!("error: {message}"));
        status
    }
}

impl From<ReadError> for Stop {
    fn from(error: ReadError) -> Stop {
        Stop::Error(error.to_string())
    }
}

impl From<zenac_driver::Error> for Stop {
    fn from(error: zenac_driver::Error) -> Stop {
        match error {
            zenac_driver::Error::Rejected => Stop::FAILED,
            zenac_driver::Error::Bug(problem) => Stop::Bug(problem),
        }
    }
}
