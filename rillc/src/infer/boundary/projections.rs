//! Projected inputs. A path into one is followed on its declared type for as long as the host can
//! answer each step, and only what it ends at is copied.

use rill_runtime::__private::atoms;
use rill_runtime::__private::strict::RESERVED;
use rill_runtime::Str;
use rustc_hash::FxHashMap;

use super::representations::Side;
use crate::builtins::{self, Want};
use crate::hir::{self, Key, Step, StepKind, Strict, VariableId};
use crate::host::{HostType, Slot};
use crate::infer::values::{Operand, Reached};
use crate::infer::{Flow, Inference};
use crate::ir::ops::{self, Op};
use crate::ir::ty::{Kinds, Ty};
use crate::ir::{Expr, Operator};
use crate::source::Span;

/// A part of a projection that has not been read.
#[derive(Clone)]
pub struct Lent {
    root: Expr,
    keys: Vec<Expr>,
    ty: HostType,
    /// As a message names it.
    path: String,
    may_be_missing: bool,
    is_nullable: bool,
}

/// Each `$` that is a part of a projection.
#[derive(Default)]
pub struct Loans(FxHashMap<VariableId, Lent>);

impl Loans {
    pub fn note(&mut self, pipe: VariableId, lent: Lent) {
        self.0.insert(pipe, lent);
    }
}

impl Lent {
    fn part(&self, key: Expr, ty: &HostType, is_certain: bool) -> Lent {
        let step = key.as_text().map_or("[…]".to_owned(), |name| format!(".{name}"));
        Lent {
            root: self.root.clone(),
            keys: self.keys.iter().cloned().chain([key]).collect(),
            ty: ty.present().unheld(),
            path: self.path.clone() + &step,
            may_be_missing: self.may_be_missing || !is_certain || ty.is_optional(),
            is_nullable: ty.is_optional(),
        }
    }

    fn fields(&self) -> Option<&[Slot]> {
        self.ty.fields()
    }

    /// The part under a `name`, if its type has one.
    fn field(&self, name: &Str) -> Option<Lent> {
        let key = Expr::text(name.clone());
        match &self.ty {
            HostType::Map(_, value) => Some(self.part(key, value, false)),
            HostType::Value(_) | HostType::Serde(_) => Some(self.part(key, &HostType::any(), false)),
            _ => self.fields()?.iter().find(|field| field.name == *name).map(|field| self.part(key, &field.ty, true)),
        }
    }

    /// `.name`, unless that is, or may be, a method.
    fn member(&self, name: &Str, is_guarded: bool) -> Option<Lent> {
        let is_field = self.fields().is_some()
            || builtins::method(name).is_none()
            || (is_guarded && matches!(self.ty, HostType::Map(..)));
        self.field(name).filter(|_| is_field)
    }

    /// A strict `.name`, unless that is, or may be, a method.
    fn property(&self, name: &Str) -> Option<Lent> {
        let is_method = RESERVED.contains(&name.as_str())
            || (self.is_untyped() && builtins::strict_methods().iter().any(|own| *name == own.name));
        self.field(name).filter(|_| !is_method)
    }

    fn is_untyped(&self) -> bool {
        matches!(self.ty, HostType::Value(_) | HostType::Serde(_))
    }

    fn is_container(&self) -> bool {
        self.fields().is_some() || self.is_untyped() || matches!(self.ty, HostType::List(_) | HostType::Map(..))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.ty, HostType::List(_))
    }
}

