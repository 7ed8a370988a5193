//! The flag that makes edges expire.

use betwixt_common::Window;
use clap::Args;

#[derive(Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Window")]
pub struct WindowFlags {
    /// Let an edge expire once its latest addition is this much older than the newest update, as in
    /// 500ms, 30s, 10m, 12h or 7d
    #[arg(long, env = "BETWIXT_WINDOW", value_name = "TIME")]
    pub window: Option<Window>,
}
