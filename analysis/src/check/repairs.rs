//! The texts of fixes that are more than one word.

use syntax::SyntaxKind::{COMMA, NAME};
use syntax::{Node, TextRange, TextSize};

use super::CodeCheck;
use crate::Diagnostic;

/// The text of `item` and of a comma beside it, unless a remark stands between them.
fn with_comma(list: Node<'_>, item: Node<'_>) -> Option<TextRange> {
    let parts: Vec<_> = list.children().collect();
    let index = parts.iter().position(|it| it.range() == item.range())?;
    let range = match (&parts[..index], &parts[index + 1..]) {
        ([.., previous, comma], _) if comma.kind() == COMMA => {
            TextRange::new(previous.range().end(), item.range().end())
        }
        (_, [comma, next, ..]) if comma.kind() == COMMA => {
            TextRange::new(item.start(), next.start())
        }
        _ => return None,
    };
    (!has_remark(list, range)).then_some(range)
}

fn has_remark(node: Node<'_>, range: TextRange) -> bool {
    node.tokens().any(|it| it.kind().is_remark() && range.contains_range(it.range()))
}

impl Diagnostic {
    pub(crate) fn remove_from(&mut self, list: Node<'_>, item: Node<'_>) -> &mut Self {
        match with_comma(list, item) {
            Some(range) => self.edit(format!("Remove `{}`", item.text()), range, String::new()),
            None => self,
        }
    }
}

impl CodeCheck<'_, '_> {
    /// What goes when the local variable declared at `name` does: the name, its whole declaration, or
    /// the whole block. A remark on it is not ours to delete, nor to leave without its subject.
    pub(super) fn removal_of_local(&self, name: TextRange) -> Option<TextRange> {
        let root = self.decl.node(self.db);
        let [.., block, group, name] = root.path_to(name.start())[..] else { return None };
        if group.all(NAME).count() > 1 {
            return with_comma(group, name);
        }
        let whole = if block.all(group.kind()).count() > 1 { group.range() } else { block.range() };
        let before = self.text(TextRange::up_to(whole.start()));
        let after = self
            .text(TextRange::new(whole.end(), root.range().end()))
            .trim_start_matches([' ', '\t']);
        let kept = before.trim_end();
        // Joined to a tail remark, code that follows would become part of it.
        let start =
            if after.starts_with(['\n', '\r']) { TextSize::of(kept) } else { whole.start() };
        let is_remarked =
            has_remark(root, whole) || after.starts_with("--") || after.starts_with("(*");
        (!is_remarked).then(|| TextRange::new(start, whole.end()))
    }

    /// One edit that puts `word` in each of `places`, which are in order.
    pub(super) fn replacing(
        &self,
        places: impl Iterator<Item = TextRange>,
        word: &str,
    ) -> (TextRange, String) {
        let (mut covered, mut text) = (None::<TextRange>, String::new());
        for place in places {
            match covered {
                Some(done) if place.start() < done.end() => continue,
                Some(done) => text.push_str(self.text(TextRange::new(done.end(), place.start()))),
                None => {}
            }
            text.push_str(word);
            covered = Some(covered.map_or(place, |done| done.cover(place)));
        }
        (covered.unwrap_or_default(), text)
    }

    /// An edit that puts `code` before the token at `offset`: on a line of its own if that has one,
    /// indented as the token at `model` is.
    pub(super) fn line_before(
        &self,
        offset: TextSize,
        model: TextSize,
        code: &str,
    ) -> (TextRange, String) {
        let indentation = |offset| {
            let (_, start) = self.text(TextRange::up_to(offset)).rsplit_once(['\n', '\r'])?;
            start.trim().is_empty().then_some(start)
        };
        match indentation(offset) {
            Some(own) => {
                let ending = syntax::line_ending(self.text(TextRange::up_to(offset)));
                let line = format!("{}{code}{ending}", indentation(model).unwrap_or(own));
                (TextRange::empty(offset - TextSize::of(own)), line)
            }
            None => (TextRange::empty(offset), format!("{code} ")),
        }
    }
}
