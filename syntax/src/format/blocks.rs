//! The layout of what takes several lines: schemas, declarations, clauses and compound statements.

use super::Options;
use super::document::{Blank, Builder, Style, When};
use crate::Node;
use crate::SyntaxKind::{self, *};

/// The widths in one line of the form `name : type := value;`.
struct Row {
    name: Cell,
    /// Only where a value follows.
    typed: Option<Cell>,
}

#[derive(Clone, Copy)]
struct Cell {
    pad: usize,
    /// From the start of the line to the pad.
    width: usize,
    /// What should stay on the line after the pad.
    rest: usize,
}

/// The token that ends the first line of a block, or `None` for a node that is no block.
fn head_end(kind: SyntaxKind) -> Option<SyntaxKind> {
    Some(match kind {
        SCHEMA_DECL
        | TYPE_DECL
        | ENTITY_DECL
        | FUNCTION_DECL
        | PROCEDURE_DECL
        | RULE_DECL
        | SUBTYPE_CONSTRAINT_DECL
        | ALIAS_STMT
        | REPEAT_STMT => SEMICOLON,
        IF_STMT => THEN_KW,
        CASE_STMT => OF_KW,
        COMPOUND_STMT => BEGIN_KW,
        CONSTANT_BLOCK => CONSTANT_KW,
        LOCAL_BLOCK => LOCAL_KW,
        DERIVE_CLAUSE => DERIVE_KW,
        INVERSE_CLAUSE => INVERSE_KW,
        UNIQUE_CLAUSE => UNIQUE_KW,
        WHERE_CLAUSE => WHERE_KW,
        _ => return None,
    })
}

/// Whether a part of a block is flush with the block's first line.
fn is_flush(kind: SyntaxKind) -> bool {
    kind.is_closer()
        || matches!(kind, END_SUBTYPE_CONSTRAINT_KW | ELSE_KW)
        || matches!(kind, DERIVE_CLAUSE | INVERSE_CLAUSE | UNIQUE_CLAUSE | WHERE_CLAUSE)
}

fn is_row(kind: SyntaxKind) -> bool {
    matches!(kind, EXPLICIT_ATTR | DERIVED_ATTR | INVERSE_ATTR | CONSTANT_DECL | LOCAL_VARIABLE)
}

impl<'a> Builder<'a> {
    pub fn source_file(&mut self, root: Node<'a>) {
        for schema in root.children() {
            self.line(0, Blank::Always, false);
            self.statement(schema);
        }
    }

    /// Anything that starts a line and has its own end.
    fn statement(&mut self, node: Node<'a>) {
        let children: Vec<_> = node.children().collect();
        let Some(end) = head_end(node.kind()) else {
            return self.group(Style::Nested(1), |b| match node.kind() {
                CASE_ACTION => b.case_action(&children),
                kind => b.phrase(kind, &children),
            });
        };
        let head = children.iter().position(|it| it.kind() == end).map_or(0, |at| at + 1);
        self.head(node.kind(), &children[..head]);
        self.body(node.kind(), &children[head..]);
    }

