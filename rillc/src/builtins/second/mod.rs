//! The built-ins of the second edition, which convert nothing by themselves.

mod functions;
mod intrinsics;
mod methods;

use rill_runtime::__private::atoms;

pub(super) use self::functions::FUNCTIONS;
pub(super) use self::intrinsics::INTRINSICS;
pub(super) use self::methods::METHODS;
use super::Demand;
use crate::ir::ty::Kinds;

/// Of an argument. A wrong one is never caught.
const fn argument(kinds: Kinds) -> Demand {
    Demand { kinds, atom: atoms::UNCAUGHT }
}

const fn operand(kinds: Kinds) -> Demand {
    Demand { kinds, atom: atoms::OPERAND }
}

const fn typed(kinds: Kinds) -> Demand {
    Demand { kinds, atom: atoms::TYPE_MISMATCH }
}

const STRING: Demand = argument(Kinds::STRING);
const NUMBER: Demand = argument(Kinds::NUMBER);
const LIST: Demand = argument(Kinds::LIST);
const CLOSURE: Demand = typed(Kinds::CLOSURE);
const SIZED: Kinds = Kinds::STRING.union(Kinds::LIST).union(Kinds::DICT).union(Kinds::TUPLE);
