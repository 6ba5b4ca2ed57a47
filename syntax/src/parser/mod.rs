//! The machinery of the recursive-descent parser: tokens in, green nodes out.

mod algorithm;
mod declaration;
mod entity;
mod expression;
mod recovery;
mod schema;
mod sharing;
mod statement;
mod types;

use std::cell::RefCell;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use self::sharing::{Element, Recent};
use crate::SyntaxKind::{self, *};
use crate::header::significant_after;
use crate::lexer::{Token, token_at};
use crate::{Node, Parse, SyntaxError, TextRange, TextSize, span};

/// How deeply expressions, statements, types and declarations may nest.
pub const MAX_DEPTH: usize = 200;

/// A declaration without faults that is known to stand at `start`.
pub(crate) struct Ready {
    pub start: usize,
    pub green: GreenNode,
    /// Relative to `start`.
    pub remarks: Vec<TextRange>,
}

/// Parses a whole file. `ready` is in the order of the text.
pub(crate) fn source_file(text: &str, ready: &[Ready]) -> Parse {
    with_parser(text, 0, |p| {
        p.ready = ready;
        p.source_file();
        p.flush_trivia();
        p.end_fault();
        p.errors.sort_by_key(|error| error.range.start());
        Parse {
            green: GreenNode::new(SOURCE_FILE.raw(), p.stack.drain(..)),
            errors: std::mem::take(&mut p.errors),
            remarks: std::mem::take(&mut p.remarks),
        }
    })
}

/// The faultless declarations that seem to start between `from` and `to`. If `from` is inside a
/// remark some are not real, but then the parse of the whole file never stands at their start.
pub(crate) fn declarations_in(text: &str, from: usize, to: usize) -> Vec<Ready> {
    // A cut in a string would turn code into strings and strings into code.
    let from = crate::line_start(text, from);
    with_parser(text, from, |p| {
        let mut ready = Vec::new();
        while p.current.start < to && !p.at(EOF) {
            if !p.at_declaration() {
                p.bump();
                continue;
            }
            p.flush_trivia();
            p.end_fault();
            p.stack.clear();
            p.errors.clear();
            p.remarks.clear();
            let start = p.current.start;
            p.declaration();
            if let Some(NodeOrToken::Node(green)) = p.stack.pop()
                && p.errors.is_empty()
                && is_closed_declaration(Node::new(&green, 0.into()))
            {
                let remarks =
                    p.remarks.iter().map(|it| *it - TextSize::new(start as u32)).collect();
                ready.push(Ready { start, green, remarks });
            }
        }
        ready
    })
}

/// Whether `node` is a declaration that runs to its own `END_…;`, so that what follows had no say in it.
pub(crate) fn is_closed_declaration(node: Node<'_>) -> bool {
    let mut last = node.last_kinds();
    node.kind().is_declaration()
        && last.next() == Some(SEMICOLON)
        && last.next().is_some_and(|kind| kind.is_closer() || kind == END_SUBTYPE_CONSTRAINT_KW)
}

thread_local! {
    static RECENT: RefCell<Recent> = RefCell::new(Recent::new());
}

fn with_parser<'a, T>(text: &'a str, from: usize, run: impl FnOnce(&mut Parser<'a, '_>) -> T) -> T {
    RECENT.with_borrow_mut(|recent| {
        let start = Token { kind: EOF, start: from, end: from, flaw: None };
        let mut parser = Parser {
            text,
            current: start,
            previous: start,
            trivia: Vec::new(),
            stack: Vec::new(),
            recent,
            ready: &[],
            errors: Vec::new(),
            remarks: Vec::new(),
            closers: Vec::new(),
            depth: 0,
            fault: None,
            statement_start: from,
        };
        parser.advance();
        run(&mut parser)
    })
}

struct Parser<'a, 'c> {
    text: &'a str,
    current: Token,
    previous: Token,
    /// What lies between `previous` and `current`. It joins the tree as late as it can, so that no
    /// node starts or ends with trivia.
    trivia: Vec<Token>,
    /// The children of all open nodes.
    stack: Vec<Element>,
    recent: &'c mut Recent,
    ready: &'a [Ready],
    errors: Vec<SyntaxError>,
    remarks: Vec<TextRange>,
    /// The keywords that would close the open constructs.
    closers: Vec<SyntaxKind>,
    depth: usize,
    /// The error that the parser is recovering from. Until it has, it reports no other.
    fault: Option<usize>,
    statement_start: usize,
}

/// Where a node starts.
#[derive(Clone, Copy)]
struct Mark(usize);

impl<'a> Parser<'a, '_> {
    #[inline]
    fn kind(&self) -> SyntaxKind {
        self.current.kind
    }

    #[inline]
    fn at(&self, kind: SyntaxKind) -> bool {
        self.current.kind == kind
    }

    fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    /// The tokens after the current one, without trivia, and then `EOF` for ever.
    fn ahead(&self) -> impl Iterator<Item = Token> + use<'a> {
        let (text, mut at) = (self.text, self.current.end);
        std::iter::repeat_with(move || {
            let token = significant_after(text, at);
            at = token.end;
            token
        })
    }

    fn next_kind(&self) -> SyntaxKind {
        significant_after(self.text, self.current.end).kind
    }

    fn advance(&mut self) {
        self.previous = self.current;
        loop {
            self.current = token_at(self.text, self.current.end);
            if !self.current.kind.is_trivia() {
                return;
            }
            self.trivia.push(self.current);
        }
    }

    fn push(&mut self, kind: SyntaxKind, token: Token) {
        if let Some(flaw) = token.flaw {
            self.report_flaw(token, flaw);
        }
        let text = self.text_of(token);
        if kind.is_remark() {
            self.remarks.push(span(token.start, token.end));
            return self.stack.push(GreenToken::new(kind.raw(), text).into());
        }
        self.stack.push(self.recent.token(kind, text).into());
    }

    #[inline]
    fn flush_trivia(&mut self) {
        for index in 0..self.trivia.len() {
            self.push(self.trivia[index].kind, self.trivia[index]);
        }
        self.trivia.clear();
    }

    fn bump_as(&mut self, kind: SyntaxKind) {
        if !self.at(EOF) {
            self.flush_trivia();
            self.push(kind, self.current);
            self.advance();
        }
    }

    fn bump(&mut self) {
        self.bump_as(self.kind());
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn open(&mut self) -> Mark {
        self.flush_trivia();
        Mark(self.stack.len())
    }

    fn close(&mut self, mark: Mark, kind: SyntaxKind) {
        let node = self.recent.node(kind, self.stack.drain(mark.0..));
        self.stack.push(node.into());
    }

    fn node(&mut self, kind: SyntaxKind, body: impl FnOnce(&mut Self)) {
        let mark = self.open();
        body(self);
        self.close(mark, kind);
    }

    /// Takes the declaration that starts here ready-made, if there is one.
    fn take_ready(&mut self) -> bool {
        let start = self.current.start;
        while self.ready.first().is_some_and(|ready| ready.start < start) {
            self.ready = &self.ready[1..];
        }
        let Some(ready) = self.ready.first().filter(|ready| ready.start == start) else {
            return false;
        };
        self.flush_trivia();
        self.end_fault();
        self.remarks.extend(ready.remarks.iter().map(|it| *it + TextSize::new(start as u32)));
        self.stack.push(ready.green.clone().into());
        let end = start + usize::from(ready.green.text_len());
        self.current = Token { kind: SEMICOLON, start: end - 1, end, flaw: None };
        self.statement_start = end;
        self.advance();
        true
    }
}
