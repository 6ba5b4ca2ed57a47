//! An exchange file as the ARM objects of a module.
