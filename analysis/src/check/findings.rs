//! What checking some text yields: what each name in it means, and what is wrong.
//!
//! Code, strings, remarks and mappings all answer in this one form, and every editor feature reads it.

use salsa::SalsaValue;
use syntax::TextRange;

use crate::{Db, Diagnostic, Local, Reference, Role, Rule, Target, checked};

/// Ranges count from the start of what was checked.
#[derive(Clone, Debug, Default, PartialEq, Eq, SalsaValue)]
pub struct Findings<'db> {
    /// A name that can mean several things, such as an attribute through a select, is here once for each.
    pub references: Vec<Reference<'db>>,
    pub diagnostics: Vec<Diagnostic>,
    pub locals: Vec<Local<'db>>,
}

impl<'db> Findings<'db> {
    pub(crate) fn refer(&mut self, range: TextRange, target: Target<'db>, role: Role) {
        self.references.push(Reference { range, target, role });
    }

    pub(crate) fn report(
        &mut self,
        rule: Rule,
        range: TextRange,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.diagnostics.push_mut(Diagnostic::new(rule, range, message.into()))
    }

    pub(crate) fn finish(mut self) -> Self {
        syntax::tighten(&mut self.references);
        syntax::tighten(&mut self.locals);
        syntax::tighten(&mut self.diagnostics);
        self
    }
}

impl<'db> Target<'db> {
    pub fn local(self, db: &'db dyn Db) -> Option<&'db Local<'db>> {
        let Target::Local(decl, offset) = self else { return None };
        checked(db, decl).locals.iter().find(|local| local.name.start() == offset)
    }
}
