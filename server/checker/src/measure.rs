//! Any measure, on the chain of one realization that was built on its own.

use lacuna_model::{Direction, Measure, Span, Steps};
use lacuna_quotient::{
    CancelToken, Exact, Family, Limits, Number, Quotient, SelectorId, StateId, Stop,
};

use crate::mdp::ROOT;
use crate::steps::{End, Stepper};
use crate::{Bounds, ChainSolver, Enclosure, Mdp, Solver, Unfolding};

/// A question about a chain.
pub struct Chain<'a, W> {
    /// The quotient of one well-formed realization, built for `measure` among others.
    pub quotient: &'a Quotient<W>,
    /// The quantity.
    pub measure: &'a Measure,
    /// The place of its property.
    pub span: Span,
    /// How large it may get.
    pub limits: &'a Limits,
    /// Stops it.
    pub cancel: &'a CancelToken,
}

impl Chain<'_, f64> {
    /// The measure in each initial state, to the relative `precision` where doubles allow.
    pub fn enclose(&self, precision: f64) -> Result<Vec<Enclosure>, Stop> {
        let tail = match self.unbounded_part()? {
            Some(mdp) => {
                ChainSolver::default().costs(&mdp, &Default::default(), precision, self.cancel)?
            }
            None => Vec::new(),
        };
        if !self.counts_steps() {
            return Ok(tail);
        }
        if self.quotient.accuracy.out_of_range {
            return Ok(vec![Enclosure::UNKNOWN; self.starts().len()]);
        }
        let low = self.step_back(End::Low, tail.iter().map(|value| value.low).collect())?;
        let high = self.step_back(End::High, tail.iter().map(|value| value.high).collect())?;
        Ok(low
            .into_iter()
            .zip(high)
            .map(|(low, high)| Enclosure { low, high, open: false })
            .collect())
    }
}

impl Chain<'_, Exact> {
    /// The measure in each initial state.
    pub fn solve(&self) -> Result<Vec<Exact>, Stop> {
        let mut tail = Vec::new();
        if let Some(mdp) = self.unbounded_part()? {
            let mut bounds = Bounds::trivial(&mdp);
            Solver::default().raise(
                &mdp,
                &Family::new(&[]),
                &mut bounds,
                &Exact::INFINITY,
                self.cancel,
            )?;
            let starts = mdp.successors(ROOT, mdp.choices(ROOT).start);
            tail.extend(starts.map(|start| bounds.values[start as usize].clone()));
        }
        if self.counts_steps() { self.step_back(End::Low, tail) } else { Ok(tail) }
    }
}

impl<W: Number> Chain<'_, W> {
    fn starts(&self) -> &[StateId] {
        self.quotient.initial[0].as_deref().unwrap_or_default()
    }

    fn counts_steps(&self) -> bool {
        match self.measure {
            Measure::Probability { steps, .. } => *steps != Steps::default(),
            Measure::Reward { .. } => false,
            Measure::Cumulative { .. } | Measure::Instantaneous { .. } => true,
        }
    }

    /// What is left to ask once no more steps are counted, from each state in which that may be.
    fn unbounded_part(&self) -> Result<Option<Mdp<W>>, Stop> {
        let mut measure = self.measure.clone();
        match &mut measure {
            Measure::Probability { steps: Steps { first, last: None }, .. } => *first = 0,
            Measure::Reward { .. } => {}
            _ => return Ok(None),
        }
        let all: Vec<_> = (0..self.quotient.states())
            .take_while(|_| self.counts_steps())
            .map(StateId::new)
            .collect();
        let starts = if self.counts_steps() { &all } else { self.starts() };
        let Self { quotient, span, limits, cancel, .. } = *self;
        let unfolding = Unfolding {
            quotient,
            measure: &measure,
            span,
            direction: Direction::Min,
            limits,
            cancel,
        };
        Ok(Some(unfolding.run_from(
            [Some(starts)].into_iter(),
            SelectorId::TRIVIAL,
            quotient.rewards(&measure).unwrap_or_default(),
        )?))
    }

    /// Goes back from the last step that is counted to the first. `tail` is the unbounded part.
    fn step_back(&self, end: End, tail: Vec<W>) -> Result<Vec<W>, Stop> {
        let quotient = self.quotient;
        let states = 0..quotient.states();
        let mut stepper = Stepper::new(quotient, end, self.cancel);
        let rewards = quotient.rewards(self.measure).unwrap_or_default();
        let values = match self.measure {
            Measure::Probability { stay, target, steps, negated } => {
                let [stay, target] = [stay, target].map(|label| {
                    let holds = quotient.label(label);
                    states
                        .clone()
                        .map(|state| holds[quotient.choices(StateId::new(state)).start])
                        .collect::<Vec<_>>()
                });
                let verdict = |hit: bool| if hit != *negated { W::ONE } else { W::ZERO };
                stepper.most = W::ONE;
                let values = match steps.last {
                    Some(last) => {
                        let values = states.map(|state| verdict(target[state])).collect();
                        let ends = |state: usize| {
                            (target[state] || !stay[state]).then(|| verdict(target[state]))
                        };
                        stepper.repeat(values, last - steps.first, &[], ends)?
                    }
                    None => tail,
                };
                stepper.repeat(values, steps.first, &[], |state| {
                    (!stay[state]).then(|| verdict(false))
                })?
            }
            Measure::Cumulative { steps, .. } => {
                stepper.repeat(vec![W::ZERO; states.len()], *steps, rewards, |_| None)?
            }
            Measure::Instantaneous { step, .. } => {
                let values = stepper.repeat(vec![W::ZERO; states.len()], 1, rewards, |_| None)?;
                stepper.repeat(values, *step, &[], |_| None)?
            }
            Measure::Reward { .. } => return Ok(tail),
        };
        Ok(self.starts().iter().map(|start| values[start.index()].clone()).collect())
    }
}
