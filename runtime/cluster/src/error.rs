//! Spark's errors, without their plans and stacks.

use std::sync::LazyLock;

use polars::prelude::PolarsError;
use prost::Message;
use regex::Regex;
use tonic::{Code, Status};

use crate::messages::RichStatus;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Default)]
pub struct Error {
    pub message: String,
    /// A line from 1 and a character from 0, in the text that was run.
    pub position: Option<(usize, usize)>,
    /// The server no longer has the session.
    pub(crate) is_session_lost: bool,
    /// The server's name for its record of the error, which has the Java stack.
    pub(crate) id: Option<String>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            ..Self::default()
        }
    }
}

/// Whether the fault lies on the way to Spark, and so may pass.
pub fn is_passing(status: &Status) -> bool {
    let is_transport = std::error::Error::source(status).is_some()
        || status.message().starts_with("protocol error")
        || status.message().contains("Unexpected EOF");
    is_transport
        || status.code() == Code::Unavailable
        || status.message().contains("INVALID_CURSOR.DISCONNECTED")
}

impl From<Status> for Error {
    fn from(status: Status) -> Self {
        static PLACE: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r"[;(]? ?line (\d+),? (?:pos|position) (\d+)[;)]?").ok());
        static END: LazyLock<Option<Regex>> = LazyLock::new(|| {
            Regex::new(r" ?SQLSTATE: \w+|\n+== |;\n|\n\tat |\n+JVM stack|\n+Driver stack").ok()
        });
        if matches!(
            status.code(),
            Code::Unauthenticated | Code::PermissionDenied
        ) {
            // What it says may repeat the token.
            return Self::new(
                "The cluster refused access. Give a token that it accepts, as ;token=… in the address.",
            );
        }
        let text = status.message();
        let place = PLACE.as_ref().and_then(|place| place.captures(text));
        let position = place
            .as_ref()
            .and_then(|place| Some((place[1].parse().ok()?, place[2].parse().ok()?)));
        let end = END
            .as_ref()
            .and_then(|end| end.find(text))
            .map_or(text.len(), |end| end.start());
        let message = if text.is_empty() {
            format!("The cluster answered: {}.", status.code())
        } else {
            text[..end].trim().into()
        };
        let details = RichStatus::decode(status.details())
            .unwrap_or_default()
            .details;
        let id = details
            .into_iter()
            .find_map(|detail| detail.info?.metadata.remove("errorId"));
        Self {
            message,
            position,
            is_session_lost: text.contains("[INVALID_HANDLE.SESSION_"),
            id,
        }
    }
}

impl From<PolarsError> for Error {
    fn from(error: PolarsError) -> Self {
        Self::new(error.to_string())
    }
}

impl From<Error> for PolarsError {
    fn from(error: Error) -> Self {
        let advice = if error.is_session_lost {
            "The cluster has restarted, and no longer has this result: run the cell again"
        } else {
            ""
        };
        Self::ComputeError(
            if advice.is_empty() {
                error.message
            } else {
                advice.into()
            }
            .into(),
        )
    }
}
