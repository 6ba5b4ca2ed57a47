//! What the compiler has recognised in the shape of a function, so that the machine need not run all of it.

use std::num::NonZeroU32;
use std::sync::OnceLock;

use super::{AccessId, Role, TextId, Type};
use crate::exchange::InstanceId;
use crate::schema::TypeId;

/// What a function gives if its arguments are instances. With other arguments, its code runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shortcut {
    /// The elements of its one argument, as a set.
    Distinct,
    /// All that a walk reaches from one argument, without passing those in the other.
    Reached { walk: usize, item: usize, seen: usize },
    /// The harvest of its one argument.
    Harvest(usize),
    /// Whether the harvest of one argument has an element in common with an attribute of the other.
    Overlaps { harvest: usize, item: usize, other: usize, attribute: AccessId },
}

/// One step leads from an instance to some of the instances that use it.
#[derive(Clone, PartialEq)]
pub(crate) struct Walk {
    /// `None` for any.
    pub role: Option<Role>,
    /// By layout: whether a user with it is stepped to.
    pub admits: Vec<bool>,
}

/// The users in one role of an instance, and of all that a walk reaches from it.
pub(crate) struct Harvest {
    pub walk: usize,
    /// `None` for any.
    pub role: Option<Role>,
    /// The first machine to need it fills it in for all.
    pub table: OnceLock<HarvestTable>,
}

/// The harvest of each instance. Most share theirs with many others.
pub(crate) struct HarvestTable {
    /// By instance: an index in `sets`, or a number past its end if the harvest is not in the table.
    pub set_of: Vec<u32>,
    pub sets: Vec<Box<[InstanceId]>>,
}

/// A parameter of a recursive function that holds the instances already seen. The function only adds
/// to it, hands it on to itself, and tests it with IN.
#[derive(Clone, Copy)]
pub(crate) struct SeenSet {
    pub parameter: usize,
    /// A bit for the slot of the parameter, and for each local variable that holds it with additions.
    pub slots: u64,
}

/// The first statements of a function, which read one attribute of one parameter and no other input.
/// Many arguments may have the same value there, as the usages of one part do.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub statements: usize,
    pub parameter: u32,
    pub attribute: AccessId,
}

/// How a query can decide on most elements without evaluating its condition.
#[derive(Clone, Copy)]
pub(crate) enum QueryPlan {
    Plain,
    /// Its verdict on an instance follows from the types of that instance.
    ByTypes,
    /// It is over the instances of an entity, and needs the attribute in `column` to be this string.
    ByText {
        column: usize,
        text: TextId,
    },
}

/// One attribute of all instances of an entity. Dozens of global rules each pick theirs by its name.
pub(crate) struct Column {
    pub entity: TypeId,
    pub attribute: AccessId,
    /// For each instance in turn: the hash of its string, or `None` if the file has no string there.
    pub hashes: OnceLock<Vec<Option<NonZeroU32>>>,
}

impl SeenSet {
    #[inline]
    pub fn is_in(self, slot: u32) -> bool {
        slot < u64::BITS && self.slots >> slot & 1 == 1
    }
}

impl Type {
    /// Whether one of its bounds is computed from the variables of an algorithm.
    pub fn has_local_bound(&self) -> bool {
        let Type::Aggregate(aggregate) = self else { return false };
        let mut limits = aggregate.bounds.iter().flatten();
        limits.any(|limit| matches!(limit, super::Limit::Local(_)))
            || aggregate.element.has_local_bound()
    }
}
