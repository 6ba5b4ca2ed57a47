//! Inserts the fewest true steps from where a path stands to where its next step starts.

use analysis::mapping::{Side, faults_with_text, mim_elements, module, parsed, standing_at};
use analysis::{Db, Diagnostic, File, Fix, Rule};
use syntax::mapping::path::Step;
use syntax::{TextRange, TextSize};

use crate::authoring::paths::Finder;
use crate::edit::{indentation, starts_line};
use crate::{Action, Edit};

/// `range` is where the step that does not connect is reported.
pub fn action(db: &dyn Db, file: File, range: TextRange) -> Option<Action> {
    let (text, module) = (file.text(db), module(db, file));
    let path = parsed(db, file)?.paths().find(|path| path.range.contains_range(range))?;
    let step = path.all_steps().filter(|step| step.range().contains_range(range)).last()?;
    let goal = match step {
        Step::Term(term) => module.resolve(db, file, Side::Mim, term)?.likely()?,
        Step::Arm(_, term, _) => {
            *mim_elements(db, module.resolve(db, file, Side::Arm, term)?.likely()?)?.first()?
        }
        _ => return None,
    };
    let start = step.range().start();
    let standing = standing_at(db, file, start);
    let mut here: Vec<_> = standing.places.iter().map(|place| place.decl).collect();
    here.extend(standing.visited.last().filter(|last| !here.contains(last)));
    let separator = if starts_line(text, start) {
        format!("\n{}", indentation(text, start))
    } else {
        " ".into()
    };

    // Steps that are true alone can still clash with those around them, so the checker has the last word.
    let finder = Finder::new(db, module.mim?);
    let goal_name = finder.graph.display(goal.into());
    let before = faults_with_text(db, file, text, start)?;
    for way in finder.shortest(&here, goal) {
        // The path has its start and its end already, so a line that is only a name is left out.
        let steps: Vec<_> = way.lines().filter(|line| line.contains(' ')).collect();
        let written: String =
            steps.iter().map(|step| path.quoting.escape(step) + &separator).collect();
        let edits = vec![Edit::insert(text, start, &written)];
        let inserted = TextRange::at(start, TextSize::of(&edits[0].text));
        let after = faults_with_text(db, file, &Edit::apply(text, &edits), start);
        if after
            .is_some_and(|after| !after.iter().any(|fault| spoils(fault, &before, inserted, range)))
        {
            let title = match steps[..] {
                [only] => format!("Insert `{only}`"),
                _ => format!("Insert the {} steps that lead to `{goal_name}`", steps.len()),
            };
            return Some(Action::new(title, file, edits));
        }
    }
    None
}

/// Whether `fault`, which is found after the insertion, speaks against it. A fault further on does not,
/// as the break in the path has hidden it until now.
fn spoils(
    fault: &Diagnostic,
    before: &[Diagnostic],
    inserted: TextRange,
    mended: TextRange,
) -> bool {
    if inserted.contains(fault.range.start()) {
        return true;
    }
    let is_later = fault.range.start() >= inserted.end();
    let old_range = if is_later { fault.range - inserted.len() } else { fault.range };
    if old_range == mended && fault.fixes.contains(&Fix::Connect) {
        return true;
    }
    let is_new = !before.iter().any(|old| old.rule == fault.rule && old.range == old_range);
    let is_about_the_route = matches!(
        fault.rule,
        Rule::ReturningPath | Rule::ExcludedSubtype | Rule::MappingSyntax | Rule::PathSyntax
    );
    is_new && (is_about_the_route || old_range.intersect(mended).is_some())
}
