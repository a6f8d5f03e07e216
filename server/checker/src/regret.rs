//! What each option would cost the best policy of a sub-family. It only guides the search.

use lacuna_model::{HoleId, OptionId};
use lacuna_quotient::Family;

use crate::enabled::Enabled;
use crate::mdp::{FIRST, ROOT};
use crate::{Bounds, Mdp, Solver};

/// For each option, an estimate of how much the bound would rise if its hole were fixed to it: the sum,
/// over the states, of the policy's expected visits times what the option loses there.
#[derive(Debug, Default)]
pub struct Regrets {
    /// Indexed by [`Family::slots`].
    pub by_slot: Vec<f64>,
    /// For each hole, whether the choice in some reachable state still depends on it.
    pub matters: Vec<bool>,
    visits: Vec<f64>,
    arriving: Vec<f64>,
    /// For each selector that was met, where its blocks start in `losses`.
    starts: Vec<Option<u32>>,
    /// What is lost if all states with one selector take one block.
    losses: Vec<f64>,
    values: Vec<f64>,
    slot_losses: Vec<f64>,
    path: Vec<(HoleId, OptionId)>,
}

/// Visits are counted over this many passes, or until this little probability is left in the model.
const PASSES: usize = 8;
const REMAINDER: f64 = 0.1;

impl Regrets {
    /// Estimates from `bounds`, which `solver` has just raised for `family`.
    pub fn estimate(
        &mut self,
        solver: &mut Solver<f64>,
        mdp: &Mdp<f64>,
        family: &Family,
        bounds: &Bounds<f64>,
    ) {
        solver.work += self.count_visits(mdp, bounds);
        solver.work += self.add_up_losses(&solver.enabled, mdp, bounds);
        self.by_slot.clear();
        self.by_slot.resize(family.slot_count(), 0.0);
        self.slot_losses.resize(family.slot_count(), f64::INFINITY);
        self.matters.clear();
        self.matters.resize(family.holes().len(), false);
        let Self { starts, losses, slot_losses, by_slot, matters, path, .. } = self;
        for (selector, start) in mdp.selectors.as_slice().iter().zip(starts) {
            let Some(start) = *start else { continue };
            let open = || selector.holes().iter().copied().filter(|&hole| family.count(hole) > 1);
            selector.for_each_path(family, path, &mut |block, options| {
                let loss = losses[start as usize + block];
                for hole in open() {
                    let least = &mut slot_losses[family.slots(hole)];
                    let tested = options.iter().find(|(tested, _)| *tested == hole);
                    matters[hole.index()] |= tested.is_some();
                    let range = tested.map_or(0..least.len(), |(_, at)| at.index()..at.index() + 1);
                    least[range].iter_mut().for_each(|least| *least = least.min(loss));
                    solver.work += 4;
                }
            });
            for slot in open().flat_map(|hole| family.slots(hole)) {
                by_slot[slot] += std::mem::replace(&mut slot_losses[slot], f64::INFINITY);
            }
        }
    }

    /// Fills `losses`, and returns the work done.
    fn add_up_losses(&mut self, enabled: &Enabled, mdp: &Mdp<f64>, bounds: &Bounds<f64>) -> usize {
        let Self { starts, losses, values, visits, .. } = self;
        starts.clear();
        starts.resize(mdp.selectors.as_slice().len(), None);
        losses.clear();
        // An invalid or unbounded choice counts as a large loss, so that its visits still weigh.
        let sizes = bounds.order.iter().map(|&state| bounds.values[state as usize].abs());
        let scale =
            sizes.fold(0.0, |most, size| if size > most && size < f64::MAX { size } else { most });
        let cap = if scale > 0.0 { 100.0 * scale } else { 1.0 };
        let mut work = 2 * bounds.order.len();
        for &state in &bounds.order {
            let blocks = enabled.blocks(mdp, state);
            if blocks.len() == 1 {
                continue;
            }
            let start =
                *starts[mdp.matrix.shape(state).selector.index()].get_or_insert_with(|| {
                    losses.resize(losses.len() + mdp.choices(state).len(), 0.0);
                    (losses.len() - mdp.choices(state).len()) as u32
                });
            let visits = visits[state as usize];
            if visits == 0.0 {
                continue;
            }
            let successors = mdp.all_successors(state);
            work += blocks.len() + enabled.entries(mdp, state);
            values.clear();
            values.extend(enabled.choices(mdp, state).map(|choice| match state {
                ROOT => bounds.values[mdp.worst_start(choice, &bounds.values) as usize],
                _ => mdp.value(successors, choice, &bounds.values),
            }));
            let best = values
                .iter()
                .fold(f64::INFINITY, |best, &value| if value < best { value } else { best });
            for (&block, &value) in blocks.iter().zip(&*values).filter(|(_, value)| **value > best)
            {
                losses[(start + block) as usize] += visits * (value - best).min(cap);
            }
        }
        work
    }

    /// Pushes probability from the root along the policy. Returns the work done.
    fn count_visits(&mut self, mdp: &Mdp<f64>, bounds: &Bounds<f64>) -> usize {
        let Self { visits, arriving, .. } = self;
        for list in [&mut *visits, &mut *arriving] {
            list.clear();
            list.resize(mdp.states(), 0.0);
        }
        arriving[ROOT as usize] = 1.0;
        let mut work = 0;
        for _ in 0..PASSES {
            for &state in bounds.order.iter().rev() {
                let mass = std::mem::take(&mut arriving[state as usize]);
                let choice = bounds.policy[state as usize];
                if mass == 0.0 || !mdp.choices(state).contains(&choice) {
                    continue;
                }
                visits[state as usize] += mass;
                if state == ROOT {
                    arriving[mdp.worst_start(choice, &bounds.values) as usize] += mass;
                    continue;
                }
                let row = mdp.row(state, choice);
                work += row.len();
                row.for_each(|(to, probability)| arriving[to as usize] += mass * probability);
            }
            work += bounds.order.len();
            if arriving[..FIRST as usize].iter().sum::<f64>() > 1.0 - REMAINDER || bounds.acyclic {
                break;
            }
        }
        work
    }
}
