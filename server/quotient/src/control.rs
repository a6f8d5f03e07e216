//! Limits on a run, and the ways in which it can end early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lacuna_model::Diagnostic;

/// Asks a run to stop. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct CancelToken {
    own: Arc<AtomicBool>,
    parent: Option<Box<CancelToken>>,
}

/// The run was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl CancelToken {
    /// A token that is cancelled along with this one, and can also be cancelled alone.
    pub fn child(&self) -> Self {
        Self { own: Arc::default(), parent: Some(Box::new(self.clone())) }
    }

    /// Asks every run that holds the token to stop.
    pub fn cancel(&self) {
        self.own.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.own.load(Ordering::Relaxed) || self.parent.as_deref().is_some_and(Self::is_cancelled)
    }

    /// Fails if a stop was asked for.
    #[inline]
    pub fn poll(&self) -> Result<(), Cancelled> {
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }

    /// Polls in one of many rounds of a tight loop.
    #[inline]
    pub fn poll_round(&self, round: usize) -> Result<(), Cancelled> {
        if round.is_multiple_of(1024) { self.poll() } else { Ok(()) }
    }

    /// Takes a short `step` for each of `items`, and polls now and then.
    #[inline]
    pub fn for_each<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        mut step: impl FnMut(T),
    ) -> Result<(), Cancelled> {
        items.into_iter().zip(1..).try_for_each(|(item, round)| {
            step(item);
            self.poll_round(round)
        })
    }
}

/// How large a model may get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// States in the quotient, counted again for each step of a step bound (`--max-states`).
    pub states: usize,
    /// Combinations of options that one state may depend on (`--max-cases`).
    pub cases: usize,
    /// Bytes for the quotient and all that is derived from it (`--max-memory`).
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { states: 10_000_000, cases: 1_000_000, memory: 4096 << 20 }
    }
}

/// Why there is no result.
#[derive(Clone, Debug)]
pub enum Stop {
    /// The token was cancelled.
    Cancelled,
    /// The model is past a limit; the message names it.
    Limit(Diagnostic),
    /// The model needs more memory than it may use.
    Memory(Diagnostic),
}

impl From<Cancelled> for Stop {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
