//! Public names of earlier releases, for what now has another home.

use std::path::Path;

use analysis::inheritance::Attr;
use analysis::{Db, Decl, Schema, model};

use crate::exchange::Exchange;
use crate::{choose_schemas, chosen_schemas};

/// The first of [`find_schemas`].
pub fn find_schema<'db>(db: &'db dyn Db, exchange: &Exchange, from: &Path) -> Option<Schema<'db>> {
    find_schemas(db, exchange, from).first().copied()
}

/// The schemas that [`choose_schemas`] finds.
pub fn find_schemas<'db>(db: &'db dyn Db, exchange: &Exchange, from: &Path) -> Vec<Schema<'db>> {
    chosen_schemas(&choose_schemas(db, exchange, from))
}

/// The most specific declaration of each of [`model::slots`].
pub fn parameters<'db>(db: &'db dyn Db, entity: Decl<'db>) -> &'db [Attr<'db>] {
    #[salsa::tracked(returns(deref))]
    fn kept_parameters<'db>(db: &'db dyn Db, entity: Decl<'db>) -> Vec<Attr<'db>> {
        model::slots(db, entity).iter().map(|slot| slot.declared).collect()
    }
    kept_parameters(db, entity)
}
