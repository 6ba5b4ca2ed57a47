//! Carries tagged remarks along with the declarations that they are about.

use analysis::descriptions::{Description, remarks};
use analysis::scope::import_closure;
use analysis::{Decl, DeclKind, File, Reference, Target};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::remark::{self, LINK_OPENER};
use syntax::{TextRange, TextSize};

use super::Writer;
use super::folding::{family_root, item_names};

/// The remarks that follow each top-level declaration; under `None`, those about the schema.
pub(super) type Descriptions<'db> = FxHashMap<Option<Decl<'db>>, String>;

impl<'db> Writer<'_, 'db> {
    pub(super) fn descriptions(&self) -> Descriptions<'db> {
        let db = self.db;
        let (mut all, mut seen) = (Descriptions::default(), FxHashSet::default());
        let files = import_closure(db, self.root).iter().map(|schema| schema.file(db));
        for file in files.filter(|&file| seen.insert(file)) {
            let remarks = remarks(db, file);
            let mut names = remarks.findings.references.clone();
            names.sort_by_key(|name| name.range.end());
            for description in &remarks.descriptions {
                let Some(text) = self.description(file, description, &names) else { continue };
                let owner =
                    self.home(description.subject).and_then(|home| home.enclosing(db).last());
                all.entry(owner).or_default().push_str(&text);
            }
        }
        all
    }

    /// The declaration that `target` is, or is in, in the long form.
    fn home(&self, target: Target<'db>) -> Option<Decl<'db>> {
        match target {
            Target::Enumerator(item) => Some(family_root(self.db, item.owner)),
            _ => target.decl(),
        }
    }

    /// The qualified name of `target` in the long form, if it is there.
    fn path(&self, target: Target<'db>) -> Option<String> {
        let db = self.db;
        let Some(home) = self.home(target) else {
            return (target == Target::Schema(self.root)).then(|| self.names.schema.clone());
        };
        let mut parts: Vec<_> = home.enclosing(db).map(|decl| self.names.of(db, decl)).collect();
        parts.push(&self.names.schema);
        parts.reverse();
        let name = target.name(db);
        parts.extend((target != Target::Decl(home)).then_some(name));
        let is_there = match target {
            Target::Enumerator(_) => item_names(db, self.contents, home).contains(&name),
            _ => true,
        };
        (is_there && self.contents.has(home)).then(|| parts.join("."))
    }

    fn description(
        &self,
        file: File,
        description: &Description<'db>,
        names: &[Reference<'db>],
    ) -> Option<String> {
        let (db, text, body) = (self.db, file.text(self.db), description.body);
        let mut tag = match description.subject {
            // It goes with the rule that TOTAL_OVER becomes, if there is one.
            Target::Decl(decl) if decl.kind(db) == DeclKind::SubtypeConstraint => {
                format!("{}.{}", self.names.schema, decl.name(db))
            }
            subject => self.path(subject)?,
        };
        let head = text[TextRange::up_to(body.start())].strip_suffix('"')?;
        let (before, written) = head.rsplit_once('"')?;
        match (description.aspect, written.rsplit('.').next()?.split_once(':')) {
            (Some(aspect), _) => tag = format!("{tag}.{}", &text[aspect]),
            // The `wr:` before the label of a rule.
            (None, Some((kind, _))) => tag.insert_str(tag.rfind('.')? + 1, &format!("{kind}:")),
            _ => {}
        }
        let (mut new, mut done) = (String::new(), body.start());
        for link in remark::links(text, body) {
            new += &text[TextRange::new(done, link.range.start())];
            new += &self.link(text, link, names);
            done = link.range.end();
        }
        new += &text[TextRange::new(done, body.end())];
        let new = new.replace("\r\n", "\n").replace('\r', "\n");
        if before.ends_with("--") {
            return Some(format!("\n--\"{tag}\"{new}\n"));
        }
        Some(format!("\n\n(*\"{tag}\"{new}*)\n"))
    }

    /// A link to something that is left out becomes its label.
    fn link(&self, text: &str, link: remark::Link, names: &[Reference<'db>]) -> String {
        let end: TextSize = link.target.end();
        let last = names.binary_search_by_key(&end, |name| name.range.end()).ok();
        match (last.and_then(|at| self.path(names[at].target)), link.label) {
            (Some(path), Some(label)) => format!("{LINK_OPENER}{path},{}>>", &text[label]),
            (Some(path), None) => format!("{LINK_OPENER}{path}>>"),
            (None, label) => text[label.unwrap_or(link.target)].to_owned(),
        }
    }
}
