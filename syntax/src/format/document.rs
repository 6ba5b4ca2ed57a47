//! Tokens in nested groups, with the places where a line may break, and how wide each group is.

use super::gaps::{Constraint, Gap};
use super::{LINE_BREAKS, Layout};
use crate::Node;
use crate::SyntaxKind::{self, *};

/// The width of what cannot stand on one line.
const ENDLESS: usize = usize::MAX / 4;

/// A group this short is not broken just to keep its parent aligned.
const SHORT: usize = 44;

pub(super) enum Item<'a> {
    Token {
        text: &'a str,
        kind: SyntaxKind,
        width: usize,
    },
    Space,
    /// Spaces that align a column, by their index in [`Document::pads`].
    Pad(usize),
    /// If it is not taken, it is a space or nothing.
    Break {
        when: When,
        is_space: bool,
    },
    /// The start of a line, `depth` levels further in than its group.
    Line {
        depth: u8,
        blank: Blank,
        remarks_inside: bool,
    },
    Group(Box<Group<'a>>),
}

/// When a break is taken, in a group that does not fit on one line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum When {
    Always,
    /// What follows does not fit on the line.
    Full,
    /// Like `Full`, and also after an operand that took several lines.
    FullOrTall,
    /// Like `Full`, but the groups around give up their alignment first.
    LastResort,
    /// The group starts too far to the right.
    Crowded,
    /// What follows is better off on a line of its own than wrapped where it is.
    Roomier,
    /// A remark demands it.
    Forced,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blank {
    Never,
    /// If the author left one.
    Kept,
    Always,
}

/// Where the further lines of a group start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// This many levels further in than those of its parent.
    Nested(u8),
    /// Below its first token, if there is room.
    Aligned,
    /// Like `Aligned`, but quicker to give that up: the inside of a call or a query.
    Hanging,
    /// Like `Aligned`, and broken whenever its parent is.
    Column,
}

pub(super) struct Group<'a> {
    pub style: Style,
    pub items: Vec<Item<'a>>,
    pub size: Size,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    /// On one line.
    pub flat: usize,
    /// Up to its first break, if it has one.
    pub head: Option<usize>,
    /// Its widest line and its last, when it is broken and aligned throughout.
    pub widest: usize,
    pub last: usize,
}

impl Size {
    pub fn is_flat(self) -> bool {
        self.flat < ENDLESS
    }
}

pub(super) struct Document<'a> {
    pub root: Group<'a>,
    pub pads: Vec<usize>,
}

impl Item<'_> {
    pub fn is_break(&self) -> bool {
        matches!(self, Item::Break { .. } | Item::Line { .. })
    }

    pub fn size(&self, pads: &[usize]) -> Size {
        let flat = match self {
            Item::Group(group) => return group.size,
            Item::Token { width, .. } => *width,
            Item::Space => 1,
            Item::Pad(index) => pads[*index],
            Item::Break { when: When::Forced, .. } | Item::Line { .. } => ENDLESS,
            Item::Break { is_space, .. } => usize::from(*is_space),
        };
        Size { flat, head: self.is_break().then_some(0), widest: flat, last: flat }
    }
}

impl Group<'_> {
    fn measure(&mut self, pads: &[usize]) {
        let mut size = Size::default();
        for item in &mut self.items {
            if let Item::Group(group) = item {
                group.measure(pads);
            }
            let own = item.size(pads);
            size.head = size.head.or(own.head.map(|head| size.flat + head));
            size.flat = (size.flat + own.flat).min(ENDLESS);
            if item.is_break()
                && !matches!(item, Item::Break { when: When::LastResort | When::Crowded, .. })
            {
                size.last = 0;
            } else {
                size.widest = size.widest.max(size.last + own.widest);
                size.last += own.last;
            }
        }
        if size.flat <= SHORT {
            (size.widest, size.last) = (size.flat, size.flat);
        }
        self.size = size;
    }
}

