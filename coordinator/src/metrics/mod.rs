//! Whether the cluster keeps up: the measurements behind `/metrics`, the page and the autoscaler.

mod deadlines;
mod instruments;
mod monitor;

use self::deadlines::Outcome;
pub(crate) use self::monitor::{Report, Timing};
pub use self::{deadlines::Deadlines, monitor::Monitor};
