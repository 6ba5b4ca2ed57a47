//! Completion in EXPRESS code.

use analysis::body::{self, Scope};
use analysis::builtins::BUILTINS;
use analysis::closure::descendants;
use analysis::definition::Definition;
use analysis::inheritance::{is_a, lineage, own_attributes};
use analysis::scope::{self, Binding};
use analysis::types::{Ty, domain, enumerators};
use analysis::{
    Decl, DeclKind, LocalKind, Receiver, Schema, Target, index, receiver_at, references_at,
};
use syntax::SyntaxKind::*;
use syntax::{Key, TextRange, TextSize};

use super::context::{Context, context};
use super::usage::Usage;
use super::{List, Nearness, Source, keywords, qualified};
use crate::cursor::{Cursor, Word};
use crate::definition::type_of;
use crate::{Position, import};

const SIMPLE_TYPES: &[&str] = &[
    "STRING", "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "BINARY", "SET", "LIST", "BAG",
    "ARRAY",
];

struct Code<'a, 'db> {
    list: &'a mut List<'db>,
    cursor: &'a Cursor<'db>,
    schema: Schema<'db>,
    /// The declaration that the cursor is in.
    decl: Option<Decl<'db>>,
}

pub(super) fn complete(list: &mut List<'_>) {
    let (db, Position { file, offset }) = (list.db, list.at);
    let start = list.range.start();
    let (text, parse) = (file.text(db), file.parse(db));
    let remark = parse.remarks_in(TextRange::up_to(start)).last().copied();
    let is_open =
        |it: &TextRange| it.end() > offset || it.end() == offset && !text[*it].ends_with("*)");
    if let Some(remark) = remark.filter(is_open) {
        return qualified::in_remark(list, remark);
    }
    let cursor = Cursor::new(db, Position { file, offset: start });
    let Some(schema) = Schema::at(db, file, start).filter(|_| !cursor.blocks.is_empty()) else {
        if !list.is_triggered {
            keywords::starters(list, &cursor);
        }
        return;
    };
    let is_in_string = |it: &Word<'_>| {
        it.kind == STRING_LITERAL
            && it.range().end() == start
            && it.text.matches('\'').count() % 2 == 1
    };
    // A declaration that is cut short ends at its last token, which may be well before the cursor.
    let last_token = TextSize::of(list.before().trim_end());
    let decl = Decl::at(db, file, start).or_else(|| Decl::at(db, file, last_token));
    if !list.typed.is_empty() {
        list.usage = Some(Usage::new(db, schema, decl, list.range));
    }
    if cursor.back(0).is_some_and(|it| is_in_string(&it)) {
        return qualified::in_string(list, &cursor, schema);
    }
    Code { list, cursor: &cursor, schema, decl: decl.filter(|_| cursor.blocks.len() > 1) }.run();
}

