//! The choices that a sub-family leaves. States with one selector share the list.

use lacuna_model::{HoleId, OptionId};
use lacuna_quotient::{Family, Number, Shape};

use crate::Mdp;

#[derive(Debug, Default)]
pub(crate) struct Enabled {
    blocks: Vec<u32>,
    /// For each selector, its range in `blocks`.
    ranges: Vec<(u32, u32)>,
    seen: Vec<bool>,
    path: Vec<(HoleId, OptionId)>,
}

impl Enabled {
    /// Returns the work done.
    pub(crate) fn update<W: Number>(&mut self, mdp: &Mdp<W>, family: &Family) -> usize {
        let Self { blocks, ranges, seen, path } = self;
        blocks.clear();
        ranges.clear();
        let mut paths = 0;
        for selector in mdp.selectors.as_slice() {
            let start = blocks.len();
            seen.resize(seen.len().max(selector.blocks()), false);
            selector.for_each_path(family, path, &mut |block, _| {
                paths += 1;
                if !std::mem::replace(&mut seen[block], true) {
                    blocks.push(block as u32);
                }
            });
            blocks[start..].iter().for_each(|&block| seen[block as usize] = false);
            ranges.push((start as u32, blocks.len() as u32));
        }
        4 * paths
    }

    #[inline(always)]
    fn blocks_of(&self, shape: &Shape) -> &[u32] {
        let (start, end) = self.ranges[shape.selector.index()];
        &self.blocks[start as usize..end as usize]
    }

    /// The blocks of the state's selector that the family has members in.
    #[inline(always)]
    pub(crate) fn blocks<W>(&self, mdp: &Mdp<W>, state: u32) -> &[u32] {
        self.blocks_of(mdp.matrix.shape(state))
    }

    #[inline(always)]
    pub(crate) fn choices_of(&self, shape: &Shape) -> impl ExactSizeIterator<Item = u32> + Clone {
        let first = shape.choices.start;
        self.blocks_of(shape).iter().map(move |block| first + block)
    }

    #[inline(always)]
    pub(crate) fn choices<W>(
        &self,
        mdp: &Mdp<W>,
        state: u32,
    ) -> impl ExactSizeIterator<Item = u32> + Clone {
        self.choices_of(mdp.matrix.shape(state))
    }

    /// Calls `visit` with each successor of the state's enabled choices, at least once.
    #[inline(always)]
    pub(crate) fn for_each_successor<W: Number>(
        &self,
        mdp: &Mdp<W>,
        state: u32,
        mut visit: impl FnMut(u32),
    ) {
        let (successors, choices) = (mdp.all_successors(state), self.choices(mdp, state));
        if choices.len() == mdp.choices(state).len() {
            successors.iter().for_each(|&to| visit(to));
        } else if successors.len() > u64::BITS as usize {
            choices.flat_map(|choice| mdp.successors(state, choice)).for_each(visit);
        } else {
            let mut places = choices.fold(0, |all, choice| all | mdp.masks[choice as usize]);
            while places != 0 {
                visit(successors[places.trailing_zeros() as usize]);
                places &= places - 1;
            }
        }
    }

    /// Appends the successors of the state's enabled choices.
    #[inline(always)]
    pub(crate) fn successors<W: Number>(&self, mdp: &Mdp<W>, state: u32, into: &mut Vec<u32>) {
        self.for_each_successor(mdp, state, |to| into.push(to));
    }

    /// About how many entries the state's enabled choices have.
    #[inline(always)]
    pub(crate) fn entries<W>(&self, mdp: &Mdp<W>, state: u32) -> usize {
        let shape = mdp.matrix.shape(state);
        (self.blocks_of(shape).len() as f32 * shape.entries as f32 / shape.choices.len() as f32)
            as usize
    }
}
