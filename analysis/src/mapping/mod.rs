//! Checks a module's mapping against its ARM and its MIM.

mod aliases;
mod bodies;
mod combinations;
mod coverage;
mod ends;
mod entries;
mod links;
mod names;
mod origins;
mod relationships;
mod repeats;
pub mod resolved;
mod short_names;
mod sides;
mod summaries;
mod traces;
mod unfinished;
mod values;
mod walk;

pub(crate) use coverage::unmapped;
pub use coverage::{Coverage, Tally, coverage};
pub use entries::in_line;
pub use names::Side;
use salsa::SalsaValue;
pub use short_names::long_names;
pub(crate) use short_names::shared_short_names;
pub use sides::{Module, details, mappings_of, module, parsed};
pub use summaries::{AttributeSummary, EntitySummary, Summary, mim_elements, summary};
use syntax::mapping::path::{Operator, Path};
use syntax::mapping::{Details, Mapping, ProblemKind, Quoting};
use syntax::{TextRange, TextSize};

use self::resolved::Entry;
use crate::descriptions;
pub use crate::model::paths::{Place, holds};
use crate::types::definition::{ENTITIES, NAMED_TYPES};
use crate::{Db, Decl, Diagnostic, File, Findings, Fix, Role, Rule, Schema};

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
    let Some(MappingChecker { mut checked, .. }) = MappingChecker::run(db, file, Purpose::Check)
    else {
        return CheckedMapping::default();
    };
    syntax::tighten(&mut checked.links);
    CheckedMapping { findings: checked.findings.finish(), ..checked }
}

/// The entries for entities and attributes, each entity before its attributes. They come from the
/// same walk as the checks, but are kept only for the mappings that are run.
#[salsa::tracked(returns(deref))]
pub fn resolved_entries<'db>(db: &'db dyn Db, file: File) -> Vec<Entry<'db>> {
    MappingChecker::run(db, file, Purpose::Resolve).map_or(Vec::new(), |checker| checker.entries)
}

/// Where the path that holds `offset` stands there.
pub fn standing_at(db: &dyn Db, file: File, offset: TextSize) -> Standing<'_> {
    let checker = MappingChecker::run(db, file, Purpose::Probe(offset));
    checker.and_then(|checker| checker.standing).unwrap_or_default()
}

/// What would be reported if the mapping had this text: the faults of syntax, and those of the entity
/// entry at `offset`. With it, an edit can be tried before it is offered.
pub fn faults_with_text(
    db: &dyn Db,
    file: File,
    text: &str,
    offset: TextSize,
) -> Option<Vec<Diagnostic>> {
    let document = Mapping::parse_in_detail(text, file.kind(db).format()?)?;
    let checker = MappingChecker::run_on(db, file, text, &document, Purpose::Try(offset));
    Some(checker.checked.findings.diagnostics)
}

/// The steps at `range` of a path or a MIM element, as a reader would see them.
pub fn step_text(db: &dyn Db, file: File, range: TextRange) -> String {
    let mut paths = parsed(db, file).into_iter().flat_map(Mapping::paths);
    let quoting = paths.find(|path| path.range.contains_range(range)).map(|path| path.quoting);
    let quoting = quoting.unwrap_or(Quoting::Verbatim);
    Path { range, steps: Vec::new(), quoting, broken: false }.display(file.text(db))
}

/// The declarations that the mappings of a schema's module name.
pub(crate) fn used_by_mappings<'db>(db: &'db dyn Db, schema: Schema<'db>) -> Vec<Decl<'db>> {
    let references = mappings_of(db, schema)
        .iter()
        .flat_map(|&file| &checked_mapping(db, file).findings.references);
    references.filter_map(|reference| reference.target.decl()).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Check,
    /// Only errors keep an entry from being run, so the costly warnings are left out.
    Resolve,
    /// Only the entry that holds this place is walked.
    Probe(TextSize),
    /// Only the entry that holds this place is checked, with its warnings.
    Try(TextSize),
}

