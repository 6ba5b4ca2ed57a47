//! Offers entities with their arguments, and the values that fit an argument.

use analysis::definition::AttributeKind;
use analysis::inheritance::Attr;
use analysis::types::{Ty, domain, enumerators};
use analysis::{Db, Schema, Target};
use runtime::exchange::{Exchange, Instance};
use runtime::{Population, examples};
use syntax::{TextRange, TextSize};

use super::context::{Context, Expected};
use super::{excerpt, exchange};
use crate::edit::{end_of_line, word_around};
use crate::{Completion, Completions, Kind, Markup, Position, fuzzy};

/// Longer lists are cut. The editor asks again as more is typed.
const LONGEST: usize = 200;

struct Offers<'db> {
    db: &'db dyn Db,
    exchange: &'db Exchange,
    typed: &'db str,
    found: Vec<(u8, Completion)>,
}

/// A list that opens `unasked` is empty where the next key may well be Enter for a new line.
pub(crate) fn completions(db: &dyn Db, at: Position, unasked: bool) -> Completions {
    let Some(exchange) = exchange(db, at.file) else { return Completions::default() };
    let text: &str = exchange.text();
    let word = word_around(text, at.offset);
    let has_mark = text[..word.start().into()].ends_with(['#', '.']);
    let range = TextRange::new(word.start() - TextSize::new(has_mark.into()), at.offset);
    let mut offers = Offers { db, exchange, typed: &text[range], found: Vec::new() };
    let is_wanted =
        |it: &Context<'_>| !unasked || !range.is_empty() || it.expected == Expected::Entity;
    if let Some(context) = Context::at(exchange, range.start()).filter(is_wanted) {
        match (context.expected, examples::population(db, at.file)) {
            (Expected::Value, Some(population)) => offers.argument(&population, &context),
            (Expected::Value, None) => offers.instances(|_| true),
            (Expected::Instance | Expected::Entity | Expected::Part, Some(population))
                if !has_mark =>
            {
                let rest = &text[TextRange::new(word.end(), end_of_line(text, word.end()))];
                offers.entities(population.schema(), &context, rest.trim_start());
            }
            _ => {}
        }
    }
    offers.found.sort_by_key(|(quality, _)| *quality);
    let is_incomplete = offers.found.len() > LONGEST;
    let items = offers.found.into_iter().take(LONGEST).map(|(_, item)| item).collect();
    Completions { range, items, is_incomplete }
}

/// An argument as it is before it is filled in, and the same as a tab stop.
fn placeholder<'db>(db: &'db dyn Db, attr: Attr<'db>, stop: usize) -> (&'static str, String) {
    let attribute = attr.get(db);
    let (open, close) = match attribute.ty.underlying(db) {
        _ if attribute.kind == AttributeKind::Derived => return ("*", "*".into()),
        _ if attribute.is_optional => return ("$", format!("${{{stop}:\\$}}")),
        Ty::String => ("'", "'"),
        Ty::Aggregate(_) => ("(", ")"),
        _ => ("", ""),
    };
    ("$", format!("{open}${{{stop}:{}}}{close}", attribute.name))
}

impl<'db> Offers<'db> {
    fn offer(&mut self, label: String, kind: Kind, detail: &str) -> Option<&mut Completion> {
        let quality = fuzzy::quality(self.typed, &label)?;
        let completion = Completion {
            text: label.clone(),
            label,
            kind,
            detail: detail.to_owned(),
            documentation: Markup::default(),
            snippet: None,
            import: None,
        };
        Some(&mut self.found.push_mut((quality, completion)).1)
    }

