//! Ctrl-C for commands that compute: stop at once, and leave no half-written or temporary file.

use std::{
    fs, io,
    path::{Path, PathBuf},
    process,
    sync::{Mutex, MutexGuard, PoisonError},
    thread,
};

use anyhow::{Context, Result, anyhow};
use tempfile::TempDir;

use crate::progress;

/// What a shell reports for a process that SIGINT ended.
pub const INTERRUPTED: i32 = 130;

/// The drafts and temporary folders that their owners would have removed.
static LEFTOVERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// From now on, Ctrl-C or SIGTERM clears the progress bar, removes what is half-written and exits.
pub fn stop_on_ctrl_c() -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    thread::spawn(move || {
        if let Ok(status) = runtime.block_on(signal()) {
            let leftovers = leftovers();
            // A draft that is gone has been renamed, and then its file is whole.
            for path in leftovers.iter() {
                // The engine may add files to its folder while that is being emptied.
                let _ = (0..100).any(|_| {
                    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
                    !path.exists()
                });
            }
            progress::suspended(|| process::exit(status));
        }
    });
    Ok(())
}

/// Waits for a signal to stop, and returns the status that a shell would report for it.
#[cfg(unix)]
async fn signal() -> io::Result<i32> {
    use tokio::signal::unix::{SignalKind, signal};
    const TERMINATED: i32 = 143;
    let mut terminate = signal(SignalKind::terminate())?;
    tokio::select! {
        pressed = tokio::signal::ctrl_c() => pressed.map(|()| INTERRUPTED),
        _ = terminate.recv() => Ok(TERMINATED),
    }
}

#[cfg(not(unix))]
async fn signal() -> io::Result<i32> {
    tokio::signal::ctrl_c().await.map(|()| INTERRUPTED)
}

/// Never returns once a signal is being handled. Work that fails because its files have just been
/// removed must not report that.
pub fn yield_to_ctrl_c() {
    drop(leftovers());
}

/// Names a temporary file or folder.
pub fn remove_on_ctrl_c(path: &Path) {
    leftovers().push(path.to_owned());
}

/// Puts all the temporary folders that the engine makes inside one that Ctrl-C removes. Call it once.
pub fn gather_temporary_folders() -> Result<TempDir> {
    let mut leftovers = leftovers();
    let folder = TempDir::with_prefix("betwixt-").context("cannot make a temporary folder")?;
    leftovers.push(folder.path().to_owned());
    tempfile::env::override_temp_dir(folder.path())
        .map_err(|earlier| anyhow!("temporary files already go to {}", earlier.display()))?;
    Ok(folder)
}

fn leftovers() -> MutexGuard<'static, Vec<PathBuf>> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}
