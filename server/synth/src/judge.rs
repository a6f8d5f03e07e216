//! Deciding one realization: on the quotient in doubles, and where those leave it open, on its own chain.

use lacuna_checker::Enclosure;
use lacuna_model::{Direction, Realization, Span};
use lacuna_quotient::Stop;

use crate::filled::{Filled, Quantity, all_hold};
use crate::node::View;
use crate::problem::Problem;
use crate::worker::Worker;

/// What became of a realization. One that is good enough has been offered to the incumbent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// It is decided, and so is every realization that has the same chains in the goals' MDPs.
    Clear,
    /// It is decided, by so little that rows which are equal as doubles may not stand for each other.
    Narrow,
    /// It is too near to the bound of this constraint to tell.
    Open(Span),
}

impl Worker<'_> {
    /// Judges `realization`. With `thorough`, all the goals that it clearly fails end up in `violated`, and
    /// otherwise just the first.
    pub(crate) fn judge(
        &mut self,
        views: &[View],
        realization: &Realization,
        thorough: bool,
    ) -> Result<Verdict, Stop> {
        let search = self.search;
        let (accuracy, precision) =
            (search.problem.quotient.accuracy, search.setting.options.precision / 4.0);
        let (mut cost, mut doubts) = (0.0, Vec::new());
        self.violated.clear();
        self.counts.chains += 1;
        for (at, (goal, view)) in search.problem.goals.iter().zip(views).enumerate() {
            if accuracy.out_of_range {
                doubts.push(at);
                continue;
            }
            let enclosure =
                self.chains.cost(&view.mdp, realization, precision, search.setting.cancel)?;
            self.counts.chain_solves += 1;
            self.counts.chain_states += self.chains.states() as u64;
            let meets = match &goal.limit {
                Some(limit) => Quantity::enclosed(enclosure, accuracy.irrational)
                    .compare(&limit.cost)
                    .map(|to| limit.admits(to)),
                None if enclosure.low >= search.incumbent.improves() => Some(false),
                None => {
                    cost = enclosure.middle();
                    enclosure.is_within(precision).then_some(true)
                }
            };
            match meets {
                Some(true) => {}
                Some(false) => {
                    search.clues.failed(at, realization, enclosure.low);
                    self.violated.push(at)
                }
                None => doubts.push(at),
            }
            if !thorough && !self.violated.is_empty() {
                break;
            }
        }
        if !self.violated.is_empty() {
            Ok(Verdict::Clear)
        } else if doubts.is_empty() {
            search.offer(realization, cost);
            Ok(Verdict::Clear)
        } else {
            self.judge_alone(realization, &doubts, cost)
        }
    }

    /// Settles the goals in `doubts` on the filled-in program. `cost` is the objective's, unless that is in doubt.
    pub(crate) fn judge_alone(
        &mut self,
        realization: &Realization,
        doubts: &[usize],
        mut cost: f64,
    ) -> Result<Verdict, Stop> {
        /// The work of building and solving a transition, perhaps exactly.
        const WORK_PER_TRANSITION: usize = 200;
        let search = self.search;
        let mut filled =
            Filled::new(search.setting, realization, &search.problem.measures, Problem::EXTENT)?;
        self.other_work += WORK_PER_TRANSITION * (filled.chain.matrix.entries() + 100);
        if filled.is_ill_formed() {
            return Ok(Verdict::Narrow);
        }
        let mut open = None;
        for goal in doubts.iter().map(|&at| &search.problem.goals[at]) {
            let threshold = goal.limit.as_ref().map(|limit| match goal.direction {
                Direction::Min => limit.cost.clone(),
                Direction::Max => lacuna_model::Real::from(0).minus(&limit.cost),
            });
            let mut costs = filled.values(&goal.measure, goal.span, threshold.as_ref(), false)?;
            if goal.direction == Direction::Max {
                costs.iter_mut().for_each(|value| *value = value.negated());
            }
            let meets = match &goal.limit {
                Some(limit) => all_hold(
                    costs.iter().map(|cost| Some(limit.admits(cost.compare(&limit.cost)?))),
                ),
                None => {
                    let worst = costs
                        .iter()
                        .map(|cost| cost.enclosure)
                        .fold(Enclosure::point(f64::NEG_INFINITY), Enclosure::max);
                    cost = worst.middle();
                    Some(worst.low < search.incumbent.improves())
                }
            };
            match meets {
                Some(true) => {}
                Some(false) => return Ok(Verdict::Narrow),
                None => open = Some(goal.span),
            }
        }
        if open.is_none() {
            search.offer(realization, cost);
        }
        self.open_cost = cost;
        Ok(open.map_or(Verdict::Narrow, Verdict::Open))
    }
}
