//! How a command ends.

use std::io;

use super::messages;

/// The exit status when the job could not be done.
pub const FAILED: u8 = 2;

pub type Outcome = Result<Status, Failure>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Clean = 0,
    Findings = 1,
}

pub enum Failure {
    Message(String),
    /// Diagnostics have said why.
    Reported,
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl Failure {
    /// Says what went wrong and returns the exit status.
    pub fn report(&self) -> u8 {
        match self {
            Self::Message(message) => messages::note("error", message),
            Self::Reported => {}
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Self::Output(error) => messages::note("error", &format!("cannot write: {error}")),
        }
        FAILED
    }
}

/// Reports each failure and goes on, unless nothing more can be written.
pub fn worst_of(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    let mut worst = Ok(Status::Clean);
    for outcome in outcomes {
        match outcome {
            Ok(Status::Clean) => {}
            Ok(Status::Findings) => worst = worst.and(Ok(Status::Findings)),
            Err(failure @ Failure::Output(_)) => return Err(failure),
            Err(failure) => {
                failure.report();
                worst = Err(Failure::Reported);
            }
        }
    }
    worst
}
