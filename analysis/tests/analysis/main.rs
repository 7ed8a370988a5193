//! The library as a binding for another language would use it.

mod what_if;
mod window;

use std::collections::BTreeMap;

use betwixt_analysis::{Communities, Error, Method, NamedTracker, Request};
use betwixt_common::{
    GraphKind, NamedMeasure, NamedUpdate, Network, Operation, Weight, read, write::Ranking,
};
use betwixt_engine::{
    Error::{Cancelled, TooManyPaths},
    Kernel, Options, Progress, Sample, Store,
};

fn network(edges: &str) -> Network {
    read::graph(edges.as_bytes(), "", &read::Options::default()).unwrap().0
}

fn request(method: Method) -> Request {
    let mut request = Request::default();
    request.method = method;
    request
}

fn cancelled() -> Progress {
    let progress = Progress::default();
    progress.cancel();
    progress
}

/// Rising numbers give every kind of graph with every store, kernel and part of a measure.
fn setting(number: u64) -> (GraphKind, Options, NamedMeasure) {
    let kind = GraphKind { directed: number & 1 == 1, weighted: number & 2 == 2 };
    let (mut options, mut measure) = (Options::default(), NamedMeasure::default());
    options.store = [Store::None, Store::Memory, Store::Disk][number as usize % 3];
    let list = |step: usize| {
        let names = (0..12).step_by(step).flat_map(|it| [it.to_string(), format!("new{it}")]);
        Some(
            names
                .zip(1..)
                .map(|(name, at)| (name, Weight::new(f64::from(at % 3)).unwrap()))
                .collect(),
        )
    };
    match number / 4 % 7 {
        1 => measure.endpoints = true,
        2 => measure.cutoff = "3".parse().ok(),
        3 => (measure.sources, measure.targets) = (list(2), list(1)),
        4 => options.kernel = Kernel::Dependency,
        5 if !kind.directed => options.kernel = Kernel::ICentral,
        _ => {}
    }
    (kind, options, measure)
}

fn json(ranking: Ranking) -> serde_json::Value {
    serde_json::to_value(ranking).unwrap()
}

#[test]
fn every_method_is_found_by_name_and_finds_the_centre_of_a_star() {
    let star = network("a hub\nb hub\nc hub\n");
    for method in Method::ALL {
        assert_eq!(method.name().parse::<Method>().unwrap(), method);
        let ranking = request(method).run(&star, &Progress::default()).unwrap().ranking(usize::MAX);
        assert_eq!(ranking.vertices[0].vertex, "hub", "{method}");
        assert!((ranking.vertices[0].betweenness - 3.0).abs() < 0.1, "{method}: {ranking:?}");
        assert_eq!(ranking.edges.len(), if method.scores_edges() { 3 } else { 0 }, "{method}");
        let is_exact = matches!(method, Method::Exact | Method::Brandes | Method::Cluster);
        assert_eq!(ranking.estimate.is_none(), is_exact, "{method}");
    }
    assert!("fast".parse::<Method>().unwrap_err().to_string().contains("exact, brandes"));
}

#[test]
fn every_method_can_be_cancelled() {
    let square = network("a b\nb c\nc d\nd a\n");
    for method in Method::ALL {
        let outcome = request(method).run(&square, &cancelled());
        assert!(matches!(outcome, Err(Error::Engine(Cancelled))), "{method}");
    }
    let outcome = Communities::find(&square, Some(2), false, &Options::default(), &cancelled());
    assert!(matches!(outcome, Err(Error::Engine(Cancelled))));
}

