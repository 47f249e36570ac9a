//! Paths, through which what is missing carries.

use rill_runtime::Str;

use super::Access;
use crate::builtins::Want;
use crate::hir::{self, Key, StepKind, Strict};
use crate::infer::calls::Arguments;
use crate::infer::values::{Operand, Reached, Schema};
use crate::infer::walk::strict::StrictLook;
use crate::infer::{Diverged, Flow, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, ops};
use crate::source::Span;

/// A step that looks into its subject, with its operands evaluated.
#[derive(Clone)]
enum Look<'a> {
    Member(&'a Str, bool),
    Method(&'a Key, Arguments),
    Index(Operand),
    FirstOf(Vec<Operand>),
    Call(Arguments),
    Has(Operand, Option<Schema>),
    Strict(StrictLook<'a>),
}

fn is_type_test(step: &StepKind) -> bool {
    matches!(step, StepKind::Check(_) | StepKind::Assert(_) | StepKind::Conform(..))
}

impl Inference<'_> {
    /// The path `is_shown` if its value is only interpolated.
    pub(super) fn path(
        &mut self,
        subject: &hir::Expr,
        steps: &[hir::Step],
        default: Option<&hir::Expr>,
        is_shown: bool,
    ) -> Flow<Expr> {
        let guarded_until = match default {
            Some(_) => steps.len(),
            None => steps.iter().rposition(|step| matches!(step.kind, StepKind::Has(..))).map_or(0, |last| last + 1),
        };
        let mut taken = 0;
        let mut reached = match &subject.kind {
            hir::Kind::Read(variable) if let Some(lent) = self.lent(*variable) => {
                let reached: Reached;
                (reached, taken) = self.follow(lent, steps, guarded_until, is_shown, subject.span)?;
                if taken < steps.len() { self.found_in_data(reached) } else { reached }
            }
            hir::Kind::Read(variable)
                if default.is_some()
                    && let Some(late) = self.read_if_captured(*variable) =>
            {
                late
            }
            hir::Kind::Call(callee, arguments) => {
                let arguments = self.arguments(arguments, subject.span)?;
                self.call_named(*callee, arguments, subject.span)?
            }
            _ => Reached::present(self.expr(subject)?),
        };
        reached.value = self.flow(reached.value)?;
        let mut span = steps[..taken].last().map_or(subject.span, |last| subject.span.to(last.span));
        let mut can_be_tested = !reached.is_optional;
        for (position, step) in steps.iter().enumerate().skip(taken) {
            let is_called = steps.get(position + 1).is_some_and(|next| {
                matches!(
                    next.kind,
                    StepKind::Call(_) | StepKind::Input | StepKind::Output | StepKind::Strict(Strict::Invoke(..))
                )
            });
            let access = Access {
                is_guarded: position < guarded_until,
                is_read: position >= guarded_until && steps[position + 1..].iter().all(|next| is_type_test(&next.kind)),
                calls_getter: !is_called,
                can_be_tested,
                subject: span,
                span: step.span,
            };
            if matches!(
                step.kind,
                StepKind::Member { .. } | StepKind::Method(..) | StepKind::Strict(Strict::Property { .. })
            ) {
                self.see(step.span.at_start(), reached.value.ty);
            }
            reached = self.step(reached, &step.kind, access)?;
            reached.value = self.flow(reached.value)?;
            can_be_tested &= !reached.is_optional && matches!(reached.value.kind, Kind::Slot(..));
            span = Span::new(span.start.min(step.span.start), step.span.end);
        }
        Ok(match default {
            Some(default) => self.or_default(reached, default),
            None => self.or_blank(reached),
        })
    }

    /// `reached ?? default`
    fn or_default(&mut self, reached: Reached, default: &hir::Expr) -> Expr {
        if reached.is_optional {
            let reached = self.unless_null(reached);
            return self.or_else(reached, |this| this.expr(default));
        }
        let value = self.atom(reached.value);
        // Even if the default is never used, its mistakes are mistakes.
        let default = self.arm(|this| this.expr(default).map(Reached::present)).value;
        // A string stays one, as the type of a script's output may rest on that.
        if value.ty == Ty::STRING && !matches!(self.types.plain(default.ty), Ty::STRING | Ty::NEVER) {
            return value;
        }
        let reached = self.unless_null(Reached::present(value));
        self.or_else(reached, |_| Ok(default))
    }

    fn step(&mut self, reached: Reached, step: &StepKind, access: Access) -> Flow<Reached> {
        match step {
            StepKind::Has(..) if reached.is_optional => {
                let has = |this: &mut Self, value: Expr| this.step_from(value, step, access);
                Ok(self.split(reached.value, has, |_| Ok(Reached::present(Expr::bool(false)))))
            }
            StepKind::Strict(Strict::Filled(default))
                if reached.is_optional
                    && let Repr::Maybe(present) = *self.types.repr(reached.value.ty)
                    && self.leaves_alone(&StrictLook::Filled(*default), present) =>
            {
                Ok(reached)
            }
            // A type test is no access, so it sees the `""` that the path so far reads as.
            StepKind::Check(_) | StepKind::Assert(_) if !access.is_guarded || matches!(step, StepKind::Check(_)) => {
                let value = self.or_blank(reached);
                self.step_from(value, step, access)
            }
            _ => self.and_then(reached, |this, value| this.step_from(value, step, access)),
        }
    }

    fn step_from(&mut self, subject: Expr, step: &StepKind, access: Access) -> Flow<Reached> {
        // A closure that is called at once is never put together.
        let is_taken_apart = matches!((step, &subject.kind), (StepKind::Call(_) | StepKind::Strict(Strict::Invoke(..)), Kind::Struct(parts))
            if parts.iter().all(Expr::is_atom));
        let subject = if is_taken_apart { subject } else { self.atom(subject) };
        let subject = self.narrowed(subject);
        let operand = Operand { value: subject.clone(), span: access.subject };
        let look = match step {
            StepKind::Member { name, is_leading } => Look::Member(name, *is_leading),
            StepKind::Method(name, arguments) => Look::Method(name, self.arguments(arguments, access.span)?),
            StepKind::Index(key) => Look::Index(self.sharp_operand(key)?),
            StepKind::FirstOf(keys) => Look::FirstOf(self.sharp_operands(keys)?),
            StepKind::Call(arguments) => Look::Call(self.arguments(arguments, access.span)?),
            StepKind::Has(key, ty) => {
                Look::Has(self.sharp_operand(key)?, ty.as_ref().map(|ty| self.schema(ty, access.span)).transpose()?)
            }
            StepKind::Assert(ty) => {
                let schema = self.schema(ty, access.span)?;
                return Ok(Reached::present(self.assert(operand, &schema, "", access.span)));
            }
            StepKind::Conform(ty, subject) => {
                let schema = self.schema(ty, access.span)?;
                return Ok(Reached::present(self.assert(operand, &schema, subject, access.span)));
            }
            StepKind::Strict(step) => Look::Strict(self.strict_look(step, access.span)?),
            StepKind::Check(ty) => {
                let schema = self.schema(ty, access.span)?;
                return Ok(Reached::present(self.check(subject, &schema)));
            }
            StepKind::Input | StepKind::Output => {
                return Ok(Reached::present(self.reflect(operand, matches!(step, StepKind::Input), access.span)));
            }
        };
        self.look(subject, look, access)
    }

    /// What `infer` gives; but if that is only a failure, it adds nothing to a joint type.
    pub fn unless_it_fails(&mut self, infer: impl FnOnce(&mut Self) -> Flow<Reached>) -> Flow<Reached> {
        let reached = infer(self)?;
        if self.frame.last_failure().is_some() { Err(Diverged(Expr::default())) } else { Ok(reached) }
    }

    fn look(&mut self, subject: Expr, look: Look<'_>, access: Access) -> Flow<Reached> {
        if !matches!((&look, self.types.repr(subject.ty)), (Look::Strict(_), _) | (Look::Call(..), Repr::Reply(_))) {
            self.check_no_stream(&subject, access.subject);
        }
        let field = match &look {
            Look::Member(name, _) => Some(*name),
            Look::Strict(strict) => strict.field(),
            _ => None,
        };
        match (self.types.repr(subject.ty), &look) {
            (_, Look::Strict(strict)) if self.leaves_alone(strict, subject.ty) => {
                if matches!(strict, StrictLook::Offer(Some(_))) {
                    self.check_no_table(subject.ty, access.subject);
                }
                return Ok(Reached::present(subject));
            }
            (Repr::Char | Repr::Choice(_) | Repr::Flag(_), _) => {
                let plain = self.plain_operand(Operand { value: subject, span: access.subject });
                return self.look(plain.value, look, access);
            }
            (Repr::Maybe(_) | Repr::Nullable(_), _) => {
                return self.look_if_present(subject, look, Access { can_be_tested: false, ..access });
            }
            (Repr::Union(_), Look::Has(key, _)) => {
                if let Some(name) = key.value.as_text() {
                    self.check_variants_have(&subject, name, Access { is_guarded: true, ..access });
                }
                let has = |this: &mut Self, member: Expr| Ok(this.look(member, look.clone(), access)?.value);
                return self.test_members(subject, has).map(Reached::present);
            }
            (Repr::Union(_), _) => {
                if let Some(name) = field
                    && let Some(tag) = self.tag(&subject, name)
                {
                    return Ok(Reached::present(tag));
                }
                if let Some(name) = field {
                    self.check_variants_have(&subject, name, access);
                }
                if matches!(look, Look::Member(name, _) if *name == "empty") && !access.is_guarded {
                    let is_empty = |this: &mut Self, member: Expr| {
                        let reached = this.look(member, look.clone(), access)?;
                        Ok(this.or_blank(reached))
                    };
                    return self.test_members(subject, is_empty).map(Reached::present);
                }
                return self.each_member(subject, |this, member| this.look(member, look.clone(), access));
            }
            _ => {}
        }
        match look {
            Look::Member(name, is_leading) => self.member(subject, name, is_leading, access),
            Look::Method(name, arguments) => self.method(subject, name, arguments, access),
            Look::Strict(look) => self.strict(subject, look, access),
            Look::Index(key) => self.index(subject, key, access),
            Look::FirstOf(keys) => self.first_of(subject, &keys, Access { is_guarded: true, is_read: false, ..access }),
            Look::Has(key, schema) => self.has(subject, key, schema.as_ref(), access).map(Reached::present),
            Look::Call(arguments) => {
                let site = self.site(access.subject, access.span);
                self.call_value(Operand { value: subject, span: access.subject }, arguments, site)
            }
        }
    }

    /// Looks into a value that may have been missing. If that fails for `""`, the value is known to be there from here on.
    fn look_if_present(&mut self, subject: Expr, look: Look<'_>, access: Access) -> Flow<Reached> {
        let blank = self
            .arm(|this| this.unless_it_fails(|this| this.quietly(|this| this.look_into_blank(look.clone(), access))));
        if blank.value.ty != Ty::NEVER || !self.types.is_sharp() {
            return Ok(self.split(subject, |this, value| this.look(value, look, access), |_| Ok(blank)));
        }
        let present = self.or_else(Reached::optional(subject.clone()), |_| Ok(blank.value));
        let present = self.flow(present)?;
        let present = self.narrow_to(&subject, present);
        self.look(present, look, access)
    }

    /// Looks into the `""` of what is missing. If that fails, it is not for being a string.
    fn look_into_blank(&mut self, look: Look<'_>, access: Access) -> Flow<Reached> {
        let mut reached = self.look(Expr::text(""), look.clone(), access)?;
        // It has no items, whose type could blunt that of the items of what is there.
        let name: &str = match &look {
            _ if !self.types.is_sharp() || reached.value.ty == Ty::NEVER => "",
            Look::Index(_) | Look::FirstOf(_) => "at",
            Look::Member(name, _) => name,
            Look::Method(key, _) => &key.name,
            _ => "",
        };
        let nothing = match name {
            "at" => Some(self.missing()),
            "head" | "tail" if !reached.is_optional => Some(Reached::present(Expr::default())),
            "values" | "entries" if !reached.is_optional => {
                Some(Reached::present(Expr::new(Kind::Empty, self.types.list(Ty::NEVER))))
            }
            _ => None,
        };
        if let Some(nothing) = nothing {
            self.eval(std::mem::replace(&mut reached, nothing).value);
        }
        if let Look::Member(name, _) = look
            && let Some(operands) = self.frame.last_failure()
        {
            operands[1] = Expr::text(format!("this is missing or null, and has no `{name}`; `??` gives a default"));
        }
        Ok(reached)
    }

    pub(super) fn first_of(&mut self, subject: Expr, keys: &[Operand], access: Access) -> Flow<Reached> {
        let [key, rest @ ..] = keys else { return Ok(self.missing()) };
        let found = self.index(subject.clone(), key.clone(), access)?;
        if !found.is_optional {
            return Ok(found);
        }
        Ok(self.split(found.value, |_, value| Ok(Reached::present(value)), |this| this.first_of(subject, rest, access)))
    }

    /// `.^input` and `.^output`
    pub(super) fn reflect(&mut self, closure: Operand, is_input: bool, span: Span) -> Expr {
        if let Some(target) = self.target_of(closure.value.ty) {
            let (input, output) = self.declared_types(target);
            return self.known_type(if is_input { &input } else { &output });
        }
        let (op, name) = if is_input { (&ops::INPUT, "`.^input`") } else { (&ops::OUTPUT, "`.^output`") };
        Expr::op(op, [self.coerce(closure, Want::Value(Kinds::CLOSURE), name)], self.types.dynamic(Kinds::TYPE), span)
    }
}
