//! What release 0.2.0 added: measures, sweeps, following many updates, and cancelling.

use betwixt_common::{
    Length, LengthError, Measure, NamedMeasure, NamedUpdate, Update, VertexId, VertexList,
    VertexWeights, Weight, WeightedUpdate, read,
};
use betwixt_engine::{
    Applied, Error, Options, Progress, Sweeps, Tracker, brandes_measure, compute_measure,
    compute_with,
};

use crate::path;

#[test]
fn a_measure_by_id() {
    let (graph, progress, [a, b]) = (path().graph, Progress::default(), [VertexId(0), VertexId(1)]);
    let measure = Measure::default().with_endpoints(true).with_cutoff("2".parse().unwrap());
    let measure = measure.with_sources([(a, Weight::new(4.0).unwrap())]);
    let measure = measure.with_targets(graph.vertices().map(|id| (id, Weight::ONE)));
    assert!(measure.endpoints() && measure.lists_sources() && measure.lists_targets());
    assert_eq!((measure.source_weight(a), measure.target_weight(a)), (4.0, 1.0));
    assert_eq!(measure.weights(b), VertexWeights { source: Weight::ZERO, target: Weight::ONE });
    assert_eq!(brandes_measure(&graph, &measure, &progress).unwrap().vertex(b), 4.0);
    for sweeps in [Sweeps::Auto, Sweeps::Always, Sweeps::Never] {
        assert_eq!(compute_measure(&graph, &measure, sweeps, &progress).unwrap().vertex(b), 4.0);
        assert_eq!(compute_with(&graph, sweeps, &progress).unwrap().vertex(b), 2.0);
    }
}

#[test]
fn a_measure_by_name_under_updates() {
    let (mut network, progress, mut named) = (path(), Progress::default(), NamedMeasure::default());
    let list: VertexList = [("e".to_owned(), Weight::ONE)].into_iter().collect();
    assert_eq!((list.len(), list.is_empty(), list.weight("e").get()), (1, false, 1.0));
    assert_eq!(list.iter().next(), Some(("e", Weight::ONE)));
    (named.strengths, named.endpoints, named.cutoff) = (false, false, "9".parse().ok());
    (named.sources, named.targets) = (Some(list), None);
    assert!(named.description().is_some() && named.absent_names(&network.names).len() == 1);

    let mut options = Options::default();
    (options.measure, options.sweeps) = (named.resolve(&network.names), Sweeps::Never);
    let mut tracker = Tracker::new(network.graph, &options, &progress).unwrap();
    let update = named.resolve_update(&mut network.names, &NamedUpdate::add_edge("d", "e"));
    assert_eq!(update, WeightedUpdate::new(update.update, update.weights));
    assert!(
        tracker.apply_weighted(&update, &progress).unwrap() && tracker.measure().lists_sources()
    );
    let updates = [update];
    assert_eq!(tracker.catch_up_weighted(&updates, &progress).unwrap(), 0);
    tracker.follow_weighted(&updates, &progress, |_, _| Ok::<_, Error>(())).unwrap();
    let d = VertexId(3);
    assert_eq!(tracker.scale(false).vertex_at(d, tracker.scores().vertex(d)), 1.5);
}

#[test]
fn following_and_cancelling() {
    let progress = Progress::default();
    let mut tracker = Tracker::new(path().graph, &Options::default(), &progress).unwrap();
    let report = |tracker: &Tracker, Applied { changed, took, .. }| {
        assert!(changed && took.as_secs() < 3600 && tracker.version() == 1);
        Ok::<_, Error>(())
    };
    tracker.follow(&[Update::RemoveVertex(VertexId(0))], &progress, report).unwrap();
    progress.cancel();
    let outcome = tracker.apply_with(&Update::RemoveVertex(VertexId(2)), &progress);
    assert!(progress.is_cancelled() && matches!(outcome, Err(Error::Cancelled)));
}

#[test]
fn reading_strengths_and_lists() {
    assert_eq!(Length::from_strength("0"), Err(LengthError::BadStrength));
    let mut options = read::Options::default();
    (options.weighted, options.strengths, options.min_length) = (true, true, None);
    (options.network, options.relation) = (None, None);
    let (network, _) = read::graph(&b"a b 4\n"[..], "ties", &options).unwrap();
    assert_eq!(network.graph.edges().next().unwrap().1.length, Length::from_strength("4").unwrap());
    let (list, _notes): (_, Vec<String>) =
        read::vertex_list(&b"a 2\n"[..], "list", &options).unwrap();
    assert_eq!(list.weight("a").get(), 2.0);
    for (name, format) in [
        ("json", read::Format::Json),
        ("matrix", read::Format::AdjacencyMatrix),
        ("adjlist", read::Format::AdjacencyList),
        ("sif", read::Format::Sif),
    ] {
        assert_eq!(name.parse::<read::Format>().unwrap(), format);
    }
}
