//! The blocks of a policy's chain: its own strongly connected components, which are often much smaller
//! than the MDP's. They are solved one after another, so fill-in stays within each.

use lacuna_quotient::{CancelToken, Cancelled};

use crate::component::Component;
use crate::scc::Sccs;

/// Its buffers are reused.
#[derive(Debug, Default)]
pub(crate) struct Blocks {
    /// The blocks, with their states in the order of elimination.
    pub(crate) sccs: Sccs,
    /// For each state, its place in that order.
    pub(crate) positions: Vec<u32>,
}

impl Blocks {
    /// Each block starts out in depth-first post-order. Returns the number of edges.
    pub(crate) fn find<W>(
        &mut self,
        component: &Component<W>,
        policy: &[u32],
        cancel: &CancelToken,
    ) -> Result<usize, Cancelled> {
        // The search starts from the last state, which is where the MDP's own search came in.
        let edges =
            self.sccs.search(0..policy.len(), 0..policy.len() as u32, cancel, |state, into| {
                into.extend_from_slice(
                    component.columns_of(&component.rows[policy[state as usize] as usize]),
                )
            })?;
        self.number();
        Ok(edges)
    }

    /// Orders each block by `rank`.
    pub(crate) fn sort(&mut self, rank: impl Fn(u32) -> u32) {
        self.sccs.sort_components(rank);
        self.number();
    }

    fn number(&mut self) {
        self.positions.resize(self.sccs.order.len(), 0);
        self.sccs
            .order
            .iter()
            .zip(0..)
            .for_each(|(&state, at)| self.positions[state as usize] = at);
    }
}
