//! The rules of redeclared attributes (clauses 9.2.3.4 and 9.2.7).

use syntax::ast;

use super::CodeCheck;
use crate::model::{as_select, width_widens};
use crate::types::definition::AttributeKind;
use crate::types::facets::{Elements, Facets, Width};
use crate::types::inheritance::Attr;
use crate::types::{AggregateKind, Bound, Classes, Ty, domain, innermost_elements, specializes};
use crate::{Db, Rule, Target};

impl<'db> CodeCheck<'_, 'db> {
    /// Gives the attribute that `attr` redeclares.
    pub(super) fn redeclaration(
        &mut self,
        node: ast::QualifiedAttribute<'db>,
        attr: Attr<'db>,
        declaration: ast::Attribute<'db>,
    ) -> Option<Attr<'db>> {
        let db = self.db;
        self.supertype_in(node, Rule::InvalidRedeclaration);
        let name = node.attribute()?;
        let Target::Attribute(redeclared) = self.body.settled_at(name.start())? else {
            return None;
        };
        let (old, new) = (redeclared.get(db), attr.get(db));
        let (text, owner) = (name.text(), redeclared.entity.name(db));
        let wrong_kind = match (old.kind, new.kind) {
            (AttributeKind::Derived, AttributeKind::Explicit) => {
                Some(("is derived", "and so can only be redeclared as derived"))
            }
            (AttributeKind::Inverse, AttributeKind::Explicit | AttributeKind::Derived) => {
                Some(("is inverse", "and so can only be redeclared as inverse"))
            }
            (AttributeKind::Explicit | AttributeKind::Derived, AttributeKind::Inverse) => {
                Some(("is not inverse", "and so cannot be redeclared as inverse"))
            }
            _ if new.is_optional && !old.is_optional => {
                Some(("is mandatory", "and cannot be made OPTIONAL"))
            }
            _ => None,
        };
        let written = declaration.data_type().unwrap_or(name).range();
        let does_not_specialise = || {
            let (new, old) = (new.ty.display(db), old.ty.display(db));
            format!("`{new}` does not specialise `{old}`, the type of `{text}` in `{owner}`")
        };
        if let Some((state, consequence)) = wrong_kind {
            let message = format!("`{text}` {state} in `{owner}`, {consequence}");
            self.report(Rule::InvalidRedeclaration, name.range(), message);
        } else if !specializes(db, self.schema, &new.ty, &old.ty) {
            self.report(Rule::InvalidRedeclaration, written, does_not_specialise());
        } else if let Some(stranger) = self.not_a_member(&new.ty, &old.ty) {
            let stranger = stranger.display(db);
            let message =
                format!("{}: `{stranger}` is no member of the select", does_not_specialise());
            self.report(Rule::InvalidRedeclaration, written, message);
        } else if self.drops_defined_type(&new.ty, &old.ty) {
            let message = does_not_specialise() + ": only a type that is defined from it does";
            self.report(Rule::LooseRedeclaration, written, message);
        } else if let Some(dropped) = dropped_facet(&levels(db, attr), &levels(db, redeclared)) {
            self.report(
                Rule::LooseRedeclaration,
                written,
                format!("`{text}` {dropped} in `{owner}`, and must stay so"),
            );
        }
        Some(redeclared)
    }

    /// Where `old` is a select, the simple type in `new` that is neither a member nor defined from one.
    /// A value in a select is known by the name of its type, so to rest on REAL as a member does is
    /// not enough.
    fn not_a_member(&self, new: &Ty<'db>, old: &Ty<'db>) -> Option<Ty<'db>> {
        let db = self.db;
        let (new, &Ty::Named(old)) = innermost_elements(db, new, old) else { return None };
        let held = domain(db, self.schema, as_select(db, old)?);
        if held.is_extensible || held.is_incomplete {
            return None;
        }
        let choices = match new.underlying(db) {
            Ty::Named(select) if select.is_select(db) => {
                domain(db, self.schema, *select).types.iter().map(|&ty| Ty::Named(ty)).collect()
            }
            _ => vec![new.clone()],
        };
        let is_member = |ty: &Ty<'db>| matches!(ty, Ty::Named(named) if held.types.contains(named));
        choices.into_iter().find(|ty| self.is_simple(ty) && !ty.unfoldings(db).any(is_member))
    }

    /// Whether `old` is, or has as its elements, a defined type of simple values that `new` does not rest on.
    fn drops_defined_type(&self, new: &Ty<'db>, old: &Ty<'db>) -> bool {
        let (new, old @ Ty::Named(_)) = innermost_elements(self.db, new, old) else { return false };
        self.is_simple(new) && self.is_simple(old) && new.unfoldings(self.db).all(|ty| ty != old)
    }

    fn is_simple(&self, ty: &Ty<'db>) -> bool {
        let others = Classes::ENTITY | Classes::ENUMERATION | Classes::AGGREGATE;
        !ty.is_select(self.db) && !self.classes(ty).meets(others)
    }
}

/// A recursive type would never end.
const MAX_LEVELS: usize = 8;

/// The facets of an attribute's type, through the defined types that it names.
#[derive(Default)]
struct Levels {
    aggregates: Vec<(AggregateKind, Elements)>,
    width: Option<Width>,
    /// Whether the innermost type is a STRING or a BINARY.
    is_text: bool,
}

fn levels<'db>(db: &'db dyn Db, attr: Attr<'db>) -> Levels {
    let mut levels = Levels::default();
    let (mut ty, mut facets): (Ty<'db>, &Facets) = (attr.ty(db).clone(), attr.facets(db));
    for _ in 0..MAX_LEVELS {
        for &elements in &facets.elements {
            let Ty::Aggregate(aggregate) = ty else { return levels };
            levels.aggregates.push((aggregate.kind, elements));
            ty = aggregate.element.clone();
        }
        (levels.width, levels.is_text) = (facets.width, matches!(ty, Ty::String | Ty::Binary));
        let (Ty::Named(decl), Some(underlying)) = (&ty, ty.unfoldings(db).nth(1)) else { break };
        (facets, ty) = (decl.facets(db), underlying.clone());
    }
    levels
}

/// What the old type demands and the new one does not.
fn dropped_facet(new: &Levels, old: &Levels) -> Option<String> {
    for (&(kind, new), &(_, old)) in new.aggregates.iter().zip(&old.aggregates) {
        if new.are_optional && !old.are_optional {
            return Some("has no OPTIONAL elements".into());
        }
        if !new.are_unique_enough(kind, old) {
            return Some("has UNIQUE elements".into());
        }
    }
    if !old.is_text || !new.is_text || width_widens(new.width, old.width) != Some(false) {
        return None;
    }
    let Width { value: Bound::At(width), is_fixed } = old.width? else { return None };
    Some(format!("has a width of {} {width}", if is_fixed { "exactly" } else { "at most" }))
}