impl Inference<'_> {
    /// The projection, or the part of one, that `variable` stands for.
    pub fn lent(&mut self, variable: VariableId) -> Option<Lent> {
        let Some(position) = self.hir.variables[variable].lends else {
            return self.frame.loans.0.get(&variable).cloned();
        };
        let input = &self.hir.interface.inputs[position];
        let root = self.carried(variable);
        let root = self.convert(root, Ty::ANY);
        Some(Lent {
            root,
            keys: Vec::new(),
            ty: input.ty.unheld(),
            path: format!("${}", input.name),
            may_be_missing: false,
            is_nullable: false,
        })
    }

    /// What `expr` names, if that is a container in a projection that is sure to be there.
    pub fn lend(&mut self, expr: &hir::Expr) -> Option<Lent> {
        let lent = match &expr.kind {
            hir::Kind::Read(variable) => self.lent(*variable)?,
            hir::Kind::Path { subject, steps, default: None } => {
                steps.iter().try_fold(self.lend(subject)?, |whole, step| match &step.kind {
                    StepKind::Member { name, .. } => whole.member(name, false),
                    StepKind::Strict(Strict::Property { name, arguments: None, .. }) => whole.property(&name.name),
                    _ => None,
                })?
            }
            _ => return None,
        };
        Some(lent).filter(|lent| !lent.may_be_missing && lent.is_container())
    }

    /// Takes the first of the `steps` in a projection, and tells how many. Those before `guarded_until`
    /// are in a path that ends in `??` or `.?`. The value `is_shown` if it is only interpolated.
    pub fn follow(
        &mut self,
        mut lent: Lent,
        steps: &[Step],
        guarded_until: usize,
        is_shown: bool,
        start: Span,
    ) -> Flow<(Reached, usize)> {
        let mut span = start;
        for (position, step) in steps.iter().enumerate() {
            let is_guarded = position < guarded_until;
            if let Some(part) = self.descend(&lent, step, is_guarded)? {
                let is_declared = lent.fields().is_some();
                (lent, span) = (part, start.to(step.span));
                if !lent.may_be_missing || is_guarded || !matches!(step.kind, StepKind::Strict(_)) {
                    continue;
                }
                if !is_declared {
                    self.require_part(&lent, step.span);
                }
                // What follows a null is no matter for the host.
                if lent.is_nullable {
                    let copy = self.copy(&lent, span);
                    return Ok((Reached::present(self.or_blank(copy)), position + 1));
                }
                lent.may_be_missing = lent.is_untyped();
                continue;
            }
            return Ok(match self.answer(&lent, &step.kind, is_guarded, start.to(step.span)) {
                Some(answer) => (answer, position + 1),
                None => (self.copy(&lent, span), position),
            });
        }
        Ok((
            if is_shown && lent.is_container() { self.render(&lent, span) } else { self.copy(&lent, span) },
            steps.len(),
        ))
    }

    /// Fails as a strict step does, unless the `part` is there.
    fn require_part(&mut self, part: &Lent, span: Span) {
        let reached = self.ask(&ops::LENT_REACH, part, [], Ty::BOOL, span);
        let key = self.widen(part.keys[part.keys.len() - 1].clone());
        let miss = Expr::op(&ops::MISS, [key, Expr::text(atoms::NO_KEY)], Ty::NEVER, span);
        let reached = self.or_else(Reached::optional(reached), |_| Ok(miss));
        self.eval(reached);
    }

    fn descend(&mut self, whole: &Lent, step: &Step, is_guarded: bool) -> Flow<Option<Lent>> {
        // An operand is not evaluated after something is missing, which only shows if it has effects.
        let is_plain = |key: &hir::Expr| matches!(key.kind, hir::Kind::Constant(_) | hir::Kind::Read(_));
        let key = match &step.kind {
            StepKind::Member { name, .. }
            | StepKind::Strict(Strict::Property { name: Key { name, .. }, arguments: None, .. })
                if let (HostType::List(item), "head" | "tail", false) =
                    (&whole.ty, name.as_str(), whole.may_be_missing) =>
            {
                let end = whole.part(Expr::number(if *name == "head" { 0.0 } else { -1.0 }), item, true);
                return Ok(Some(Lent { path: format!("{}.{name}", whole.path), ..end }));
            }
            StepKind::Member { name, .. } => return Ok(whole.member(name, is_guarded)),
            StepKind::Strict(Strict::Property { name, arguments: None, .. }) => return Ok(whole.property(&name.name)),
            StepKind::Index(key) | StepKind::Strict(Strict::Entry(key)) if !whole.may_be_missing || is_plain(key) => {
                key
            }
            _ => return Ok(None),
        };
        if let Some(name) = key.as_constant().and_then(|key| key.as_str()) {
            return Ok(whole.field(&name.into()));
        }
        let (item, want) = match &whole.ty {
            HostType::List(item) => ((**item).clone(), Want::Value(Kinds::NUMBER | Kinds::STRING)),
            HostType::Map(_, value) => ((**value).clone(), Want::Text),
            HostType::Value(_) | HostType::Serde(_) => (HostType::any(), Want::Value(Kinds::NUMBER | Kinds::STRING)),
            _ => return Ok(None),
        };
        let key = self.operand(key)?;
        let key = self.coerce(key, want, "an index");
        Ok(Some(whole.part(self.atom(key), &item, false)))
    }

    /// The value of a `step` that needs no copy of its subject.
    fn answer(&mut self, lent: &Lent, step: &StepKind, is_guarded: bool, span: Span) -> Option<Reached> {
        let name: &str = match step {
            StepKind::Member { name, .. } if !is_guarded || lent.is_list() => name,
            StepKind::Strict(Strict::Property { name, arguments: None, .. })
                if !lent.is_untyped() || name.name == "len" =>
            {
                &name.name
            }
            StepKind::Has(key, None) | StepKind::Strict(Strict::Holds(key, None)) => {
                let field = lent.field(&key.as_constant()?.as_str()?.into())?;
                let length = self.ask(&ops::LENT_LEN, &field, [], Ty::NUMBER, span);
                return Some(Reached::present(Expr::pure(&ops::IS_SOME, [length], Ty::BOOL)));
            }
            _ => return None,
        };
        match (name, &lent.ty) {
            ("len", ty) if lent.is_container() || *ty == HostType::String => Some(self.length(lent, span)),
            ("empty", HostType::List(_) | HostType::Map(..) | HostType::String) => {
                let length = self.length(lent, span);
                let is_zero = |length: Expr| Expr::binary(Operator::Equal, length, Expr::number(0.0), Ty::BOOL);
                self.and_then(length, |_, length| Ok(Reached::present(is_zero(length)))).ok()
            }
            ("str", _) if lent.is_container() && matches!(step, StepKind::Member { .. }) => {
                Some(self.render(lent, span))
            }
            _ => None,
        }
    }

    fn length(&mut self, lent: &Lent, span: Span) -> Reached {
        let length = self.ask(&ops::LENT_LEN, lent, [], Ty::NUMBER, span);
        self.found(lent, length, span)
    }

    fn render(&mut self, lent: &Lent, span: Span) -> Reached {
        let text = self.ask(&ops::LENT_RENDER, lent, [], Ty::STRING, span);
        self.found(lent, text, span)
    }

    pub fn copy(&mut self, lent: &Lent, span: Span) -> Reached {
        let value = self.ask(&ops::LENT_COPY, lent, [], Ty::ANY, span);
        self.as_declared(lent, value, span)
    }

    pub fn lent_slice(&mut self, list: &Lent, bounds: Vec<Expr>, span: Span) -> Expr {
        let items = self.ask(&ops::LENT_SLICE, list, bounds, Ty::ANY, span);
        self.as_declared(list, items, span).value
    }

    /// An `Option` of `ty`, from the host.
    fn ask(&mut self, op: &'static Op, lent: &Lent, more: impl IntoIterator<Item = Expr>, ty: Ty, span: Span) -> Expr {
        let keys: Vec<Expr> = lent.keys.iter().map(|key| self.widen(key.clone())).collect();
        let operands: Vec<Expr> = [lent.root.clone(), Expr::array(keys)].into_iter().chain(more).collect();
        let option = self.types.maybe(ty);
        self.store(Expr::op(op, operands, option, span))
    }

    /// An `option` for a part that may be missing, or else its value.
    fn found(&mut self, lent: &Lent, option: Expr, span: Span) -> Reached {
        if lent.may_be_missing {
            return Reached::optional(option);
        }
        let lacks = Expr::op(&ops::LENT_LACKS, [Expr::text(lent.path.as_str())], Ty::NEVER, span);
        let value = self.or_else(Reached::optional(option), |_| Ok(lacks));
        Reached::present(self.atom(value))
    }

    /// The host is trusted no further than its declaration is checked.
    fn as_declared(&mut self, lent: &Lent, option: Expr, span: Span) -> Reached {
        let side = if lent.ty.contains(&HostType::has_cases) { Side::Checked(false) } else { Side::Visible };
        let (found, ty) = (self.found(lent, option, span), self.boundary_type(&lent.ty, side));
        let found = if self.types.is_dynamic(ty) { found } else { self.found_in_data(found) };
        let subject = format!("the projection {}", lent.path);
        let check = |this: &mut Self, value: Expr| {
            Ok(Reached::present(this.checked_crossing(Operand { value, span }, &lent.ty, &subject, ty)))
        };
        self.and_then(found, check).unwrap_or_else(|diverged| Reached::present(diverged.0))
    }
}
