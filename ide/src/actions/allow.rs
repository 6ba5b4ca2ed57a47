//! Allows a rule on one line, with a comment of the kind that can stand there.

use analysis::{Db, Diagnostic, DocumentKind, File, FileKind, Rule, mapping};
use syntax::SyntaxKind::{TAIL_REMARK, WHITESPACE};
use syntax::TextSize;
use syntax::mapping::comments::Unbroken;
use syntax::mapping::{FieldKind, Format};

use super::Action;
use crate::Edit;
use crate::edit::{end_of_line, indentation, start_of_line};

pub fn action(db: &dyn Db, file: File, diagnostic: &Diagnostic) -> Option<Action> {
    let is_about_reading = matches!(
        diagnostic.rule,
        Rule::Syntax
            | Rule::MappingSyntax
            | Rule::DocumentSyntax
            | Rule::UnreadableFile
            | Rule::NestingLimit
    );
    if is_about_reading {
        return None;
    }
    let (code, offset) = (diagnostic.rule.code(), diagnostic.range.start());
    let directive = format!("express-lsp: allow({code})");
    let edit = match file.kind(db) {
        FileKind::Express => in_express(db, file, offset, &directive)?,
        FileKind::Document(DocumentKind::AsciiDoc) => {
            // An indented line would be shown as text.
            let text = file.text(db);
            Edit::insert(text, first_column(text, offset), &format!("// {directive}\n"))
        }
        kind => in_markup(db, file, kind.format()?, offset, &directive),
    };
    Some(Action::new(format!("Allow `{code}` on this line"), file, vec![edit]))
}

/// A byte-order mark has to stay first.
fn first_column(text: &str, offset: TextSize) -> TextSize {
    let start = start_of_line(text, offset);
    let has_mark = text[start.into()..].starts_with('\u{feff}');
    if has_mark { start + TextSize::of('\u{feff}') } else { start }
}

fn above(text: &str, offset: TextSize, comment: &str) -> Edit {
    let line = format!("{}{comment}\n", indentation(text, offset));
    Edit::insert(text, first_column(text, offset), &line)
}

fn in_express(db: &dyn Db, file: File, offset: TextSize, directive: &str) -> Option<Edit> {
    let (text, root) = (file.text(db), file.parse(db).root());
    let (start, end) = (start_of_line(text, offset), end_of_line(text, offset));
    let token_at = |at: TextSize| root.path_to(at).pop().filter(|it| it.is_token());
    let is_between_tokens =
        |at| token_at(at).is_none_or(|it| it.kind() == WHITESPACE || it.start() == at);
    let ends_in_remark =
        end > start && token_at(end - TextSize::new(1)).is_some_and(|it| it.kind() == TAIL_REMARK);
    if is_between_tokens(end) && !ends_in_remark {
        return Some(Edit::insert(text, end, &format!("  -- {directive}")));
    }
    is_between_tokens(start).then(|| above(text, offset, &format!("-- {directive}")))
}

fn in_markup(db: &dyn Db, file: File, format: Format, offset: TextSize, directive: &str) -> Edit {
    let text = file.text(db);
    let (unbroken, start) = (Unbroken::of(text, format), start_of_line(text, offset));
    // A remark of the path notation ends with its line, so it is safe only where line breaks are kept.
    let field = mapping::parsed(db, file).and_then(|mapping| mapping.field_at(offset));
    let is_in_path =
        field.is_some_and(|it| matches!(it.kind, FieldKind::Path | FieldKind::Element));
    let is_continued = text[..start.into()].trim_end().ends_with('\\');
    if is_in_path && !is_continued && unbroken.around(start).is_some_and(|part| part.is_literal) {
        return above(text, offset, &format!("-- {directive}"));
    }
    let first = first_column(text, unbroken.joined_lines(text, offset).start());
    if format == Format::Yaml {
        return above(text, first, &format!("# {directive}"));
    }
    let comment = format!("<!-- {directive} -->");
    // Nothing may stand before the XML declaration.
    match unbroken.around(first + TextSize::new(1)) {
        Some(part) if text[part.range].starts_with("<?xml ") => {
            Edit::insert(text, part.range.end(), &comment)
        }
        _ => above(text, first, &comment),
    }
}
