//! A healthy cluster jumps over a backlog only where the workers' reports make that the cheaper way.

use betwixt_reducer::machine::Guards;

use super::{
    network::{CALM, Event},
    world::{World, start_coordinator},
};

/// Whether a backlog of 400 updates is jumped over. Either way its last version must prove right.
fn jumps(catch_up: bool, update_seconds: f64, recompute_seconds: f64) -> bool {
    let mut world = World::new(1, Guards::default());
    (world.config.catch_up, world.config.refresh_every) = (catch_up, 0);
    (world.update_seconds, world.recompute_seconds) = (update_seconds, recompute_seconds);
    world.scheduler = start_coordinator(&world.config, &world.truth, &mut world.network);
    world.network.now = CALM;
    world.network.schedule(0, Event::Tick);
    // The first batch goes into the first scores, and the second shows what an update costs.
    let [_, timed, backlog] = [50, 250, 400].map(|count| {
        world.scheduler.accept(world.truth.extend(count, &mut world.network.random));
        world.run().unwrap()
    });
    assert!(!timed.contains_key("recomputation"), "a short backlog is worked through");
    assert_eq!(backlog.contains_key("backlog skipped"), backlog.contains_key("recomputation"));
    backlog.contains_key("recomputation")
}

#[test]
fn a_backlog_that_costs_more_than_recomputing_is_jumped_over_unless_that_is_turned_off() {
    assert!(jumps(true, 0.01, 0.01));
    assert!(!jumps(false, 0.01, 0.01));
}

#[test]
fn a_backlog_that_clears_soon_or_costs_less_than_recomputing_is_worked_through() {
    assert!(!jumps(true, 0.001, 0.01));
    assert!(!jumps(true, 0.01, 60.0));
}