#[test]
fn a_parameter_matters_only_to_its_own_methods() {
    let (path, progress) = (network("a b\nb c\n"), Progress::default());
    let mut request = request(Method::Rand1);
    (request.parameters.samples, request.parameters.vertex) = (Some(2), Some("z".into()));
    assert_eq!(request.parameters.ignored_by(request.method), ["vertex"]);
    let estimate = request.run(&path, &progress).unwrap().estimate;
    assert_eq!(estimate.unwrap(), "rand1, from 2 sources, seed 0");

    request.method = Method::GSize;
    assert!(
        matches!(request.run(&path, &progress), Err(Error::UnknownVertex(name)) if name == "z")
    );
    request.options.sample = Some(Sample { size: 2, seed: 0 });
    assert!(matches!(request.run(&path, &progress), Err(Error::SampleNeedsExactMethod)));
}

/// Compares a tracker, by name, with the oracle on a network that took the same updates.
#[track_caller]
fn assert_follows(named: &NamedTracker, network: &Network) {
    fn by_name<'a>(ranking: &'a Ranking) -> BTreeMap<[&'a str; 2], f64> {
        let vertices = ranking.vertices.iter().map(|it| ([&*it.vertex, ""], it.betweenness));
        let edges = ranking.edges.iter().map(|it| ([&*it.source, &*it.target], it.betweenness));
        vertices.chain(edges).collect()
    }
    let truth = request(Method::Brandes).run(network, &Progress::default()).unwrap();
    let (truth, found) = (truth.ranking(usize::MAX), named.ranking(usize::MAX, false));
    let (truth, found) = (by_name(&truth), by_name(&found));
    assert!(found.keys().eq(truth.keys()), "{found:?} should be {truth:?}");
    assert!(found.values().zip(truth.values()).all(|(a, b)| (a - b).abs() <= 1e-9 * (1.0 + b)));
    assert_eq!(named.names().len(), network.names.len());
}

#[test]
fn an_update_that_is_not_applied_leaves_the_names_alone() {
    let mut network = network("a b\nb c\nc d\n");
    let progress = Progress::default();
    let mut named = NamedTracker::new(network.clone(), &Options::default(), &progress).unwrap();
    let remove = |name| NamedUpdate::new(Operation::Remove, name, None);
    let add = NamedUpdate::add_edge;
    let updates =
        [remove("a"), remove("c"), add("x", "y"), add("z", "z"), add("b", "a"), remove("x")];
    for (position, update) in updates.iter().enumerate() {
        assert!(matches!(named.apply(update, &cancelled()), Err(Cancelled)));
        assert_follows(&named, &network);

        let mut discarded = named.backlog();
        updates[position..].iter().for_each(|update| discarded.push(update));
        drop(discarded);
        assert_follows(&named, &network);

        assert!(named.apply(update, &progress).unwrap());
        network.apply(update);
        assert_follows(&named, &network);
    }
}

#[test]
fn a_backlog_that_fails_halfway_keeps_the_names_of_what_was_applied() {
    // Each chain of 490 squares has 2^490 shortest paths, and the two in a row have too many.
    let square = |chain: char, n: usize| {
        let (from, to) = (format!("{chain}{n}"), format!("{chain}{}", n + 1));
        format!("{from} {from}.l\n{from} {from}.r\n{from}.l {to}\n{from}.r {to}\n")
    };
    let chains: String = (0..490).flat_map(|n| [square('a', n), square('b', n)]).collect();
    let mut network = network(&(chains + "old older\n"));
    // Only stored rows need those paths counted.
    let (mut options, progress) = (Options::default(), Progress::default());
    options.store = Store::Memory;
    let mut named = NamedTracker::new(network.clone(), &options, &progress).unwrap();

    let remove = |name| NamedUpdate::new(Operation::Remove, name, None);
    let add = NamedUpdate::add_edge;
    let updates = [
        remove("old"),
        add("new", "older"),
        add("a490", "b0"),
        remove("new"),
        add("late", "later"),
    ];
    let mut backlog = named.backlog();
    updates.iter().for_each(|update| backlog.push(update));
    assert!(matches!(backlog.catch_up(&progress), Err(TooManyPaths)));
    assert_eq!(named.tracker().version(), 2);
    updates[..2].iter().for_each(|update| _ = network.apply(update));
    assert_follows(&named, &network);
}
