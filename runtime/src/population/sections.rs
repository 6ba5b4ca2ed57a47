//! Shares the instances of a file out among the schemas that its header lists (Part 21, clause 11).

use analysis::{Db, Decl, Schema};

use crate::exchange::{Exchange, Instance, Section};
use crate::schema::listed_schemas;

/// What an instance is to the population of one schema.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Member,
    /// Another schema governs it, but this one has the same entities. So it can be read and referred
    /// to, but global rules and uniqueness rules do not count it.
    Visitor,
    /// Another schema checks it.
    Foreign,
    /// The schema that would check it is missing.
    Unclaimed,
}

#[derive(Clone, Copy)]
enum Governor {
    /// An index into the governing schemas.
    Schema(usize),
    Missing,
    /// The section names none, so each instance belongs to the schemas that have its entities.
    Any,
}

pub(super) struct Sections<'db> {
    listed: Vec<(String, Option<Schema<'db>>)>,
    governing: Vec<Schema<'db>>,
    own: usize,
    /// For each governing schema, what each of the file's keywords names.
    keywords: Vec<Vec<Option<Decl<'db>>>>,
    /// Of the present section.
    governor: Governor,
}

impl<'db> Sections<'db> {
    /// `None` if `schema` governs every instance, as it mostly does.
    pub fn new(
        db: &'db dyn Db,
        schema: Schema<'db>,
        governing: &[Schema<'db>],
        exchange: &Exchange,
    ) -> Option<Sections<'db>> {
        let listed = listed_schemas(db, exchange, governing);
        if listed.iter().all(|(_, listed)| *listed == Some(schema)) {
            return None;
        }
        Some(Sections {
            listed,
            governing: governing.to_vec(),
            own: governing.iter().position(|&other| other == schema)?,
            keywords: governing.iter().map(|&each| super::keywords(db, each, exchange)).collect(),
            governor: Governor::Any,
        })
    }

    pub fn enter(&mut self, section: &Section) {
        let Some(name) = &section.schema else { return self.governor = Governor::Any };
        let listed = self.listed.iter().find(|(listed, _)| listed.eq_ignore_ascii_case(name));
        let schema = listed.and_then(|(_, schema)| *schema);
        let index = self.governing.iter().position(|&other| Some(other) == schema);
        self.governor = index.map_or(Governor::Missing, Governor::Schema);
    }

    /// Of an instance in the present section.
    pub fn standing(&self, instance: Instance<'_>) -> Standing {
        let entities = |schema: usize| {
            instance.records().map(move |record| self.keywords[schema][record.name_index()])
        };
        let knows = |schema: usize| entities(schema).all(|entity| entity.is_some());
        match self.governor {
            Governor::Missing => Standing::Unclaimed,
            Governor::Schema(schema) if schema == self.own => Standing::Member,
            Governor::Schema(other) if knows(other) && entities(other).eq(entities(self.own)) => {
                Standing::Visitor
            }
            Governor::Schema(_) => Standing::Foreign,
            Governor::Any if knows(self.own) => Standing::Member,
            Governor::Any if (0..self.governing.len()).any(knows) => Standing::Foreign,
            Governor::Any if self.listed.iter().any(|(_, schema)| schema.is_none()) => {
                Standing::Unclaimed
            }
            // No schema has its entity, and the first reports that.
            Governor::Any if self.own == 0 => Standing::Member,
            Governor::Any => Standing::Foreign,
        }
    }
}