    fn head(&mut self, kind: SyntaxKind, parts: &[Node<'a>]) {
        match (kind, parts) {
            (IF_STMT, [condition @ .., then]) => self.group(Style::Nested(0), |b| {
                b.group(Style::Nested(1), |b| b.phrase(kind, condition));
                b.space_or_break(When::Always);
                b.token(*then);
            }),
            (REPEAT_STMT, _) => self.group(Style::Nested(2), |b| b.phrase(kind, parts)),
            _ => self.group(Style::Nested(1), |b| b.phrase(kind, parts)),
        }
    }

    fn body(&mut self, owner: SyntaxKind, mut parts: &[Node<'a>]) {
        let mut rows = Vec::new();
        let mut previous = None;
        let is_indented = owner != SCHEMA_DECL || self.layout.indent_declarations;
        while let Some(first) = parts.first() {
            let kind = first.kind();
            let depth = u8::from(is_indented && !is_flush(kind));
            let blank = match previous {
                Some(INTERFACE) if kind == INTERFACE => Blank::Kept,
                _ if owner == SCHEMA_DECL => Blank::Always,
                None | Some(ELSE_KW) => Blank::Never,
                _ if is_flush(kind) => Blank::Never,
                Some(previous) if head_end(previous).is_some() && previous.is_declaration() => {
                    Blank::Always
                }
                _ => Blank::Kept,
            };
            // A remark before ELSE or WHERE may be about either side, and its indentation tells which.
            let ends_block = first.is_token() && kind != ELSE_KW || self.follows_inset_remarks();
            self.line(depth, blank, is_indented && is_flush(kind) && ends_block);
            // The parts of a subtype constraint, like a closer, are not nodes that hold their `;`.
            let is_loose =
                kind != ELSE_KW && (first.is_token() || owner == SUBTYPE_CONSTRAINT_DECL);
            let end = || parts.iter().position(|it| it.kind() == SEMICOLON);
            let (line, rest) = parts.split_at(is_loose.then(end).flatten().unwrap_or(0) + 1);
            self.depth += usize::from(depth);
            self.group(Style::Nested(depth), |b| {
                if is_row(kind) {
                    b.group(Style::Nested(1), |b| rows.extend(b.row(*first)));
                } else if is_loose || first.is_token() {
                    b.group(Style::Nested(1), |b| b.phrase(owner, line));
                } else {
                    b.statement(*first);
                }
            });
            self.depth -= usize::from(depth);
            (previous, parts) = (Some(kind), rest);
        }
        self.align(&rows);
    }

    fn case_action(&mut self, parts: &[Node<'a>]) {
        let [labels @ .., action] = parts else { return };
        self.group(Style::Aligned, |b| b.phrase(CASE_ACTION, labels));
        self.space_or_break(When::Always);
        self.depth += 1;
        self.statement(*action);
        self.depth -= 1;
    }

    fn row(&mut self, node: Node<'a>) -> Option<Row> {
        let parts: Vec<_> = node.children().collect();
        let find = |kind| parts.iter().position(|it| it.kind() == kind);
        let (colon, assign) = (find(COLON)?, find(ASSIGN));
        let start = self.written;
        let cell = |b: &mut Self, mark: Node<'a>| {
            let cell = Cell { pad: b.pad(), width: b.written - start, rest: 0 };
            b.space();
            b.token(mark);
            b.space_or_break(When::Roomier);
            cell
        };
        self.group(Style::Aligned, |b| b.phrase(node.kind(), &parts[..colon]));
        let mut name = cell(self, parts[colon]);
        let data_type = &parts[colon + 1..assign.unwrap_or(parts.len())];
        self.group(Style::Nested(0), |b| b.phrase(node.kind(), data_type));
        name.rest = self.written - start - name.width + assign.map_or(0, |_| " :=".len());
        let typed = assign.map(|assign| {
            let typed = cell(self, parts[assign]);
            self.phrase(node.kind(), &parts[assign + 1..]);
            Cell { rest: self.written - start - typed.width, ..typed }
        });
        Some(Row { name, typed })
    }

    /// Lines up the `:` of the rows of a block, and then their `:=`.
    fn align(&mut self, rows: &[Row]) {
        let Options { indent, width } = self.layout.options;
        let room = width.saturating_sub((self.depth + 1) * indent);
        self.pad_to_column(rows.iter().map(|row| row.name).collect(), room);
        let shifted = |row: &Row| {
            row.typed.map(|it| Cell { width: it.width + self.pads[row.name.pad], ..it })
        };
        let fitting = rows.iter().filter_map(shifted).filter(|it| it.width + it.rest <= room);
        self.pad_to_column(fitting.collect(), room);
    }

    /// Pads to the widest cell that pushes no line over the edge. Wider cells stick out.
    fn pad_to_column(&mut self, mut cells: Vec<Cell>, room: usize) {
        cells.sort_by_key(|cell| cell.width);
        let (mut column, mut longest_rest) = (0, 0);
        for cell in &cells {
            if cell.width + longest_rest > room || cell.width > room * 3 / 5 {
                break;
            }
            column = cell.width;
            if cell.width + cell.rest <= room {
                longest_rest = longest_rest.max(cell.rest);
            }
        }
        cells.iter().for_each(|cell| self.pads[cell.pad] = column.saturating_sub(cell.width));
    }
}
