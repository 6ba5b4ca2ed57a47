//! The texts of fixes that are more than one word.

use syntax::SyntaxKind::COMMA;
use syntax::{Node, TextRange, TextSize};

use super::CodeCheck;
use crate::Diagnostic;

impl Diagnostic {
    /// Offers to take `item` and a comma out of `list`, unless a remark stands between them.
    pub(crate) fn remove_from(&mut self, list: Node<'_>, item: Node<'_>) -> &mut Self {
        let parts: Vec<_> = list.children().collect();
        let Some(index) = parts.iter().position(|it| it.range() == item.range()) else { return self };
        let range = match (&parts[..index], &parts[index + 1..]) {
            ([.., previous, comma], _) if comma.kind() == COMMA => TextRange::new(previous.range().end(), item.range().end()),
            (_, [comma, next, ..]) if comma.kind() == COMMA => TextRange::new(item.start(), next.start()),
            _ => return self,
        };
        if list.children_with_trivia().any(|it| it.kind().is_remark() && range.contains_range(it.range())) {
            return self;
        }
        self.edit(format!("Remove `{}`", item.text()), range, String::new())
    }
}

impl CodeCheck<'_, '_> {
    /// One edit that puts `word` in each of `places`, which are in order.
    pub(super) fn replacing(&self, places: impl Iterator<Item = TextRange>, word: &str) -> (TextRange, String) {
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
    pub(super) fn line_before(&self, offset: TextSize, model: TextSize, code: &str) -> (TextRange, String) {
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
