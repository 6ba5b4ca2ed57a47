//! The index of which instances refer to each, for USEDIN and inverse attributes.

use rustc_hash::FxHashMap;

use super::Instances;
use crate::exchange::InstanceId;

/// One reference. An aggregate that holds an instance twice gives two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Use {
    pub user: InstanceId,
    /// An index into the slots of the user's layout.
    pub slot: u32,
}

pub(crate) struct Users {
    /// Where the uses of each instance start, and where the last one's end.
    starts: Vec<u32>,
    uses: Vec<Use>,
    /// The instances that refer to it, but whose arguments cannot be matched with attributes.
    doubtful: FxHashMap<InstanceId, Vec<InstanceId>>,
}

impl Users {
    pub(super) fn of(instances: &Instances<'_>) -> Users {
        let count = instances.exchange.instances().len();
        let mut starts = vec![0u32; count + 2];
        each_use(instances, |target, _| starts[target.index() + 2] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut uses = vec![Use { user: InstanceId(0), slot: 0 }; starts[count + 1] as usize];
        each_use(instances, |target, reference| {
            let next = &mut starts[target.index() + 1];
            uses[*next as usize] = reference;
            *next += 1;
        });
        let mut doubtful = FxHashMap::<_, Vec<_>>::default();
        for faulty in instances.exchange.instances().filter(|it| !instances.is_sound(it.id())) {
            for target in faulty.mentions() {
                let users = doubtful.entry(target).or_default();
                // One of each layout tells all that is asked of them.
                if !users
                    .iter()
                    .any(|&it| instances.layout_index(it) == instances.layout_index(faulty.id()))
                {
                    users.push(faulty.id());
                }
            }
        }
        Users { starts, uses, doubtful }
    }

    /// In the order of the file.
    #[inline]
    pub fn uses(&self, id: InstanceId) -> &[Use] {
        &self.uses[self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize]
    }

    /// Each user once for each of its attributes.
    #[inline]
    pub fn distinct_uses(&self, id: InstanceId) -> impl Iterator<Item = Use> {
        self.uses(id).chunk_by(|a, b| a == b).map(|same| same[0])
    }

    #[inline]
    pub fn doubtful_users(&self, id: InstanceId) -> &[InstanceId] {
        self.doubtful.get(&id).map_or(&[], Vec::as_slice)
    }
}

fn each_use(instances: &Instances<'_>, mut visit: impl FnMut(InstanceId, Use)) {
    for instance in instances.exchange.instances().filter(|it| instances.is_sound(it.id())) {
        let (user, mut slot) = (instance.id(), 0);
        for record in instance.records() {
            for argument in record.arguments() {
                argument.visit_references(&mut |target| visit(target, Use { user, slot }));
                slot += 1;
            }
        }
    }
}
