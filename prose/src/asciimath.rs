//! Writes AsciiMath as MathML. `asciimath-parser` does the parsing, and knows each symbol's character.

use asciimath_parser::tree::{
    Expression, Intermediate, Matrix, Script, ScriptFunc, Simple, SimpleBinary, SimpleUnary,
};
use asciimath_parser::{ASCIIMATH_TOKENS, SymbolClass};
use quick_xml::escape::escape;

/// The operators whose limits stand above and below them.
const WITH_LIMITS: [&str; 12] =
    ["∑", "∏", "⋀", "⋁", "⋂", "⋃", "lim", "Lim", "min", "max", "lub", "glb"];

/// What the `math` element of a formula holds. Any text is a formula in AsciiMath.
pub(crate) fn mathml(text: &str) -> String {
    expression(&asciimath_parser::parse(text))
}

fn expression(expression: &Expression<'_>) -> String {
    let mut written = String::new();
    for part in expression.iter() {
        match part {
            Intermediate::ScriptFunc(term) => written += &scripted(term),
            Intermediate::Frac(fraction) => {
                let parts = [&fraction.numer, &fraction.denom].map(fraction_part);
                written += &element("mfrac", &parts.concat());
            }
            Intermediate::Space(_) => {}
        }
    }
    element("mrow", &written)
}

/// The brackets in `(a + b) / c` only group, and are not shown.
fn fraction_part(term: &ScriptFunc<'_>) -> String {
    match term {
        ScriptFunc::Simple(term) if term.script == Script::None => argument(&term.simple),
        _ => scripted(term),
    }
}

fn scripted(term: &ScriptFunc<'_>) -> String {
    match term {
        ScriptFunc::Simple(term) => {
            let has_limits = match &term.simple {
                Simple::Symbol(symbol) => WITH_LIMITS.contains(&character(symbol.text)),
                Simple::Unary(unary) => unary.op.ends_with("brace"),
                _ => false,
            };
            with_script(simple(&term.simple), &term.script, has_limits)
        }
        ScriptFunc::Func(call) => {
            let name = with_script(token("mi", call.func), &call.script, false);
            applied(&name, &scripted(call.arg()))
        }
        ScriptFunc::Signed(signed) => {
            element("mrow", &(operator(signed.sign) + &scripted(signed.operand())))
        }
    }
}

fn with_script(base: String, script: &Script<'_>, has_limits: bool) -> String {
    let (beside, stacked, scripts) = match script {
        Script::None => return base,
        Script::Sub(low) => ("msub", "munder", argument(low)),
        Script::Super(high) => ("msup", "mover", argument(high)),
        Script::Subsuper(low, high) => ("msubsup", "munderover", argument(low) + &argument(high)),
    };
    element(if has_limits { stacked } else { beside }, &(base + &scripts))
}

/// Always one element, as the parts of fractions and scripts must be.
fn simple(term: &Simple<'_>) -> String {
    match term {
        Simple::Missing => element("mrow", ""),
        Simple::Number(number) => token("mn", number),
        Simple::Text(text) => token("mtext", &text.replace(' ', "\u{a0}")),
        Simple::Ident(name) => token("mi", name),
        Simple::Operator(text) | Simple::Sign(text) => operator(text),
        Simple::Symbol(symbol) => match symbol.class {
            SymbolClass::Glyph | SymbolClass::Name => token("mi", character(symbol.text)),
            SymbolClass::Space => token("mtext", &character(symbol.text).replace(' ', "\u{a0}")),
            _ => operator(symbol.text),
        },
        Simple::Signed(signed) => {
            element("mrow", &(operator(signed.sign) + &simple(signed.operand())))
        }
        Simple::Unary(term) => unary(term),
        Simple::Func(call) => applied(&token("mi", call.func), &simple(call.arg())),
        Simple::Binary(term) => binary(term),
        Simple::Group(group) => {
            fenced(group.left_bracket, &expression(&group.expr), group.right_bracket)
        }
        Simple::Matrix(matrix) => fenced(matrix.left_bracket, &table(matrix), matrix.right_bracket),
    }
}

/// An operand without the brackets that only group it.
fn argument(term: &Simple<'_>) -> String {
    match term {
        Simple::Group(group) if matches!(group.left_bracket, "(" | "[" | "{") => {
            expression(&group.expr)
        }
        _ => simple(term),
    }
}

fn unary(term: &SimpleUnary<'_>) -> String {
    let inner = argument(term.arg());
    let above = |mark: &str| format!("<mover accent=\"true\">{inner}<mo>{mark}</mo></mover>");
    let below = |mark: &str| format!("<munder>{inner}<mo>{mark}</mo></munder>");
    match term.op {
        "sqrt" => element("msqrt", &inner),
        "abs" | "Abs" => fenced("|", &inner, "|"),
        "norm" => fenced("‖", &inner, "‖"),
        "floor" => fenced("⌊", &inner, "⌋"),
        "ceil" => fenced("⌈", &inner, "⌉"),
        "hat" => above("^"),
        "bar" | "overline" => above("¯"),
        "vec" => above("→"),
        "dot" => above("˙"),
        "ddot" => above("¨"),
        "tilde" => above("~"),
        "overarc" | "overparen" => above("⏜"),
        "obrace" | "overbrace" => above("⏞"),
        "ul" | "underline" => below("_"),
        "ubrace" | "underbrace" => below("⏟"),
        "text" | "mbox" => inner,
        // The fonts and `cancel` are left to the style sheet, as MathML Core has no markup for them.
        font => format!("<mrow class=\"font-{font}\">{inner}</mrow>"),
    }
}

fn binary(term: &SimpleBinary<'_>) -> String {
    let (first, second) = (argument(term.first()), argument(term.second()));
    match term.op {
        "frac" => element("mfrac", &(first + &second)),
        "root" => element("mroot", &(second + &first)),
        "stackrel" | "overset" => element("mover", &(second + &first)),
        "underset" => element("munder", &(second + &first)),
        // `color`, `id` and `class` would let an author write attributes.
        _ => second,
    }
}

fn table(matrix: &Matrix<'_>) -> String {
    let mut rows = String::new();
    for row in matrix.rows() {
        let cells: String = row.iter().map(|cell| element("mtd", &expression(cell))).collect();
        rows += &element("mtr", &cells);
    }
    element("mtable", &rows)
}

fn applied(function: &str, operand: &str) -> String {
    format!("<mrow>{function}<mspace width=\"0.1em\"></mspace>{operand}</mrow>")
}

fn fenced(left: &str, inner: &str, right: &str) -> String {
    // `{:` and `:}` are brackets that are not shown.
    let [left, right] = [left, right].map(|bracket| match character(bracket) {
        "" => String::new(),
        shown => token("mo", shown),
    });
    format!("<mrow>{left}{inner}{right}</mrow>")
}

fn operator(spelling: &str) -> String {
    token("mo", if spelling == "-" { "−" } else { character(spelling) })
}

/// `α` for `alpha`. A spelling that has no character of its own stands for itself.
fn character(spelling: &str) -> &str {
    let known = ASCIIMATH_TOKENS.iter().find(|token| token.spelling == spelling);
    known.and_then(|token| token.unicode).unwrap_or(spelling)
}

fn token(name: &str, text: &str) -> String {
    element(name, &escape(text))
}

fn element(name: &str, inner: &str) -> String {
    format!("<{name}>{inner}</{name}>")
}
