//! Rules about legal code that cannot mean what it says.

declare_rules! {}
