//! The walk itself: one case for each kind of expression.

use rustc_hash::FxHashSet;

use crate::builtins::{Meaning, Want};
use crate::diagnostic::Report;
use crate::graph::descend;
use crate::hir;
use crate::infer::boundary::Lent;
use crate::infer::calls::Target;
use crate::infer::values::{HAS_FIELDS, Knowledge, Operand, Reached, unknown};
use crate::infer::{Diverged, Flow, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, LabelId, ops};
use crate::source::Span;

impl Inference<'_> {
    pub fn expr(&mut self, expr: &hir::Expr) -> Flow<Expr> {
        let value = descend(|| self.noting_values(expr, |this| this.expr_here(expr)))?;
        // A front end gives the parts of what it has lowered the span of the whole.
        if matches!(
            expr.kind,
            hir::Kind::Read(_) | hir::Kind::Holder(_) | hir::Kind::Module(_) | hir::Kind::Sequence(..)
        ) || matches!(expr.kind, hir::Kind::Binary(..) | hir::Kind::If { .. } | hir::Kind::Interpolate(_))
        {
            self.see(expr.span, value.ty);
        }
        let value = self.flow(value)?;
        Ok(if self.mode.specialises { value } else { self.convert(value, Ty::ANY) })
    }

    /// The operand in its most specific type, for an operation that has a use for the sharp ones.
    pub fn sharp_operand(&mut self, expr: &hir::Expr) -> Flow<Operand> {
        let value = self.expr(expr)?;
        Ok(Operand { value: self.atom(value), span: expr.span })
    }

    pub fn operand(&mut self, expr: &hir::Expr) -> Flow<Operand> {
        let operand = self.sharp_operand(expr)?;
        Ok(self.plain_operand(operand))
    }

    pub fn sharp_operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e hir::Expr>) -> Flow<Vec<Operand>> {
        exprs.into_iter().map(|expr| self.sharp_operand(expr)).collect()
    }

    fn expr_here(&mut self, expr: &hir::Expr) -> Flow<Expr> {
        let span = expr.span;
        Ok(match &expr.kind {
            hir::Kind::Invalid => unknown(),
            hir::Kind::Constant(value) => self.constant(value),
            hir::Kind::Interpolate(parts) => self.interpolate(parts, span)?,
            hir::Kind::List(items) => {
                let items = self.sharp_operands(items)?;
                self.list(items.into_iter().map(|item| item.value).collect())
            }
            hir::Kind::Dict(entries) => {
                let values = self.sharp_operands(entries.iter().map(|(_, value)| value))?;
                let dict = self.dict(
                    entries.iter().zip(values).map(|((key, _), value)| (key.name.clone(), value.value)).collect(),
                );
                let mut seen: FxHashSet<&str> = FxHashSet::default();
                match entries.iter().find(|(key, _)| !seen.insert(&key.name)) {
                    Some((key, _)) => self.knowing(dict, Knowledge::RepeatsKey(key.clone())),
                    None => dict,
                }
            }
            hir::Kind::Type(ty) => self.type_value(ty, span)?,
            hir::Kind::Read(variable) => self.read(*variable, span),
            hir::Kind::Closure(closure) => {
                self.check_closure(*closure);
                self.make_closure(*closure)
            }
            hir::Kind::Function(callee) => {
                if self.mode.stores_closures() {
                    self.descriptor_of(Target::Function(*callee));
                }

                Expr::new(Kind::Named("rt::Known".to_owned()), self.types.intern(Repr::Function(*callee)))
            }
            hir::Kind::Module(module) => self.import(*module, span),
            hir::Kind::NoModule(id, knows_scheme) => {
                let id = self.operand(id)?;
                Expr::op(
                    &ops::NO_MODULE,
                    [self.coerce(id, Want::Text, "an import"), Expr::bool(*knows_scheme)],
                    Ty::NEVER,
                    span,
                )
            }
            hir::Kind::Sequence(statements, result) => {
                self.statements(statements)?;
                self.expr(result)?
            }
            hir::Kind::Path { subject, steps, default } => self.path(subject, steps, default.as_deref(), false)?,
            hir::Kind::Call(callee @ hir::Callee::Builtin(builtin), written)
                if matches!(builtin.row().meaning, Meaning::Assert) =>
            {
                let arguments = self.arguments(written, span)?;
                match (written.given.first().zip(arguments.given.first()), &arguments.pipe) {
                    (Some((condition, operand)), _) => self.check_condition(condition, operand.value.ty),
                    (None, Some(pipe)) => self.check_condition(expr, pipe.value.ty),
                    (None, None) => {}
                }
                self.call_named(*callee, arguments, span)?.value
            }
            hir::Kind::Call(..) => self.path(expr, &[], None, false)?,
            hir::Kind::Apply { parameters, arguments, body } => self.apply(parameters, arguments, body, span)?,
            hir::Kind::Negate(operand) => {
                let operand = self.sharp_operand(operand)?;
                match self.coerce(operand, Want::Number, "arithmetic") {
                    Expr { kind: Kind::Number(number), .. } if self.types.is_sharp() => Expr::number(-number),
                    number => Expr::new(Kind::Negate(Box::new(number)), Ty::NUMBER),
                }
            }
            hir::Kind::Not(operand) => self.not(operand)?,
            hir::Kind::Spread(list)
                if self.types.is_sharp()
                    && let hir::Kind::List(items) = &list.kind =>
            {
                let items = self.sharp_operands(items)?;
                self.tuple(items.into_iter().map(|item| item.value).collect())
            }
            hir::Kind::Spread(operand) => {
                let operand = self.sharp_operand(operand)?;
                if self.row_length(operand.value.ty).is_some() {
                    let items = self.parts(operand.value);
                    return Ok(self.tuple(items));
                }
                let value = self.coerce(operand, Want::Value(Kinds::LIST | Kinds::DICT | Kinds::TUPLE), "`*`");
                let tuple = self.types.dynamic(Kinds::TUPLE | (self.types.kinds(value.ty) & Kinds::HOLDS_CODE));
                Expr::op(&ops::SPREAD, [value], tuple, span)
            }
            hir::Kind::Binary(operator @ (hir::Operator::Equal | hir::Operator::NotEqual), at, left, right) => {
                let (left, right) = (self.sharp_operand(left)?, self.sharp_operand(right)?);
                self.check_comparable(*operator, *at, &left, &right);
                self.compare(*operator, *at, left, right)
            }
            hir::Kind::Binary(operator, at, left, right) => self.binary(*operator, *at, left, right)?,
            hir::Kind::If { condition, then, otherwise } => self.conditional(condition, then, otherwise)?,
            hir::Kind::Loop(repetition) => {
                self.labeled(repetition.label, span, |this| this.repetition(repetition, span))
            }
            hir::Kind::Iterate(iterate) => self.labeled(iterate.label, span, |this| this.iterate(iterate, span)),
            hir::Kind::Stages(stages) => self.stages(stages)?,
            hir::Kind::Limit(limit) => {
                let limit = self.expr(limit)?;
                Expr::pure(&ops::LIMIT, [self.widen(limit)], Ty::NUMBER)
            }
            hir::Kind::Label(label) => {
                let label = self.operand(label)?.value;
                self.inspect(|this| {
                    let operands = [this.widen(label.clone()), Expr::new(Kind::Location(span), Ty::LOCATION)];
                    this.eval(Expr::pure(&ops::SHOW_LABEL, operands, Ty::UNIT));
                });
                label
            }
            hir::Kind::Items(list, count) => {
                let list = self.pattern_list(list, span)?;
                if self.row_length(list.ty) == Some(*count) {
                    return Ok(list);
                }
                if let Some(length) = self.row_length(list.ty) {
                    self.must_fail(Report::type_error(
                        span,
                        format!("the pattern has {count} elements, the list has {length}"),
                    ));
                }
                let list = self.coerce(Operand { value: list, span }, Want::List, "a pattern without keys");
                let list = self.atom(list);
                self.eval(Expr::op(&ops::EXPECT_LEN, [list.clone(), Expr::number(*count as f64)], Ty::UNIT, span));
                list
            }
            hir::Kind::Item(list, position) => {
                let list = self.pattern_list(list, span)?;
                if self.row_length(list.ty).is_some_and(|length| *position < length) {
                    return Ok(self.parts(list).swap_remove(*position));
                }
                let list = self.coerce(Operand { value: list, span }, Want::List, "a pattern without keys");
                let item = self.list_item(list, Expr::number(*position as f64));
                self.or_else(item, |_| Err(Diverged(Expr::default())))
            }
            hir::Kind::Field(dict, name) => {
                let dict = self.sharp_operand(dict)?;
                let Operand { value, span: at } = self.narrow(dict, HAS_FIELDS, "a pattern with keys");
                let field = |this: &mut Self, value: Expr| {
                    this.pattern_field(Operand { value, span: at }, name, span).map(Reached::present)
                };
                self.each_member(value, field)?.value
            }
            hir::Kind::Slice(subject, bounds) => self.slice(subject, bounds, span)?,
            hir::Kind::Labeled(label, body) => self.labeled(*label, span, |this| this.expr(body)),
            hir::Kind::Exit(label, value) => {
                let value = self.expr(value)?;
                let others = self.frame.scope.exits.get(label).copied().unwrap_or(Ty::NEVER);
                self.frame.scope.exits.insert(*label, self.types.join(others, value.ty));
                Expr::new(Kind::Exit(*label, Box::new(value)), Ty::NEVER)
            }
            hir::Kind::Finish(label) => Expr::new(Kind::Finish(*label), Ty::NEVER),
            hir::Kind::Fail(report, true) => self.fail(Report::clone(report)),
            hir::Kind::Fail(report, false) => self.halt(Report::clone(report)),
            hir::Kind::Excused(inner) => self.excused(|this| this.expr(inner))?,
            hir::Kind::Holder(variable) => self.holder(*variable, span),
            hir::Kind::Guard(guard) => self.guard(guard, span),
            hir::Kind::Within(within) => self.within(within, span),
            hir::Kind::Stop(value) => {
                let value = self.operand(value)?;
                self.stop(value, span)
            }
        })
    }

    /// What `infer` gives, or what leaves it through `label`.
    fn labeled(&mut self, label: LabelId, span: Span, infer: impl FnOnce(&mut Self) -> Flow<Expr>) -> Expr {
        let mut body = self.block(infer);
        let Some(exits) = self.frame.scope.exits.remove(&label) else { return self.unblock(body) };
        let ty = self.types.join(body.ty, exits);
        self.note_join(span, "this gives", &[body.ty, exits], ty);
        body.rewrite(&mut |inner| {
            if let Kind::Exit(target, value) = &mut inner.kind
                && *target == label
            {
                **value = self.convert(std::mem::take(value), ty);
            }
        });
        Expr::new(Kind::Labeled(label, Box::new(self.convert(body, ty))), ty)
    }

    /// The result of `block`, whose statements join the present ones.
    fn unblock(&mut self, block: Expr) -> Expr {
        let Kind::Block(statements, result) = block.kind else { return block };
        self.frame.write(statements);
        *result
    }

    fn interpolate(&mut self, parts: &[hir::Expr], span: Span) -> Flow<Expr> {
        let mut pieces: Vec<Expr> = Vec::new();
        for part in parts {
            let value = self.shown_part(part)?;
            self.check_no_stream(&value, part.span);
            pieces.push(match self.types.plain(value.ty) {
                _ if value.ty == Ty::CHAR => value,
                Ty::STRING | Ty::NUMBER => self.plain(value),
                Ty::BOOL => Expr::pure(&ops::BOOL_TO_TEXT, [self.plain(value)], Ty::STRING),
                _ => self.widen(value),
            });
        }
        let is_number = |part: &hir::Expr| part.as_constant().is_some_and(|value| value.as_number().is_some());
        let text = Expr::new(Kind::Interpolate(pieces, span), Ty::STRING);
        Ok(match parts.iter().find(|part| is_number(part)) {
            Some(count) => self.knowing(text, Knowledge::InterpolatesNumber(count.span)),
            None => self.store(text),
        })
    }

    /// One part of an interpolation. A projection gives its own text.
    fn shown_part(&mut self, part: &hir::Expr) -> Flow<Expr> {
        let (subject, steps): (&hir::Expr, &[hir::Step]) = match &part.kind {
            hir::Kind::Path { subject, steps, default: None } => (subject, steps),
            _ => (part, &[]),
        };
        if !matches!(subject.kind, hir::Kind::Read(variable) if self.lent(variable).is_some()) {
            return Ok(self.sharp_operand(part)?.value);
        }
        let value = self.path(subject, steps, None, true)?;
        Ok(self.atom(value))
    }

    fn pattern_list(&mut self, list: &hir::Expr, span: Span) -> Flow<Expr> {
        let list = Operand { span, ..self.sharp_operand(list)? };
        let list = self.narrow(list, Want::List.kinds(), "a pattern without keys");
        if self.row_length(list.value.ty).is_some() {
            return Ok(list.value);
        }
        let list = self.coerce(list, Want::List, "a pattern without keys");
        Ok(self.atom(list))
    }

    /// The bounds of a slice, each as an `Option`.
    fn bounds(&mut self, bounds: &[Option<Box<hir::Expr>>; 3]) -> Flow<Vec<Expr>> {
        let optional = self.types.maybe(Ty::NUMBER);
        let mut numbers: Vec<Expr> = Vec::new();
        for bound in bounds {
            let number = bound.as_deref().map(|bound| self.sharp_operand(bound)).transpose()?;
            let number = number.map(|number| self.coerce(number, Want::Number, "a slice"));
            let number = number.map(|number| self.atom(number));
            numbers.push(Expr::new(number.map_or(Kind::None, |number| Kind::Some(Box::new(number))), optional));
        }
        Ok(numbers)
    }

    fn slice(&mut self, subject: &hir::Expr, bounds: &[Option<Box<hir::Expr>>; 3], span: Span) -> Flow<Expr> {
        if let Some(list) = self.lend(subject).filter(Lent::is_list) {
            let bounds = self.bounds(bounds)?;
            return Ok(self.lent_slice(&list, bounds, span));
        }
        let (subject, mut numbers) = (self.sharp_operand(subject)?, self.bounds(bounds)?);
        let sliceable = Kinds::LIST | Kinds::STRING;
        let subject = self.narrow(subject, sliceable, "a slice");
        let subject = self.plain_operand(subject);
        let is_list = |ty: Ty| matches!(self.types.repr(ty), Repr::List(_));
        if self.types.is_sharp()
            && matches!(*self.types.repr(subject.value.ty), Repr::Maybe(present) if is_list(present))
        {
            let of = |op: &'static ops::Op, whole: Expr| {
                Expr::op(op, [vec![whole.clone()], numbers.clone()].concat(), whole.ty, span)
            };
            let of_blank = |this: &mut Self| {
                this.eval(of(&ops::TEXT_SLICE, Expr::text("")));
                Ok(this.missing())
            };
            return Ok(self
                .split(subject.value, |_, list| Ok(Reached::present(of(&ops::LIST_SLICE, list))), of_blank)
                .value);
        }
        let (op, subject, ty) = match self.types.repr(subject.value.ty) {
            Repr::String => (&ops::TEXT_SLICE, subject.value, Ty::STRING),
            Repr::List(_) => (&ops::LIST_SLICE, subject.value.clone(), subject.value.ty),
            _ => {
                let kinds = self.types.kinds(subject.value.ty);
                let kinds =
                    if kinds.intersects(sliceable) { kinds & (sliceable | Kinds::HOLDS_CODE) } else { Kinds::all() };
                (&ops::SLICE, self.coerce(subject, Want::Value(sliceable), "a slice"), self.types.dynamic(kinds))
            }
        };
        numbers.insert(0, subject);
        Ok(Expr::op(op, numbers, ty, span))
    }
}
