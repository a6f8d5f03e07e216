//! A whole run: from a sketch and its properties to a confirmed verdict.

use std::sync::mpsc;
use std::time::Duration;

use lacuna_model::{Diagnostic, Program, Property, Severity};
use lacuna_quotient::{CancelToken, Extent, Family, Limits, Stop};

use crate::check::{check_whole, open_tie};
use crate::explain::briefly;
use crate::filled::{Filled, Setting, has_faults};
use crate::findings::findings;
use crate::goal::{Goal, Specification};
use crate::maxsat::refuse_uncovered;
use crate::problem::Problem;
use crate::search::{Ending, Search};
use crate::worker::{Counts, Remains, Worker};
use crate::{
    Counterexamples, Failure, Method, Options, Outcome, Progress, STACK_SIZE, Stats, Status,
};

/// Searches the realizations of `program` for one that meets the constraints among `properties` and is
/// best for their objective. The other properties are answered for the realization that is found.
///
/// A run that is cancelled, or runs out of memory, gives [`Status::Unknown`] with what it has.
///
/// # Errors
/// If a property is unsupported, there are two objectives, the model is past a limit, or every
/// realization is ill-formed.
pub fn synthesize(
    program: &Program,
    properties: &[Property],
    options: &Options,
    cancel: &CancelToken,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Outcome, Failure> {
    let mut run = Run::new(Setting { program, options, cancel }, properties)?;
    let mut outcome = run.decide(progress)?;
    if outcome.status == Status::Infeasible && options.families.is_none() {
        run.refuse_if_all_ill_formed(&outcome.stats)?;
    }
    run.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    outcome.diagnostics = run.diagnostics;
    Ok(outcome)
}

struct Run<'a> {
    setting: Setting<'a>,
    properties: &'a [Property],
    specification: Specification,
    families: Vec<Family>,
    diagnostics: Vec<Diagnostic>,
    /// Whether every realization may be ill-formed, once that has been looked into.
    suspect: Option<bool>,
}

/// How long a stopped run may take to confirm its best realization.
const GRACE: Duration = Duration::from_millis(25);

impl<'a> Run<'a> {
    fn new(setting: Setting<'a>, properties: &'a [Property]) -> Result<Self, Failure> {
        let specification = Specification::new(properties)?;
        let whole = || vec![Family::new(&setting.program.holes)];
        let mut families = setting.options.families.clone().unwrap_or_else(whole);
        families.retain(|family| !family.is_empty());
        Ok(Self {
            setting,
            properties,
            specification,
            families,
            diagnostics: Vec::new(),
            suspect: None,
        })
    }

    fn decide(&mut self, progress: &mut dyn FnMut(&Progress)) -> Result<Outcome, Failure> {
        if !self.specification.goals.is_empty()
            && let Some(outcome) = self.attempt(progress)?
        {
            return Ok(outcome);
        }
        self.look_everywhere();
        Ok(self.attempt(progress)?.unwrap_or_else(|| self.nothing_decided()))
    }

    /// Makes the search itself rule out faults that lie beyond the targets.
    fn look_everywhere(&mut self) {
        let span = self.setting.program.modules.first().map(|module| module.span);
        self.specification.goals.push(Goal::well_formed(span.unwrap_or_default()));
    }

