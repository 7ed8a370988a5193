//! Every way in which a request can fail, and its HTTP and gRPC status.

use std::sync::Arc;

use axum::{
    Json,
    response::{IntoResponse, Response},
};
use betwixt_common::{Version, read};
use http::{HeaderValue, StatusCode, header::RETRY_AFTER};
use serde::Serialize;
use tonic::Code;

use crate::{ReadError, SubmitError, metrics::Refusal, what_if::WhatIfError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    BadInput,
    NotFound,
    WrongMethod,
    SlowBody,
    Gap,
    TooLarge,
    Busy,
    Failed,
    Unavailable,
    TimedOut,
    Disk,
}

impl Kind {
    pub fn because(self, error: impl ToString) -> ApiError {
        ApiError { kind: self, error: error.to_string(), version: None }
    }

    fn statuses(self) -> (StatusCode, Code) {
        match self {
            Self::BadInput => (StatusCode::BAD_REQUEST, Code::InvalidArgument),
            Self::NotFound => (StatusCode::NOT_FOUND, Code::NotFound),
            Self::WrongMethod => (StatusCode::METHOD_NOT_ALLOWED, Code::Unimplemented),
            Self::SlowBody => (StatusCode::REQUEST_TIMEOUT, Code::DeadlineExceeded),
            Self::Gap => (StatusCode::CONFLICT, Code::FailedPrecondition),
            Self::TooLarge => (StatusCode::PAYLOAD_TOO_LARGE, Code::OutOfRange),
            Self::Busy => (StatusCode::TOO_MANY_REQUESTS, Code::ResourceExhausted),
            Self::Failed => (StatusCode::INTERNAL_SERVER_ERROR, Code::Internal),
            Self::Unavailable => (StatusCode::SERVICE_UNAVAILABLE, Code::Unavailable),
            Self::TimedOut => (StatusCode::GATEWAY_TIMEOUT, Code::DeadlineExceeded),
            Self::Disk => (StatusCode::INSUFFICIENT_STORAGE, Code::ResourceExhausted),
        }
    }
}

/// A failed request. It serialises as the body of the HTTP answer.
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{error}")]
pub(super) struct ApiError {
    #[serde(skip)]
    pub kind: Kind,
    pub error: String,
    /// Present when the updates were accepted, and only the wait for their scores failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<Version>,
}

impl ApiError {
    /// Tells the sender not to send again what is already in the log.
    pub fn after_accepting(self, version: Version) -> Self {
        let error = format!("the updates were accepted as version {version}, but {}", self.error);
        Self { kind: self.kind, error, version: Some(version) }
    }

    /// Why an update request that ends so was refused, unless it was accepted or was none.
    pub fn refusal(&self) -> Option<Refusal> {
        match self.kind {
            _ if self.version.is_some() => None,
            Kind::BadInput => Some(Refusal::BadInput),
            Kind::SlowBody => Some(Refusal::SlowBody),
            Kind::Gap => Some(Refusal::Gap),
            Kind::TooLarge => Some(Refusal::TooLarge),
            Kind::Busy => Some(Refusal::Busy),
            Kind::Unavailable => Some(Refusal::Stopping),
            Kind::Disk => Some(Refusal::Disk),
            Kind::NotFound | Kind::WrongMethod | Kind::Failed | Kind::TimedOut => None,
        }
    }
}

impl From<SubmitError> for ApiError {
    fn from(error: SubmitError) -> Self {
        let kind = match error {
            SubmitError::Backlog { .. } => Kind::Busy,
            SubmitError::TooManyVertices { .. } => Kind::TooLarge,
            SubmitError::KeyTooLong | SubmitError::BadNextOffset => Kind::BadInput,
            SubmitError::Gap { .. } | SubmitError::Overlap { .. } => Kind::Gap,
            SubmitError::Disk(_) => Kind::Disk,
            SubmitError::Stopped => Kind::Unavailable,
        };
        kind.because(error)
    }
}

impl From<ReadError> for ApiError {
    fn from(error: ReadError) -> Self {
        let kind = match error {
            ReadError::Failed(_) => Kind::Failed,
            ReadError::Unavailable(_) | ReadError::Stopped => Kind::Unavailable,
        };
        kind.because(error)
    }
}

impl From<WhatIfError> for ApiError {
    fn from(error: WhatIfError) -> Self {
        let kind = match error {
            WhatIfError::TooManyUpdates | WhatIfError::TooManyVertices => Kind::TooLarge,
            WhatIfError::Busy => Kind::Busy,
            WhatIfError::NoWorker => Kind::Unavailable,
            WhatIfError::Read(error) => return error.into(),
        };
        kind.because(error)
    }
}

impl From<read::Error> for ApiError {
    fn from(error: read::Error) -> Self {
        if error.is_too_large() { Kind::TooLarge } else { Kind::BadInput }.because(error)
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let mut response = (self.kind.statuses().0, Json(&self)).into_response();
        // Libraries repeat a request that is answered with Retry-After.
        if matches!(self.kind, Kind::Busy | Kind::Unavailable) && self.version.is_none() {
            response.headers_mut().insert(RETRY_AFTER, HeaderValue::from_static("1"));
        }
        self.refusal().map(|refusal| response.extensions_mut().insert(refusal));
        response
    }
}

impl From<ApiError> for tonic::Status {
    fn from(error: ApiError) -> Self {
        let mut status = Self::new(error.kind.statuses().1, &error.error);
        status.set_source(Arc::new(error));
        status
    }
}
