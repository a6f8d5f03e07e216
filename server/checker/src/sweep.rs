//! One step of value iteration from below.
//!
//! If `values` are lower bounds, so is the least of a state's rows under them, rounded down. So the
//! iteration is sound after any number of sweeps and may stop the moment that it has shown enough.

use lacuna_quotient::Number;

use crate::Mdp;
use crate::component::magnitude;
use crate::enabled::Enabled;
use crate::mdp::ROOT;

impl<W: Number> Mdp<W> {
    /// The value of `choice`, less what rounding may have added to terms of both signs.
    fn lower_value(&self, state: u32, choice: u32, values: &[W]) -> W {
        let (mut value, mut size) =
            (self.costs[choice as usize].clone(), magnitude(&self.costs[choice as usize]));
        for (to, probability) in self.row(state, choice) {
            value.add_product(probability, &values[to as usize]);
            size += magnitude(probability) * magnitude(&values[to as usize]);
        }
        if size < f64::INFINITY {
            value.add(&W::from_f64(-self.summary.row_error * size));
        }
        value
    }

    /// The best of the state's enabled choices, with a lower bound on its value.
    #[inline(always)]
    fn best_choice(&self, enabled: &Enabled, state: u32, values: &[W]) -> (u32, W) {
        let (choices, successors) = (enabled.choices(self, state), self.all_successors(state));
        if state == ROOT
            || (W::ROUNDING > 0.0 && self.summary.has_positive && self.summary.has_negative)
        {
            return self.best_choice_with_care(enabled, state, values);
        }
        // With terms of one sign the error is relative to the value, so lowering keeps the order.
        let (mut choice, mut value) = (choices.clone().next().unwrap_or(0), W::INFINITY);
        for other in choices {
            // A NaN, from infinities of both signs, is never less, and so counts as infinite.
            let other_value = self.value(successors, other, values);
            let better = other_value < value;
            choice = std::hint::select_unpredictable(better, other, choice);
            value = if better { other_value } else { value };
        }
        if W::ROUNDING > 0.0 {
            let error = if self.summary.has_negative {
                self.summary.row_error
            } else {
                -self.summary.row_error
            };
            value = value.times(&W::from_f64(1.0 + error));
        }
        (choice, value)
    }

    #[inline(never)]
    fn best_choice_with_care(&self, enabled: &Enabled, state: u32, values: &[W]) -> (u32, W) {
        let choices = enabled.choices(self, state);
        let none = (choices.clone().next().unwrap_or(0), W::INFINITY);
        let valued = choices.map(|choice| match state {
            ROOT => (choice, values[self.worst_start(choice, values) as usize].clone()),
            _ => (choice, self.lower_value(state, choice, values)),
        });
        valued.fold(none, |best, next| if next.1 < best.1 { next } else { best })
    }

    /// Raises the value of each of `states` in turn, and notes its best choice. Returns the sum of the
    /// finite rises.
    pub(crate) fn sweep(
        &self,
        enabled: &Enabled,
        states: &[u32],
        values: &mut [W],
        policy: &mut [u32],
    ) -> f64 {
        let mut rise = 0.0;
        for &state in states {
            let (choice, value) = self.best_choice(enabled, state, values);
            policy[state as usize] = choice;
            let old = &mut values[state as usize];
            if value > *old {
                if W::ROUNDING > 0.0 && value.is_finite() && old.is_finite() {
                    rise += value.to_f64() - old.to_f64();
                }
                *old = value;
            }
        }
        rise
    }
}
