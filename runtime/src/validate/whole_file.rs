//! Problems of a file as a whole: lax forms in its text, and schemas that are missing.

use analysis::{Db, Rule, Schema};
use syntax::TextRange;

use super::Problem;
use crate::exchange::Exchange;
use crate::schema::listed_schemas;
use crate::wording::count;

/// The faults of syntax, and one note for all lax forms. With `is_strict`, each form has its own.
pub(super) fn of_text<'db>(exchange: &Exchange, is_strict: bool) -> Vec<Problem<'db>> {
    let mut problems: Vec<_> = exchange.faults().iter().map(Problem::from).collect();
    let mut add = |range: TextRange, message: String| {
        let instance = exchange.instance_at(range.start()).map(|instance| instance.number());
        problems.push(Problem::new(Rule::DataLax, range, instance, message));
    };
    let places = exchange.lax_forms.first_places();
    if is_strict {
        for &(form, range) in places {
            add(range, format!("Part 21 forbids {}; only the first is marked", form.description()));
        }
    } else if let Some(&(_, first)) = places.first() {
        let forms: Vec<_> = places.iter().map(|(form, _)| form.description()).collect();
        let forms = match forms.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => forms.concat(),
        };
        add(
            first,
            format!("Part 21 forbids {forms}; the meaning is clear, so the file is read as usual"),
        );
    }
    problems
}

/// One problem for each name in the header that none of `governing` stands for. It is an error only
/// if instances are left `unclaimed`, and so pass unchecked.
pub(super) fn missing_schemas<'db>(
    db: &'db dyn Db,
    governing: &[Schema<'db>],
    exchange: &Exchange,
    unclaimed: usize,
) -> Vec<Problem<'db>> {
    let mut problems = Vec::new();
    let listed = listed_schemas(db, exchange, governing).into_iter().zip(exchange.schemas());
    for ((name, _), (_, range)) in listed.filter(|((_, schema), _)| schema.is_none()) {
        let (rule, effect) = match unclaimed {
            0 => (Rule::RuleNotEvaluated, "its rules are not evaluated".to_owned()),
            _ => (Rule::UnknownSchema, format!("nothing checks {}", count(unclaimed, "instance"))),
        };
        let message = format!("the header also lists `{name}`, which is not found, so {effect}");
        problems.push(Problem::new(rule, range, None, message));
    }
    problems
}
