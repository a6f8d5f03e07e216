//! A direct solver for the chain that a policy leaves in a component: Gaussian elimination in the
//! manner of Grassmann, Taksar and Heyman.
//!
//! A pivot is the sum of a state's ways out and never one minus its loop. Nothing is subtracted, so
//! the result has a small *relative* error however slowly the chain leaks.

use lacuna_quotient::{CancelToken, Cancelled, Number};

use crate::Mdp;
use crate::bit_queue::BitQueue;
use crate::blocks::Blocks;
use crate::component::Component;
use crate::ordering::WORTH_ORDERING;

/// What elimination needs of its numbers.
pub(crate) trait Field: Clone + PartialEq {
    const NOTHING: Self;

    fn increase(&mut self, other: &Self);
    /// Adds `factor` times `value`.
    fn accumulate(&mut self, factor: &Self, value: &Self);
    fn scaled(&self, factor: &Self) -> Self;
    /// `None` if it cannot serve as a pivot.
    fn inverse(&self) -> Option<Self>;
}

impl<W: Number> Field for W {
    const NOTHING: Self = W::ZERO;

    #[inline]
    fn increase(&mut self, other: &Self) {
        self.add(other);
    }

    #[inline]
    fn accumulate(&mut self, factor: &Self, value: &Self) {
        self.add_product(factor, value);
    }

    #[inline]
    fn scaled(&self, factor: &Self) -> Self {
        self.times(factor)
    }

    #[inline]
    fn inverse(&self) -> Option<Self> {
        /// A smaller double may have lost terms to underflow.
        const LEAST_PIVOT: f64 = 1e-150;
        (*self > W::ZERO && (W::ROUNDING == 0.0 || self.to_f64() >= LEAST_PIVOT))
            .then(|| self.reciprocal())
    }
}

/// Why there is no factorisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Some states never leave the component, or do so too rarely for a double to tell.
    Closed,
    OverBudget,
    Cancelled,
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// The factors, row by row in the order of the blocks. Its buffers are reused.
#[derive(Debug)]
pub(crate) struct Elimination<W> {
    blocks: Blocks,
    lower: Triangle<W>,
    /// Divided by the pivots already.
    upper: Triangle<W>,
    inverse_pivots: Vec<W>,
    exits: Vec<W>,
    /// For each row of `upper`, how many of its first entries lead to all the others.
    leading: Vec<u32>,
    /// The row being eliminated, densely; all zero in between.
    row: Vec<W>,
    occupied: BitQueue,
    /// The multiplications of the last factorisation.
    pub(crate) operations: usize,
}

#[derive(Debug)]
struct Triangle<W> {
    starts: Vec<u32>,
    entries: Vec<(u32, W)>,
}

impl<W> Triangle<W> {
    fn new() -> Self {
        Self { starts: vec![0], entries: Vec::new() }
    }

    fn clear(&mut self) {
        self.starts.truncate(1);
        self.entries.clear();
    }

    #[inline]
    fn end_row(&mut self) {
        self.starts.push(self.entries.len() as u32);
    }

    #[inline]
    fn row(&self, row: usize) -> &[(u32, W)] {
        &self.entries[self.starts[row] as usize..self.starts[row + 1] as usize]
    }
}

impl<W> Default for Elimination<W> {
    fn default() -> Self {
        Self {
            blocks: Blocks::default(),
            leading: Vec::new(),
            lower: Triangle::new(),
            upper: Triangle::new(),
            inverse_pivots: Vec::new(),
            exits: Vec::new(),
            row: Vec::new(),
            occupied: BitQueue::default(),
            operations: 0,
        }
    }
}

/// Keeps the factors within a few hundred megabytes.
const MAX_ENTRIES: usize = 20_000_000;

impl<W: Field> Elimination<W> {
    /// Factors the chain of the rows in `policy`, in at most `budget` multiplications. The component is one
    /// of `mdp`.
    pub(crate) fn factor<V: Number>(
        &mut self,
        mdp: &Mdp<V>,
        component: &Component<W>,
        policy: &[u32],
        budget: usize,
        cancel: &CancelToken,
    ) -> Result<(), Failure> {
        let edges = self.blocks.find(component, policy, cancel)?;
        self.operations = edges;
        let sccs = &self.blocks.sccs;
        let leaves = |&state: &u32| {
            let row = &component.rows[policy[state as usize] as usize];
            row.exit != W::NOTHING
                || component.columns_of(row).iter().any(|&to| !sccs.together(state, to))
        };
        if !sccs.components().all(|states| states.iter().any(leaves)) {
            return Err(Failure::Closed);
        }
        if sccs.ranges().any(|block| block.len() >= WORTH_ORDERING) {
            // The order of the search often does. It gets about the time that finding a better one would take.
            if mdp.ranks.get().is_none() {
                let trial = 20 * edges + 4 * mdp.matrix.all_successors().len();
                match self.eliminate(component, policy, trial.min(budget), cancel) {
                    Err(Failure::OverBudget) if trial < budget => {}
                    done => return done,
                }
            }
            let ranks = mdp.ranks(cancel)?;
            self.blocks.sort(|state| ranks[component.states[state as usize] as usize]);
        }
        self.eliminate(component, policy, budget, cancel)
    }

