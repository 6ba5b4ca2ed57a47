//! Routes the lines that are not part of a tree, each on a vertical track to the right of what it passes.

use crate::diagram::graph::Symbol;
use crate::diagram::layout::picture::{LEADING, Picture, Point};
use crate::diagram::text::{self, LABEL_SIZE};

const TRACK_SPACING: i32 = 9;

/// From a track to the boxes and labels that it passes, and to a box whose circle it leads to.
const CLEARANCE: i32 = 10;
const APPROACH: i32 = 18;

/// The points that one line has to join. The room on the right of each is free.
#[derive(Default)]
pub struct Wire<'a> {
    pub start: Option<Point>,
    pub ends: Vec<(Point, &'a Symbol)>,
}

/// Something that reaches to `right` between two heights.
struct Extent {
    top: i32,
    bottom: i32,
    right: i32,
}

impl Extent {
    fn is_beside(&self, other: &Extent) -> bool {
        self.top <= other.bottom + 2 && other.top <= self.bottom + 2
    }
}

/// Draws `wires`, which go with the paths of `picture`, and sets its width.
pub fn route(picture: &mut Picture, wires: &[Wire<'_>]) {
    let boxes = picture.boxes.iter().map(|(_, rect)| Extent {
        top: rect.y,
        bottom: rect.y + rect.height,
        right: rect.x + rect.width,
    });
    let labels = picture.paths.iter().flat_map(|path| &path.labels).map(|(label, (x, y))| Extent {
        top: y + 3 - LEADING,
        bottom: y + 3,
        right: x + text::width(label, LABEL_SIZE),
    });
    let solids: Vec<_> = boxes.chain(labels).collect();

    let mut pending = Vec::new();
    for (line, wire) in wires.iter().enumerate() {
        let Some(start) = wire.start else { continue };
        let mut track = Extent { top: start.1, bottom: start.1, right: start.0 + APPROACH };
        for &((x, y), _) in &wire.ends {
            track = Extent {
                top: track.top.min(y),
                bottom: track.bottom.max(y),
                right: track.right.max(x + APPROACH),
            };
        }
        pending.push((line, start, track));
    }
    pending.sort_by_key(|(_, _, track)| track.bottom - track.top);

    let mut tracks: Vec<Extent> = Vec::new();
    for (line, start, mut track) in pending {
        let passed =
            solids.iter().filter(|solid| solid.is_beside(&track)).map(|it| it.right + CLEARANCE);
        // Going around a shorter line saves two crossings.
        let inner =
            tracks.iter().filter(|other| track.top < other.top && other.bottom < track.bottom);
        let mut x =
            passed.chain(inner.map(|it| it.right + TRACK_SPACING)).fold(track.right, i32::max);
        let mut taken: Vec<_> =
            tracks.iter().filter(|it| it.is_beside(&track)).map(|it| it.right).collect();
        taken.sort_unstable();
        for other in taken {
            if (other - x).abs() < TRACK_SPACING {
                x = other + TRACK_SPACING;
            }
        }
        track.right = x;

        let path = &mut picture.paths[line];
        path.runs.extend([vec![start, (x, start.1)], vec![(x, track.top), (x, track.bottom)]]);
        for &(end, symbol) in &wires[line].ends {
            path.run_to(x, end, symbol);
        }
        let heights = wires[line].ends.iter().map(|(end, _)| end.1).chain([start.1]);
        path.forks.extend(heights.filter(|&y| track.top < y && y < track.bottom).map(|y| (x, y)));
        tracks.push(track);
    }
    picture.width = solids.iter().chain(&tracks).map(|extent| extent.right).max().unwrap_or(0);
}
