//! The forms in which a review is written.

mod history;
mod human;
mod markdown;
mod yaml;

pub use history::Extended;
pub use yaml::ItemForm;
