//! The answer to each property, for one realization.

use lacuna_checker::Enclosure;
use lacuna_model::{
    Diagnostic, Direction, Environment, Expr, HoleId, Program, Property, PropertyKind, Realization,
    Severity, Span, Value, VariableId,
};
use lacuna_quotient::{CancelToken, Extent, Origin, StateId};

use crate::filled::{Filled, Quantity, Setting, all_hold};
use crate::findings::findings;
use crate::goal::refuse_unsupported;
use crate::{Answer, Checked, Failure, Number, Options};

/// Builds the filled-in program of `realization` and answers each of `properties` on it, as PRISM would.
///
/// # Errors
/// If the realization is ill-formed, a property is unsupported, or the run is stopped.
pub fn check(
    program: &Program,
    realization: &Realization,
    properties: &[Property],
    options: &Options,
    cancel: &CancelToken,
) -> Result<Checked, Failure> {
    refuse_unsupported(properties)?;
    let mut checked = check_whole(Setting { program, options, cancel }, realization, properties)?;
    if checked.warnings.iter().any(|finding| finding.severity == Severity::Error) {
        return Err(Failure::Input(checked.warnings));
    }
    checked.warnings.sort_by_key(|warning| warning.span);
    Ok(checked)
}

/// As [`check`], but an ill-formed realization has errors among its warnings, and no answers.
pub(crate) fn check_whole(
    setting: Setting,
    realization: &Realization,
    properties: &[Property],
) -> Result<Checked, Failure> {
    let measures: Vec<_> = properties
        .iter()
        .filter_map(|property| Some((property.measure()?, property.span)))
        .collect();
    let mut filled = Filled::new(setting, realization, &measures, Extent::Whole)?;
    let warnings = findings(setting, &filled.chain, &filled.family, Severity::Error)
        .map_err(|_| Failure::Stopped(None))?;
    let mut checked = Checked {
        answers: Vec::new(),
        warnings,
        states: filled.chain.states(),
        transitions: filled.chain.matrix.entries(),
    };
    if filled.is_ill_formed() {
        return Ok(checked);
    }
    for property in properties {
        let answer = match &property.kind {
            PropertyKind::Expression(expr) => {
                evaluate(setting, &filled, realization, expr, property.span)?
            }
            _ => measure(setting.options, &mut filled, property)?,
        };
        if matches!(property.kind, PropertyKind::Constraint(..)) && answer.holds.is_none() {
            checked.warnings.push(open_tie(property.span));
        }
        checked.answers.push(answer);
    }
    Ok(checked)
}

pub(crate) fn open_tie(span: Span) -> Diagnostic {
    let message = "the value is too near to the bound to tell which is greater, \
                   because an irrational `pow` or `log` keeps it from being computed exactly";
    Diagnostic::warning(span, message)
}

fn measure(options: &Options, filled: &mut Filled, property: &Property) -> Result<Answer, Failure> {
    let (measure, bound, direction) = match &property.kind {
        PropertyKind::Constraint(measure, bound) => (measure, Some(bound), Some(bound.direction())),
        PropertyKind::Objective(measure, direction, _) => (measure, None, Some(*direction)),
        PropertyKind::Query(measure) => (measure, None, None),
        PropertyKind::Expression(_) | PropertyKind::Unsupported(_) => return Ok(Answer::default()),
    };
    let values = filled.values(
        measure,
        property.span,
        bound.map(|bound| &bound.threshold),
        options.exact,
    )?;
    let holds = bound.and_then(|bound| {
        all_hold(
            values
                .iter()
                .map(|value| Some(bound.comparison.holds(value.compare(&bound.threshold)?))),
        )
    });
    Ok(Answer { holds, ..extremes(options, &values, direction) })
}

/// The worst of `values` for `direction`, or without one their range.
fn extremes(options: &Options, values: &[Quantity], direction: Option<Direction>) -> Answer {
    let number = |value: &Quantity| Number {
        approximate: value.enclosure.middle(),
        exact: value.exact.clone().filter(|exact| options.exact && exact.is_exact()),
    };
    let (least, greatest) =
        (values.iter().min_by(|a, b| a.order(b)), values.iter().max_by(|a, b| a.order(b)));
    let differ = least.zip(greatest).is_some_and(|(least, greatest)| {
        least.enclosure.high < greatest.enclosure.low || least.exact != greatest.exact
    });
    let value = if direction == Some(Direction::Min) { greatest } else { least };
    Answer {
        value: value.map(number),
        greatest: greatest.filter(|_| differ && direction.is_none()).map(number),
        holds: None,
    }
}

struct InitialState<'a> {
    program: &'a Program,
    realization: &'a Realization,
    values: Vec<(VariableId, Value)>,
    deadlock: bool,
}

impl Environment for InitialState<'_> {
    fn variable(&self, variable: VariableId) -> i64 {
        match self.values[variable.index()].1 {
            Value::Int(value) => value,
            ref other => (*other == Value::Bool(true)).into(),
        }
    }

    fn hole(&self, hole: HoleId) -> Option<&Value> {
        Some(&self.program.holes[hole.index()].options[self.realization.option(hole).index()])
    }

    fn deadlock(&self) -> bool {
        self.deadlock
    }
}

fn evaluate(
    setting: Setting,
    filled: &Filled,
    realization: &Realization,
    expr: &Expr,
    span: Span,
) -> Result<Answer, Failure> {
    let (program, chain) = (setting.program, &filled.chain);
    let (mut numbers, mut holds) = (Vec::new(), None);
    let starts: &[StateId] = chain.initial[0].as_deref().unwrap_or_default();
    for &state in starts {
        let deadlock = *chain.origin(chain.choice(state, realization)) == Origin::Deadlock;
        let refusal = |why: String| Failure::Input(vec![Diagnostic::error(span, why)]);
        match expr.evaluate(&InitialState {
            program,
            realization,
            values: chain.valuation(program, state),
            deadlock,
        }) {
            Ok(Value::Bool(value)) => holds = Some(value && holds != Some(false)),
            Ok(value) => {
                let value = value.to_real();
                numbers.push(Quantity {
                    enclosure: Enclosure::point(value.to_f64()),
                    exact: Some(value),
                });
            }
            Err(error) => {
                return Err(refusal(format!(
                    "{error}, in the initial state {}",
                    chain.describe(program, state)
                )));
            }
        }
    }
    Ok(Answer { holds, ..extremes(setting.options, &numbers, None) })
}
