//! Boxes, paths and labels at their places.

use crate::diagram::graph::{Shape, Stroke, Symbol};
use crate::diagram::text::{self, LABEL_SIZE};

pub type Point = (i32, i32);

/// A text, and the left end of its baseline.
pub type Label = (String, Point);

pub const CIRCLE_RADIUS: i32 = 4;

/// The height of a line of a label.
pub const LEADING: i32 = 12;

/// How far the outline of `symbol` lies inside its rectangle, which is `depth` deep, at `offset` along
/// a side of some `length`.
pub fn ellipse_inset(symbol: &Symbol, depth: i32, offset: i32, length: i32) -> i32 {
    if !matches!(symbol.shape, Shape::Constraint { .. }) {
        return 0;
    }
    let from_middle = 2.0 * f64::from(offset) / f64::from(length) - 1.0;
    (f64::from(depth) / 2.0 * (1.0 - (1.0 - from_middle.powi(2)).sqrt())) as i32
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// One relationship, with all its branches.
pub struct Path {
    pub stroke: Stroke,
    pub runs: Vec<Vec<Point>>,
    pub circles: Vec<Point>,
    /// Where it branches, which must not look like a crossing.
    pub forks: Vec<Point>,
    pub labels: Vec<Label>,
}

impl Path {
    fn new(stroke: Stroke) -> Path {
        Path {
            stroke,
            runs: Vec::new(),
            circles: Vec::new(),
            forks: Vec::new(),
            labels: Vec::new(),
        }
    }

    fn points(&mut self) -> impl Iterator<Item = &mut Point> {
        let labels = self.labels.iter_mut().map(|label| &mut label.1);
        self.runs.iter_mut().flatten().chain(&mut self.circles).chain(&mut self.forks).chain(labels)
    }

    /// Writes `lines` over a horizontal run, from its point `(x, y)` on.
    pub fn label_above(&mut self, lines: &[String], (x, y): Point) {
        self.label_below(lines, (x, y - 4 - LEADING * lines.len() as i32));
    }

    pub fn label_below(&mut self, lines: &[String], (x, y): Point) {
        let placed = lines.iter().zip(1..).map(|(line, n)| (line.clone(), (x, y + n * LEADING)));
        self.labels.extend(placed);
    }

    /// Adds a horizontal run to the point `to` of `symbol`.
    pub fn run_to(&mut self, from_x: i32, to: Point, symbol: &Symbol) {
        if symbol.ends_lines() {
            return self.run_to_circle(from_x, to);
        }
        self.runs.push(vec![(from_x, to.1), to]);
    }

    /// Adds a horizontal run that ends in a circle, which touches the point `to`.
    pub fn run_to_circle(&mut self, from_x: i32, to: Point) {
        let centre = (to.0 + CIRCLE_RADIUS * (from_x - to.0).signum(), to.1);
        self.runs.push(vec![(from_x, to.1), centre]);
        self.circles.push(centre);
    }
}

#[derive(Default)]
pub struct Picture {
    pub width: i32,
    pub height: i32,
    pub boxes: Vec<(Symbol, Rect)>,
    pub paths: Vec<Path>,
    pub notes: Vec<Label>,
}

impl Picture {
    /// With an empty path for each of `strokes`.
    pub fn with_paths(strokes: impl IntoIterator<Item = Stroke>) -> Picture {
        let paths = strokes.into_iter().map(Path::new).collect();
        Picture { paths, ..Picture::default() }
    }

    pub fn length_of_lines(&self) -> i32 {
        let steps = self.paths.iter().flat_map(|path| &path.runs).flat_map(|run| run.windows(2));
        steps.map(|step| (step[1].0 - step[0].0).abs() + (step[1].1 - step[0].1).abs()).sum()
    }

    /// In the middle of `width`, if it is narrower.
    pub fn centred(self, width: i32) -> Picture {
        let mut wide = Picture { width, ..Picture::default() };
        let x = (width - self.width).max(0) / 2;
        wide.paste(self, (x, 0));
        wide
    }

    /// Writes a line of text under it, `gap` away.
    pub fn add_note(&mut self, note: String, gap: i32) {
        self.height += if self.boxes.is_empty() { 0 } else { gap } + LEADING;
        self.width = self.width.max(text::width(&note, LABEL_SIZE));
        self.notes.push((note, (0, self.height - 3)));
    }

    /// Takes in `other`, with its top left corner at `(x, y)`.
    pub fn paste(&mut self, mut other: Picture, (x, y): Point) {
        let notes = other.notes.iter_mut().map(|note| &mut note.1);
        for point in other.paths.iter_mut().flat_map(Path::points).chain(notes) {
            *point = (point.0 + x, point.1 + y);
        }
        for (_, rect) in &mut other.boxes {
            (rect.x, rect.y) = (rect.x + x, rect.y + y);
        }
        self.width = self.width.max(x + other.width);
        self.height = self.height.max(y + other.height);
        self.boxes.append(&mut other.boxes);
        self.paths.append(&mut other.paths);
        self.notes.append(&mut other.notes);
    }
}