    fn eliminate(
        &mut self,
        component: &Component<W>,
        policy: &[u32],
        budget: usize,
        cancel: &CancelToken,
    ) -> Result<(), Failure> {
        self.lower.clear();
        self.upper.clear();
        self.inverse_pivots.clear();
        self.exits.clear();
        self.leading.clear();
        self.row.resize(self.row.len().max(policy.len()), W::NOTHING);
        self.occupied.reserve(policy.len());
        let (blocks, mut done) = (std::mem::take(&mut self.blocks), Ok(()));
        for block in blocks.sccs.ranges() {
            done = blocks.sccs.order[block.clone()].iter().try_for_each(|&state| {
                let chosen = &component.rows[policy[state as usize] as usize];
                let entries =
                    component.entries(chosen).map(|(to, chance)| (blocks.positions[to], chance));
                self.add_row(entries, chosen.exit.clone(), block.start)?;
                if self.operations > budget || self.entries() > MAX_ENTRIES {
                    return Err(Failure::OverBudget);
                }
                Ok(cancel.poll()?)
            });
            if done.is_err() {
                break;
            }
        }
        self.blocks = blocks;
        done
    }

    /// Eliminates the earlier states of its block, which starts at `block`, from the next state's row.
    #[inline(always)]
    fn add_row<'a>(
        &mut self,
        entries: impl Iterator<Item = (u32, &'a W)>,
        mut exit: W,
        block: usize,
    ) -> Result<(), Failure>
    where
        W: 'a,
    {
        let Self {
            lower, upper, inverse_pivots, exits, leading, row, occupied, operations, ..
        } = self;
        let (own, first) = (exits.len(), upper.entries.len());
        for (column, probability) in entries {
            if (column as usize) < block {
                exit.increase(probability);
                lower.entries.push((column, probability.clone()));
            } else {
                row[column as usize].increase(probability);
                occupied.insert(column as usize);
            }
        }
        let mut from = block;
        while let Some(column) = occupied.pop_from(from) {
            from = column;
            let weight = std::mem::replace(&mut row[column], W::NOTHING);
            if column < own {
                let earlier = upper.row(column);
                for (later, probability) in earlier {
                    row[*later as usize].accumulate(&weight, probability);
                }
                for (at, &(later, _)) in earlier[..leading[column] as usize].iter().enumerate() {
                    occupied.insert(later as usize);
                    // The present row inherits the earlier one's further columns, so later rows will come
                    // to those by way of it (Eisenstat and Liu).
                    if later as usize == own {
                        leading[column] = at as u32 + 1;
                    }
                }
                exit.accumulate(&weight, &exits[column]);
                *operations += earlier.len() + 2;
                lower.entries.push((column as u32, weight));
            } else if column > own {
                upper.entries.push((column as u32, weight));
            }
        }
        let later = &mut upper.entries[first..];
        let mut pivot = sum(later);
        pivot.increase(&exit);
        let inverse = pivot.inverse().ok_or(Failure::Closed)?;
        later.iter_mut().for_each(|(_, weight)| *weight = weight.scaled(&inverse));
        *operations += 2 * later.len() + 4;
        leading.push(later.len() as u32);
        exits.push(exit.scaled(&inverse));
        inverse_pivots.push(inverse);
        lower.end_row();
        upper.end_row();
        Ok(())
    }

    /// Turns what each state pays for one step into what it pays until the chain leaves.
    pub(crate) fn solve(&self, values: &mut [W]) {
        let with_row = |triangle: &Triangle<W>, at: usize, ordered: &[W]| {
            let mut sum = ordered[at].clone();
            for (column, weight) in triangle.row(at) {
                sum.accumulate(weight, &ordered[*column as usize]);
            }
            sum
        };
        let order = &self.blocks.sccs.order;
        let mut ordered: Vec<_> =
            order.iter().map(|&state| values[state as usize].clone()).collect();
        for block in self.blocks.sccs.ranges() {
            for at in block.clone() {
                ordered[at] = with_row(&self.lower, at, &ordered).scaled(&self.inverse_pivots[at]);
            }
            // The last state of a block leads to no later one.
            for at in (block.start..block.end - 1).rev() {
                ordered[at] = with_row(&self.upper, at, &ordered);
            }
        }
        order.iter().zip(ordered).for_each(|(&state, value)| values[state as usize] = value);
    }

    /// The multiplications of one [`Self::solve`].
    pub(crate) fn entries(&self) -> usize {
        self.lower.entries.len() + self.upper.entries.len() + 2 * self.exits.len()
    }
}

/// Adds up by halves, so that a term goes through at most 8 roundings and one for each halving.
fn sum<W: Field>(entries: &[(u32, W)]) -> W {
    let mut total = W::NOTHING;
    if entries.len() <= 8 {
        entries.iter().for_each(|(_, weight)| total.increase(weight));
    } else {
        let (left, right) = entries.split_at(entries.len() / 2);
        total = sum(left);
        total.increase(&sum(right));
    }
    total
}
