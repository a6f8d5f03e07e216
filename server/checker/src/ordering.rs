//! An order of elimination with little fill-in.
//!
//! It is found once for the whole quotient. The graph of any sub-family or realization is part of the
//! quotient's, so its fill-in is part of the quotient's too.

use lacuna_quotient::{CancelToken, Cancelled, Number};

use crate::Mdp;
use crate::dissection::{self, Graph};
use crate::mdp::ROOT;
use crate::scc::Sccs;

/// Smaller blocks are eliminated in any order.
pub(crate) const WORTH_ORDERING: usize = 48;

impl<W: Number> Mdp<W> {
    /// Each state's place in the order.
    pub(crate) fn ranks(&self, cancel: &CancelToken) -> Result<&[u32], Cancelled> {
        if let Some(ranks) = self.ranks.get() {
            return Ok(ranks);
        }
        let ranks = self.elimination_ranks(cancel)?;
        Ok(self.ranks.get_or_init(|| ranks))
    }

    fn elimination_ranks(&self, cancel: &CancelToken) -> Result<Vec<u32>, Cancelled> {
        let mut sccs = Sccs::default();
        sccs.search(self.nodes(), [ROOT], cancel, |state, into| {
            into.extend_from_slice(self.all_successors(state))
        })?;
        let mut ranks: Vec<u32> = (0..self.states() as u32).collect();
        let mut local = vec![0; self.states()];
        for states in sccs.components().filter(|states| states.len() >= WORTH_ORDERING) {
            cancel.poll()?;
            states.iter().zip(0..).for_each(|(&state, at)| local[state as usize] = at);
            let edges = states.iter().map(|&state| self.all_successors(state).len()).sum();
            let mut graph = Graph { starts: vec![0], neighbours: Vec::with_capacity(edges) };
            for &state in states {
                cancel.poll_round(graph.starts.len())?;
                let inner =
                    self.all_successors(state).iter().filter(|&&to| sccs.together(state, to));
                graph.neighbours.extend(inner.map(|&to| local[to as usize]));
                graph.starts.push(graph.neighbours.len());
            }
            for (place, at) in dissection::order(&graph, cancel)?.into_iter().enumerate() {
                ranks[states[at] as usize] = place as u32;
            }
        }
        Ok(ranks)
    }
}

/// Sorts `states` by `key`, and can be cancelled.
pub(crate) fn sort_by_key(
    states: &mut [u32],
    key: impl Fn(u32) -> u32,
    cancel: &CancelToken,
) -> Result<(), Cancelled> {
    /// So many are sorted in a few milliseconds. A longer list is first parted at its median.
    const AT_ONCE: usize = 1 << 17;
    fn sort(keyed: &mut [u64], cancel: &CancelToken) -> Result<(), Cancelled> {
        cancel.poll()?;
        if keyed.len() <= AT_ONCE {
            keyed.sort_unstable();
            return Ok(());
        }
        let (before, _, after) = keyed.select_nth_unstable(keyed.len() / 2);
        sort(before, cancel).and_then(|()| sort(after, cancel))
    }
    let mut keyed = Vec::with_capacity(states.len());
    cancel.for_each(&*states, |&it| keyed.push(u64::from(key(it)) << 32 | u64::from(it)))?;
    sort(&mut keyed, cancel)?;
    states.iter_mut().zip(keyed).for_each(|(state, keyed)| *state = keyed as u32);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_too_long_to_sort_at_once_is_sorted() {
        let key = |state: u32| state.wrapping_mul(2_654_435_761);
        let mut states = Vec::from_iter(0..300_001);
        let mut expected = states.clone();
        expected.sort_by_key(|&state| key(state));
        sort_by_key(&mut states, key, &CancelToken::default()).unwrap();
        assert!(states == expected);
    }
}