    /// One search. `None` if its best realization turns out to be ill-formed, which voids it.
    fn attempt(&mut self, progress: &mut dyn FnMut(&Progress)) -> Result<Option<Outcome>, Failure> {
        let (setting, goals) = (self.setting, self.specification.goals.clone());
        let problem = match Problem::new(setting, &goals, self.hull()) {
            Ok(problem) => problem,
            Err(stop) => return self.absorb(stop.into()).map(|()| Some(self.nothing_decided())),
        };
        let Options { method, counterexamples, .. } = *setting.options;
        if (method, counterexamples) == (Method::Cegis, Counterexamples::MaxSat) {
            refuse_uncovered(&problem).map_err(|refusal| Failure::Input(vec![refusal]))?;
        }

        let (own, families) = (setting.cancel.child(), self.families.clone());
        let search = Search::new(
            Setting { cancel: &own, ..setting },
            &problem,
            self.properties,
            &self.specification,
            &families,
        );
        if let Some(earlier) = &setting.options.incumbent
            && let Err(stop) =
                Worker::new(&search).judge_alone(earlier, &Vec::from_iter(0..goals.len()), 0.0)
        {
            search.end(Ending::Failed(stop.into()));
        }
        let (mut found, mut suspect) = (Vec::new(), has_faults(&problem.quotient).then_some(true));
        // While one thread bounds the whole family, the others have nothing to do.
        let has_time = search.threads > 1 && goals.iter().all(|goal| goal.limit.is_some());
        let meanwhile = || {
            found = findings(setting, &problem.quotient, &problem.family, Severity::Warning)
                .unwrap_or_default();
            if has_time && suspect.is_none() && setting.options.families.is_none() {
                suspect = first_is_ill_formed(search.setting, problem.quotient.states());
            }
        };
        let remains = search.run(meanwhile, progress);
        self.suspect = suspect;
        self.warn(found);

        let mut endings = Vec::from_iter(search.take_ending());
        if !matches!(endings[..], [Ending::IllFormed(_)]) {
            endings.extend(confirm_in_time(&search, setting.cancel).err());
        }
        for ending in endings {
            match ending {
                Ending::Found => {}
                Ending::Failed(failure) => self.absorb(failure)?,
                Ending::IllFormed(faults) if setting.cancel.is_cancelled() => self.warn(faults),
                Ending::IllFormed(_) => return Ok(None),
            }
        }
        let step = remains.counts.iter().map(|counts| counts.longest_step).max().unwrap_or(0);
        let mut outcome = self.conclude(&search, remains);
        let Options { explain, better_than, .. } = *setting.options;
        if outcome.status == Status::Infeasible
            && explain
            && better_than.is_none()
            && self.families.len() == 1
        {
            outcome.explanation = briefly(setting, &search, self.properties, &outcome.stats, step);
        }
        Ok(Some(outcome))
    }

    /// The least family that holds all that are searched.
    fn hull(&self) -> Family {
        let mut hull = Family::new(&self.setting.program.holes);
        for hole in hull.holes().filter(|_| !self.families.is_empty()) {
            hull.retain(hole, |option| {
                self.families.iter().any(|family| family.allows(hole, option))
            });
        }
        hull
    }

    /// Keeps the reason for a stop, and passes bad input on.
    fn absorb(&mut self, failure: Failure) -> Result<(), Failure> {
        let Failure::Stopped(reason) = failure else { return Err(failure) };
        self.diagnostics.extend(reason.filter(|reason| !self.diagnostics.contains(reason)));
        Ok(())
    }

    /// Adds the warnings about places that have none yet.
    fn warn(&mut self, warnings: Vec<Diagnostic>) {
        let known = self.diagnostics.len();
        for warning in warnings {
            if self.diagnostics[..known].iter().all(|other| other.span != warning.span) {
                self.diagnostics.push(Diagnostic { severity: Severity::Warning, ..warning });
            }
        }
    }

    fn nothing_decided(&self) -> Outcome {
        let undecided = self.families.clone();
        Outcome {
            status: Status::Unknown,
            best: None,
            bound: None,
            decided: 0.0,
            undecided,
            diagnostics: Vec::new(),
            explanation: None,
            stats: Stats::default(),
        }
    }

    fn conclude(&mut self, search: &Search, mut remains: Remains) -> Outcome {
        let stats = stats(search.problem, &remains.counts);
        let best = search.incumbent.confirmed().map(|best| {
            self.warn(best.warnings);
            best.solution
        });
        if search.incumbent.unconfirmed().is_some() {
            // Sub-families were passed over for a realization that could not be confirmed.
            return Outcome { best, stats, ..self.nothing_decided() };
        }
        let (optimises, enough) =
            (self.specification.objective.is_some(), search.incumbent.enough());
        let least = |node: &crate::node::Node| node.views[0].bounds.least_cost();
        remains
            .undecided
            .retain(|node| if optimises { least(node) < enough } else { best.is_none() });
        remains.ties.retain(|tie| if optimises { tie.cost < enough } else { best.is_none() });
        self.warn(remains.ties.iter().take(1).map(|tie| open_tie(tie.constraint)).collect());
        let costs =
            remains.undecided.iter().map(least).chain(remains.ties.iter().map(|tie| tie.cost));
        let bound = Some(costs.fold(enough, f64::min)).filter(|cost| optimises && cost.is_finite());
        let mut undecided: Vec<_> =
            remains.undecided.into_iter().rev().map(|node| node.family).collect();
        undecided.extend(remains.ties.into_iter().map(|tie| tie.family));
        let status = match &best {
            _ if !undecided.is_empty() => Status::Unknown,
            Some(_) if optimises => Status::Optimal,
            Some(_) => Status::Feasible,
            None => Status::Infeasible,
        };
        let decided =
            (1.0 - undecided.iter().map(|family| search.share(family)).sum::<f64>()).max(0.0);
        let bound = bound.map(|cost| search.problem.goals[0].signed(cost));
        Outcome { status, best, bound, decided, undecided, stats, ..self.nothing_decided() }
    }

