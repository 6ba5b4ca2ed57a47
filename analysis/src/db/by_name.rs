//! Queries that take a name. They keep no answer for a name that is [being typed](super::being_typed).

use std::borrow::Cow;

/// An answer that a query can keep as `Kept`.
pub(crate) trait Answer<'db, Kept> {
    fn keep(self) -> Kept;
    fn recall(kept: &'db Kept) -> Self;
}

impl<'db, T: Clone> Answer<'db, T> for T {
    fn keep(self) -> T {
        self
    }

    fn recall(kept: &'db T) -> T {
        kept.clone()
    }
}

impl<'db> Answer<'db, Option<String>> for Option<&'db str> {
    fn keep(self) -> Option<String> {
        self.map(str::to_owned)
    }

    fn recall(kept: &'db Option<String>) -> Self {
        kept.as_deref()
    }
}

impl<'db, T: Clone> Answer<'db, Vec<T>> for &'db [T] {
    fn keep(self) -> Vec<T> {
        self.to_vec()
    }

    fn recall(kept: &'db Vec<T>) -> Self {
        kept
    }
}

impl<'db, T: Clone> Answer<'db, Vec<T>> for Cow<'db, [T]> {
    fn keep(self) -> Vec<T> {
        self.into_owned()
    }

    fn recall(kept: &'db Vec<T>) -> Self {
        kept.into()
    }
}

/// `by_name!(key, query(db, argument: Type, …) -> Kept, answer)` gives `answer`, and keeps it in a query
/// over those arguments unless `key` is being typed.
macro_rules! by_name {
    ($key:expr, $query:ident($db:ident, $($argument:ident: $ty:ty),*) -> $kept:ty, $answer:expr) => {{
        use $crate::db::by_name::Answer;
        #[salsa::tracked(returns(ref))]
        #[allow(clippy::needless_lifetimes, clippy::extra_unused_lifetimes)]
        fn $query<'db>($db: &'db dyn $crate::Db, $($argument: $ty),*) -> $kept {
            Answer::<$kept>::keep($answer)
        }
        // A name is borrowed here, and owned in the query.
        #[allow(clippy::redundant_slicing, clippy::useless_conversion)]
        match $db.is_being_typed($key) {
            true => $answer,
            false => Answer::<$kept>::recall($query($db, $($argument.into()),*)),
        }
    }};
}

pub(crate) use by_name;
