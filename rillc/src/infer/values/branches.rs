//! Code that goes one of several ways, and the one type in which they meet again.

use super::{Knowledge, Reached, Test};
use crate::infer::{Flow, Inference};
use crate::ir::ty::Ty;
use crate::ir::{Arm, Expr, Kind, LocalId, Match};

/// What a test has found, in the branch where that is one thing.
#[derive(Clone)]
struct Found {
    position: usize,
    local: Option<LocalId>,
    value: Expr,
}

impl Inference<'_> {
    /// One of two branches, each inferred under what the `condition` then tells.
    pub fn choose(
        &mut self,
        condition: Expr,
        mut branch: impl FnMut(&mut Self, bool) -> Flow<Reached>,
    ) -> Flow<Reached> {
        if let Some(outcome) = self.decision(&condition) {
            return branch(self, outcome);
        }
        let (test, found): (Option<Test>, [Option<Found>; 2]) = match self.knowledge_of(&condition).cloned() {
            Some(Knowledge::Tests(test, passes)) => {
                (Some(test.clone()), [passes, !passes].map(|passes| self.found_by(&test, passes)))
            }
            _ => Default::default(),
        };
        let mut arms = [true, false].map(|outcome| {
            self.arm(|this| {
                this.assume(&condition, outcome);
                test.iter()
                    .zip(&found[usize::from(!outcome)])
                    .for_each(|(test, found)| this.keep_found(test, found.value.clone()));
                branch(this, outcome)
            })
        });
        let survivor = match arms.each_ref().map(|arm| arm.value.ty == Ty::NEVER) {
            [then_leaves, else_leaves] if then_leaves != else_leaves => Some(usize::from(then_leaves)),
            _ => None,
        };
        // As in `let … else`, what is found is then for the rest of the block.
        let result: Option<Reached> = survivor
            .filter(|side| arms[*side].value.is_atom())
            .and_then(|side| Some(std::mem::replace(&mut arms[side], Reached::present(found[side].clone()?.value))));
        let locals = found.each_ref().map(|found| found.as_ref().and_then(|found| found.local));
        let is_pair = test
            .as_ref()
            .is_some_and(|test| matches!(test, Test::Among(subject, _) if self.types.members(subject.ty).len() == 2));
        let mut chosen =
            self.meet(arms.into(), |arms| branching(condition.clone(), test.clone(), found, arms, is_pair));
        let Some(side) = survivor else { return Ok(chosen) };
        chosen.value = self.store(chosen.value);
        self.frame.findings.set_conditional(true);
        self.assume(&condition, side == 0);
        let Some((result, test)) = result.zip(test) else { return Ok(chosen) };
        self.keep_found(&test, chosen.value.clone());
        Ok(if locals[side].is_some() && result.value.as_local() == locals[side] {
            Reached { value: chosen.value, ..result }
        } else {
            result
        })
    }

    fn found_by(&mut self, test: &Test, passes: bool) -> Option<Found> {
        match test {
            Test::Among(subject, among) => {
                let position = among[usize::from(passes)].only()?;
                let (local, value) = self.member_local(self.types.members(subject.ty)[position]);
                Some(Found { position, local, value })
            }
            Test::Present(option, _, name) => {
                let ty = passes.then(|| self.types.item(option.ty))?;
                let (local, value) = self.local(name.clone(), ty);
                Some(Found { position: 0, local: Some(local), value })
            }
        }
    }

    fn keep_found(&mut self, test: &Test, value: Expr) {
        match test {
            Test::Among(subject, _) => _ = self.narrow_to(subject, value),
            Test::Present(_, dict, name) => self.note_field(*dict, name, value),
        }
    }

    /// Code that may not run, as one expression.
    pub fn arm(&mut self, infer: impl FnOnce(&mut Self) -> Flow<Reached>) -> Reached {
        let was_conditional = self.frame.findings.set_conditional(true);
        let mut is_optional = false;
        let value = self.block(|this| {
            infer(this).inspect(|reached| is_optional = reached.is_optional).map(|reached| reached.value)
        });
        self.frame.findings.set_conditional(was_conditional);
        Reached { is_optional, value }
    }

    /// Brings some arms to one type, and makes of them what `build` does.
    pub fn meet(&mut self, arms: Vec<Reached>, build: impl FnOnce(Vec<Expr>) -> Kind) -> Reached {
        let is_optional = arms.iter().any(|arm| arm.is_optional);
        let present: Vec<Ty> = arms.iter().map(|arm| self.present_type(arm)).collect();
        let joined = self.types.join_all(present);
        let ty = if is_optional { self.types.maybe(joined) } else { joined };
        let convert =
            |arm: Reached| if is_optional { self.optional(arm, joined) } else { self.convert(arm.value, joined) };
        Reached { value: Expr::new(build(arms.into_iter().map(convert).collect()), ty), is_optional }
    }
}

/// An `if`, or the `match` that makes the same `test`. A union `is_pair` if two arms leave nothing of it.
fn branching(
    condition: Expr,
    test: Option<Test>,
    found: [Option<Found>; 2],
    mut arms: Vec<Expr>,
    is_pair: bool,
) -> Kind {
    match (test, found) {
        (Some(Test::Present(option, ..)), [Some(Found { local: Some(local), .. }), None]) => {
            Kind::IfSome(local, after(option, arms))
        }
        (Some(Test::Present(option, ..)), [None, Some(Found { local: Some(local), .. })]) => {
            arms.reverse();
            Kind::IfSome(local, after(option, arms))
        }
        (Some(Test::Among(subject, _)), found @ ([Some(_), _] | [_, Some(_)])) => {
            let mut matching = Match { subject, arms: Vec::new(), otherwise: (!is_pair).then(Expr::default) };
            for (found, body) in found.into_iter().zip(arms) {
                match found {
                    Some(Found { position, local, .. }) => matching.arms.push(Arm { position, local, body }),
                    None => matching.otherwise = Some(body),
                }
            }
            Kind::Match(Box::new(matching))
        }
        _ => Kind::If(after(condition, arms)),
    }
}

/// What is tested, and then the two `arms`.
pub(super) fn after(tested: Expr, arms: Vec<Expr>) -> Box<[Expr; 3]> {
    let mut arms = arms.into_iter();
    Box::new([tested, arms.next().unwrap_or_default(), arms.next().unwrap_or_default()])
}