    /// After a search of the whole family that found nothing.
    fn refuse_if_all_ill_formed(&self, stats: &Stats) -> Result<(), Failure> {
        if self.suspect.or_else(|| first_is_ill_formed(self.setting, stats.states)) != Some(true) {
            return Ok(());
        }
        if self.properties.is_empty() {
            return Err(Failure::Input(self.all_ill_formed()?));
        }
        let Options { threads, limits, .. } = *self.setting.options;
        let options = Options { method: Method::Auto, threads, limits, ..Options::default() };
        let mut plain = Run::new(Setting { options: &options, ..self.setting }, &[])?;
        if plain.decide(&mut |_| {}).is_ok_and(|outcome| outcome.status == Status::Infeasible)
            && let Ok(errors) = plain.all_ill_formed()
        {
            return Err(Failure::Input(errors));
        }
        Ok(())
    }

    /// The errors of a sketch that has no well-formed realization.
    fn all_ill_formed(&self) -> Result<Vec<Diagnostic>, Failure> {
        let first = Family::new(&self.setting.program.holes).first();
        let mut errors = check_whole(self.setting, &first, &[])?.warnings;
        errors.retain(|finding| finding.severity == Severity::Error);
        errors.iter_mut().for_each(|error| error.message += "; every realization is ill-formed");
        let others = self
            .diagnostics
            .iter()
            .filter(|other| errors.iter().all(|error| error.span != other.span));
        let others: Vec<_> = others.cloned().collect();
        errors.extend(others);
        Ok(errors)
    }
}

/// Looks for faults beyond the targets in one realization, for no longer than a quotient of this many
/// `states` took. `None` if it is cancelled.
fn first_is_ill_formed(setting: Setting, states: usize) -> Option<bool> {
    let limits = setting.options.limits;
    let limits = Limits { states: limits.states.min(states.max(1000)), ..limits };
    let setting = Setting { options: &Options { limits, ..Options::default() }, ..setting };
    let first = Family::new(&setting.program.holes).first();
    match Filled::new(setting, &first, &[], Extent::Sliced) {
        Err(Stop::Cancelled) => None,
        filled => Some(filled.is_ok_and(|filled| filled.is_ill_formed())),
    }
}

/// Confirms the incumbent. If the run has been cancelled, that gets a moment and no more.
fn confirm_in_time(search: &Search, cancel: &CancelToken) -> Result<usize, Ending> {
    if search.incumbent.unconfirmed().is_none() || !cancel.is_cancelled() {
        return search.confirm(cancel);
    }
    let (grace, (sender, receiver)) = (CancelToken::default(), mpsc::channel());
    std::thread::scope(|scope| {
        let confirm = || _ = sender.send(search.confirm(&grace));
        _ = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, confirm);
        let confirmed = receiver.recv_timeout(GRACE);
        grace.cancel();
        confirmed.unwrap_or(Ok(0))
    })
}

fn stats(problem: &Problem, counts: &[Counts]) -> Stats {
    let total = |count: fn(&Counts) -> u64| counts.iter().map(count).sum::<u64>();
    let mean = |sum: u64, number: u64| (number > 0).then(|| sum as f64 / number as f64);
    let (chains, conflicts) = (total(|counts| counts.chains), total(|counts| counts.conflicts));
    Stats {
        states: problem.quotient.states(),
        choices: problem.quotient.matrix.choices(),
        transitions: problem.quotient.matrix.entries(),
        reduced_states: problem.views.iter().map(|view| view.mdp.states()).max().unwrap_or(0),
        families: total(|counts| counts.families),
        chains,
        mean_chain_states: mean(
            total(|counts| counts.chain_states),
            total(|counts| counts.chain_solves),
        ),
        conflicts,
        proposals: total(|counts| counts.proposals),
        work: total(|counts| counts.work),
        mean_conflict_share: mean(
            total(|counts| counts.conflict_holes),
            conflicts * problem.family.open_holes().count() as u64,
        ),
    }
}
