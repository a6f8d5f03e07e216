//! Iteration from both sides, for a component that is too tangled to eliminate.
//!
//! After any updates, each state's value is `earned` plus a mix, of total weight `staying`, of the
//! values of the component's states. So those values lie between the least and the greatest of
//! `earned / (1 - staying)` (Quatmann and Katoen, *Sound value iteration*, 2018). Both are kept rounded
//! down and rounded up.

use lacuna_quotient::{CancelToken, Cancelled};

use crate::component::Component;

#[derive(Debug, Default)]
pub(crate) struct IntervalIteration {
    /// For each state: `earned` from below and above, then `staying` from below and above.
    lanes: Vec<[f64; 4]>,
    least: f64,
    greatest: f64,
}

impl IntervalIteration {
    pub(crate) fn start(&mut self) {
        self.lanes.clear();
        (self.least, self.greatest) = (0.0, f64::INFINITY);
    }

    /// Sweeps until every state is known to the relative `precision`, at most `sweeps` times, and returns
    /// whether it is. Each state has one row, whose constant is between its `constants`; none is negative.
    pub(crate) fn run(
        &mut self,
        component: &Component<f64>,
        constants: [&[f64]; 2],
        row_error: f64,
        precision: f64,
        sweeps: usize,
        cancel: &CancelToken,
    ) -> Result<bool, Cancelled> {
        // They are only filled here, as most components are eliminated before any sweep.
        let missing = self.lanes.len()..component.len();
        self.lanes.reserve(missing.len());
        cancel.for_each(missing, |_| self.lanes.push([0.0, 0.0, 1.0, 1.0]))?;
        let rounding = [1.0 - row_error, 1.0 + row_error, 1.0 - row_error, 1.0 + row_error];
        for sweep in 1..=sweeps {
            for (state, row) in component.rows.iter().enumerate() {
                cancel.poll_round(state)?;
                let mut sums = [constants[0][state], constants[1][state], 0.0, 0.0];
                for (column, probability) in component.entries(row) {
                    sums.iter_mut()
                        .zip(self.lanes[column])
                        .for_each(|(sum, lane)| *sum += probability * lane);
                }
                self.lanes[state] = std::array::from_fn(|lane| sums[lane] * rounding[lane]);
            }
            if sweep % 4 == 0 && self.is_within(precision) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_within(&mut self, precision: f64) -> bool {
        if self.lanes.iter().any(|lanes| lanes[3] >= 1.0) {
            return false;
        }
        let ratios = |earned: usize| {
            self.lanes.iter().map(move |lanes| lanes[earned] / (1.0 - lanes[earned + 2]))
        };
        let (least, greatest) =
            (ratios(0).fold(f64::INFINITY, f64::min), ratios(1).fold(0.0, f64::max));
        self.least = self.least.max(least * (1.0 - 4.0 * f64::EPSILON));
        self.greatest = self.greatest.min(greatest * (1.0 + 4.0 * f64::EPSILON));
        (0..self.lanes.len())
            .map(|state| self.ends(state))
            .all(|[low, high]| high - low <= precision * low + 1e-250)
    }

    /// The least and the greatest value that the state may have.
    pub(crate) fn ends(&self, state: usize) -> [f64; 2] {
        let [earned_low, earned_high, staying_low, staying_high] = self.lanes[state];
        [
            (earned_low + staying_low * self.least) * (1.0 - 2.0 * f64::EPSILON),
            (earned_high + staying_high * self.greatest) * (1.0 + 2.0 * f64::EPSILON),
        ]
    }
}
