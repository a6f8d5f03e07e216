//! One step of value iteration from below.
//!
//! If `values` are lower bounds, so is the least of a state's rows under them, rounded down. So the
//! iteration is sound after any number of sweeps and may stop the moment that it has shown enough.

use lacuna_quotient::Number;

use crate::Mdp;
use crate::component::magnitude;
use crate::enabled::Enabled;
use crate::lanes::sweep_batches;
use crate::mdp::ROOT;

/// What a sweep changes.
pub(crate) struct Sweep<'a, W> {
    pub(crate) values: &'a mut [W],
    /// For each state, the choice that looked best.
    pub(crate) policy: &'a mut [u32],
    /// The sum of the finite rises.
    pub(crate) rise: f64,
}

impl<W: Number> Sweep<'_, W> {
    #[inline(always)]
    pub(crate) fn record(&mut self, state: u32, choice: u32, value: W) {
        self.policy[state as usize] = choice;
        let old = &mut self.values[state as usize];
        if W::ROUNDING > 0.0 {
            let rise = value.to_f64() - old.to_f64();
            let rise = if rise > 0.0 { rise } else { 0.0 };
            self.rise += if rise < f64::INFINITY { rise } else { 0.0 };
        }
        *old = if value > *old { value } else { old.clone() };
    }
}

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
        if state == ROOT || self.may_cancel() {
            return self.best_choice_with_care(enabled, state, values);
        }
        let (mut choice, mut value) = (choices.clone().next().unwrap_or(0), W::INFINITY);
        for other in choices {
            // A NaN, from infinities of both signs, is never less, and so counts as infinite.
            let other_value = self.value(successors, other, values);
            let better = other_value < value;
            choice = std::hint::select_unpredictable(better, other, choice);
            value = if better { other_value } else { value };
        }
        (choice, self.lowered(&value))
    }

    /// Whether terms of both signs are added up in doubles.
    #[inline(always)]
    fn may_cancel(&self) -> bool {
        W::ROUNDING > 0.0 && self.summary.has_positive && self.summary.has_negative
    }

    /// A row's value, less what rounding may have added to terms of one sign. That error is relative to the
    /// value, so lowering keeps the order of the rows.
    #[inline(always)]
    pub(crate) fn lowered(&self, value: &W) -> W {
        let sign = if self.summary.has_negative { 1.0 } else { -1.0 };
        if W::ROUNDING > 0.0 {
            value.times(&W::from_f64(1.0 + sign * self.summary.row_error))
        } else {
            value.clone()
        }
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

    /// Raises the value of `state`, and notes its best choice.
    #[inline(always)]
    pub(crate) fn sweep_state(&self, enabled: &Enabled, state: u32, sweep: &mut Sweep<W>) {
        let (choice, value) = self.best_choice(enabled, state, sweep.values);
        sweep.record(state, choice, value);
    }

    /// Sweeps each of `states` in turn. Returns the sum of the finite rises.
    pub(crate) fn sweep(
        &self,
        enabled: &Enabled,
        states: &[u32],
        values: &mut [W],
        policy: &mut [u32],
    ) -> f64 {
        let mut sweep = Sweep { values, policy, rise: 0.0 };
        if self.is_layered() && !self.may_cancel() {
            sweep_batches(self, enabled, states, &mut sweep);
        } else {
            states.iter().for_each(|&state| self.sweep_state(enabled, state, &mut sweep));
        }
        sweep.rise
    }
}
