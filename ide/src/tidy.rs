//! The edits that cannot change what a schema means: all safe fixes at once, and imports put in order.

use analysis::model::{ImportPlace, may_be_only_user, removable_imports};
use analysis::{
    Db, Decl, Diagnostic, File, Fix, Reference, Role, Rule, Schema, Target, checked, diagnostics,
    schemas,
};
use syntax::SyntaxKind::{ITEM_LIST, LOCAL_BLOCK};
use syntax::{Node, Parse, TextRange, TextSize, ast, common_ends};

use crate::edit::{end_of_line, start_of_line, starts_line};
use crate::{Edit, import};

/// Nothing is changed in a file that is not the user's, or not wholly understood.
fn may_change(db: &dyn Db, file: File) -> bool {
    !file.is_library(db) && file.is_express(db) && file.parse(db).errors().is_empty()
}

/// The rules that have a fix which cannot change meaning.
pub const SAFELY_FIXED: &[Rule] = &[
    Rule::UnusedImport,
    Rule::RepeatedImport,
    Rule::RepeatedName,
    Rule::UnusedLocal,
    Rule::EmptyParentheses,
    Rule::NameCase,
    Rule::ReferenceCase,
];

/// The safe fixes of a file. Of two that overlap, the second is left for another round.
pub fn safe_fixes(db: &dyn Db, file: File) -> Vec<Edit> {
    safe_fixes_of(db, file, SAFELY_FIXED)
}

/// Like [`safe_fixes`], for only some rules.
pub fn safe_fixes_of(db: &dyn Db, file: File, rules: &[Rule]) -> Vec<Edit> {
    if !may_change(db, file) {
        return Vec::new();
    }
    let mut edits = edits_of_heads(db, file, rules, |head| head);
    for Diagnostic { rule, fixes, .. } in diagnostics(db, file) {
        if let Some(Fix::Edit(repair)) = fixes.first()
            && rules.contains(rule)
            && SAFELY_FIXED.contains(rule)
            && !(*rule == Rule::UnusedLocal && interfaces_something(db, file, repair.range))
        {
            edits.push(Edit { range: repair.range, text: repair.text.clone() });
        }
    }
    edits.sort_by_key(|edit| edit.range.start());
    edits.dedup_by(|later, earlier| later.range.start() < earlier.range.end());
    edits
}

/// Whether the code in `range` may be all that brings a declaration to an importer (clause 11.4). Even
/// the type of an unused variable does so, and a global rule may come with it.
fn interfaces_something(db: &dyn Db, file: File, range: TextRange) -> bool {
    let Some(user) = Decl::at(db, file, range.end()) else { return false };
    let (offset, references) = (user.offset(db), &checked(db, user).references);
    let blocks: Vec<_> = user.node(db).all(LOCAL_BLOCK).map(Node::range).collect();
    // Another local variable is no help, as it may be removed in the same round.
    let lasts = |reference: &&Reference<'_>| {
        matches!(reference.role, Role::Reads | Role::Calls)
            && !blocks.iter().any(|block| block.contains_range(reference.range))
    };
    let mut removed = references.iter().filter(|name| range.contains_range(name.range + offset));
    removed.any(|name| {
        let named = match name.target {
            Target::Decl(decl) => decl,
            Target::Enumerator(item) => item.owner,
            _ => return false,
        };
        !references.iter().filter(lasts).any(|other| other.target == name.target)
            && may_be_only_user(db, user, named)
    })
}

pub(crate) fn organize_imports(db: &dyn Db, file: File) -> Vec<Edit> {
    if !may_change(db, file) {
        return Vec::new();
    }
    edits_of_heads(db, file, SAFELY_FIXED, |head| sorted_specifications(&sorted_items(&head)))
}

/// For each schema, the edit that takes out the imports which `rules` find needless, and then does `rewrite`.
fn edits_of_heads(
    db: &dyn Db,
    file: File,
    rules: &[Rule],
    rewrite: impl Fn(String) -> String,
) -> Vec<Edit> {
    let (text, mut edits) = (file.text(db), Vec::new());
    for &schema in schemas(db, file) {
        let Some(range) = head_of(schema.placed(db)) else { continue };
        let mut head = text[range].to_owned();
        // From the end, so that the earlier offsets stay true.
        for offset in needless_imports(db, schema, rules).into_iter().rev() {
            let removal = import::remove(&head, Parse::new(&head).root(), offset);
            head = Edit::apply(&head, &removal.unwrap_or_default());
        }
        edits.extend(difference(&text[range], &rewrite(head), range.start()));
    }
    edits
}

/// A schema up to what follows its last interface specification.
fn head_of(schema: Node<'_>) -> Option<TextRange> {
    let last = schema.children().filter_map(ast::Interface::cast).last()?;
    let next = schema.children().find(|child| child.start() >= last.range().end())?;
    Some(TextRange::new(schema.start(), next.start()))
}

