//! Searching the sources that have no row, but only those that may own a pair.
//!
//! A source's partners are also partners of every vertex on its shortest paths to the edge. So each
//! search bounds the partners of the sources behind it, and the candidates go in waves by depth.

use std::sync::{Mutex, PoisonError};

use super::{Plan, owners::Ownership};
use crate::{
    error::Fault,
    kernel::{Job, Scratch, VertexTest},
    metric::{Distance, LANES},
    parallel::share_out,
    simd,
};

/// A member of the cone behind an entrance.
#[derive(Clone, Copy)]
struct Candidate {
    entrance: usize,
    position: usize,
}

pub(super) fn search<D: Distance>(
    job: &Job<D>,
    plan: &Plan<D>,
    unstored: VertexTest,
    scratches: &mut [Scratch<D>],
) -> Result<(), Fault> {
    // For each member, a depth that none of its partners exceeds.
    let mut bounds = [0, 1].map(|entrance| {
        let deepest =
            plan.cones[1 - entrance].members.last().map_or(D::ZERO, |member| member.depth);
        vec![deepest; plan.cones[entrance].members.len()]
    });
    let in_block = |vertex| plan.block.behind(vertex) > 0.0;
    let unstored = &|vertex| in_block(vertex) && unstored(vertex);
    let mut cursors = [0, 0];
    let batch = if job.metric.counts_hops() { LANES } else { 4 };
    loop {
        let wave = next_wave(job, plan, unstored, &bounds, &mut cursors, batch, scratches.len());
        if wave.is_empty() {
            return Ok(());
        }
        let found = Mutex::new(&mut bounds);
        let chunk = wave.len().div_ceil(scratches.len()).min(LANES);
        share_out(scratches, wave.chunks(chunk), |scratch, candidates| {
            job.check_deadline()?;
            let member = |candidate: &Candidate| {
                plan.cones[candidate.entrance].members[candidate.position].vertex
            };
            let sources: Vec<_> = candidates.iter().map(member).collect();
            let tile = scratch.filler.fill_spare(
                job.graph,
                job.metric,
                &mut scratch.spare,
                false,
                &sources,
                &plan.block.hanging,
            )?;
            let mut deepest = [D::ZERO; LANES];
            for entrance in job.entrances() {
                if scratch.pairs.affected.find(
                    tile,
                    job,
                    entrance,
                    &plan.cones[1 - entrance],
                    in_block,
                ) {
                    scratch.pairs.reroute(tile, job, plan, entrance, &mut scratch.tally)?;
                    for cell in &scratch.pairs.affected.cells {
                        simd::lanes(cell.lanes)
                            .for_each(|lane| deepest[lane] = deepest[lane].max(cell.target.depth));
                    }
                }
            }
            let mut bounds = found.lock().unwrap_or_else(PoisonError::into_inner);
            for (candidate, deepest) in candidates.iter().zip(deepest) {
                bounds[candidate.entrance][candidate.position] = deepest;
            }
            Ok::<_, Fault>(())
        })?;
        if plan.ownership != Ownership::Source {
            for (cone, bounds) in plan.cones.iter().zip(&mut bounds) {
                for link in &cone.links {
                    bounds[link.farther as usize] =
                        bounds[link.farther as usize].min(bounds[link.nearer as usize]);
                }
            }
        }
    }
}

/// The candidates of the least depth not yet searched, and as many deeper ones as fill a batch for
/// each thread, for those cost little more.
fn next_wave<D: Distance>(
    job: &Job<D>,
    plan: &Plan<D>,
    unstored: VertexTest,
    bounds: &[Vec<D>; 2],
    cursors: &mut [usize; 2],
    batch: usize,
    threads: usize,
) -> Vec<Candidate> {
    let mut wave = Vec::new();
    let mut first_depth = None;
    loop {
        let heads = job.entrances().filter_map(|entrance| {
            Some((plan.cones[entrance].members.get(cursors[entrance])?, entrance))
        });
        let Some((member, entrance)) = heads.min_by_key(|head| head.0.depth) else { break };
        let position = cursors[entrance];
        let may_own = plan.ownership.deepest_owner(entrance, bounds[entrance][position])
            >= Some(member.depth);
        if may_own && unstored(member.vertex) {
            let deeper = member.depth > *first_depth.get_or_insert(member.depth);
            if deeper
                && plan.ownership != Ownership::Source
                && wave.len().is_multiple_of(batch * threads)
            {
                break;
            }
            wave.push(Candidate { entrance, position });
        }
        cursors[entrance] += 1;
    }
    wave.sort_unstable_by_key(|candidate| (candidate.entrance, candidate.position));
    wave
}
