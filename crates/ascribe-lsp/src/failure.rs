//! Why a message gets an error for an answer.

use lsp_server::ErrorCode;

#[derive(Debug)]
pub(crate) struct Failure {
    pub(crate) code: ErrorCode,
    pub(crate) message: String,
}

impl Failure {
    pub(crate) fn new(code: ErrorCode, message: impl ToString) -> Failure {
        Failure { code, message: message.to_string() }
    }

    /// Whether the workspace changed under the work.
    pub(crate) fn is_interruption(&self) -> bool {
        matches!(self.code, ErrorCode::ContentModified)
    }
}

impl From<ascribe::Error> for Failure {
    fn from(error: ascribe::Error) -> Failure {
        match error {
            ascribe::Error::Cancelled => Failure::new(ErrorCode::ContentModified, "the document has changed"),
            _ => Failure::new(ErrorCode::RequestFailed, error),
        }
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Failure {
        Failure::new(ErrorCode::InvalidParams, format!("invalid parameters: {error}"))
    }
}