/// Where the items start, within their schema, that are reported as needless and can safely go.
fn needless_imports<'db>(db: &'db dyn Db, schema: Schema<'db>, rules: &[Rule]) -> Vec<TextSize> {
    let mut reports: Vec<_> = diagnostics(db, schema.file(db)).iter().collect();
    reports
        .retain(|report| rules.contains(&report.rule) && report.fixes.contains(&Fix::RemoveImport));
    let mut candidates = Vec::new();
    for (import, specification) in schema.interface_nodes(db).enumerate() {
        for (item, listed) in specification.items().enumerate() {
            let range = listed.range() + schema.offset(db);
            let is_reported = |rule| {
                reports
                    .iter()
                    .any(|report| report.rule == rule && range.contains_range(report.range))
            };
            // What is USEd may have instances of its own, even if nothing names it.
            if is_reported(Rule::RepeatedImport)
                || is_reported(Rule::UnusedImport) && !specification.is_use()
            {
                candidates.push((ImportPlace { import, item }, listed.start()));
            }
        }
    }
    let places: Vec<_> = candidates.iter().map(|&(place, _)| place).collect();
    let removable = removable_imports(db, schema, &places);
    candidates.retain(|(place, _)| removable.contains(place));
    candidates.into_iter().map(|(_, offset)| offset).collect()
}

/// The edit of whole lines that makes `new` of `old`, which stands at `start`.
fn difference(old: &str, new: &str, start: TextSize) -> Option<Edit> {
    let (prefix, suffix) = common_ends(old.as_bytes(), new.as_bytes());
    let prefix = syntax::line_start(old, old.floor_char_boundary(prefix).min(old.len()));
    let prefix = prefix - usize::from(old[..prefix].ends_with('\r'));
    let rest = &old[old.ceil_char_boundary(old.len() - suffix)..];
    let suffix = rest.find('\n').map_or(0, |at| rest.len() - at - 1);
    (old != new).then(|| Edit {
        range: syntax::span(prefix, old.len() - suffix) + start,
        text: new[prefix..new.len() - suffix].to_owned(),
    })
}

fn specifications(root: Node<'_>) -> Vec<ast::Interface<'_>> {
    ast::Schema::all_in(root)
        .flat_map(|schema| schema.children().filter_map(ast::Interface::cast))
        .collect()
}

/// Puts the pieces of text at `places` in the order of their keys. What lies between them stays.
fn permuted<K: Ord>(text: &str, mut places: Vec<(K, TextRange)>) -> Vec<Edit> {
    let ranges: Vec<_> = places.iter().map(|&(_, range)| range).collect();
    places.sort_by(|a, b| a.0.cmp(&b.0));
    ranges
        .into_iter()
        .zip(places)
        .map(|(range, (_, source))| Edit { range, text: text[source].into() })
        .collect()
}

/// A list with a remark in it keeps its order, as the remark may be about any item.
fn sorted_items(head: &str) -> String {
    let (parse, mut edits) = (Parse::new(head), Vec::new());
    for specification in specifications(parse.root()) {
        if specification
            .child(ITEM_LIST)
            .is_some_and(|list| parse.remarks_in(list.range()).is_empty())
        {
            let items = specification
                .items()
                .map(|item| (head[item.range()].to_ascii_lowercase(), item.range()));
            edits.extend(permuted(head, items.collect()));
        }
    }
    Edit::apply(head, &edits)
}

/// USE before REFERENCE, each by the name of its schema. The remarks on the lines of a specification,
/// and those directly above it, go with it.
fn sorted_specifications(head: &str) -> String {
    let parse = Parse::new(head);
    let (mut places, mut previous_end) = (Vec::new(), TextSize::new(0));
    for specification in specifications(parse.root()) {
        let end = import::past_tail_remark(head, *specification);
        if !starts_line(head, specification.start())
            || end != end_of_line(head, end)
            || end == TextSize::of(head)
        {
            return head.to_owned();
        }
        let mut start = start_of_line(head, specification.start());
        for remark in parse.remarks_in(TextRange::new(previous_end, start)).iter().rev() {
            let gap = &head[TextRange::new(remark.end().min(start), start)];
            if !starts_line(head, remark.start())
                || !matches!(gap.trim_start_matches([' ', '\t']), "\n" | "\r\n" | "\r")
            {
                break;
            }
            start = start_of_line(head, remark.start());
        }
        let name = specification.schema().map(|name| name.text().to_ascii_lowercase());
        places.push(((!specification.is_use(), name), TextRange::new(start, end)));
        previous_end = end;
    }
    Edit::apply(head, &permuted(head, places))
}