/// Takes every token of a file, in order.
pub(super) struct Builder<'a> {
    /// From the gap before the next token.
    gaps: &'a [Gap<'a>],
    pub layout: Layout,
    /// The outermost group, and then those that are open in it.
    open: Vec<Group<'a>>,
    pub pads: Vec<usize>,
    /// The width of all so far, as if on one line.
    pub written: usize,
    /// The level of the statement that is being built.
    pub depth: usize,
    has_broken: bool,
}

impl<'a> Builder<'a> {
    pub fn new(gaps: &'a [Gap<'a>], layout: Layout) -> Builder<'a> {
        let root = Group { style: Style::Nested(0), items: Vec::new(), size: Size::default() };
        let open = vec![root];
        Builder { gaps, layout, open, pads: Vec::new(), written: 0, depth: 0, has_broken: true }
    }

    pub fn finish(mut self) -> Document<'a> {
        let mut root = self.open.swap_remove(0);
        root.measure(&self.pads);
        Document { root, pads: self.pads }
    }

    fn push(&mut self, item: Item<'a>) {
        if let Some(group) = self.open.last_mut() {
            group.items.push(item);
        }
    }

    pub fn group(&mut self, style: Style, content: impl FnOnce(&mut Self)) {
        self.open.push(Group { style, items: Vec::new(), size: Size::default() });
        content(self);
        if let Some(group) = self.open.pop() {
            self.push(Item::Group(Box::new(group)));
        }
    }

    pub fn token(&mut self, token: Node<'a>) {
        let gap = &self.gaps[0];
        let mut width = first_line_width(token.text());
        if gap.constraint == Constraint::Broken && !self.has_broken {
            // The groups that start with this token are not broken by a remark before them.
            let begun = self.open.iter().rposition(|it| !it.items.is_empty()).unwrap_or(0);
            self.open[begun].items.push(Item::Break { when: When::Forced, is_space: false });
        } else if !self.has_broken {
            width += gap.remarks.iter().map(|it| first_line_width(it.text) + 1).sum::<usize>();
        }
        self.push(Item::Token { text: token.text(), kind: token.kind(), width });
        self.written += width;
        (self.gaps, self.has_broken) = (&self.gaps[1..], false);
    }

    pub fn space(&mut self) {
        self.written += 1;
        self.push(Item::Space);
    }

    /// Whether the author has put remarks before the next token, further in than it.
    pub fn follows_inset_remarks(&self) -> bool {
        self.gaps[0].is_inset
    }

    /// A place for alignment. Its width is set later, at the index that this returns.
    pub fn pad(&mut self) -> usize {
        self.pads.push(0);
        self.push(Item::Pad(self.pads.len() - 1));
        self.pads.len() - 1
    }

    pub fn space_or_break(&mut self, when: When) {
        self.soft_break(when, true);
    }

    pub fn nothing_or_break(&mut self, when: When) {
        self.soft_break(when, false);
    }

    fn soft_break(&mut self, when: When, is_space: bool) {
        self.written += usize::from(is_space);
        match self.gaps[0].constraint {
            _ if self.has_broken => {}
            Constraint::Free => self.push(Item::Break { when, is_space }),
            Constraint::Broken => self.line(0, Blank::Never, false),
            Constraint::Clinging | Constraint::Joined if is_space => self.push(Item::Space),
            Constraint::Clinging | Constraint::Joined => {}
        }
    }

    /// Starts a line. With `remarks_inside`, the remarks before it are indented like the block that it ends.
    pub fn line(&mut self, depth: u8, blank: Blank, remarks_inside: bool) {
        if self.gaps[0].constraint == Constraint::Joined {
            return self.space();
        }
        self.has_broken = true;
        self.push(Item::Line { depth, blank, remarks_inside });
    }
}

fn first_line_width(text: &str) -> usize {
    text.split(LINE_BREAKS).next().map_or(0, |line| line.chars().count())
}

/// Whether no space comes before a token of this kind.
pub(super) fn is_closing_mark(kind: SyntaxKind) -> bool {
    matches!(kind, SEMICOLON | COMMA | R_PAREN | R_BRACKET | R_BRACE)
}
