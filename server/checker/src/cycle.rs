//! Enclosing the values in one strongly connected component of a chain, where no term is negative.

use lacuna_quotient::{CancelToken, Cancelled, Number};

use crate::Mdp;
use crate::component::Component;
use crate::elimination::{Elimination, System};
use crate::field::Failure;
use crate::interval_iteration::IntervalIteration;

/// Its buffers are reused.
#[derive(Debug, Default)]
pub(crate) struct Cycle {
    pub(crate) component: Component<f64>,
    /// For each state, from below and from above: before a solve its row's constant, after one its value.
    pub(crate) values: [Vec<f64>; 2],
    pub(crate) work: usize,
    policy: Vec<u32>,
    elimination: Elimination<f64>,
    iteration: IntervalIteration,
}

/// Up to this size, elimination is quick whatever the graph.
const SMALL: usize = 150;

impl Cycle {
    /// Aims to add at most `precision` to the relative width that the constants have `inherited`. Returns
    /// `false` if doubles are not up to it.
    ///
    /// Elimination and iteration get growing budgets in turn, so that it takes a small multiple of the time
    /// of the better one.
    pub(crate) fn solve(
        &mut self,
        mdp: &Mdp<f64>,
        inherited: f64,
        precision: f64,
        cancel: &CancelToken,
    ) -> Result<bool, Cancelled> {
        let Self { component, values, work, policy, elimination, iteration } = self;
        let (states, entries, row_error) =
            (component.len(), component.columns.len(), mdp.summary.row_error);
        *work += 4 * entries;
        if component.rows.len() < states {
            return Ok(false);
        }
        policy.clear();
        policy.extend(0..states as u32);
        iteration.start(states);
        let (mut sweeps, mut budget) = (32, if states > SMALL { 32 * entries } else { usize::MAX });
        loop {
            let factored = elimination.factor(&System { mdp, component, policy, budget, cancel });
            *work += 2 * elimination.operations;
            match factored {
                Ok(()) => break,
                Err(Failure::Cancelled) => return Err(Cancelled),
                Err(Failure::OverBudget) if sweeps as f64 * row_error <= 1e5 * precision => {}
                Err(Failure::OverBudget | Failure::Closed) => return Ok(false),
            }
            *work += 2 * sweeps * entries;
            let constants = [&values[0][..], &values[1]];
            if iteration.run(
                component,
                constants,
                row_error,
                inherited + precision,
                sweeps,
                cancel,
            )? {
                let [lows, highs] = values;
                for (state, (low, high)) in lows.iter_mut().zip(highs).enumerate() {
                    [*low, *high] = iteration.ends(state);
                }
                return Ok(true);
            }
            (sweeps, budget) = (4 * sweeps, entries.saturating_mul(16 * sweeps));
        }
        let error = self.rounding_error(mdp);
        for (end, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let constants = (error > precision).then(|| self.values[end].clone());
            self.elimination.solve(&mut self.values[end], cancel)?;
            let distances = constants
                .map(|constants| self.distances(&constants, &self.values[end], row_error, cancel));
            let distances = distances.transpose()?.unwrap_or_default();
            for (state, value) in self.values[end].iter_mut().enumerate() {
                let distance = distances.get(state).map_or(f64::INFINITY, |it| it * (1.0 + error));
                *value += sign * distance.min(*value * error);
            }
        }
        Ok(true)
    }

    /// The relative error of any solve with the factors.
    ///
    /// A value is a ratio of sums of products with one entry from each row (the matrix-tree theorem). So
    /// changing the entries of one row by a relative δ changes it by at most 2δ. Elimination does that to a
    /// row once for each entry of the factors, by the roundings of a pivot and a few more.
    fn rounding_error(&self, mdp: &Mdp<f64>) -> f64 {
        let (original, own) = (mdp.meaning.original_states, self.component.len());
        let rows = if original > mdp.states() { original } else { own };
        let roundings = ((16 + own.ilog2() as usize) * self.elimination.entries()) as f64;
        (2.0 * (rows as f64 * mdp.summary.row_error + roundings * f64::ROUNDING)).exp_m1()
    }

    /// How far each of `values` is from the truth, up to [`Self::rounding_error`]. With large factors this is
    /// the tighter bound, unless the chain lingers for a very long time.
    ///
    /// The differences solve the chain's own equations, with what each row misses by as its constant. So they
    /// are at most the solution for any greater constants.
    fn distances(
        &self,
        constants: &[f64],
        values: &[f64],
        row_error: f64,
        cancel: &CancelToken,
    ) -> Result<Vec<f64>, Cancelled> {
        let misses =
            self.component.rows.iter().zip(constants).zip(values).map(|((row, constant), own)| {
                let later = self.component.entries(row).map(|(to, chance)| chance * values[to]);
                let value = constant + later.sum::<f64>();
                (value - own).abs() + 2.0 * row_error * (value + own)
            });
        let mut distances: Vec<_> = misses.collect();
        self.elimination.solve(&mut distances, cancel)?;
        Ok(distances)
    }
}
