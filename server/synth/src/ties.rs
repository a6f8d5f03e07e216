//! Exact answers about whole sub-families, for when their bound in doubles ties with a constraint's.

use std::sync::{Arc, Mutex};

use lacuna_checker::{Bounds, Mdp, Solver};
use lacuna_model::HoleId;
use lacuna_quotient::{Exact, Family, Number, Quotient, Stop};

use crate::pool::lock;
use crate::problem::{Problem, unfold};
use crate::search::Search;
use crate::worker::Worker;

/// The goals' MDPs in rationals, built when first needed.
#[derive(Default)]
pub(crate) struct ExactMdps(Mutex<Option<Arc<[Mdp<Exact>]>>>);

impl Search<'_> {
    /// Empty if they do not fit into memory.
    fn exact_mdps(&self) -> Result<Arc<[Mdp<Exact>]>, Stop> {
        let (problem, mut known) = (self.problem, lock(&self.exact.0));
        let build = || {
            let quotient: Quotient<Exact> =
                self.setting.explore(&problem.family, &problem.measures, Problem::EXTENT)?;
            problem
                .goals
                .iter()
                .map(|goal| unfold(self.setting, &quotient, goal, goal.direction))
                .collect()
        };
        let mdps = match known.take().map_or_else(build, Ok) {
            Err(Stop::Limit(_) | Stop::Memory(_)) => Arc::from([]),
            built => built?,
        };
        Ok(known.insert(mdps).clone())
    }
}

/// One thread's exact solver, and how well it has paid.
#[derive(Default)]
pub(crate) struct Ties {
    solver: Solver<Exact>,
    met: usize,
    failures: usize,
    successes: usize,
}

impl Ties {
    /// An operation on rationals is about this much work.
    const WORK_FACTOR: usize = 100;

    pub(crate) fn work(&self) -> usize {
        Self::WORK_FACTOR * self.solver.work
    }
}

impl Worker<'_> {
    /// Whether rationals show that all of `family` breaks constraint `goal`, where doubles gave `least`.
    pub(crate) fn refutes_exactly(
        &mut self,
        goal: usize,
        family: &Family,
        least: f64,
    ) -> Result<bool, Stop> {
        /// Rounding alone does not lower a bound by more.
        const TIE: f64 = 1e-9;
        let (search, ties) = (self.search, &mut self.ties);
        let (Some(limit), accuracy) = (
            search.problem.goals.get(goal).and_then(|goal| goal.limit.as_ref()),
            search.problem.quotient.accuracy,
        ) else {
            return Ok(false);
        };
        let enough = search.enough(goal);
        let scale =
            if enough.abs() < f64::MIN_POSITIVE && least != 0.0 { 1e-3 } else { enough.abs() };
        let tied = enough - least < TIE * scale || accuracy.out_of_range;
        if !tied || accuracy.irrational || !limit.cost.is_exact() {
            return Ok(false);
        }
        // Where the best member really is at the bound, every family above it ties and none is refuted.
        ties.met += 1;
        if ties.failures > 4 + 4 * ties.successes + ties.met / 32 {
            return Ok(false);
        }
        let (mdps, Some(cost)) = (search.exact_mdps()?, limit.cost.rational()) else {
            return Ok(false);
        };
        let Some(mdp) = mdps.get(goal) else { return Ok(false) };
        let mut bounds = Bounds::trivial(mdp);
        ties.solver.raise(mdp, family, &mut bounds, &Exact::INFINITY, search.setting.cancel)?;
        let refuted = !limit.admits(bounds.least_cost().cmp(&Exact::from_rational(cost)));
        *if refuted { &mut ties.successes } else { &mut ties.failures } += 1;
        Ok(refuted)
    }

    /// A hole on which some goal's exact chain may depend, within `family`.
    pub(crate) fn exactly_relevant_hole(
        &mut self,
        family: &Family,
    ) -> Result<Option<HoleId>, Stop> {
        let Some(any) = family.open_holes().next() else { return Ok(None) };
        let mdps = self.search.exact_mdps()?;
        for mdp in mdps.iter() {
            if let Some(hole) =
                self.ties.solver.relevant_hole(mdp, family, self.search.setting.cancel)?
            {
                return Ok(Some(hole));
            }
        }
        Ok(mdps.is_empty().then_some(any))
    }
}
