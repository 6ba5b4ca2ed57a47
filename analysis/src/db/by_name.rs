//! Queries that take a name. They keep no answer for a name that is [being typed](super::being_typed).

use std::borrow::Cow;

use crate::Db;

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

/// Dates the answer of the running query to the present revision, should that answer have changed.
///
/// Salsa dates a changed answer to the last change of what its query has read. A query that asks by name
/// reads one thing while the name is being typed and another afterwards, and either may be older than
/// the change. The answer could then seem unchanged to those who use it, as when a value goes from A to
/// B and back to A. To intern anything counts as reading something new, so both ways intern.
pub(crate) fn date_to_now(db: &dyn Db) {
    #[salsa::interned(revisions = usize::MAX)]
    struct Stamp<'db> {
        nothing: (),
    }
    Stamp::new(db, ());
}

/// `by_name!(key, query(db, argument: Type, …) -> Kept, answer)` gives `answer`, and keeps it in a query
/// over those arguments unless `key` is being typed.
///
/// It takes two arguments or more, because salsa then interns them: see [`date_to_now`].
macro_rules! by_name {
    ($key:expr, $query:ident($db:ident, $only:ident: $ty:ty) -> $($rest:tt)*) => {
        compile_error!("a query by name needs two arguments, so that salsa interns them")
    };
    ($key:expr, $query:ident($db:ident, $($argument:ident: $ty:ty),+) -> $kept:ty, $answer:expr) => {{
        use $crate::db::by_name::Answer;
        #[salsa::tracked(returns(ref))]
        #[allow(clippy::needless_lifetimes, clippy::extra_unused_lifetimes)]
        fn $query<'db>($db: &'db dyn $crate::Db, $($argument: $ty),*) -> $kept {
            Answer::<$kept>::keep($answer)
        }
        // A name is borrowed here, and owned in the query.
        #[allow(clippy::redundant_slicing, clippy::useless_conversion)]
        if $db.is_being_typed($key) {
            $crate::db::by_name::date_to_now($db);
            $answer
        } else {
            Answer::<$kept>::recall($query($db, $($argument.into()),*))
        }
    }};
}

pub(crate) use by_name;
