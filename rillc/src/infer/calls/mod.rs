//! Calls of closures and built-ins, and the functions that they make.

mod builtins;
mod closures;
mod entries;
mod identities;
mod instances;
mod mounted;
mod overloads;
mod rounds;
mod sending;
mod typed;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use self::closures::{Arguments, Bound, match_up};
pub use self::entries::Target;
pub use self::identities::Identities;
use self::instances::Instances;
pub use self::instances::Standing;
pub use self::rounds::Rounds;
use crate::hir::ClosureId;
use crate::ir::StaticId;

pub(super) struct Calls<'a> {
    instances: Instances,
    /// The closures that become values somewhere, by their descriptors.
    targets: IndexMap<StaticId, Target, FxBuildHasher>,
    pub identities: Identities<'a>,
    /// The closures that are called outside every `guard`.
    called: FxHashSet<ClosureId>,
    /// How many guards are around the present place.
    pub guards: usize,
}

impl<'a> Calls<'a> {
    pub fn new(identities: Identities<'a>) -> Self {
        Calls {
            instances: Instances::default(),
            targets: IndexMap::default(),
            identities,
            called: FxHashSet::default(),
            guards: 0,
        }
    }
}
