//! The edits that cannot change what a schema means: all safe fixes at once, and imports put in order.

use analysis::{
    Db, Diagnostic, File, Fix, Rule, Schema, Target, diagnostics, references_at, schemas,
};
use syntax::SyntaxKind::ITEM_LIST;
use syntax::{Node, Parse, TextRange, TextSize, ast, common_ends};

use crate::edit::{end_of_line, start_of_line, starts_line};
use crate::{Edit, import};

/// Nothing is changed in a file that is not the user's, or not wholly understood.
fn may_change(db: &dyn Db, file: File) -> bool {
    !file.is_library(db) && file.is_express(db) && file.parse(db).errors().is_empty()
}

fn is_safe(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> bool {
    match diagnostic.rule {
        Rule::UnusedImport => adds_nothing(db, file, diagnostic.range.start()),
        Rule::RepeatedImport
        | Rule::RepeatedName
        | Rule::UnusedLocal
        | Rule::EmptyParentheses
        | Rule::NameCase
        | Rule::ReferenceCase => true,
        _ => false,
    }
}

/// Whether the unused item at `offset` gives the schema no data of its own. What is USEd does, and so
/// does a subtype or an extension of what the schema has.
fn adds_nothing(db: &dyn Db, file: File, offset: TextSize) -> bool {
    let around = file.parse(db).root().path_to(offset);
    let is_reference =
        around.into_iter().find_map(ast::Interface::cast).is_some_and(|it| !it.is_use());
    is_reference
        && references_at(db, file, offset).iter().all(|reference| match reference.target {
            Target::Decl(decl) => {
                decl.entity(db).is_none_or(|it| it.supertypes.is_empty())
                    && decl.constructed(db).is_none_or(|it| it.based_on.is_none())
            }
            _ => false,
        })
}

/// The safe fixes of a file. Of two that overlap, the second is left for another round.
pub fn safe_fixes(db: &dyn Db, file: File) -> Vec<Edit> {
    if !may_change(db, file) {
        return Vec::new();
    }
    let mut edits = edits_of_heads(db, file, |head| head);
    for diagnostic in diagnostics(db, file).iter().filter(|it| is_safe(db, file, it)) {
        if let Some(Fix::Edit(repair)) = diagnostic.fixes.first() {
            edits.push(Edit { range: repair.range, text: repair.text.clone() });
        }
    }
    edits.sort_by_key(|edit| edit.range.start());
    edits.dedup_by(|later, earlier| later.range.start() < earlier.range.end());
    edits
}

pub(crate) fn organize_imports(db: &dyn Db, file: File) -> Vec<Edit> {
    if !may_change(db, file) {
        return Vec::new();
    }
    edits_of_heads(db, file, |head| sorted_specifications(&sorted_items(&head)))
}

/// For each schema, the edit that takes out its needless imports and then does `rewrite`.
fn edits_of_heads(db: &dyn Db, file: File, rewrite: impl Fn(String) -> String) -> Vec<Edit> {
    let text = file.text(db);
    let edit = |schema: &Schema<'_>| {
        let node = schema.placed(db);
        let last = node.children().filter_map(ast::Interface::cast).last()?;
        let next = node.children().find(|it| it.start() >= last.range().end())?;
        let range = TextRange::new(node.start(), next.start());
        let needless = diagnostics(db, file).iter().filter(|it| {
            range.contains_range(it.range)
                && it.fixes.contains(&Fix::RemoveImport)
                && is_safe(db, file, it)
        });
        let mut offsets: Vec<_> = needless.map(|it| it.range.start() - range.start()).collect();
        offsets.dedup();
        // From the end, so that the earlier offsets stay true.
        let head = offsets.into_iter().rev().fold(text[range].to_owned(), |head, offset| {
            let edits = import::remove(&head, Parse::new(&head).root(), offset);
            Edit::apply(&head, &edits.unwrap_or_default())
        });
        difference(&text[range], &rewrite(head), range.start())
    };
    schemas(db, file).iter().filter_map(edit).collect()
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
        .flat_map(|it| it.children().filter_map(ast::Interface::cast))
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
            let items =
                specification.items().map(|it| (head[it.range()].to_ascii_lowercase(), it.range()));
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
        let name = specification.schema().map(|it| it.text().to_ascii_lowercase());
        places.push(((!specification.is_use(), name), TextRange::new(start, end)));
        previous_end = end;
    }
    Edit::apply(head, &permuted(head, places))
}
