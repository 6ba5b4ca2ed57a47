//! Evaluates an expression that stands in no schema, on a population.
//!
//! It becomes the result of a function, whose parameters are the instances that it names.

use analysis::{Db, Decl, Severity, checked};
use syntax::{SyntaxKind, TextRange, TextSize, span};

use super::Step;
use super::steps::step;
use crate::Value;
use crate::compile::compile_with;
use crate::exchange::InstanceId;
use crate::machine::{self, Inquiry, Machine, threads};
use crate::population::Population;
use crate::program::{Stmt, Type};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer<'db> {
    /// `None` if a problem is an error.
    pub value: Option<Value<'db>>,
    /// What decided the value, if that was asked for.
    pub tree: Option<Step<'db>>,
    pub problems: Vec<ExpressionProblem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpressionProblem {
    pub severity: Severity,
    /// In the text of the expression.
    pub range: TextRange,
    pub message: String,
}

/// The function that gives the value of an expression.
struct Wrapper {
    text: String,
    /// Where the expression is in `text`. Each `#` in it has become `prefix`, which keeps all offsets.
    range: TextRange,
    prefix: char,
    /// Each with the digits by which the expression names it.
    instances: Vec<(String, InstanceId)>,
}

/// `#12` names an instance, and the name of an entity its population. Every declaration in the
/// schema's import closure can be named. The budget is that of a global rule.
pub fn expression<'db>(
    db: &'db dyn Db,
    population: &Population<'db>,
    text: &str,
    wants_tree: bool,
) -> Answer<'db> {
    let refusal = |problems| Answer { value: None, tree: None, problems };
    let wrapper = match Wrapper::around(db, population, text) {
        Ok(wrapper) => wrapper,
        Err(problem) => return refusal(vec![problem]),
    };
    let parse = syntax::Parse::new(&wrapper.text);
    if let Some(fault) = parse.errors().first() {
        let is_past_end = fault.range.start() > wrapper.range.end();
        let message = if is_past_end { "the expression is not complete" } else { &fault.message };
        return refusal(vec![wrapper.problem(Severity::Error, fault.range, message)]);
    }
    let Some(function @ (decl, _)) = Decl::of_expression(db, population.schema(), &wrapper.text)
    else {
        return refusal(vec![error(TextRange::up_to(TextSize::of(text)), "this is no expression")]);
    };

    // Of the warnings, only those on strings are of use: a misspelt name in one gives no error.
    let mut problems = Vec::new();
    for diagnostic in &checked(db, decl).diagnostics {
        let range = diagnostic.range + wrapper.function_start();
        let is_in_string = wrapper.text[..range.start().into()].matches('\'').count() % 2 == 1
            || wrapper.text[range].starts_with('\'');
        let severity = diagnostic.rule.info().level;
        if wrapper.range.contains_range(range)
            && (severity == Severity::Error || severity == Severity::Warning && is_in_string)
        {
            problems.push(wrapper.problem(severity, range, &diagnostic.message));
        }
    }
    if problems.iter().any(|problem| problem.severity == Severity::Error) {
        return refusal(problems);
    }
    match wrapper.evaluate(db, population, function, wants_tree) {
        Ok((value, tree)) => Answer { value: Some(value), tree, problems },
        Err(problem) => refusal([problems, vec![problem]].concat()),
    }
}

fn error(range: TextRange, message: impl Into<String>) -> ExpressionProblem {
    ExpressionProblem { severity: Severity::Error, range, message: message.into() }
}

const SCHEMA_HEAD: &str = "SCHEMA s; ";

impl Wrapper {
    fn around(
        db: &dyn Db,
        population: &Population<'_>,
        text: &str,
    ) -> Result<Wrapper, ExpressionProblem> {
        let tokens: Vec<_> = syntax::tokens(text).filter(|token| !token.kind.is_trivia()).collect();
        check_nesting(text, &tokens)?;
        // The letter must start no other name that has only digits after it.
        let is_free = |letter: &char| {
            !text.split(|own: char| !own.is_ascii_alphanumeric() && own != '_').any(|word| {
                word.starts_with([*letter, letter.to_ascii_uppercase()])
                    && word.len() > 1
                    && word.bytes().skip(1).all(|byte| byte.is_ascii_digit())
            })
        };
        let prefix = ('f'..='z').rev().find(is_free).unwrap_or('q');

        let (mut code, mut instances, mut parameters) = (text.to_owned(), Vec::new(), Vec::new());
        for token in tokens.iter().filter(|token| !text[token.start..].starts_with(['\'', '"'])) {
            let Some(offset) = text[token.start..token.end].find('#') else { continue };
            let start = token.start + offset;
            let digits: String =
                text[start + 1..].chars().take_while(char::is_ascii_digit).collect();
            let range = span(start, start + 1 + digits.len());
            if digits.is_empty() {
                return Err(error(range, "an instance is named by its number, as in `#12`"));
            }
            let found = digits.parse().ok().and_then(|number| population.exchange().find(number));
            let id = found
                .ok_or_else(|| error(range, format!("the file has no instance #{digits}")))?
                .id();
            code.replace_range(start..=start, prefix.encode_utf8(&mut [0; 4]));
            if !instances.iter().any(|(own, _)| *own == digits) {
                let ty = match population.instances.layout(id).written[..] {
                    [entity] => entity.name(db),
                    _ => "GENERIC_ENTITY",
                };
                parameters.push(format!("{prefix}{digits} : {ty}"));
                instances.push((digits, id));
            }
        }
        let parameters = if parameters.is_empty() {
            String::new()
        } else {
            format!("({})", parameters.join("; "))
        };
        let head = format!("{SCHEMA_HEAD}FUNCTION f{parameters} : GENERIC; RETURN (");
        let range = TextRange::at(TextSize::of(&head), TextSize::of(text));
        Ok(Wrapper {
            text: format!("{head}{code}\n); END_FUNCTION; END_SCHEMA;"),
            range,
            prefix,
            instances,
        })
    }

