//! FORMAT (clause 15.9): a number as text, by a symbolic layout such as `+8.2F`, or by a picture.

/// No layout is wider, so that a slip cannot fill the memory.
const MAX_WIDTH: usize = 1000;

/// `integer` is the number, if it is one. `None` for a layout that is neither symbolic nor a picture.
pub(super) fn format(number: f64, integer: Option<i64>, layout: &str) -> Option<String> {
    match layout {
        "" => symbolic(number, integer, if integer.is_some() { "7I" } else { "10E" }),
        _ if layout.contains('#') => (layout.len() <= MAX_WIDTH).then(|| picture(number, layout)),
        _ => symbolic(number, integer, layout),
    }
}

/// Without its sign. Halves round away from zero.
fn fixed(number: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    let rounded =
        Some((number.abs() * scale).round() / scale).filter(|rounded| rounded.is_finite());
    format!("{:.decimals$}", rounded.unwrap_or(number.abs()))
}

/// `[sign]width[.decimals]type`
fn symbolic(number: f64, integer: Option<i64>, layout: &str) -> Option<String> {
    let sizes = layout.trim_start_matches(['+', '-']).strip_suffix(['I', 'F', 'E'])?;
    let (width, decimals) =
        sizes.split_once('.').map_or((sizes, None), |parts| (parts.0, Some(parts.1)));
    let size = |text: &str| text.parse().ok().filter(|&size: &usize| size <= MAX_WIDTH);
    let (has_zeros, width) = (width.starts_with('0'), size(width)?);
    let decimals = decimals.map_or(Some(None), |digits| size(digits).map(Some))?;
    let sign = if number < 0.0 {
        "-"
    } else if layout.starts_with('+') {
        "+"
    } else {
        ""
    };
    let digits = match layout.chars().next_back()? {
        'I' => integer.map_or_else(|| fixed(number, 0), |whole| whole.unsigned_abs().to_string()),
        'F' => decimals.map_or_else(|| format!("{:?}", number.abs()), |it| fixed(number, it)),
        _ => {
            // What the width leaves after a sign, a digit, the point and `E+00`.
            let decimals = decimals.unwrap_or(width.saturating_sub(7).max(1));
            let text = format!("{:.decimals$E}", number.abs() * if has_zeros { 10.0 } else { 1.0 });
            let exponent: i32 = text.split_once('E')?.1.parse().ok()?;
            let mantissa = if has_zeros {
                fixed(number / 10f64.powi(exponent), decimals)
            } else {
                text.split_once('E')?.0.to_owned()
            };
            return Some(format!("{:>width$}", format!("{sign}{mantissa}E{exponent:+03}")));
        }
    };
    Some(match has_zeros {
        true => format!("{sign}{digits:0>rest$}", rest = width.saturating_sub(sign.len())),
        false => format!("{:>width$}", format!("{sign}{digits}")),
    })
}

/// `#` is a digit. Of `.` and `,`, the later is the decimal mark, and the other parts groups.
fn picture(number: f64, layout: &str) -> String {
    let last = layout.rfind(['.', ',']);
    let mark = last.filter(|_| {
        layout.contains('.') && (layout.contains(',') || layout.matches('.').count() == 1)
    });
    let (before, after) = layout.split_at(mark.unwrap_or(layout.len()));
    let text = fixed(number, after.matches('#').count());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let is_negative = number < 0.0;
    let sign = |symbol: char| match symbol {
        '+' => {
            if is_negative {
                '-'
            } else {
                '+'
            }
        }
        '-' | '(' | ')' if !is_negative => ' ',
        other => other,
    };
    let needs_minus = is_negative && !layout.contains(['+', '-', '(']);
    let mut digits: Vec<char> =
        needs_minus.then_some('-').into_iter().chain(whole.chars()).collect();
    let mut reversed = String::new();
    for (at, symbol) in before.char_indices().rev() {
        reversed.push(match symbol {
            '#' => digits.pop().unwrap_or(' '),
            '.' | ',' if !digits.last().is_some_and(char::is_ascii_digit) => {
                digits.pop().unwrap_or(' ')
            }
            other => sign(other),
        });
        // A number that is too long for its picture loses no digit.
        if symbol == '#' && !before[..at].contains('#') {
            reversed.extend(digits.drain(..).rev());
        }
    }
    reversed.extend(digits.iter().rev().filter(|_| whole != "0" || needs_minus));
    let mut fraction = fraction.chars();
    let rest = after
        .chars()
        .map(|symbol| if symbol == '#' { fraction.next().unwrap_or('0') } else { sign(symbol) });
    reversed.chars().rev().chain(rest).collect()
}
