//! Writes a picture as SVG, and knows what each symbol looks like.
//!
//! There is no style sheet or script, which the editor's content policy would block. Ink is
//! `currentColor` and paper has a class, so that a page can recolour both; alone it is black on white.

use super::graph::{Shape, Stroke, Symbol};
use super::layout::picture::{CIRCLE_RADIUS, Label, Path, Picture, Point, Rect};
use super::paper;
use super::text::{self, FONT, LABEL_SIZE, NAME_SIZE};

const MARGIN: i32 = 16;
const LINE_HEIGHT: i32 = 14;

/// The width of the strip that a double side cuts off.
const STRIP: i32 = 6;

const PAPER: &str = r##"class="paper" fill="#fff""##;
const INK: &str = r#"stroke="currentColor""#;
const DASHES: &str = r#" stroke-dasharray="5 3""#;

/// The least width and height of a symbol.
pub fn size(symbol: &Symbol) -> (i32, i32) {
    let name = text::widest(&symbol.name, name_size(symbol));
    let width = name.max(text::widest(&symbol.footnote, LABEL_SIZE));
    let height = symbol.name.len() as i32 * LINE_HEIGHT;
    match symbol.shape {
        Shape::Junction => (0, 0),
        Shape::Simple => (width + 12 + STRIP, height + 2),
        Shape::OntoAnotherPage | Shape::OntoThisPage => (width + 16, height + 2),
        Shape::Entity => ((width + 24).max(72), height + 16),
        Shape::Defined => (width + 20, height + 2),
        Shape::Select | Shape::Enumeration => (width + 20 + STRIP, height + 4),
        Shape::Schema => (width + 24, 2 * (height + 4)),
        Shape::Constraint { .. } => (width + width / 6 + 28, 2 * height + 20),
        Shape::Imported { .. } => {
            let border = (symbol.footnote.len() as i32 * LINE_HEIGHT + 1).max(4);
            (width + 24, height + 4 + 2 * border)
        }
    }
}

pub fn name_size(symbol: &Symbol) -> i32 {
    match symbol.shape {
        Shape::Simple | Shape::OntoAnotherPage | Shape::OntoThisPage => LABEL_SIZE,
        _ => NAME_SIZE,
    }
}

