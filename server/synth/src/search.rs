//! One search: what its threads share, and how they are started and watched.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, mpsc};
use std::time::Duration;

use lacuna_model::{Diagnostic, Property, PropertyKind, Realization, Severity};
use lacuna_quotient::{CancelToken, Family};

use crate::ar::Ar;
use crate::auto::Auto;
use crate::blend::Blend;
use crate::cegis::Cegis;
use crate::check::check_whole;
use crate::explain::Clues;
use crate::filled::Setting;
use crate::goal::Specification;
use crate::hybrid::Hybrid;
use crate::incumbent::{Confirmed, Incumbent};
use crate::node::Node;
use crate::onebyone::OneByOne;
use crate::pool::{Pool, lock};
use crate::problem::Problem;
use crate::symmetry::Symmetries;
use crate::ties::ExactMdps;
use crate::worker::{Oracle, Remains, Worker};
use crate::{Failure, Method, Progress, STACK_SIZE, Solution};

/// Why a search ended with sub-families left.
pub(crate) enum Ending {
    /// There is no objective, and a realization meets the constraints.
    Found,
    /// The incumbent has these faults beyond the states that the goals look at.
    IllFormed(Vec<Diagnostic>),
    Failed(Failure),
}

pub(crate) struct Search<'a> {
    /// Its token is cancelled when the search ends, for whatever reason.
    pub(crate) setting: Setting<'a>,
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) incumbent: Incumbent,
    pub(crate) pool: Pool,
    pub(crate) exact: ExactMdps,
    pub(crate) blend: Blend,
    /// What is searched.
    pub(crate) families: &'a [Family],
    pub(crate) clues: Clues,
    symmetries: OnceLock<Symmetries>,
    properties: &'a [Property],
    objective: Option<usize>,
    pub(crate) threads: usize,
    /// For each constraint, the least cost that surely breaks it.
    violations: Vec<Option<f64>>,
    /// The share of the problem's family that is searched.
    extent: f64,
    ending: Mutex<Option<Ending>>,
}

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

impl<'a> Search<'a> {
    /// A search of `families`, which are disjoint. `setting` must have a token of its own.
    pub(crate) fn new(
        setting: Setting<'a>,
        problem: &'a Problem<'a>,
        properties: &'a [Property],
        specification: &Specification,
        families: &'a [Family],
    ) -> Self {
        let options = setting.options;
        let threads = match options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let relative_error =
            options.relative_error.or(specification.objective.and_then(|(_, error)| error));
        let to_beat = specification
            .objective
            .and(options.better_than)
            .map(|value| problem.goals[0].signed(value));
        let irrational = problem.quotient.accuracy.irrational;
        let nodes = families
            .iter()
            .rev()
            .map(|family| Node { family: family.clone(), views: problem.views.clone() });
        Self {
            setting,
            problem,
            incumbent: Incumbent::new(options.precision, relative_error.unwrap_or(0.0), to_beat),
            pool: Pool::new(nodes.collect(), threads),
            exact: ExactMdps::default(),
            blend: Blend::default(),
            families,
            clues: Clues::new(if options.explain { problem.goals.len() } else { 0 }),
            symmetries: OnceLock::new(),
            properties,
            objective: specification.objective.map(|(at, _)| at),
            threads,
            violations: problem
                .goals
                .iter()
                .map(|goal| Some(goal.limit.as_ref()?.least_violation(irrational)))
                .collect(),
            extent: families.iter().map(|family| family.share_of(&problem.family)).sum(),
            ending: Mutex::new(None),
        }
    }

    /// A sub-family whose members cost at least this much for `goal` holds no answer.
    #[inline]
    pub(crate) fn enough(&self, goal: usize) -> f64 {
        match self.violations.get(goal) {
            Some(violation) => violation.unwrap_or_else(|| self.incumbent.enough()),
            None => self.blended_enough(),
        }
    }

    /// The share of the searched realizations that `family` makes up.
    pub(crate) fn share(&self, family: &Family) -> f64 {
        family.share_of(&self.problem.family) / self.extent.max(f64::MIN_POSITIVE)
    }

    /// Takes a realization that meets the constraints, with the objective's cost if there is one.
    pub(crate) fn offer(&self, realization: &Realization, cost: f64) {
        self.incumbent.offer(realization, cost);
        if self.objective.is_none() {
            self.end(Ending::Found);
        }
    }