    /// `rest` is what follows on the line.
    fn entities(&mut self, schema: Schema<'db>, context: &Context<'_>, rest: &str) {
        let db = self.db;
        let is_part = context.expected == Expected::Part;
        let highest = || self.exchange.instances().map(Instance::number).max().unwrap_or(0);
        let head = match context.expected {
            Expected::Instance => format!("#{}=", highest().saturating_add(1)),
            _ => String::new(),
        };
        let tail = if is_part || rest.starts_with(';') { "" } else { ";" };
        let mut entities = runtime::declarations(db, schema).to_vec();
        entities.retain(|decl| decl.entity(db).is_some_and(|it| is_part || !it.is_abstract));
        entities.sort_by_cached_key(|entity| entity.name(db).to_ascii_uppercase());
        for entity in entities {
            let keyword = entity.name(db).to_ascii_uppercase();
            let Some(item) = self.offer(keyword, Kind::Entity, "") else { continue };
            let attributes = context.parameters(db, entity);
            let names: Vec<_> = attributes.iter().map(|attr| &*attr.get(db).name).collect();
            item.detail = format!("({})", names.join(", "));
            item.text = format!("{head}{}", item.label);
            if !rest.starts_with('(') {
                let (plain, stops): (Vec<_>, Vec<_>) =
                    (1..).zip(attributes).map(|(stop, attr)| placeholder(db, attr, stop)).unzip();
                item.snippet = Some(format!("{}({}){tail}", item.text, stops.join(",")));
                item.text = format!("{}({}){tail}", item.text, plain.join(","));
            }
        }
    }

    fn argument(&mut self, population: &Population<'db>, context: &Context<'_>) {
        let (db, opens) = (self.db, &context.opens);
        let entity =
            opens[0].keyword.and_then(|name| population.entity_named(&name.to_ascii_uppercase()));
        let attribute =
            entity.and_then(|it| context.parameters(db, it).get(opens[0].commas).copied());
        let Some(attribute) = attribute.map(|attr| attr.get(db)) else {
            return self.instances(|_| entity.is_none());
        };
        if attribute.kind == AttributeKind::Derived {
            self.offer("*".into(), Kind::Keyword, "derived");
            return;
        }
        let mut ty = attribute.ty.clone();
        for open in &opens[1..] {
            let inner = match open.keyword {
                Some(name) => population.type_named(&name.to_ascii_uppercase()).map(Ty::Named),
                None => ty.as_aggregate(db).map(|aggregate| aggregate.element.clone()),
            };
            ty = inner.unwrap_or(Ty::Unknown);
        }
        self.values(population, &ty);
        if attribute.is_optional && opens.len() == 1 {
            self.offer("$".into(), Kind::Keyword, "no value");
        }
    }

    fn values(&mut self, population: &Population<'db>, ty: &Ty<'db>) {
        let (db, schema) = (self.db, population.schema());
        match *ty.underlying(db) {
            ref truth @ (Ty::Boolean | Ty::Logical) => {
                let values = [(".T.", "TRUE"), (".F.", "FALSE"), (".U.", "UNKNOWN")];
                for (label, detail) in &values[..2 + usize::from(*truth == Ty::Logical)] {
                    self.offer((*label).into(), Kind::Item, detail);
                }
            }
            Ty::Named(decl) if decl.is_enumeration(db) => {
                for item in enumerators(db, schema, decl) {
                    let label = format!(".{}.", item.name(db).to_ascii_uppercase());
                    self.offer(label, Kind::Item, decl.name(db));
                }
            }
            Ty::Named(decl) if decl.is_select(db) => {
                let domain = domain(db, schema, decl);
                for &member in &domain.types {
                    let keyword = member.name(db).to_ascii_uppercase();
                    let detail = Ty::Named(member).underlying(db).display(db);
                    if let Some(item) =
                        self.offer(keyword, Kind::of(db, Target::Decl(member)), &detail)
                    {
                        item.snippet = Some(format!("{}($1)", item.label));
                    }
                }
                self.instances(|it| {
                    domain.entities.iter().any(|&entity| population.is_a(it.id(), entity))
                });
            }
            Ty::Named(entity) => self.instances(|it| population.is_a(it.id(), entity)),
            _ => {}
        }
    }

    fn instances(&mut self, fits: impl Fn(Instance<'_>) -> bool) {
        let (exchange, typed) = (self.exchange, self.typed);
        let is_begun = |it: &Instance<'_>| exchange.text()[it.range()].starts_with(typed);
        for instance in
            exchange.instances().filter(is_begun).filter(|&it| fits(it)).take(LONGEST + 1)
        {
            let records =
                &exchange.text()[instance.name_range().end().into()..instance.range().end().into()];
            let detail = excerpt(records.trim_start_matches([' ', '=']), 80);
            self.offer(format!("#{}", instance.number()), Kind::Variable, &detail);
        }
    }
}
