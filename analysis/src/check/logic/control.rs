//! Where control can go: past the end of a function, past a RETURN, into a loop's second round.

use crate::body::{CaseAction, ExprId, ExprKind, Repeat, Stmt, StmtKind};
use crate::check::CodeCheck;
use crate::types::{Ty, enumerators};
use crate::{DeclKind, Rule};

/// Whether control goes on after some statements.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Onward {
    Never,
    /// Past a CASE that has every value of its type, but for `?`.
    OnlyIfIndeterminate,
    Maybe,
}

#[derive(Clone, Copy)]
struct Exits {
    onward: Onward,
    escapes: bool,
    skips: bool,
}

impl Exits {
    const fn only(onward: Onward) -> Exits {
        Exits { onward, escapes: false, skips: false }
    }

    fn or(self, other: Exits) -> Exits {
        Exits {
            onward: self.onward.max(other.onward),
            escapes: self.escapes || other.escapes,
            skips: self.skips || other.skips,
        }
    }

    fn then(self, next: Exits) -> Exits {
        Exits { onward: self.onward.min(next.onward), ..self.or(next) }
    }
}

impl CodeCheck<'_, '_> {
    pub(super) fn control_flow(&mut self) {
        let (db, statements) = (self.db, &self.body.statements);
        if self.exits_of_block(statements).onward == Onward::Maybe
            && self.decl.kind(db) == DeclKind::Function
            && let Some(name) = self.decl.node(db).name()
            && self.can_reach_end()
        {
            let last = statements.iter().rfind(|last| !matches!(last.kind, StmtKind::Null));
            let how = match last.map(|last| &last.kind) {
                Some(StmtKind::Case { actions, .. })
                    if actions.iter().all(|action| !action.labels.is_empty()) =>
                {
                    ": its last CASE has no OTHERWISE"
                }
                Some(StmtKind::If { otherwise, .. }) if otherwise.is_empty() => {
                    ": its last IF has no ELSE"
                }
                _ => "",
            };
            let message = format!("`{}` can reach its end without a RETURN{how}", name.text());
            let end = self
                .decl
                .node(db)
                .child(syntax::SyntaxKind::END_FUNCTION_KW)
                .map(|end| end.start());
            let addition = end
                .zip(statements.first())
                .map(|(end, first)| self.line_before(end, first.range.start(), "RETURN (?);"));
            let diagnostic = self.report(Rule::MissingReturn, name.range(), message);
            if let Some((range, text)) = addition {
                diagnostic.edit("End with `RETURN (?);`".into(), range, text);
            }
        }
    }

    fn exits_of_block(&mut self, block: &[Stmt]) -> Exits {
        let mut exits = Exits::only(Onward::Maybe);
        for (index, statement) in block.iter().enumerate() {
            exits = exits.then(self.exits_of(statement));
            if exits.onward == Onward::Never {
                self.unreachable(statement, &block[index + 1..]);
                break;
            }
        }
        exits
    }

    fn unreachable(&mut self, last: &Stmt, rest: &[Stmt]) {
        let mut rest = rest.iter().filter(|next| !matches!(next.kind, StmtKind::Null));
        let Some(first) = rest.next() else { return };
        let keyword = self.text(last.keyword).to_ascii_uppercase();
        let cause = match last.kind {
            StmtKind::Return(_) | StmtKind::Escape | StmtKind::Skip => {
                format!("it follows {keyword}")
            }
            _ if matches!(first.kind, StmtKind::Return(_)) && rest.clone().next().is_none() => {
                return;
            }
            _ => format!("no path leads out of the {keyword} before it"),
        };
        let range = first.range.cover(rest.next_back().unwrap_or(first).range);
        self.report(Rule::UnreachableCode, range, format!("this never runs: {cause}"));
    }

    fn exits_of(&mut self, statement: &Stmt) -> Exits {
        let never = Exits::only(Onward::Never);
        match &statement.kind {
            StmtKind::Return(_) => never,
            StmtKind::Escape => Exits { escapes: true, ..never },
            StmtKind::Skip => Exits { skips: true, ..never },
            StmtKind::If { then, otherwise, .. } => {
                self.exits_of_block(then).or(self.exits_of_block(otherwise))
            }
            StmtKind::Case { selector, actions } => {
                let unmatched = Exits::only(self.past_labels(*selector, actions));
                actions
                    .iter()
                    .fold(unmatched, |exits, action| exits.or(self.exits_of_block(&action.body)))
            }
            StmtKind::Alias { body, .. } | StmtKind::Compound(body) => self.exits_of_block(body),
            StmtKind::Repeat(repeat) => Exits::only(self.past_loop(statement, repeat)),
            StmtKind::Null | StmtKind::Assign { .. } | StmtKind::Call(_) => {
                Exits::only(Onward::Maybe)
            }
        }
    }

    /// Whether the selector can match no action.
    fn past_labels(&self, selector: ExprId, actions: &[CaseAction]) -> Onward {
        if actions.iter().any(|action| action.labels.is_empty()) {
            return Onward::Never;
        }
        let labels =
            || actions.iter().flat_map(|action| &action.labels).map(|&label| self.kind(label));
        let has_truth =
            |value| labels().any(|label| matches!(label, ExprKind::Logical(own) if *own == value));
        let is_complete = match self.ty(selector).underlying(self.db) {
            Ty::Unknown => true,
            Ty::Boolean => has_truth(Some(true)) && has_truth(Some(false)),
            Ty::Logical => has_truth(Some(true)) && has_truth(Some(false)) && has_truth(None),
            Ty::Named(decl) if decl.is_enumeration(self.db) => {
                let items: rustc_hash::FxHashSet<_> = labels()
                    .filter_map(
                        |label| if let ExprKind::Item(item) = label { Some(*item) } else { None },
                    )
                    .collect();
                enumerators(self.db, self.schema, *decl).all(|item| items.contains(&item))
            }
            _ => false,
        };
        if is_complete { Onward::OnlyIfIndeterminate } else { Onward::Maybe }
    }

    fn past_loop(&mut self, statement: &Stmt, repeat: &Repeat) -> Onward {
        let round = self.exits_of_block(&repeat.body);
        let can_be = |condition: Option<ExprId>, value: bool| {
            condition.is_some_and(
                |test| !matches!(self.kind(test), ExprKind::Logical(Some(own)) if *own != value),
            )
        };
        let is_controlled = repeat.increment.is_some()
            || can_be(repeat.while_condition, false)
            || can_be(repeat.until_condition, true);
        if is_controlled && round.onward == Onward::Never && !round.skips {
            let way = if round.escapes { "leaves it" } else { "returns" };
            let message =
                format!("this loop never has a second round: every path through it {way}");
            self.report(Rule::LoopRunsOnce, statement.keyword, message);
        }
        if is_controlled || round.escapes { Onward::Maybe } else { Onward::Never }
    }
}
