//! A counted number of steps through a chain, each rounded towards one end.

use lacuna_quotient::{CancelToken, Cancelled, Number, Quotient};

use crate::component::magnitude;

/// Which way errors go.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Low,
    High,
}

/// A sum whose terms are smaller than this may have lost them to underflow.
const UNDERFLOW: f64 = 1e-150;

pub(crate) struct Stepper<'a, W> {
    chain: &'a Quotient<W>,
    /// 1 for the high end and -1 for the low one.
    sign: f64,
    /// No value is greater.
    pub(crate) most: W,
    cancel: &'a CancelToken,
}

impl<'a, W: Number> Stepper<'a, W> {
    pub(crate) fn new(chain: &'a Quotient<W>, end: End, cancel: &'a CancelToken) -> Self {
        let sign = match end {
            End::Low => -1.0,
            End::High => 1.0,
        };
        Self { chain, sign, most: W::INFINITY, cancel }
    }

    /// Takes `steps` steps back from `values`, earning `rewards` if there are any. A state for which
    /// `ends` has a value keeps that one.
    pub(crate) fn repeat(
        &self,
        mut values: Vec<W>,
        steps: u64,
        rewards: &[W],
        ends: impl Fn(usize) -> Option<W>,
    ) -> Result<Vec<W>, Cancelled> {
        let mut next = values.clone();
        for _ in 0..steps {
            for (state, next) in next.iter_mut().enumerate() {
                self.cancel.poll_round(if W::ROUNDING > 0.0 { state } else { 0 })?;
                *next = ends(state).unwrap_or_else(|| self.step(state as u32, rewards, &values));
            }
            // Each step applies the same function, so what one leaves unchanged, all do.
            if next == values {
                break;
            }
            std::mem::swap(&mut values, &mut next);
        }
        Ok(values)
    }

    #[inline]
    fn step(&self, state: u32, rewards: &[W], values: &[W]) -> W {
        let matrix = &self.chain.matrix;
        let (choice, successors) = (matrix.shape(state).choices.start, matrix.successors(state));
        let reward = rewards.get(choice as usize).unwrap_or(&W::ZERO).clone();
        let first = &values[successors[0] as usize];
        if reward == W::ZERO && successors.iter().all(|&to| values[to as usize] == *first) {
            return first.clone();
        }
        let (mut size, mut sum) = (magnitude(&reward), reward);
        for (successor, probability) in matrix.row(state, choice) {
            let value = &values[successor as usize];
            sum.add_product(probability, value);
            size += magnitude(probability) * magnitude(value);
        }
        if W::ROUNDING > 0.0 {
            let roundings =
                f64::from(self.chain.accuracy.roundings) + successors.len() as f64 + 4.0;
            let error =
                if size < UNDERFLOW { UNDERFLOW } else { 1.01 * roundings * W::ROUNDING * size };
            sum.add(&W::from_f64(self.sign * error));
        }
        if sum > self.most { self.most.clone() } else { sum }
    }
}
