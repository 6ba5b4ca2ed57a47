//! Gives a graph's symbols their places, with lines at right angles.

mod chains;
mod layered;
mod outline;
pub mod picture;

use picture::{LEADING, Picture};

use super::graph::Graph;
use super::paper::ROOM;

/// Between parts that no line connects.
const SCREEN_SPACING: i32 = 32;
const PAGE_SPACING: i32 = 18;

/// Parts are put side by side up to this width, or more in a large picture.
const SCREEN_WIDTH: i32 = 800;

/// A part that is wider than this in columns is drawn as an outline, if that fits a screen better.
const WIDEST: i32 = 1500;

/// The width that such an outline may take.
const OUTLINE_WIDTH: i32 = 1200;

/// Where a single picture is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    File,
    /// Beside the text in an editor, which shrinks a wide picture until it cannot be read.
    Panel,
}

/// One picture, as high as it needs to be.
pub fn arrange(mut graph: Graph, medium: Medium) -> Picture {
    let note = graph.note.take();
    chains::fold(&mut graph);
    let parts: Vec<_> = graph.into_parts().into_iter().map(|part| clearer(part, medium)).collect();
    let room = |part: &Picture| {
        f64::from(part.width + SCREEN_SPACING) * f64::from(part.height + SCREEN_SPACING)
    };
    let square = parts.iter().map(room).sum::<f64>().sqrt() as i32;
    let width = if medium == Medium::Panel { ROOM.0 } else { SCREEN_WIDTH.max(square) };
    let mut picture = pack(parts, width, SCREEN_SPACING);
    if let Some(note) = note {
        picture.add_note(note, LEADING);
    }
    picture
}

/// In columns, unless those are too wide, or the lines of a cycle have to go a long way round.
fn clearer(part: Graph, medium: Medium) -> Picture {
    let (layered, has_turns) = layered::draw(&part);
    if medium == Medium::Panel && layered.width > ROOM.0 {
        return outline::draw(part, ROOM.0);
    }
    let is_wide = layered.width > WIDEST;
    if !is_wide && !has_turns {
        return layered;
    }
    let outline = outline::draw(part, if medium == Medium::Panel { ROOM.0 } else { OUTLINE_WIDTH });
    let extent = |part: &Picture| part.width.max(part.height);
    let is_smaller = is_wide && extent(&outline) < extent(&layered);
    if is_smaller || outline.length_of_lines() < layered.length_of_lines() {
        outline
    } else {
        layered
    }
}

/// A picture that is no wider than a page, if that can be done, and as short as it can be.
pub fn tight(graph: Graph) -> Picture {
    pack(outlines(graph), ROOM.0, PAGE_SPACING)
}

/// As [`tight`], but in rows and in the order of the schema if the page has room for that.
pub fn for_page(graph: Graph) -> Picture {
    let mut parts = outlines(graph);
    parts.sort_by_key(|part| part.paths.is_empty());
    let (mut x, mut y, mut height) = (0, 0, 0);
    let mut places = Vec::new();
    for part in &parts {
        if x > 0 && x + part.width > ROOM.0 {
            (x, y) = (0, height + PAGE_SPACING);
        }
        places.push((x, y));
        (x, height) = (x + part.width + PAGE_SPACING, height.max(y + part.height));
    }
    if height > ROOM.1 {
        return pack(parts, ROOM.0, PAGE_SPACING);
    }
    let mut picture = Picture::default();
    for (part, place) in parts.into_iter().zip(places) {
        picture.paste(part, place);
    }
    picture
}

fn outlines(graph: Graph) -> Vec<Picture> {
    graph.into_parts().into_iter().map(|part| outline::draw(part, ROOM.0)).collect()
}

/// Puts each part as high as it can go: the tallest first, and lone boxes last.
fn pack(mut parts: Vec<Picture>, width: i32, spacing: i32) -> Picture {
    const STRIP: i32 = 6;
    parts.sort_by_key(|part| if part.paths.is_empty() { 0 } else { -part.height });
    let width = parts.iter().map(|part| part.width).fold(width, i32::max);
    let strips = |width: i32| ((width + spacing) as usize).div_ceil(STRIP as usize);
    // Where the free room starts in each vertical strip.
    let mut floors = vec![0; strips(width)];
    let mut picture = Picture::default();
    for part in parts {
        let count = strips(part.width);
        let starts = (0..=((width - part.width) / STRIP) as usize)
            .filter(|&start| start == 0 || floors[start - 1] > floors[start]);
        let top = |start: usize| floors[start..start + count].iter().copied().max().unwrap_or(0);
        let (y, start) = starts.map(|start| (top(start), start)).min().unwrap_or_default();
        floors[start..start + count].fill(y + part.height + spacing);
        picture.paste(part, (start as i32 * STRIP, y));
    }
    picture
}
