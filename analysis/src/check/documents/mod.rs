//! Names in the documents beside schemas.
