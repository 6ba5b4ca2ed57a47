//! Copies the text of a declaration, with the names that things have in the long form.

use analysis::types::Ty;
use analysis::{Decl, Role, Target, checked};
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::SyntaxKind::*;
use syntax::remark::Remark;
use syntax::{Node, TextRange, TextSize};

use super::Writer;
use super::folding::family_root;

/// Changes to whole tokens and nodes of one declaration. A change to a node overrides those within it.
#[derive(Default)]
pub(super) struct Edits {
    replaced: FxHashMap<TextSize, (TextSize, String)>,
    inserted: FxHashMap<TextSize, String>,
}

impl Edits {
    pub fn replace(&mut self, node: Node<'_>, text: impl Into<String>) {
        self.replace_range(node.range(), text.into());
    }

    pub fn replace_range(&mut self, range: TextRange, text: String) {
        self.replaced.insert(range.start(), (range.end(), text));
    }

    pub fn insert_before(&mut self, node: Node<'_>, text: &str) {
        self.inserted.entry(node.start()).or_default().push_str(text);
    }

    /// The edited text of `node`, with keywords in upper case and no remarks but the checker's own
    /// and the markers of informal propositions.
    pub fn apply(&self, node: Node<'_>) -> String {
        let (mut out, mut done) = (String::new(), node.start());
        for token in node.tokens() {
            if token.start() < done {
                continue;
            }
            out.extend(self.inserted.get(&token.start()).map(String::as_str));
            let (kind, text) = (token.kind(), token.text());
            if let Some((end, new)) = self.replaced.get(&token.start()) {
                out.push_str(new);
                done = *end;
            } else if kind.is_keyword() || kind.is_builtin() {
                out.push_str(&text.to_ascii_uppercase());
            } else if !kind.is_trivia()
                || kind.is_remark() && (is_directive(text) || is_marker(text))
            {
                out.push_str(text);
            } else if !out.ends_with('\n') {
                out.push(if text.contains(['\n', '\r']) { '\n' } else { ' ' });
            }
        }
        out
    }
}

fn read(remark: &str) -> Remark<'_> {
    Remark::new(remark, TextRange::up_to(TextSize::of(remark)))
}

fn is_directive(remark: &str) -> bool {
    !read(remark).allowed_codes().is_empty()
}

fn is_marker(remark: &str) -> bool {
    read(remark).proposition().is_some()
}

impl<'db> Writer<'_, 'db> {
    /// The `allow` remark on the line before a declaration, which covers all of it.
    pub(super) fn allowance(&self, decl: Decl<'db>) -> Option<&'db str> {
        let (file, start) = (decl.file(self.db), decl.offset(self.db));
        let text = file.text(self.db);
        let remark = *file.parse(self.db).remarks_in(TextRange::up_to(start)).last()?;
        let line = syntax::line_start(text, remark.start().into());
        let is_alone = text[line..start.into()].trim() == text[remark].trim();
        Some(&text[remark]).filter(|remark| is_alone && is_directive(remark))
    }

    /// The edits that every kind of declaration gets.
    pub(super) fn renamings(&self, decl: Decl<'db>) -> Edits {
        let (db, node) = (self.db, decl.node(self.db));
        let mut edits = Edits::default();
        let (mut enumerations, mut items) = (FxHashSet::default(), FxHashSet::default());
        let mut assigned = FxHashSet::default();
        for part in node.descendants() {
            match part.kind() {
                GENERIC_ENTITY_KW => edits.replace(part, "GENERIC"),
                PATH_EXPR => enumerations.extend(part.children().next().map(Node::range)),
                ATTRIBUTE_QUALIFIER => items.extend(part.child(NAME_REF).map(Node::range)),
                ASSIGN_STMT => {
                    let target = part.children().next().into_iter().flat_map(Node::tokens);
                    assigned.extend(target.map(Node::range));
                }
                _ => {}
            }
        }
        for reference in &checked(db, decl).references {
            let range = reference.range;
            let name = match (reference.target, reference.role) {
                (_, Role::InString | Role::InStringContinued | Role::Implies) => continue,
                (Target::Decl(named), _) => {
                    // In `type.item`, only the type that has the folded list has the item.
                    let listing = match Ty::Named(named).underlying(db) {
                        Ty::Named(under)
                            if under.is_enumeration(db) && enumerations.contains(&range) =>
                        {
                            family_root(db, *under)
                        }
                        _ => named,
                    };
                    self.names.of(db, listing).to_owned()
                }
                (Target::Enumerator(item), Role::Reads) if !items.contains(&range) => {
                    self.names.item(db, family_root(db, item.owner), item.name(db))
                }
                // A name that RENAMED gave is derived now, and so cannot be assigned to.
                (Target::Attribute(attr), _) if assigned.contains(&range) => {
                    attr.origin(db).get(db).name.to_string()
                }
                _ => continue,
            };
            edits.replace_range(range, name);
        }
        self.rewrite_strings(decl, &mut edits);
        edits
    }
}
