//! Simplifies code for older data, which has no instance of a new entity and no value for a new
//! attribute. The simplified code gives the same results on that data.

use analysis::Decl;
use analysis::body::Operator::*;
use analysis::builtins::Intrinsic;
use analysis::definition::Enumerator;
use analysis::inheritance::Attr;
use analysis::model::{self, apply};
use syntax::SyntaxKind::*;

use super::normal::normal;
use super::term::{Head, Term};

/// Tells which things of the newer version older data cannot hold.
pub trait Novelty<'db> {
    fn has_no_instances(&self, entity: Decl<'db>) -> bool;
    fn has_no_values(&self, attribute: Attr<'db>) -> bool;
    /// Whether every older instance has a value for the attribute.
    fn was_mandatory(&self, attribute: Attr<'db>) -> bool;
    fn is_unused(&self, item: Enumerator<'db>) -> bool;
}

/// The older version's view of its own data: anything may occur in it.
pub struct NothingNew;

impl<'db> Novelty<'db> for NothingNew {
    fn has_no_instances(&self, _: Decl<'db>) -> bool {
        false
    }

    fn has_no_values(&self, _: Attr<'db>) -> bool {
        false
    }

    fn was_mandatory(&self, _: Attr<'db>) -> bool {
        false
    }

    fn is_unused(&self, _: Enumerator<'db>) -> bool {
        false
    }
}

/// `term` without what cannot affect its value on older data.
pub fn specialise<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> Term<'db> {
    let parts = term.parts.iter().map(|part| specialise(part, novelty)).collect();
    let mut term = Term { parts, ..term.replaced(term.head.clone()) };
    drop_what_never_matches(&mut term, novelty);
    match value(&term, novelty) {
        Some(head) => term.replaced(head),
        None => shortened(normal(term)),
    }
}

/// Whether `term` is a type name that TYPEOF never gives, or a role that no instance plays.
pub(super) fn names_nothing<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    match &term.head {
        Head::TypeName(named, role) => {
            novelty.has_no_instances(named.target)
                || role.is_some_and(|role| novelty.has_no_values(role.target))
        }
        Head::Text(text) => text.is_no_type,
        _ => false,
    }
}

/// Whether `term` is an enumeration item that older data cannot hold.
pub(super) fn is_new_item<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> bool {
    matches!(term.head, Head::Item(item) if novelty.is_unused(item.target))
}

fn is_typeof(term: &Term<'_>) -> bool {
    term.head == Head::Builtin(Intrinsic::TypeOf)
}

/// Whether the value is surely not indeterminate.
fn exists(term: &Term<'_>) -> bool {
    matches!(term.head, Head::SelfValue | Head::Bound(_))
}

/// Drops the type names, items and CASE labels that no older value can match.
fn drop_what_never_matches<'db>(term: &mut Term<'db>, novelty: &dyn Novelty<'db>) {
    match (&term.head, &mut term.parts[..]) {
        (Head::Operator(Multiply), [one, other]) => {
            let (types, names) = if is_typeof(one) { (one, other) } else { (other, one) };
            if is_typeof(types) && names.head == Head::Set {
                names.parts.retain(|name| !names_nothing(name, novelty));
            }
        }
        (Head::Operator(In), [value, items]) if value.is_data() && items.head == Head::Set => {
            items.parts.retain(|item| !is_new_item(item, novelty));
        }
        (Head::Keyword(CASE_KW), [selector, actions @ ..]) => {
            let is_true = selector.head == Head::Logical(Some(true));
            let is_idle = |label: &Term<'db>| {
                selector.is_data() && is_new_item(label, novelty)
                    || is_true && label.head == Head::Logical(Some(false))
            };
            for action in actions.iter_mut().filter(|action| action.head == Head::Keyword(OF_KW)) {
                action.parts[0].parts.retain(|label| !is_idle(label));
            }
            term.parts.retain(|part| {
                part.head != Head::Keyword(OF_KW) || !part.parts[0].parts.is_empty()
            });
        }
        _ => {}
    }
}

