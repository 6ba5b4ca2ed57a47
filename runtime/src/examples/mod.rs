//! Examples as a schema's tests.