    fn function_start(&self) -> TextSize {
        TextSize::of(SCHEMA_HEAD)
    }

    /// `range` is in the wrapper's text.
    fn problem(&self, severity: Severity, range: TextRange, message: &str) -> ExpressionProblem {
        let within = |offset: TextSize| {
            offset.clamp(self.range.start(), self.range.end()) - self.range.start()
        };
        let range = TextRange::new(within(range.start()), within(range.end()));
        ExpressionProblem { severity, range, message: self.with_hashes(message) }
    }

    /// Names the instances in a text as the user did.
    fn with_hashes(&self, text: &str) -> String {
        let mut result = String::new();
        for word in text.split_inclusive(|own: char| !own.is_ascii_alphanumeric() && own != '_') {
            let digits = word
                .strip_prefix(self.prefix)
                .map(|rest| rest.trim_end_matches(|own: char| !own.is_ascii_alphanumeric()));
            if self.instances.iter().any(|(own, _)| Some(own.as_str()) == digits) {
                result.push('#');
                result.push_str(&word[1..]);
            } else {
                result.push_str(word);
            }
        }
        result
    }

    fn evaluate<'db>(
        &self,
        db: &'db dyn Db,
        population: &Population<'db>,
        function @ (decl, _): (Decl<'db>, &'db str),
        wants_tree: bool,
    ) -> Result<(Value<'db>, Option<Step<'db>>), ExpressionProblem> {
        let (program, routine) = compile_with(db, population, function);
        let (program, instances) = (&program, &population.instances);
        let failure = |range: Option<TextRange>, reason: &str| {
            let range = range.map_or(self.range, |range| range + self.function_start());
            self.problem(Severity::Error, range, &format!("this has no value, as {reason}"))
        };
        let [Stmt::Return(code, _)] = &program[routine].statements[..] else {
            return Err(failure(None, "it is no single expression"));
        };
        let mut results = threads::run(
            db,
            1,
            || {},
            |is_cancelled| {
                let mut machine = Machine::new(program, instances, is_cancelled);
                let arguments = self.instances.iter().map(|&(_, id)| machine::Value::Instance(id));
                machine.allow(machine.global_budget());
                let result = machine.in_rule(routine, arguments, |machine| {
                    let value = machine.eval(code)?;
                    machine.allow(machine.global_budget());
                    let inquiry = Inquiry { is_detailed: true, ..Inquiry::default() };
                    Ok((value, wants_tree.then(|| machine.why(code, inquiry))))
                });
                let (value, reason) = result.map_err(|stop| {
                    let range = machine
                        .place_of(stop)
                        .filter(|place| place.0 == routine)
                        .map(|place| place.1);
                    failure(range, &machine.reason(stop))
                })?;
                let value = machine.export_whole(&value, &Type::Any, program.dictionary);
                let value = value.ok_or_else(|| failure(None, "it has too many parts to print"))?;
                Ok((value, reason.map(|reason| step(&machine, program, &reason))))
            },
        );
        let (value, mut tree) =
            results.pop().unwrap_or_else(|| Err(failure(None, "no thread could start")))?;
        let mut pending: Vec<_> = tree.iter_mut().collect();
        while let Some(step) = pending.pop() {
            if step.decl == Some(decl) {
                let range =
                    self.problem(Severity::Hint, step.range + self.function_start(), "").range;
                (step.decl, step.range, step.code) = (None, range, self.with_hashes(&step.code));
            }
            pending.extend(&mut step.causes);
        }
        Ok((value, tree))
    }
}

/// Finds the faults that the text around the expression would hide, or be blamed for.
fn check_nesting(text: &str, tokens: &[syntax::Token]) -> Result<(), ExpressionProblem> {
    let mut open = Vec::new();
    for token in tokens {
        let range = span(token.start, token.end);
        match token.kind {
            SyntaxKind::L_PAREN => open.push(range),
            SyntaxKind::R_PAREN if open.pop().is_none() => {
                return Err(error(range, "this `)` closes nothing"));
            }
            SyntaxKind::SEMICOLON => return Err(error(range, "an expression has no `;`")),
            _ => {}
        }
    }
    match open.pop() {
        Some(range) => Err(error(range, "this `(` is not closed")),
        None if tokens.is_empty() => Err(error(span(0, text.len()), "the expression is empty")),
        None => Ok(()),
    }
}
