//! A tracker whose vertices have names.

mod backlog;

use betwixt_common::{
    EdgeId, EdgeTimes, GraphKind, NamedMeasure, NamedUpdate, Names, Network, Scale, Update,
    VertexId, Window,
    what_if::{Changes, NamedGraph, Presentation, Question},
    write::Ranking,
};
use betwixt_engine::{Applied, Error, Options, Progress, Sample, Tracker};

pub use self::backlog::Backlog;
use self::backlog::WindowState;
use crate::request::describe_sample;

/// Keeps the scores of a network current. After any error the names, the graph and the scores are
/// all those of [`Tracker::version`], and it can go on from there.
pub struct NamedTracker {
    tracker: Tracker,
    names: Names,
    measure: NamedMeasure,
    sample: Option<Sample>,
    window: Option<WindowState>,
}

impl NamedTracker {
    /// Computes the first scores. A network that is [numbered for speed](crate::numbered_for_speed)
    /// is updated faster.
    pub fn new(network: Network, options: &Options, progress: &Progress) -> Result<Self, Error> {
        Self::with_measure(network, NamedMeasure::default(), options, progress)
    }

    /// Like [`new`](Self::new), with a measure that takes the place of the one in `options`. A listed
    /// name counts whenever the graph has a vertex of that name.
    pub fn with_measure(
        Network { graph, names }: Network,
        measure: NamedMeasure,
        options: &Options,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.measure = measure.resolve(&names);
        let tracker = Tracker::new(graph, &options, progress)?;
        Ok(Self { tracker, names, measure, sample: options.sample, window: None })
    }

    /// Lets the edges that are added from now on expire. The caller must give every update a time.
    pub fn set_window(&mut self, window: Window) {
        let (graph, times) = (self.tracker.graph().clone(), EdgeTimes::new(window));
        self.window = Some(WindowState { graph, times });
    }

    pub fn has_window(&self) -> bool {
        self.window.is_some()
    }

    pub fn measure(&self) -> &NamedMeasure {
        &self.measure
    }

    /// What turns a raw score into the one that users expect. It takes constant time.
    pub fn scale(&self, normalize: bool) -> Scale {
        self.snapshot().scale(normalize)
    }

    /// The graph, the raw scores and the version.
    pub fn tracker(&self) -> &Tracker {
        &self.tracker
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    /// A copy of the graph and its names.
    pub fn to_network(&self) -> Network {
        Network { graph: self.tracker.graph().clone(), names: self.names.clone() }
    }

    /// The `count` highest vertices and edges; `usize::MAX` gives them all.
    pub fn ranking(&self, count: usize, normalize: bool) -> Ranking<'_> {
        self.snapshot().ranking(count, normalize)
    }

    /// The current version.
    pub fn snapshot(&self) -> Snapshot<'_> {
        let Self { tracker, names, measure, sample, .. } = self;
        Snapshot { tracker, names, measure, sample: *sample }
    }

    /// Applies an update, and says whether it changed the graph. See [`Tracker::apply_with`].
    pub fn apply(&mut self, update: &NamedUpdate, progress: &Progress) -> Result<bool, Error> {
        let mut backlog = self.backlog();
        backlog.push(update);
        backlog.named.tracker.apply_weighted(&backlog.updates[0], progress)
    }

    /// Applies updates, and calls `report` with every version in order. See [`Tracker::follow`].
    pub fn follow<E: From<Error>>(
        &mut self,
        updates: &[NamedUpdate],
        progress: &Progress,
        mut report: impl FnMut(Snapshot, Applied) -> Result<(), E>,
    ) -> Result<(), E> {
        // The engine needs all the ids first, while each report needs the names of its own version.
        // One update needs no copy of the names for that.
        let mut behind = (updates.len() > 1).then(|| self.names.clone());
        let mut backlog = self.backlog();
        updates.iter().for_each(|update| backlog.push(update));
        let Self { tracker, names, measure, sample, .. } = &mut *backlog.named;
        let mut both = updates.iter().zip(&backlog.updates);
        tracker.follow_weighted(&backlog.updates, progress, |tracker, applied| {
            if let Some((names, (named, resolved))) = behind.as_mut().zip(both.next()) {
                // An addition that is older than the window has brought no names.
                if resolved.update != Update::Nothing {
                    names.resolve(named);
                }
                resolved.expired_vertices().iter().for_each(|&vertex| _ = names.forget(vertex));
            }
            let names = behind.as_ref().unwrap_or(names);
            report(Snapshot { tracker, names, measure, sample: *sample }, applied)
        })
    }

    /// Starts to collect updates of which only the last scores matter.
    pub fn backlog(&mut self) -> Backlog<'_> {
        Backlog::new(self)
    }

    /// The `top` largest changes that some updates would make to the scores. The updates are not kept,
    /// and their times are ignored.
    pub fn what_if(
        &mut self,
        updates: &[NamedUpdate],
        top: usize,
        normalize: bool,
        progress: &Progress,
    ) -> Result<Changes, Error> {
        let resolved = Question::new(self, &self.measure, updates).updates().to_vec();
        let effect = self.tracker.what_if(&resolved, progress)?;
        let sample = self.sample.map(|sample| (sample.size, sample.seed));
        let shown = Presentation { top, normalize, sample };
        let question = Question::new(self, &self.measure, updates);
        Ok(Changes {
            version: self.tracker.version(),
            estimate: self.sample.map(describe_sample),
            ..question.answer(self.tracker.scores(), &effect, shown)
        })
    }

    /// See [`Tracker::checkpoint`].
    pub fn checkpoint(&mut self) -> Result<(), Error> {
        self.tracker.checkpoint()
    }
}

impl NamedGraph for NamedTracker {
    fn kind(&self) -> GraphKind {
        self.tracker.graph().kind()
    }

    fn vertex_count(&self) -> usize {
        self.tracker.graph().vertex_count()
    }

    fn vertex_slots(&self) -> usize {
        self.tracker.graph().vertex_slots()
    }

    fn id(&self, name: &str) -> Option<VertexId> {
        self.names.id(name)
    }

    fn name(&self, vertex: VertexId) -> Option<String> {
        self.names.name(vertex).map(str::to_owned)
    }

    fn ends(&self, edge: EdgeId) -> Option<[VertexId; 2]> {
        self.tracker.graph().edge(edge).map(|edge| [edge.source, edge.target])
    }
}

/// The scores and the names of one version.
#[derive(Clone, Copy)]
pub struct Snapshot<'a> {
    tracker: &'a Tracker,
    names: &'a Names,
    measure: &'a NamedMeasure,
    sample: Option<Sample>,
}

impl<'a> Snapshot<'a> {
    /// The `count` highest vertices and edges; `usize::MAX` gives them all.
    pub fn ranking(self, count: usize, normalize: bool) -> Ranking<'a> {
        let Self { tracker, names, measure, sample } = self;
        let scale = self.scale(normalize);
        let mut ranking = Ranking::of(tracker.graph(), names, tracker.scores(), scale, count);
        ranking.version = tracker.version();
        ranking.estimate = sample.map(describe_sample);
        ranking.measure = measure.description();
        ranking
    }

    fn scale(self, normalize: bool) -> Scale {
        let (graph, outline) = (self.tracker.graph(), self.measure.outline());
        Scale::of(graph.kind(), graph.vertex_count(), normalize, outline, self.tracker.draw())
    }
}