impl<'db> Code<'_, 'db> {
    fn run(&mut self) {
        let (db, own) = (self.list.db, self.decl);
        let context = context(self.cursor);
        if let Some(usage) = &mut self.list.usage {
            usage.role = context.role(self.cursor);
        }
        match context {
            _ if self.list.is_triggered
                && (!context.opens_list() || self.list.before().ends_with([':', '\'', '"'])) => {}
            Context::Nothing => {}
            Context::Keywords(words) => self.list.words(Nearness::Language, words),
            Context::Start => {
                if keywords::starters(self.list, self.cursor) {
                    self.values(true);
                } else if self.cursor.blocks.last().is_some_and(|it| it.0 == SUBTYPE_CONSTRAINT_KW)
                {
                    self.subtypes();
                }
            }
            Context::SchemaName => self.schema_names(),
            Context::ImportedItem { schema, by_use } => self.imported_items(schema, by_use),
            Context::Supertype => {
                self.declarations(|it| {
                    it.is_entity(db) && own.is_none_or(|own| !is_a(db, it, own))
                });
            }
            Context::Subtype => {
                self.subtypes();
                self.list.words(Nearness::Local, &["ONEOF"]);
            }
            Context::Entity => self.declarations(|it| it.is_entity(db)),
            Context::Member => {
                let listed = self.cursor.statement.iter().skip_while(|word| word.kind != L_PAREN);
                let listed: Vec<_> = listed.map(|word| word.key()).collect();
                self.declarations(|it| {
                    it.kind(db).is_named_type() && Some(it) != own && !listed.contains(&it.key(db))
                });
            }
            Context::Base => self.declarations(|it| {
                it.kind(db) == DeclKind::Type
                    && Some(it) != own
                    && it.constructed(db).is_some_and(|it| it.is_extensible)
            }),
            Context::Type { is_underlying } => self.types(is_underlying),
            Context::Attribute(dot) => self.attributes(dot),
            Context::Group(backslash) => self.groups(backslash),
            Context::Inverted(entity) => {
                if let Some(Target::Decl(entity)) = self.meaning(entity, body::Usage::Type) {
                    self.list.attributes_of(Nearness::Local, entity);
                }
            }
            Context::Value => self.values(false),
        }
    }

    /// The scope at the last token. A declaration that is cut short ends there.
    fn scope(&self) -> Option<Scope<'db>> {
        let (db, decl) = (self.list.db, self.decl?);
        let last_token = TextSize::of(self.list.before().trim_end());
        Some(Scope::at(db, decl, last_token.checked_sub(decl.offset(db)).unwrap_or_default()))
    }

    fn meaning(&self, name: Word<'_>, usage: body::Usage) -> Option<Target<'db>> {
        self.scope()?.meaning(name.key(), usage)
    }

    /// An ARM imports from ARMs, and nothing else does. A MIM imports the modules that its ARM does.
    fn schema_names(&mut self) {
        let (db, schema) = (self.list.db, self.schema);
        let own = schema.name(db).to_ascii_lowercase();
        let arm = own.strip_suffix("_mim").and_then(|module| {
            index::find_schema(db, schema.file(db), Key::of(&format!("{module}_arm")))
        });
        let is_imported = |by: Schema<'db>, name: &str| {
            by.imports(db).iter().any(|it| it.schema == Some(Key::of(name)))
        };
        self.list.schemas(None, |name| !name.eq_ignore_ascii_case(&own));
        // A name that the file uses and cannot see, or the namesake of something in its ARM.
        let usage = self.list.usage.as_ref();
        let is_wanted = |decl: &Decl<'db>| {
            let key = decl.key(db);
            (usage.is_some_and(|usage| usage.has(key))
                || arm.is_some_and(|arm| arm.declared(db, key).is_some()))
                && scope::lookup_now(db, schema, key).and_then(Binding::likely).is_none()
        };
        let has_wanted = |name: &str| {
            let source = index::find_schema(db, schema.file(db), Key::of(name));
            source.is_some_and(|source| source.decls(db).iter().any(is_wanted))
        };
        for candidate in &mut self.list.candidates {
            let name = candidate.label.to_ascii_lowercase();
            let is_due = |arm| {
                name.strip_suffix("_mim").is_some_and(|it| is_imported(arm, &format!("{it}_arm")))
            };
            let is_fit = match name.ends_with("_arm") {
                _ if own.ends_with("_schema") => !name.ends_with("_arm") && !name.ends_with("_mim"),
                is_arm => is_arm == schema.is_arm(db),
            };
            candidate.nearness = match is_fit {
                false => Nearness::Elsewhere,
                true if is_imported(schema, &name)
                    && name != self.list.typed.to_ascii_lowercase() =>
                {
                    Nearness::Elsewhere
                }
                true if arm.is_some_and(is_due) => Nearness::Expected,
                true if usage.is_some() && candidate.quality <= 1 && has_wanted(&name) => {
                    Nearness::Local
                }
                true => Nearness::Schema,
            };
        }
    }

    fn imported_items(&mut self, source: Word<'_>, by_use: bool) {
        let db = self.list.db;
        let Some(source) = index::find_schema(db, self.list.at.file, source.key()) else { return };
        let mut items = scope::importable_from(db, source, by_use);
        items.retain(|(name, _)| {
            self.list.matches(name)
                && !self.cursor.statement[3..].iter().any(|it| it.text.eq_ignore_ascii_case(name))
        });
        items.sort_unstable_by_key(|&(name, _)| name);
        for (name, decl) in items {
            let nearness =
                if decl.schema(db) == source { Nearness::Schema } else { Nearness::Imported };
            self.list.offer(nearness, name, Source::Target(Target::Decl(decl)));
        }
    }

    /// The declarations that `accept` takes: those in scope, and then those that could be imported.
    fn declarations(&mut self, accept: impl Fn(Decl<'db>) -> bool) {
        let (db, schema) = (self.list.db, self.schema);
        let nested = self.decl.iter().flat_map(|it| it.enclosing(db)).flat_map(|it| it.nested(db));
        self.list.decls(Nearness::Local, nested.copied().filter(|&it| accept(it)));
        let mut visible = scope::visible(db, schema);
        let aliased: Vec<_> =
            visible.iter().filter(|(name, decl)| *name != decl.name(db)).map(|it| it.1).collect();
        visible.retain(|&(name, decl)| self.list.matches(name) && accept(decl));
        visible.sort_unstable_by_key(|&(name, _)| name);
        for (name, decl) in visible {
            let nearness =
                if decl.schema(db) == schema { Nearness::Schema } else { Nearness::Imported };
            self.list.offer(nearness, name, Source::Target(Target::Decl(decl)));
        }
        // A long form is complete in itself. And of a full list, what is further away would be cut.
        let is_full = self.list.candidates.len() > super::LONGEST && self.list.typed.is_empty();
        self.list.is_partial |= is_full;
        if schema.file(db).is_generated(db) || is_full {
            return;
        }
        let rated = index::catalogue(db)
            .iter()
            .map(|it| (crate::fuzzy::quality(self.list.typed, &it.0), it));
        let mut others: Vec<_> = rated.filter(|(quality, _)| quality.is_some()).collect();
        // The catalogue is sorted by name, and that order stays among equally good matches.
        others.sort_by_key(|&(quality, _)| quality);
        let mut fitting = others.into_iter().map(|(_, it)| it).filter(|&&(_, decl)| {
            decl.kind(db).is_importable()
                && scope::lookup_now(db, schema, decl.key(db)).and_then(Binding::likely).is_none()
                && !aliased.contains(&decl)
                && import::is_fit_source(db, schema, decl.schema(db))
                && accept(decl)
        });
        for (name, decl) in fitting.by_ref().take(super::LONGEST / 2) {
            self.list.offer(Nearness::Elsewhere, &**name, Source::Unimported(schema, *decl));
        }
        self.list.is_partial |= fitting.next().is_some();
    }

    fn subtypes(&mut self) {
        let db = self.list.db;
        let constrained = self.decl.and_then(|decl| match decl.definition(db) {
            Definition::Constraint(entities) => entities.first().copied(),
            _ => Some(decl),
        });
        let below = constrained.map_or(&[][..], |it| descendants(db, self.schema, it));
        self.list.decls(Nearness::Expected, below.iter().copied());
        self.declarations(|it| it.is_entity(db) && Some(it) != constrained);
    }

    fn types(&mut self, is_underlying: bool) {
        let db = self.list.db;
        let (block, clause) = self.cursor.blocks.last().copied().unwrap_or((EOF, None));
        if clause == Some(INVERSE_KW) {
            self.list.words(Nearness::Local, &["SET", "BAG"]);
            return self.declarations(|it| it.is_entity(db));
        }
        self.list.words(Nearness::Schema, SIMPLE_TYPES);
        let more: &[&str] = match (block, self.cursor.kind_back(0)) {
            _ if is_underlying => &["SELECT", "ENUMERATION OF", "EXTENSIBLE"],
            (ENTITY_KW, Some(COLON)) if clause.is_none() => &["OPTIONAL"],
            (ENTITY_KW | TYPE_KW, Some(OF_KW)) => &["UNIQUE"],
            (FUNCTION_KW | PROCEDURE_KW | LOCAL_KW, _) => {
                &["GENERIC", "GENERIC_ENTITY", "AGGREGATE"]
            }
            _ => &[],
        };
        self.list.words(Nearness::Schema, more);
        self.declarations(|it| it.kind(db) == DeclKind::Type || it.is_entity(db) && !is_underlying);
    }

    fn receiver(&self, qualifier: Word<'_>) -> Option<Receiver<'db>> {
        let db = self.list.db;
        let decl = self.decl?;
        receiver_at(db, decl, qualifier.start.checked_sub(decl.offset(db))?).or_else(|| {
            // Outside expressions, and in one too broken to parse, the word before has to tell.
            let word = self.cursor.back(1)?;
            if word.kind == SELF_KW {
                return Some(Receiver::Value(Ty::Named(decl)));
            }
            let recorded = references_at(db, self.list.at.file, word.start);
            let target = recorded.first().map(|reference| reference.target);
            let target = target.or_else(|| self.meaning(word, body::Usage::Value))?;
            match target {
                Target::Decl(it) if it.is_enumeration(db) => Some(Receiver::Enumeration(it)),
                _ => type_of(db, target).map(Receiver::Value),
            }
        })
    }

    /// The entities that a value of this type is declared to be one of.
    fn entities_of(&self, ty: &Ty<'db>) -> Vec<Decl<'db>> {
        let db = self.list.db;
        match ty.underlying(db) {
            Ty::Named(decl) if decl.is_entity(db) => vec![*decl],
            Ty::Named(decl) if decl.is_select(db) => {
                domain(db, self.schema, *decl).entities.clone()
            }
            Ty::Complex(parts) => parts.to_vec(),
            _ => Vec::new(),
        }
    }

    fn attributes(&mut self, dot: Word<'_>) {
        let db = self.list.db;
        let ty = match self.receiver(dot) {
            Some(Receiver::Value(ty)) => ty,
            Some(Receiver::Enumeration(decl)) => {
                return self.list.targets(
                    Nearness::Local,
                    enumerators(db, self.schema, decl).map(Target::Enumerator),
                );
            }
            None => return,
        };
        let entities = self.entities_of(&ty);
        for &entity in &entities {
            self.list.attributes_of(Nearness::Local, entity);
        }
        let further: Vec<_> = match ty.underlying(db) {
            _ if self.cursor.kind_back(2) == Some(BACKSLASH) => Vec::new(),
            Ty::Generic(_) | Ty::GenericEntity(_) => {
                analysis::closure::closure_declarations(db, self.schema, &[DeclKind::Entity])
            }
            _ => {
                entities.iter().flat_map(|&it| descendants(db, self.schema, it)).copied().collect()
            }
        };
        let of_subtypes = further.into_iter().flat_map(|it| own_attributes(db, it));
        self.list.targets(Nearness::Imported, of_subtypes.map(|(attr, _)| Target::Attribute(attr)));
    }

    fn groups(&mut self, backslash: Word<'_>) {
        let (db, schema) = (self.list.db, self.schema);
        let entities = match self.receiver(backslash) {
            Some(Receiver::Value(ty)) => self.entities_of(&ty),
            _ => Vec::new(),
        };
        if entities.is_empty() {
            return self.declarations(|it| it.is_entity(db));
        }
        let is_redeclaration = self.cursor.is_in_redeclaration();
        let above = entities
            .iter()
            .flat_map(|&it| &lineage(db, it).entities[usize::from(is_redeclaration)..]);
        let below = entities
            .iter()
            .filter(|_| !is_redeclaration)
            .flat_map(|&it| descendants(db, schema, it));
        for (nearness, &entity) in
            above.map(|it| (Nearness::Local, it)).chain(below.map(|it| (Nearness::Imported, it)))
        {
            let is_visible = entity.parent(db).is_some()
                || scope::lookup_now(db, schema, entity.key(db)).is_some();
            let source = if is_visible {
                Source::Target(Target::Decl(entity))
            } else {
                Source::Unimported(schema, entity)
            };
            self.list.offer(nearness, entity.name(db), source);
        }
    }

    fn values(&mut self, starts_statement: bool) {
        self.offer_values(starts_statement);
        let (db, is_open) = (self.list.db, self.list.is_followed_by('('));
        for call in self.list.candidates.iter_mut().filter(|it| !is_open && it.is_called(db)) {
            call.snippet = Some(format!("{}($0)", call.label));
        }
    }

    fn offer_values(&mut self, starts_statement: bool) {
        let (db, schema) = (self.list.db, self.schema);
        let is_rule = self.cursor.blocks.last().is_some_and(|it| it.1.is_some());
        self.expected_items();
        for value in self.scope().map_or(Vec::new(), |scope| scope.values()) {
            let nearness = match value {
                // Whether a nested declaration fits is decided with all the others.
                Target::Decl(nested) if !nested.is_entity(db) => continue,
                // A query is there to use its variable.
                _ if value.local(db).is_some_and(|it| it.kind == LocalKind::QueryVariable) => {
                    Nearness::Expected
                }
                _ => Nearness::Local,
            };
            self.list.target(nearness, value);
        }
        if self.decl.is_some_and(|decl| decl.kind(db).is_named_type()) {
            self.list.words(Nearness::Local, &["SELF"]);
        }
        let is_in_case = self.cursor.blocks.last().is_some_and(|it| it.0 == CASE_KW);
        let wants_procedure = starts_statement && !is_rule && !is_in_case;
        let builtins = BUILTINS.iter().filter(|it| it.is_procedure() == wants_procedure);
        self.list.targets(Nearness::Imported, builtins.map(Target::Builtin));
        if wants_procedure {
            return self.declarations(|it| it.kind(db) == DeclKind::Procedure);
        }
        self.list.words(Nearness::Imported, &["NOT", "TRUE", "FALSE", "UNKNOWN"]);
        keywords::templates(self.list, keywords::QUERY);
        for (_, decl) in scope::visible(db, schema).into_iter().filter(|it| it.1.is_enumeration(db))
        {
            let count = decl.constructed(db).map_or(0, |it| it.items.len() as u32);
            let items =
                (0..count).map(|index| analysis::definition::Enumerator { owner: decl, index });
            self.list.targets(Nearness::Language, items.map(Target::Enumerator));
        }
        self.declarations(|it| match it.kind(db) {
            DeclKind::Constant | DeclKind::Function | DeclKind::Entity => true,
            _ => it.is_enumeration(db),
        });
    }

    /// After `x =`, the items of the enumeration that `x` is.
    fn expected_items(&mut self) -> Option<()> {
        let db = self.list.db;
        self.cursor.kind_back(0).filter(|it| it.is_comparison() || *it == ASSIGN)?;
        let compared = references_at(db, self.list.at.file, self.cursor.back(1)?.start);
        let decl = type_of(db, compared.first()?.target)?.underlying(db).named()?;
        self.list.targets(
            Nearness::Expected,
            enumerators(db, self.schema, decl).map(Target::Enumerator),
        );
        None
    }
}
