//! Rules about exchange files.

declare_rules! {}