/// A picture at its own size, in pixels.
pub fn for_screen(title: &str, picture: &Picture) -> String {
    let (width, height) = (picture.width + 2 * MARGIN, picture.height + 2 * MARGIN);
    let view = Rect { x: -MARGIN, y: -MARGIN, width, height };
    write(title, picture, view, &format!(r#"width="{width}" height="{height}""#), &[])
}

/// A picture at the width of a page's text. Each box with a number in `hrefs` is a link to that number.
pub fn for_print(title: &str, picture: &Picture, hrefs: &[Option<usize>]) -> String {
    let height = picture.height + 2 * paper::MARGIN;
    // What is too large even on a page of its own is reduced, and not cut off.
    let width = (picture.width + 2 * paper::MARGIN)
        .max(paper::WIDTH)
        .max(height * paper::WIDTH / paper::HEIGHT);
    let view = Rect { x: -paper::MARGIN, y: -paper::MARGIN, width, height };
    let millimetres = f64::from(paper::WIDTH_IN_MM * height) / f64::from(width);
    let size = format!(r#"width="{}mm" height="{millimetres:.2}mm""#, paper::WIDTH_IN_MM);
    write(title, picture, view, &size, hrefs)
}

fn write(
    title: &str,
    picture: &Picture,
    view: Rect,
    size: &str,
    hrefs: &[Option<usize>],
) -> String {
    let Rect { x, y, width, height } = view;
    let mut lines = vec![
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="{x} {y} {width} {height}" color="#000" font-family="{FONT}">"##
        ),
        format!("<title>{}</title>", escape(title)),
        format!(r#"<rect {PAPER} x="{x}" y="{y}" width="{width}" height="{height}"/>"#),
    ];
    lines.extend(picture.paths.iter().map(path));
    lines.extend(picture.notes.iter().map(label));
    for (index, (symbol, rect)) in picture.boxes.iter().enumerate() {
        let (outline, name) = (outline(symbol, *rect), name(symbol, *rect));
        let group = format!(r#"<g class="box" data-link="{index}">{outline}{name}</g>"#);
        lines.push(match hrefs.get(index) {
            Some(Some(href)) => format!(r#"<a href="{href}">{group}</a>"#),
            _ => group,
        });
    }
    lines.push("</svg>\n".into());
    lines.join("\n")
}

fn path(path: &Path) -> String {
    let mut data = String::new();
    let mut pen = None;
    for run in &path.runs {
        for (index, &(x, y)) in run.iter().enumerate() {
            match pen.replace((x, y)) {
                Some(from) if from == (x, y) => {}
                Some((_, from_y)) if index > 0 && from_y == y => data += &format!("H{x}"),
                Some(_) if index > 0 => data += &format!("V{y}"),
                _ => data += &format!("M{x} {y}"),
            }
        }
    }
    let style = match path.stroke {
        Stroke::Thick => r#" stroke-width="3" stroke-linecap="square""#,
        Stroke::Normal => r#" stroke-linecap="square""#,
        Stroke::Dashed => DASHES,
    };
    let circle = |(x, y): &Point| {
        format!(r#"<circle {PAPER} {INK} cx="{x}" cy="{y}" r="{CIRCLE_RADIUS}"/>"#)
    };
    let radius = if path.stroke == Stroke::Thick { 3 } else { 2 };
    let dot =
        |(x, y): &Point| format!(r#"<circle fill="currentColor" cx="{x}" cy="{y}" r="{radius}"/>"#);
    let circles: String =
        path.circles.iter().map(circle).chain(path.forks.iter().map(dot)).collect();
    let labels: String = path.labels.iter().map(label).collect();
    format!(r#"<g class="line"><path d="{data}" fill="none" {INK}{style}/>{circles}{labels}</g>"#)
}

fn label((content, start): &Label) -> String {
    text(content, *start, LABEL_SIZE)
}

fn outline(symbol: &Symbol, Rect { x, y, width, height }: Rect) -> String {
    let is_dashed = matches!(
        symbol.shape,
        Shape::Defined | Shape::Select | Shape::Enumeration | Shape::Imported { is_use: false }
    );
    let dashes = if is_dashed { DASHES } else { "" };
    let figure = |inset: i32| match symbol.shape {
        Shape::Constraint { .. } => {
            let (rx, ry) = (f64::from(width) / 2.0, f64::from(height) / 2.0);
            let (cx, cy, inset) = (f64::from(x) + rx, f64::from(y) + ry, f64::from(inset));
            format!(r#"ellipse cx="{cx}" cy="{cy}" rx="{}" ry="{}""#, rx - inset, ry - inset)
        }
        Shape::OntoAnotherPage | Shape::OntoThisPage => {
            format!(r#"rect x="{x}" y="{y}" width="{width}" height="{height}" rx="8""#)
        }
        _ => format!(r#"rect x="{x}" y="{y}" width="{width}" height="{height}""#),
    };
    let mut svg = format!("<{} {PAPER} {INK}{dashes}/>", figure(0));
    if symbol.is_focus {
        svg += &format!(r#"<{} fill="currentColor" fill-opacity="0.1"/>"#, figure(0));
    }
    let detail = match symbol.shape {
        Shape::Select => format!(r#"path d="M{} {y}v{height}"{dashes}"#, x + STRIP),
        Shape::Simple | Shape::Enumeration => {
            format!(r#"path d="M{} {y}v{height}"{dashes}"#, x + width - STRIP)
        }
        Shape::Schema => format!(r#"path d="M{x} {}h{width}""#, y + upper_part(symbol, height)),
        Shape::Constraint { is_total: true } => figure(3),
        Shape::Imported { .. } => {
            let inner = symbol.name.len() as i32 * LINE_HEIGHT + 4;
            let y = y + (height - inner) / 2;
            format!(r#"rect x="{x}" y="{y}" width="{width}" height="{inner}" rx="9""#)
        }
        _ => return svg,
    };
    svg + &format!(r#"<{detail} fill="none" {INK}/>"#)
}

/// The height of the part of a schema's box that holds its name.
fn upper_part(symbol: &Symbol, height: i32) -> i32 {
    (height / 2).min(symbol.name.len() as i32 * LINE_HEIGHT + 4)
}

fn name(symbol: &Symbol, Rect { x, y, width, height }: Rect) -> String {
    let (x, width) = match symbol.shape {
        Shape::Select => (x + STRIP, width - STRIP),
        Shape::Simple | Shape::Enumeration => (x, width - STRIP),
        _ => (x, width),
    };
    let centred = |line: &str, middle: i32, size: i32| {
        text(line, (x + (width - text::width(line, size)) / 2, middle + 4), size)
    };
    let lines = symbol.name.len() as i32;
    let (middle, footnote) = match symbol.shape {
        Shape::Schema => {
            let upper = upper_part(symbol, height);
            (y + upper / 2, y + (upper + height) / 2)
        }
        _ => (y + height / 2, y + (height + lines * LINE_HEIGHT) / 2 + 9),
    };
    let size = name_size(symbol);
    let middles = (0..).map(|line| middle + (2 * line + 1 - lines) * LINE_HEIGHT / 2);
    let name = symbol.name.iter().zip(middles).map(|(line, middle)| centred(line, middle, size));
    let below = symbol.footnote.iter().zip((footnote..).step_by(LINE_HEIGHT as usize));
    let footnote = below.map(|(line, middle)| centred(line, middle, LABEL_SIZE));
    // A search should find a name that is broken between lines.
    let is_broken = symbol.name.iter().rev().skip(1).any(|line| line.ends_with('_'));
    let whole = is_broken.then(|| format!("<title>{}</title>", escape(&symbol.name.concat())));
    name.chain(footnote).chain(whole).collect()
}

fn text(content: &str, (x, y): Point, size: i32) -> String {
    let (length, content) = (text::width(content, size), escape(&text::shown(content)));
    format!(
        r#"<text x="{x}" y="{y}" font-size="{size}" textLength="{length}" lengthAdjust="spacingAndGlyphs" fill="currentColor">{content}</text>"#
    )
}

fn escape(text: &str) -> String {
    // XML has no way to write most control characters, or these two.
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
