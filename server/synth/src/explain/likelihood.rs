//! The likeliest paths of a chain, as shortest paths: a step's length is the logarithm of its rarity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lacuna_checker::{Predecessors, Role, Trace};

/// Lengths are whole numbers, so that paths with the same steps in another order tie exactly.
fn length(probability: f64) -> u64 {
    (-probability.max(f64::MIN_POSITIVE).ln() * 1e6) as u64
}

const NEVER: u64 = u64::MAX;

pub(super) struct Likelihood<'a> {
    trace: &'a Trace<f64>,
    roles: &'a [Role],
    start: usize,
    /// The states of the subsystem, in the order of the likeliest path through each that is lost.
    pub(super) ranked: Vec<usize>,
    /// For each state, the length of the shortest path from it to one that is lost.
    remaining: Vec<u64>,
}

/// Dijkstra's algorithm. Returns each state's distance, and the states in the order that they were reached.
fn distances<I: Iterator<Item = (usize, u64)>>(
    states: usize,
    sources: impl Iterator<Item = usize>,
    edges: impl Fn(usize) -> I,
) -> (Vec<u64>, Vec<usize>) {
    let (mut distances, mut order) = (vec![NEVER; states], Vec::new());
    let mut heap: BinaryHeap<_> = sources.map(|at| Reverse((0, at))).collect();
    heap.iter().for_each(|Reverse((_, at))| distances[*at] = 0);
    while let Some(Reverse((distance, at))) = heap.pop() {
        if distance > distances[at] {
            continue;
        }
        order.push(at);
        for (to, length) in edges(at) {
            if distance + length < distances[to] {
                distances[to] = distance + length;
                heap.push(Reverse((distance + length, to)));
            }
        }
    }
    (distances, order)
}

impl<'a> Likelihood<'a> {
    /// For the states whose role is not [`Role::Outside`].
    pub(super) fn new(trace: &'a Trace<f64>, roles: &'a [Role], start: usize) -> Self {
        let states = roles.len();
        let edges = |at: usize| {
            let inside = trace.successors(at).iter().filter(|(to, _)| roles[*to] != Role::Outside);
            inside.map(|&(to, probability)| (to, length(probability)))
        };
        let (reached, mut ranked) = distances(states, [start].into_iter(), edges);
        let is_reached = |at: usize| reached[at] != NEVER;
        let rows = (0..states).map(|at| edges(at).take_while(move |_| is_reached(at)));
        let predecessors = Predecessors::new(states, rows);
        let lost = ranked.iter().copied().filter(|&at| roles[at] == Role::Lost);
        let backwards = |at: usize| predecessors.of(at).map(|(from, &length)| (from, length));
        let (remaining, _) = distances(states, lost, backwards);
        if remaining[start] != NEVER {
            ranked.sort_by_key(|&at| reached[at].saturating_add(remaining[at]));
        }
        Self { trace, roles, start, ranked, remaining }
    }

    /// At most `count` paths that visit no state twice and end in their first lost one, the likeliest
    /// first, with their probabilities.
    pub(super) fn paths(&self, count: usize) -> Vec<(f64, Vec<usize>)> {
        /// Looking for a path that is not there could take for ever.
        const MOST_WORK: usize = 200_000;
        struct Step {
            at: usize,
            before: Option<usize>,
            length: u64,
            probability: f64,
        }
        let mut steps = vec![Step { at: self.start, before: None, length: 0, probability: 1.0 }];
        // Among equals the latest step comes first, which follows one path to its end.
        let mut heap = BinaryHeap::from([(Reverse(0), 0)]);
        let (mut path, mut is_on_path) = (Vec::new(), vec![false; self.roles.len()]);
        let (mut paths, mut last, mut work) = (Vec::new(), None, 0);
        while let Some((_, id)) = heap.pop().filter(|_| paths.len() < count && work < MOST_WORK) {
            let Step { at, before, length: so_far, probability } = steps[id];
            if before != last.replace(id) {
                path.drain(..).for_each(|at: usize| is_on_path[at] = false);
                let earlier = std::iter::successors(before, |&id| steps[id].before);
                path.extend(earlier.map(|id| steps[id].at));
                path.reverse();
                path.iter().for_each(|&at| is_on_path[at] = true);
                work += path.len();
            }
            path.push(at);
            is_on_path[at] = true;
            if self.roles[at] == Role::Lost {
                paths.push((probability, path.clone()));
                continue;
            }
            for &(to, chance) in self.trace.successors(at).iter().rev() {
                work += 1;
                if !is_on_path[to] && self.remaining[to] != NEVER {
                    let length = so_far + length(chance);
                    heap.push((Reverse(length + self.remaining[to]), steps.len()));
                    steps.push(Step {
                        at: to,
                        before: Some(id),
                        length,
                        probability: probability * chance,
                    });
                }
            }
        }
        paths
    }
}

/// Roughly how often each of `states` is visited, in a run from the first that stays among them.
pub(super) fn expected_visits(trace: &Trace<f64>, states: &[usize]) -> Vec<f64> {
    const PASSES: usize = 12;
    let (mut visits, mut arriving) = (vec![0.0; trace.visits.len()], vec![0.0; trace.visits.len()]);
    states.first().into_iter().for_each(|&start| arriving[start] = 1.0);
    for &at in std::iter::repeat_n(states, PASSES).flatten() {
        let mass = std::mem::take(&mut arriving[at]);
        visits[at] += mass;
        trace.successors(at).iter().for_each(|&(to, chance)| arriving[to] += mass * chance);
    }
    visits
}
