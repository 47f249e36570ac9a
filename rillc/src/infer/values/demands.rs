//! Operands that must be of certain kinds as they stand.

use crate::builtins::Demand;
use crate::diagnostic::listed;
use crate::infer::Inference;
use crate::infer::frame::{Diverged, Flow};
use crate::infer::values::{Operand, Reached};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, ops};

/// `&[rt::Kind::…]`
pub fn kind_list(kinds: Kinds) -> Expr {
    let each: Vec<String> = kinds.each().map(|kind| format!("rt::Kind::{kind:?}")).collect();
    Expr::new(Kind::Named(format!("&[{}]", each.join(", "))), Ty::INLINE)
}

impl Inference<'_> {
    /// The kinds that a value of a `ty` can itself have.
    pub fn own_kinds(&self, ty: Ty) -> Kinds {
        self.types.kinds(ty) - Kinds::HOLDS_CODE
    }

    /// The `operand`, which fails unless it meets the `demand` of its `user`.
    pub fn require(&mut self, operand: Operand, demand: Demand, user: &str) -> Flow<Operand> {
        let wanted: Vec<String> = demand.kinds.each().map(|kind| format!("a {kind}")).collect();
        let wanted = if wanted.len() > 4 { "another type".to_owned() } else { listed(&wanted, "or") };
        if !self.own_kinds(operand.value.ty).intersects(demand.kinds | Kinds::INVALID) {
            let got = self.a(operand.value.ty);
            let report =
                crate::diagnostic::Report::type_error(operand.span, format!("{user} requires {wanted}, got {got}"));
            let report = match (demand.kinds, self.types.repr(operand.value.ty)) {
                (Kinds::BOOL, _) if self.is_outcome(operand.value.ty) => {
                    report.help("`.ok` tells whether an outcome has a value")
                }
                (Kinds::NUMBER, _) if self.own_kinds(operand.value.ty) == Kinds::DATETIME => {
                    report.help("a datetime has `.add` and `.diff`")
                }
                (Kinds::DURATION, _) => report.help("a duration is written `duration(...dict[seconds: 5])`"),
                (Kinds::BOOL, _) => report.help("nothing is true or false by itself: compare it, or test its `.empty`"),
                (_, Repr::Range) => report.help("`-> seq({ $ })` makes a list of an iterator"),
                (Kinds::STRING, Repr::List(_)) if user == "`.contains`" => report.help("a list has `.has`"),
                (Kinds::STRING | Kinds::NUMBER, _) => report.help("`-> string` and `-> number` convert"),
                _ => report,
            };
            let failure = self.fail(report.label(format!("this is {got}")).caught_as(demand.atom));
            return Ok(Operand { value: self.flow(failure)?, ..operand });
        }
        let check = |value: Expr, ty: Ty| {
            let texts = [demand.atom, user, &wanted].map(Expr::text);
            Expr::op(&ops::REQUIRE, [[value, kind_list(demand.kinds)].as_slice(), &texts].concat(), ty, operand.span)
        };
        let value = self.keep_kinds(operand.value.clone(), demand.kinds, &check)?;
        Ok(Operand { value: self.atom(value), ..operand })
    }

    /// The `operand`, which fails if it is invalid.
    pub fn valid(&mut self, operand: Operand) -> Flow<Operand> {
        let check = |value: Expr, ty: Ty| Expr::op(&ops::VALID, [value], ty, operand.span);
        let value = self.keep_kinds(operand.value.clone(), Kinds::all() - Kinds::INVALID, &check)?;
        Ok(Operand { value: self.atom(value), ..operand })
    }

    /// A `value` without its alternatives of other `kinds`. `check` fails for a `Value` of those, and else gives it as a type.
    fn keep_kinds(&mut self, value: Expr, kinds: Kinds, check: &dyn Fn(Expr, Ty) -> Expr) -> Flow<Expr> {
        let own = self.own_kinds(value.ty);
        if kinds.contains(own) {
            return Ok(value);
        }
        let keep = |this: &mut Self, part: Expr| this.keep_kinds(part, kinds, check).map(Reached::present);
        let kept = match self.types.repr(value.ty) {
            _ if !own.intersects(kinds) => {
                let value = self.widen(value);
                self.eval(check(value, Ty::ANY));
                return Err(Diverged(Expr::default()));
            }
            Repr::Union(_) => self.each_member(value.clone(), keep)?.value,
            Repr::Maybe(_) | Repr::Nullable(_) => {
                let blank = self.blank_of(value.ty);
                self.split(value.clone(), keep, |this| keep(this, blank)).value
            }
            _ => {
                let left = self.types.kinds(value.ty) & (kinds | Kinds::HOLDS_CODE);
                let (checked, ty) = (check(self.widen(value), self.types.dynamic(left)), self.most_specific(left));
                // A dict may be an iterator, or have keys that are no strings.
                return Ok(if left == Kinds::DICT | Kinds::HOLDS_CODE { checked } else { self.convert(checked, ty) });
            }
        };
        let kept = self.flow(kept)?;
        Ok(self.narrow_to(&value, kept))
    }
}
