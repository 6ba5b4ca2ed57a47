//! The size of a printed page.

use super::layout::picture::Picture;

/// The width of the text on an A4 page of a standard.
pub const WIDTH_IN_MM: i32 = 170;

/// 170 mm by 250 mm in the drawing's units, of which the 11 of the smallest text make just over 7 pt.
pub const WIDTH: i32 = 756;
pub const HEIGHT: i32 = 1110;

pub const MARGIN: i32 = 3;

/// Between the drawing and the line that gives the page's number.
pub const FOOTER_GAP: i32 = 12;

/// What is left for the drawing.
pub const ROOM: (i32, i32) = (WIDTH - 2 * MARGIN, HEIGHT - 2 * MARGIN - 2 * FOOTER_GAP);

pub fn holds(picture: &Picture) -> bool {
    picture.width <= ROOM.0 && picture.height <= ROOM.1
}
