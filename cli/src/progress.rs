//! A progress bar with the time left, on standard error when that is a terminal.

use std::{
    io::{self, IsTerminal, Read},
    path::Path,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicU64, Ordering::Relaxed},
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use betwixt_common::read;
use betwixt_engine::Progress;
use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const GRACE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

static BARS: LazyLock<MultiProgress> = LazyLock::new(|| {
    // The plain `stderr()` target would hide the bar wherever TERM is unset, as in containers.
    let terminal = Box::new(console::Term::buffered_stderr());
    MultiProgress::with_draw_target(if io::stderr().is_terminal() {
        ProgressDrawTarget::term_like_with_hz(terminal, 20)
    } else {
        ProgressDrawTarget::hidden()
    })
});

/// Runs some of the engine's work under a bar.
pub fn show<T>(label: &str, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    watch(label, || progress.read(), || work(&progress))
}

/// Runs any work under a bar. `read` gives the amount done and the total, or 0 for an unknown one.
pub fn watch<T>(label: &str, read: impl Fn() -> (u64, u64) + Send, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            let still_working =
                |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !still_working(GRACE) {
                return;
            }
            let bar = BARS.add(ProgressBar::no_length().with_prefix(label.to_owned()));
            draw(&bar, read());
            while still_working(TICK) {
                draw(&bar, read());
            }
            bar.finish_and_clear();
            BARS.remove(&bar);
        });
        work()
    })
}

/// How much of an input has been read.
pub struct Reading {
    done: Arc<AtomicU64>,
    /// 0 for a pipe.
    size: u64,
}

impl Reading {
    /// Opens a file, or standard input for `-`, and also returns its name for messages.
    pub fn open(path: &Path) -> Result<(Self, Box<dyn Read + Send>, String), read::Error> {
        let (input, name) = read::open(path)?;
        let file = path.metadata().ok().filter(|file| file.is_file() && path != Path::new("-"));
        let reading = Self { done: Arc::default(), size: file.map_or(0, |file| file.len()) };
        let counted = Counted { input, done: reading.done.clone() };
        Ok((reading, Box::new(counted), name))
    }

    /// Runs the work that reads the input under a bar.
    pub fn show<T>(&self, work: impl FnOnce() -> T) -> T {
        watch("Reading", || (self.done.load(Relaxed), self.size), work)
    }
}

struct Counted {
    input: Box<dyn Read + Send>,
    done: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(into)?;
        self.done.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}

/// Takes the bars off the screen while something else is printed.
pub fn suspended<T>(print: impl FnOnce() -> T) -> T {
    BARS.suspend(print)
}

fn draw(bar: &ProgressBar, (done, total): (u64, u64)) {
    let is_new_stage = bar.length() != Some(total) || done < bar.position();
    if is_new_stage {
        let template = match total {
            0 => "{prefix} {spinner} {elapsed}",
            _ => "{prefix} [{bar:30}] {percent}%, {msg}",
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        bar.set_style(style.progress_chars("=> "));
        bar.update(|state| {
            state.set_len(total);
            state.set_pos(done);
        });
        bar.reset_eta();
    }
    bar.set_position(done);
    bar.set_message(match bar.eta() {
        Duration::ZERO => "estimating the time left".to_owned(),
        eta => format!("{} left", indicatif::HumanDuration(eta)),
    });
}