struct MappingChecker<'db> {
    db: &'db dyn Db,
    file: File,
    module: Module<'db>,
    /// The file's text, or that with an edit which is being tried.
    text: &'db str,
    mapping: &'db Mapping,
    details: &'db Details,
    checked: CheckedMapping<'db>,
    entries: Vec<Entry<'db>>,
    /// What has been reported as not interfaced in the present entry.
    not_interfaced: Vec<Decl<'db>>,
    purpose: Purpose,
    standing: Option<Standing<'db>>,
}

impl<'db> MappingChecker<'db> {
    fn run(db: &'db dyn Db, file: File, purpose: Purpose) -> Option<Self> {
        Some(Self::run_on(db, file, file.text(db), sides::document(db, file)?, purpose))
    }

    fn run_on(
        db: &'db dyn Db,
        file: File,
        text: &'db str,
        (mapping, details): &'db (Mapping, Details),
        purpose: Purpose,
    ) -> Self {
        let mut checker = MappingChecker {
            db,
            file,
            module: module(db, file),
            text,
            mapping,
            details,
            checked: CheckedMapping::default(),
            entries: Vec::new(),
            not_interfaced: Vec::new(),
            purpose,
            standing: None,
        };
        checker.problems(mapping);
        if purpose == Purpose::Check {
            checker.missing_schemas(mapping);
            checker.unread_parts();
            checker.names_beside_entries(mapping);
        }
        for entry in &mapping.entities {
            if let Purpose::Probe(offset) | Purpose::Try(offset) = purpose
                && !entry.range.contains_inclusive(offset)
            {
                continue;
            }
            let first = checker.checked.findings.diagnostics.len();
            checker.entity_entry(entry);
            checker.place_aliased_faults(first, entry.range);
        }
        if purpose == Purpose::Check {
            for entry in &mapping.constraints {
                let first = checker.checked.findings.diagnostics.len();
                checker.constraint_entry(entry);
                checker.place_aliased_faults(first, entry.range);
            }
            checker.repeated_entries();
            checker.repeated_constraints(&mapping.constraints);
            checker.settle_shared_text();
        }
        checker
    }

    fn warns(&self) -> bool {
        matches!(self.purpose, Purpose::Check | Purpose::Try(_))
    }

    fn probe(&self) -> Option<TextSize> {
        match self.purpose {
            Purpose::Probe(offset) => Some(offset),
            _ => None,
        }
    }

    fn problems(&mut self, mapping: &Mapping) {
        for problem in &mapping.problems {
            let rule = match problem.kind {
                ProblemKind::Document => Rule::MappingSyntax,
                ProblemKind::Notation => Rule::PathSyntax,
                ProblemKind::Typography => Rule::TypographicQuotes,
            };
            let diagnostic = self.report(rule, problem.range, problem.message.clone());
            diagnostic.fixes.extend(problem.repair.clone().map(Fix::Edit));
        }
    }

    fn names_beside_entries(&mut self, mapping: &Mapping) {
        for name in &self.details.schemas {
            self.schema_name(name);
        }
        for member in &self.details.unit_members {
            self.declaration(Side::Arm, member, NAMED_TYPES);
        }
        for entity in mapping.short_names.iter().filter_map(|entry| entry.entity.as_ref()) {
            self.declaration(Side::Mim, entity, ENTITIES);
        }
        let place = descriptions::Place { db: self.db, file: self.file, schema: None, decl: None };
        for (words, label) in &mapping.links {
            let parts: Vec<_> = words.iter().map(|word| (&*word.text, word.range)).collect();
            let label = label.as_ref().map(|word| (&*word.text, word.range));
            place.link(&parts, label, Role::InMapping, &mut self.checked.findings);
        }
    }

    fn missing_schemas(&mut self, mapping: &Mapping) {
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

    fn report(&mut self, rule: Rule, range: TextRange, message: String) -> &mut Diagnostic {
        self.checked.findings.report(rule, range, message)
    }

    /// Several ways through a path may meet one fault.
    fn report_once(
        &mut self,
        rule: Rule,
        range: TextRange,
        message: String,
    ) -> Option<&mut Diagnostic> {
        let reported = &self.checked.findings.diagnostics;
        let is_new = !reported.iter().any(|old| old.rule == rule && old.range == range);
        is_new.then(|| self.report(rule, range, message))
    }
}