    /// Stops all threads. The first reason counts, but an ill-formed incumbent voids any other.
    pub(crate) fn end(&self, ending: Ending) {
        let mut first = lock(&self.ending);
        if first.is_none() || matches!(ending, Ending::IllFormed(_)) {
            *first = Some(ending);
        }
        self.setting.cancel.cancel();
        self.pool.close();
    }

    pub(crate) fn take_ending(&self) -> Option<Ending> {
        lock(&self.ending).take()
    }

    /// Checks the incumbent on its own chain, unless that is done already. Returns the work that it took.
    pub(crate) fn confirm(&self, cancel: &CancelToken) -> Result<usize, Ending> {
        const WORK_PER_TRANSITION: usize = 50;
        let Some(realization) = self.incumbent.unconfirmed() else { return Ok(0) };
        let checked =
            check_whole(Setting { cancel, ..self.setting }, &realization, self.properties)
                .map_err(Ending::Failed)?;
        if checked.warnings.iter().any(|finding| finding.severity == Severity::Error) {
            return Err(Ending::IllFormed(checked.warnings));
        }
        let mut answers = self.properties.iter().zip(&checked.answers);
        let broken = answers.find(|(property, answer)| {
            matches!(property.kind, PropertyKind::Constraint(..)) && answer.holds == Some(false)
        });
        if let Some((property, _)) = broken {
            let message = "the realization that was found fails this property when checked on its own; \
                           that is a fault in lacuna, so please report it";
            return Err(Ending::Failed(Failure::Stopped(Some(Diagnostic::error(
                property.span,
                message,
            )))));
        }
        let value =
            self.objective.and_then(|at| Some(checked.answers[at].value.as_ref()?.approximate));
        let cost = value.map_or(0.0, |value| self.problem.goals[0].signed(value));
        let solution = Solution { realization, value, answers: checked.answers };
        self.incumbent.confirm(Confirmed { solution, cost, warnings: checked.warnings });
        Ok(WORK_PER_TRANSITION * checked.transitions)
    }

    fn oracle(&self, thread: usize) -> Box<dyn Oracle> {
        match self.setting.options.method {
            Method::Auto => {
                let find = || Symmetries::find(self.setting.program, self.problem.goals);
                Box::new(Auto::new(self, thread, self.symmetries.get_or_init(find).clone()))
            }
            Method::Hybrid => Box::<Hybrid>::default(),
            Method::Ar => Box::<Ar>::default(),
            Method::Cegis => Box::<Cegis>::default(),
            Method::OneByOne => Box::new(OneByOne),
        }
    }

    /// Searches on threads of its own. The calling thread does `meanwhile`, and then reports progress.
    pub(crate) fn run(
        &self,
        meanwhile: impl FnOnce(),
        progress: &mut dyn FnMut(&Progress),
    ) -> Remains {
        /// Ends the search if its thread panics, so that no other waits for it.
        struct Guard<'s>(&'s Search<'s>);
        impl Drop for Guard<'_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.end(Ending::Failed(Failure::Stopped(None)));
                }
            }
        }

        let shares: Vec<Share> = (0..self.threads).map(|_| Share::default()).collect();
        let (sender, receiver) = mpsc::channel();
        let mut all = Remains::default();
        std::thread::scope(|scope| {
            let _guard = Guard(self);
            for (thread, share) in shares.iter().enumerate() {
                let sender = sender.clone();
                let work = move || {
                    let _guard = Guard(self);
                    _ = sender.send(Worker::new(self).run(&mut *self.oracle(thread), &share.0));
                };
                if std::thread::Builder::new()
                    .stack_size(STACK_SIZE)
                    .spawn_scoped(scope, work)
                    .is_err()
                {
                    self.pool.retire();
                }
            }
            drop(sender);
            meanwhile();
            loop {
                match receiver.recv_timeout(PROGRESS_INTERVAL) {
                    Ok(remains) => {
                        all.undecided.extend(remains.undecided);
                        all.ties.extend(remains.ties);
                        all.counts.extend(remains.counts);
                    }
                    Err(mpsc::RecvTimeoutError::Disconnected) => break,
                    Err(mpsc::RecvTimeoutError::Timeout) => progress(&Progress {
                        decided: shares
                            .iter()
                            .map(|share| f64::from_bits(share.0.load(Ordering::Relaxed)))
                            .sum::<f64>()
                            .clamp(0.0, 1.0),
                        best: self.incumbent.confirmed().map(|best| best.solution),
                    }),
                }
            }
        });
        all.undecided.extend(self.pool.drain());
        all
    }
}

/// The share that one thread has decided, on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Share(AtomicU64);
