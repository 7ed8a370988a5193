//! A tracker whose vertices are numbers. The package's lock lets one call at a time reach it.

use std::{
    num::NonZeroU16,
    time::{Duration, Instant},
};

use betwixt_analysis::{NamedTracker, numbered_for_speed};
use betwixt_common::{NamedUpdate, Operation, Time};
use betwixt_engine::{Error, Progress};
use pyo3::{exceptions::PyRuntimeError, prelude::*};

use crate::{
    error::{bad_value, exception, refusal},
    keywords::Keywords,
    network::{LengthReader, Network, edge},
    table::{ChangeTable, Table},
    work::Runner,
};

/// Whether it adds, a vertex, the other end if it is about an edge, a weight and a time.
type Update<'py> = (bool, i64, Option<i64>, Option<Bound<'py, PyAny>>, Option<f64>);

#[pyclass(module = "betwixt._native")]
pub struct Tracker {
    named: NamedTracker,
    /// The first graph, whose order the scores keep.
    first: Py<Network>,
    lengths: LengthReader,
    normalize: bool,
    threads: Option<NonZeroU16>,
    /// Set while an update runs, and so for good if it panics.
    is_broken: bool,
    in_engine: Duration,
}

#[pymethods]
impl Tracker {
    #[new]
    fn new(first: Py<Network>, options: Keywords<'_>, report: Option<Py<PyAny>>) -> PyResult<Self> {
        let (engine, measure, runner) =
            (options.engine()?, options.measure()?, options.runner(report)?);
        let (threads, network, window) =
            (runner.threads, &first.get().named, options.parsed("window")?);
        let named = runner.run(|progress| {
            NamedTracker::with_measure(numbered_for_speed(network), measure, &engine, progress)
        })?;
        let mut named = named.map_err(exception)?;
        window.into_iter().for_each(|window| named.set_window(window));
        Ok(Self {
            named,
            first,
            lengths: LengthReader::new(&options)?,
            normalize: options.is_set("normalize")?,
            threads,
            is_broken: false,
            in_engine: Duration::ZERO,
        })
    }

    /// Checks all the updates, applies them, and returns the version. `vertices` is for messages.
    fn apply<'py>(
        &mut self,
        updates: Vec<Update<'py>>,
        vertices: &Bound<'py, PyAny>,
        report: Option<Py<PyAny>>,
    ) -> PyResult<u64> {
        let updates = self.named_updates(updates, vertices)?;
        if self.named.has_window() {
            updates.iter().try_for_each(|update| Time::of(update).map(drop)).map_err(bad_value)?;
        }
        self.work(vertices.py(), report, |named, progress| {
            if let [update] = &updates[..] {
                return named.apply(update, progress).map(drop);
            }
            let mut backlog = named.backlog();
            updates.iter().for_each(|update| backlog.push(update));
            backlog.catch_up(progress).map(drop)
        })?;
        Ok(self.version())
    }

    /// The `top` largest changes that the updates would make.
    fn what_if<'py>(
        &mut self,
        updates: Vec<Update<'py>>,
        top: Option<usize>,
        vertices: &Bound<'py, PyAny>,
        report: Option<Py<PyAny>>,
    ) -> PyResult<ChangeTable> {
        let (updates, normalize) = (self.named_updates(updates, vertices)?, self.normalize);
        self.work(vertices.py(), report, |named, progress| {
            named.what_if(&updates, top.unwrap_or(usize::MAX), normalize, progress).map(Into::into)
        })
    }

    fn version(&self) -> u64 {
        self.named.tracker().version()
    }

    fn vertex_count(&self) -> usize {
        self.named.tracker().graph().vertex_count()
    }

    fn edge_count(&self) -> usize {
        self.named.tracker().graph().edge_count()
    }

    /// How long all updates have taken, without the way from Python and back. The benchmark reads it.
    fn engine_seconds(&self) -> f64 {
        self.in_engine.as_secs_f64()
    }

    /// The score of a vertex or an edge, if the graph has it.
    #[pyo3(signature = (source, target = None))]
    fn score(&self, source: i64, target: Option<i64>) -> PyResult<Option<f64>> {
        let named = self.whole()?;
        let (tracker, scale) = (named.tracker(), named.scale(self.normalize));
        let id = |number: i64| named.names().id(&number.to_string());
        Ok(id(source).and_then(|source| match target {
            None => Some(scale.vertex_at(source, tracker.scores().vertex(source))),
            Some(target) => {
                let edge = tracker.graph().find_edge(source, id(target)?)?;
                Some(scale.edge(tracker.scores().edge(edge)))
            }
        }))
    }

    fn top(&self, py: Python<'_>, count: usize) -> PyResult<Table> {
        let named = self.whole()?;
        Ok(py.detach(|| Table::ranked(named.ranking(count, self.normalize))))
    }

    fn table(&self, py: Python<'_>) -> PyResult<Table> {
        let (named, first) = (self.whole()?, self.first.get());
        Ok(py.detach(|| Table::in_order(named.ranking(usize::MAX, self.normalize), first)))
    }
}

impl Tracker {
    /// The tracker, unless its scores can no longer be trusted.
    fn whole(&self) -> PyResult<&NamedTracker> {
        match self.is_broken {
            true => Err(PyRuntimeError::new_err("a bug has stopped this tracker; make a new one")),
            false => Ok(&self.named),
        }
    }

    /// Runs the engine without Python's lock, and so that Ctrl-C stops it.
    #[allow(unused_assignments, reason = "a panic leaves `is_broken` set")]
    fn work<T: Send>(
        &mut self,
        py: Python<'_>,
        report: Option<Py<PyAny>>,
        work: impl FnOnce(&mut NamedTracker, &Progress) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let runner = Runner { py, threads: self.threads, report };
        let outcome = runner.run(|progress| {
            let started = Instant::now();
            self.is_broken = true;
            let outcome = work(&mut self.named, progress);
            self.is_broken = false;
            self.in_engine += started.elapsed();
            outcome
        });
        outcome?.map_err(exception)
    }

    fn named_updates<'py>(
        &self,
        updates: Vec<Update<'py>>,
        vertices: &Bound<'py, PyAny>,
    ) -> PyResult<Vec<NamedUpdate>> {
        self.whole()?;
        updates.into_iter().map(|update| self.named_update(update, vertices)).collect()
    }

    fn named_update<'py>(
        &self,
        (adds, source, target, weight, time): Update<'py>,
        vertices: &Bound<'py, PyAny>,
    ) -> PyResult<NamedUpdate> {
        let operation = if adds { Operation::Add } else { Operation::Remove };
        let target_name = target.map(|target| target.to_string());
        let mut update = NamedUpdate::new(operation, &source.to_string(), target_name.as_deref());
        update.time = time;
        let Some(target) = target.filter(|&target| adds && target != source) else {
            return Ok(update);
        };
        update.length = match (self.named.tracker().graph().kind().weighted, weight) {
            (true, Some(weight)) => Some(self.lengths.read(&weight, [source, target], vertices)?),
            (true, None) => Some(self.lengths.read_text("1").map_err(bad_value)?),
            (false, None) => None,
            (false, Some(_)) => {
                let cause = "this tracker has no weights; make it with weighted=True";
                return Err(refusal("edge", &edge([source, target], vertices)?, cause));
            }
        };
        Ok(update)
    }
}