/// The value of `term`, if older data leaves it only one. An empty aggregate is [`Head::Aggregate`].
fn value<'db>(term: &Term<'db>, novelty: &dyn Novelty<'db>) -> Option<Head<'db>> {
    use Intrinsic::*;
    let is_absent = |term: &Term<'db>| term.head == Head::Indeterminate;
    Some(match (&term.head, &term.parts[..]) {
        (Head::Population(entity), _) if novelty.has_no_instances(entity.target) => Head::Aggregate,
        (Head::Group(entity), _) if novelty.has_no_instances(entity.target) => Head::Indeterminate,
        (Head::Attribute(access), _)
            if !access.origins.is_empty()
                && access.origins.iter().all(|&origin| novelty.has_no_values(origin)) =>
        {
            Head::Indeterminate
        }
        (Head::Attribute(_) | Head::Group(_) | Head::Index, [base, ..]) if is_absent(base) => {
            Head::Indeterminate
        }
        (Head::Builtin(Exists), [value]) if is_absent(value) => Head::Logical(Some(false)),
        (Head::Builtin(UsedIn), [used, role]) if exists(used) && names_nothing(role, novelty) => {
            Head::Aggregate
        }
        (Head::Builtin(SizeOf | HiIndex), [all]) if all.is_empty_aggregate() => Head::Integer(0),
        (Head::Builtin(LoIndex), [all]) if all.is_empty_aggregate() => Head::Integer(1),
        (Head::Query, [source, _]) if source.is_empty_aggregate() => Head::Aggregate,
        (Head::Operator(In), [name, types]) if is_typeof(types) && names_nothing(name, novelty) => {
            Head::Logical(Some(false))
        }
        (Head::Operator(Multiply), both)
            if both.iter().any(is_typeof) && both.iter().any(Term::is_empty_aggregate) =>
        {
            Head::Aggregate
        }
        (Head::Operator(operator), [one, other])
            if let Some((one, other)) = one.literal().zip(other.literal()) =>
        {
            match apply(*operator, &one, &other)? {
                model::Value::Integer(value) => Head::Integer(value),
                model::Value::Logical(value) => Head::Logical(value),
                _ => return None,
            }
        }
        (Head::Keyword(REPEAT_KW), [control, ..]) if control.is_empty_range() => Head::Block,
        (Head::Operator(Add), both) if both.iter().all(Term::is_empty_aggregate) => Head::Aggregate,
        _ => return None,
    })
}

/// Drops the parts that a constant makes needless: `a AND TRUE` is `a`, and `IF FALSE` is its ELSE.
fn shortened(mut term: Term<'_>) -> Term<'_> {
    match (&term.head, &term.parts[..]) {
        (&Head::Operator(operator @ (And | Or)), parts) => {
            let (deciding, idle) =
                (Head::Logical(Some(operator == Or)), Head::Logical(Some(operator == And)));
            if parts.iter().any(|part| part.head == deciding) {
                return term.replaced(deciding);
            }
            term.parts.retain(|part| part.head != idle);
            match term.parts.len() {
                0 => term.replaced(idle),
                1 => term.parts.remove(0),
                _ => term,
            }
        }
        (Head::Operator(Xor), [one, _]) if one.head == Head::Logical(Some(false)) => {
            term.parts.remove(1)
        }
        (Head::Operator(Xor), [_, other]) if other.head == Head::Logical(Some(false)) => {
            term.parts.remove(0)
        }
        (Head::Operator(Add), [one, other])
            if one.is_number() && other.head == Head::Integer(0) =>
        {
            term.parts.remove(0)
        }
        (Head::Builtin(Intrinsic::Nvl), [value, _]) if value.head == Head::Indeterminate => {
            term.parts.remove(1)
        }
        (Head::Keyword(IF_KW), [condition, ..]) => match condition.head {
            Head::Logical(Some(true)) => term.parts.remove(1),
            Head::Logical(_) => term.parts.remove(2),
            _ => term,
        },
        _ => term,
    }
}
