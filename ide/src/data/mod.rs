//! The features of an open exchange file.
