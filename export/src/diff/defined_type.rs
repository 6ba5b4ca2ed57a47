//! Compares two versions of a defined type: its underlying type, or what it lists.

use analysis::Decl;
use analysis::definition::Enumerator;
use analysis::model::{Mention, Shape, mention, select_holds};
use analysis::types::{Ty, base_chain, enumerators};
use syntax::SyntaxKind::SELECT_TYPE;
use syntax::{Key, KeySet, ast};

use super::canonical::{reordering, shown};
use super::code::Novelty;
use super::comparison::{Comparison, Kept, Side};
use super::data_types::DataType;
use super::declaration::written_differently;
use super::influence::Fact;
use super::review::{Action, Part};
use super::verdict::Verdict;

impl<'db> Comparison<'_, 'db> {
    pub fn defined_types(&self, decl: Kept<'db>) -> Vec<Part> {
        let old = decl.old.node(self.old.db).data_type();
        let Some((old, new)) = old.zip(decl.new.node(self.new.db).data_type()) else {
            return Vec::new();
        };
        if old.kind() == new.kind()
            && let Some(old) = ast::ConstructedType::cast(old)
            && let Some(new) = ast::ConstructedType::cast(new)
        {
            return self.constructed_types(decl, old, new);
        }
        let from = DataType::of_declaration(self.old.names, decl.old);
        let verdict = match (from, DataType::of_declaration(self.new.names, decl.new)) {
            (Some(from), Some(to)) if from.term == to.term => return Vec::new(),
            (Some(from), Some(to)) => self.underlying_types(decl, &from, &to),
            // The type has become a select, which may hold the values that the type had.
            (Some(from), None)
                if self.widening().widens(&from.shape, &Shape::named(decl.new), false) =>
            {
                self.encoding(&from.shape.ty, &Ty::Named(decl.new))
            }
            _ => Verdict::BREAKING,
        };
        vec![Part::between("underlying_type", Some(shown(old)), Some(shown(new)), verdict)]
    }

    fn underlying_types(
        &self,
        decl: Kept<'db>,
        from: &DataType<'db>,
        to: &DataType<'db>,
    ) -> Verdict {
        // The type's own rules may make up for the rules of its new underlying type.
        if !self.widens(from, to)
            && !self.widening().widens(&Shape::named(decl.old), &to.shape, false)
        {
            return Verdict::BREAKING;
        }
        let noticed =
            self.widening_noticed(from, to, decl.new.key(self.new.db), || Verdict::BREAKING);
        noticed.or(|| self.encoding(&from.shape.ty, &to.shape.ty))
    }

    fn constructed_types(
        &self,
        decl: Kept<'db>,
        old: ast::ConstructedType<'db>,
        new: ast::ConstructedType<'db>,
    ) -> Vec<Part> {
        // Other schemas may have extended the type, and rely on these keywords.
        let (was, is) = (old.is_extensible(), new.is_extensible());
        let mut parts = Vec::from_iter(Part::flag("extensible", was, is, was));
        let (was_generic, is_generic) = (old.is_generic_entity(), new.is_generic_entity());
        parts.extend(Part::flag("generic_entity", was_generic, is_generic, is_generic && was));

        let (old_base, new_base) = (old.based_on(), new.based_on());
        if self.old.name_set(decl.old, old_base) != self.new.name_set(decl.new, new_base) {
            let verdict = Verdict::from(old_base.is_some()).or(|| self.new_extension(decl.new));
            parts.push(Part::between(
                "based_on",
                old_base.map(shown),
                new_base.map(shown),
                verdict,
            ));
        }

        if new.kind() == SELECT_TYPE {
            let olds = old.listed_names().map(|name| mention(self.old.db, decl.old, name));
            let news = new.listed_names().map(|name| mention(self.new.db, decl.new, name));
            parts.extend(self.select_members(decl.new, olds.collect(), news.collect()));
        } else {
            parts.extend(self.enumeration_items(decl));
        }
        parts
    }

    fn select_members(
        &self,
        select: Decl<'db>,
        olds: Vec<Mention<'db>>,
        news: Vec<Mention<'db>>,
    ) -> Vec<Part> {
        let had: KeySet = olds.iter().map(|&old| self.old.names.of_mention(old)).collect();
        let has: KeySet = news.iter().map(|&new| self.new.names.of_mention(new)).collect();
        let mut parts = Vec::new();
        for lost in olds.into_iter().filter(|&old| !has.contains(&self.old.names.of_mention(old))) {
            // The select may still hold it, through a supertype or another select.
            let remains = lost.decl.is_some_and(|member| self.widening().holds(select, member));
            parts.push(
                Part::new(Action::Removed, "select_member", !remains).named(lost.name.text()),
            );
        }
        for gained in news.into_iter().filter(|&new| !had.contains(&self.new.names.of_mention(new)))
        {
            let verdict = gained.decl.map_or(Verdict::SAFE, |member| self.joins(member, select));
            parts
                .push(Part::new(Action::Added, "select_member", verdict).named(gained.name.text()));
        }
        parts
    }

    /// TYPEOF names each select that can hold a value, so a rule may notice a new member.
    fn joins(&self, member: Decl<'db>, select: Decl<'db>) -> Verdict {
        let db = self.new.db;
        let mut verdict = Verdict::SAFE;
        for select in base_chain(db, select).filter(|&select| self.is_newly_held(member, select)) {
            let (tested, how) =
                (Fact::TypeName(select.key(db)), format!("tests for {}", select.name(db)));
            verdict = verdict.or(|| self.if_depended_on(tested, tested, &how));
        }
        verdict
    }

    /// Whether older data can have a value of `member` that the older `select` did not hold.
    fn is_newly_held(&self, member: Decl<'db>, select: Decl<'db>) -> bool {
        let Side { db, schema, .. } = self.old;
        let before = self.new.counterpart(select, self.old).filter(|old| old.is_select(db));
        let was_held =
            |old: Decl<'db>| before.is_some_and(|select| select_holds(db, schema, select, old));
        if !member.is_entity(self.new.db) {
            return !self.new.counterpart(member, self.old).is_some_and(was_held);
        }
        !self.has_no_instances(member)
            && !self.members(member).iter().all(|kept| was_held(kept.old))
    }

    /// What it does to older data that the type `decl` adds its members to its base, if it has one.
    pub fn new_extension(&self, decl: Decl<'db>) -> Verdict {
        match decl.constructed(self.new.db) {
            Some(own) if own.based_on.is_some() => {
                Verdict::worst(own.members.iter().map(|&member| self.joins(member, decl)))
            }
            _ => Verdict::SAFE,
        }
    }

    fn enumeration_items(&self, decl: Kept<'db>) -> Vec<Part> {
        const KIND: &str = "enumeration_item";
        let Side { db, schema, .. } = self.new;
        let (olds, news) = (own_items(self.old, decl.old), own_items(self.new, decl.new));
        let had: KeySet = olds.iter().map(|&item| self.old.names.of_item(item)).collect();
        let has: KeySet = news.iter().map(|&item| self.new.names.of_item(item)).collect();

        let mut parts = Vec::new();
        for &item in &olds {
            let (old_name, name) = (item.name(self.old.db), self.old.names.item_text(item));
            if old_name != name {
                let verdict = written_differently(&format!(".{old_name}."), &format!(".{name}."));
                let part = Part::new(Action::Modified, KIND, verdict).named(name);
                parts.push(Part { renamed_from: Some(old_name.into()), ..part });
            } else if !has.contains(&Key::of(name)) {
                // A base or an extension may list the item instead.
                let mut all = enumerators(db, schema, decl.new);
                let remains = all.any(|other| other.name(db).eq_ignore_ascii_case(name));
                parts.push(Part::new(Action::Removed, KIND, !remains).named(name));
            }
        }
        for &item in news.iter().filter(|&&item| !had.contains(&self.new.names.of_item(item))) {
            parts.push(Part::new(Action::Added, KIND, false).named(item.name(db)));
        }

        // The order of the items matters only if a rule compares them.
        let olds = olds.into_iter().map(|item| self.old.names.item_text(item)).collect();
        if let Some([old, new]) =
            reordering(olds, news.into_iter().map(|item| item.name(db)).collect())
            && compares_items(self.old, decl.old).is_some()
            && let Some((source, how)) = compares_items(self.new, decl.new)
        {
            parts.push(Part::between(
                "enumeration_order",
                Some(old),
                Some(new),
                self.blame(source, how),
            ));
        }
        parts
    }
}

/// The items that an enumeration itself lists.
fn own_items<'db>(side: Side<'_, 'db>, owner: Decl<'db>) -> Vec<Enumerator<'db>> {
    let count = owner.constructed(side.db).map_or(0, |own| own.items.len() as u32);
    (0..count).map(|index| Enumerator { owner, index }).collect()
}

/// A declaration whose constraints depend on the order of an enumeration's items, and how they do.
fn compares_items<'db>(
    side: Side<'_, 'db>,
    enumeration: Decl<'db>,
) -> Option<(Decl<'db>, &'static str)> {
    match side.depends_on(Fact::Order(base_chain(side.db, enumeration).last())) {
        Some(source) => Some((source, "compares its items")),
        None => Some((side.depends_on(Fact::Order(None))?, "may compare its items")),
    }
}
