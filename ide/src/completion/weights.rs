//! Scores a word for a place in code: a weighted sum of what speaks for it and against it.
//!
//! `fit` in `tests/ranking/completion.rs` prints the weights that best predict the words of published modules.

/// What the word at the cursor is for. Each has its own column of weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Schema,
    /// One of several that are all different: an imported item, a member, a redeclared attribute.
    Listed,
    Supertype,
    Type,
    /// In an expression or a string, or at the start of a statement.
    Value,
}

/// Declares [`Features`], with the weights of each.
macro_rules! features {
    ($($name:ident = $weights:expr,)*) => {
        pub struct Features {
            $(pub $name: f32,)*
        }

        /// The name of each feature, and its weight in each [`Role`].
        pub const WEIGHTS: &[(&str, [f32; 5])] = &[$((stringify!($name), $weights)),*];

        impl Features {
            pub fn values(&self) -> [f32; WEIGHTS.len()] {
                [$(self.$name),*]
            }
        }
    };
}

features! {
    local = [1.3, 0.0, 0.0, 0.0, 2.2],
    of_schema = [-3.0, 0.0, 1.1, 2.0, 0.1],
    of_language = [0.0, 0.0, 0.0, 0.0, -0.2],
    library_after_word = [0.1, 0.7, 1.2, 0.5, 1.1],
    library_after_name = [1.4, 0.8, 0.7, 1.6, 0.6],
    in_library = [0.8, 0.2, 0.2, 0.4, 0.1],
    earlier_after_word = [0.4, 1.1, 0.8, -0.2, 0.3],
    earlier_after_name = [0.0, -0.1, -0.9, 0.2, 0.2],
    earlier = [0.4, 1.2, 0.4, 0.8, 1.1],
    recent = [0.5, 0.4, -0.3, 0.6, 0.9],
    later = [0.8, 0.4, 0.7, 0.5, 0.8],
    in_declaration = [0.0, -2.2, -0.8, -0.6, -0.6],
    in_module = [-0.2, 0.5, 0.9, -0.3, -0.1],
    like_last_name = [1.3, 1.2, 2.9, 2.6, 0.5],
    ends_as_last_name = [-0.7, 0.7, 0.2, 1.7, 0.2],
    part_of_last_name = [0.2, -0.6, 0.7, -0.3, -1.0],
    is_last_name = [0.1, -0.4, -0.5, 0.6, -0.2],
    like_declaration = [0.0, 0.4, 3.3, 2.0, 1.1],
    ends_as_declaration = [0.0, -0.8, 1.4, -2.3, -0.1],
    part_of_declaration = [0.0, 0.1, 1.1, 0.3, -0.6],
    like_module = [1.3, 1.8, 0.5, 1.2, -0.4],
    in_order = [0.7, 0.3, 0.4, 0.2, -0.2],
    next_in_order = [0.9, 0.9, -0.5, -0.7, 0.0],
    length = [0.0, -0.6, 0.1, -0.4, -0.2],
}

impl Features {
    pub fn score(&self, role: Role) -> f32 {
        let weights = WEIGHTS.iter().map(|(_, weights)| weights[role as usize]);
        self.values().iter().zip(weights).map(|(value, weight)| value * weight).sum()
    }
}
