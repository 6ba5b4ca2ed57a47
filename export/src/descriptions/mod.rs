//! Descriptions, as they are published.
