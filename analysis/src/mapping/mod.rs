//! Checks a module's mapping against its ARM and its MIM.

mod coverage;
mod digest;
mod ends;
mod entries;
mod links;
mod names;
mod short_names;
mod sides;
mod values;
mod walk;

pub(crate) use coverage::unmapped;
pub use coverage::{Coverage, Tally, coverage};
pub use digest::{AttributeSummary, EntitySummary, Summary, mim_elements, summary};
pub use links::{Place, holds};
pub use names::Side;
use salsa::SalsaValue;
pub use short_names::long_names;
pub(crate) use short_names::shared_short_names;
pub use sides::{Module, mappings_of, module, parsed};
use syntax::mapping::ProblemKind;
use syntax::mapping::path::Operator;
use syntax::{TextRange, TextSize};

use crate::descriptions;
use crate::{Db, Decl, File, Findings, Fix, Role, Rule, Schema};

#[derive(Default, PartialEq, Eq, SalsaValue)]
pub struct CheckedMapping<'db> {
    pub findings: Findings<'db>,
    pub links: Vec<Link<'db>>,
}

/// An operator of a path, and what it joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, SalsaValue)]
pub struct Link<'db> {
    pub range: TextRange,
    pub operator: Operator,
    pub left: Place<'db>,
    /// `None` for a value.
    pub right: Option<Place<'db>>,
    pub holds: bool,
}

/// Where a path stands at some point in its text.
#[derive(Clone, Debug, Default)]
pub struct Standing<'db> {
    pub places: Vec<Place<'db>>,
    /// The link that waits for its right-hand side.
    pub open: Option<Operator>,
    pub visited: Vec<Decl<'db>>,
}

#[salsa::tracked]
pub fn checked_mapping<'db>(db: &'db dyn Db, file: File) -> CheckedMapping<'db> {
    let mut checked = Checker::run(db, file, None).checked;
    checked.findings = checked.findings.finish();
    checked
}

/// Where the path that holds `offset` stands there.
pub fn standing_at(db: &dyn Db, file: File, offset: TextSize) -> Standing<'_> {
    Checker::run(db, file, Some(offset)).standing.unwrap_or_default()
}

/// The declarations that the mappings of a schema's module name.
pub(crate) fn used_by_mappings<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Decl<'db>> {
    let references = mappings_of(db, schema)
        .iter()
        .flat_map(|&file| &checked_mapping(db, file).findings.references);
    references.filter_map(|reference| reference.target.decl()).collect()
}

struct Checker<'db> {
    db: &'db dyn Db,
    file: File,
    module: Module<'db>,
    checked: CheckedMapping<'db>,
    probe: Option<TextSize>,
    standing: Option<Standing<'db>>,
}

impl<'db> Checker<'db> {
    fn run(db: &'db dyn Db, file: File, probe: Option<TextSize>) -> Self {
        let mut checker = Checker {
            db,
            file,
            module: Module::default(),
            checked: CheckedMapping::default(),
            probe,
            standing: None,
        };
        let Some(mapping) = parsed(db, file) else { return checker };
        checker.module = module(db, file);
        for problem in &mapping.problems {
            let rule = match problem.kind {
                ProblemKind::Document => Rule::MappingSyntax,
                ProblemKind::Notation => Rule::PathSyntax,
                ProblemKind::Typography => Rule::TypographicQuotes,
            };
            checker
                .report(rule, problem.range, problem.message.clone())
                .fixes
                .extend(problem.repair.clone().map(Fix::Edit));
        }
        checker.missing_schemas(mapping);
        let is_probed =
            |range: TextRange| probe.is_none_or(|offset| range.contains_inclusive(offset));
        mapping
            .entities
            .iter()
            .filter(|entry| is_probed(entry.range))
            .for_each(|entry| checker.entity_entry(entry));
        mapping.constraints.iter().for_each(|entry| checker.constraint_entry(entry));
        mapping.short_names.iter().for_each(|entry| checker.short_name(entry));
        let place = descriptions::Place { db, file, schema: None, decl: None };
        for (words, label) in &mapping.links {
            let parts: Vec<_> = words.iter().map(|word| (&*word.text, word.range)).collect();
            place.link(
                &parts,
                label.as_ref().map(|word| (&*word.text, word.range)),
                Role::InMapping,
                &mut checker.checked.findings,
            );
        }
        checker
    }

    fn missing_schemas(&mut self, mapping: &syntax::mapping::Mapping) {
        let Some(first) = mapping.entities.iter().find_map(|entry| entry.entity.as_ref()) else {
            return;
        };
        let missing = match (self.module.arm, self.module.mim) {
            (Some(_), Some(_)) => return,
            (None, Some(_)) => "ARM (arm.exp)",
            (Some(_), None) => "MIM (mim.exp)",
            (None, None) => "ARM (arm.exp) and MIM (mim.exp)",
        };
        let at = mapping.module.as_ref().map_or(first.range, |name| name.range);
        self.report(
            Rule::MappingWithoutSchema,
            at,
            format!("cannot find the {missing} of this module, so that side is not checked"),
        );
    }

    fn report(&mut self, rule: Rule, range: TextRange, message: String) -> &mut crate::Diagnostic {
        self.checked.findings.report(rule, range, message)
    }
}
