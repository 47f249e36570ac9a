//! Loops and the collection operators. The type of a loop's state is found by inferring the body
//! again until it gives nothing new.

use rill_runtime::__private::iterate;
use rill_runtime::{Kind as ValueKind, Str};

use crate::hir::{self, Draw, Iteration, VariableId};
use crate::infer::calls::Rounds;
use crate::infer::values::{Claim, Operand, Reached};
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Among, Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, LabelId, LocalId, Pace, Pipeline, Repeat, Stage, ops};
use crate::source::Span;

/// A collection operator whose operands are evaluated.
#[derive(Clone)]
struct Pass<'a> {
    iteration: Iteration,
    label: LabelId,
    item: VariableId,
    accumulator: Option<(VariableId, Expr)>,
    body: &'a hir::Expr,
    draw: Draw,
    span: Span,
}

/// How many times the body of a loop may be written.
const MOST_COPIES: usize = 8;

fn pace(limit: &Expr) -> Pace {
    if matches!(limit.kind, Kind::Number(0.0)) { Pace::Bounded } else { Pace::Unbounded }
}

impl Inference<'_> {
    /// Infers a loop whose state starts as a `start`. `round` infers one turn from a state, and gives the
    /// next with whatever else it has made.
    pub(super) fn settle<T>(
        &mut self,
        (label, span): (Option<LabelId>, Span),
        start: Ty,
        mut round: impl FnMut(&mut Self, Expr) -> (Expr, T),
    ) -> (LocalId, Expr, T) {
        let settled = label.and_then(|label| self.frame.scope.settled.get(&label).copied());
        let mut ty = self.types.join(start, settled.unwrap_or(Ty::NEVER));
        let (findings, mut rounds) = (self.frame.findings.mark(), Rounds::default());
        let mut blunted: Option<[Ty; 2]> = None;
        loop {
            let (state, read) = self.local(Str::new(), ty);
            self.frame.findings.take_since(findings);
            let read = self.known(ty).unwrap_or(read);
            let (next, made) = self.in_round(rounds, |this| round(this, read));
            let joined = self.types.join(ty, next.ty);
            if joined == ty {
                self.frame.scope.settled.extend(label.map(|label| (label, ty)));
                blunted.into_iter().for_each(|types| self.note_join(span, "the loop's state is", &types, ty));
                return (state, self.convert(next, ty), made);
            }
            let before = std::mem::replace(&mut ty, joined);
            ty = rounds.next(&self.types, before, joined);
            blunted = blunted.or(self.types.has_values(ty).then_some([before, next.ty]));
        }
    }

    /// The `body` of a loop. A `state` that is one of a few records with collections is taken apart first, and the
    /// body is written for each: only then can a collection be moved out of it, and grow in place.
    fn turn(&mut self, state: Option<VariableId>, body: &hir::Expr) -> Flow<Expr> {
        let Some((variable, value)) = state.and_then(|variable| Some((variable, self.frame.scope.value(variable)?)))
        else {
            return self.expr(body);
        };
        let is_collection = |ty: &Ty| matches!(self.types.repr(*ty), Repr::List(_) | Repr::Dict(_));
        let has_collection = |ty: &&Ty| {
            matches!(self.types.repr(**ty), Repr::Record(_)) && self.types.parts(**ty).iter().any(is_collection)
        };
        let (members, before) = (self.types.members(value.ty), self.frame.scope.copies);
        if members.iter().filter(has_collection).count() < 2 || (before + 1) * members.len() > MOST_COPIES {
            return self.expr(body);
        }
        self.frame.scope.copies = (before + 1) * members.len();
        let next = self.each_member(value, |this, member| {
            this.frame.scope.values.insert(variable, member);
            this.expr(body).map(Reached::present)
        });
        self.frame.scope.copies = before;
        Ok(next?.value)
    }

    /// The most turns or items under a `limit`. That of a `map` or a `filter` `is_wide`.
    pub fn bound(&mut self, limit: &Expr, is_wide: bool) -> Expr {
        match (&limit.kind, is_wide) {
            (Kind::Number(limit), true) => Expr::number(iterate::wide_bound(*limit)),
            (Kind::Number(limit), false) => Expr::number(iterate::bound(*limit)),
            _ => Expr::pure(if is_wide { &ops::WIDE_BOUND } else { &ops::BOUND }, [limit.clone()], Ty::NUMBER),
        }
    }

    fn limit(&mut self, limit: &hir::Expr) -> Flow<Expr> {
        if let Some(constant) = limit.as_constant() {
            return Ok(self.constant(constant));
        }
        let limit = self.expr(limit)?;
        let limit = self.convert(limit, Ty::NUMBER);
        Ok(self.atom(limit))
    }

    /// `condition @ body`: a while loop if the condition is a bool, else a loop over its items.
    pub(super) fn repetition(&mut self, written: &hir::Loop, span: Span) -> Flow<Expr> {
        let (start, limit) = (self.sharp_operand(&written.start)?.value, self.limit(&written.limit)?);
        if !written.tests_first {
            return Ok(self.repeat(written, start, &limit, false, span));
        }
        self.frame.scope.values.insert(written.pipe, start.clone());
        let findings = self.frame.findings.mark();
        let (statements, condition) = self.enclose(|this| this.sharp_operand(&written.condition));
        if condition.as_ref().is_ok_and(|condition| self.types.plain(condition.value.ty) == Ty::BOOL) {
            // The state's own type may hide a fault that the start is sure to meet.
            let at_start = self.frame.findings.take_since(findings);
            let repeat = self.repeat(written, start, &limit, true, span);
            self.adopt_first_turn(at_start);
            return Ok(repeat);
        }
        self.frame.write(statements);
        let condition = condition?;
        if !matches!(written.condition.kind, hir::Kind::Read(variable) if variable == written.pipe) {
            self.check_condition(&written.condition, condition.value.ty);
        }
        let is_bool = self.is_kind(condition.value.clone(), ValueKind::Bool);
        let may_be_bool = self.types.kinds(condition.value.ty).contains(Kinds::BOOL);
        let looped = self.choose(is_bool, |this, is_bool| {
            if is_bool {
                let holds = this.truth(condition.value.clone());
                return this.choose(holds, |this, holds| {
                    Ok(Reached::present(if holds {
                        this.repeat(written, start.clone(), &limit, false, span)
                    } else {
                        start.clone()
                    }))
                });
            }
            let pass = Pass {
                iteration: Iteration::Each,
                label: written.label,
                item: written.pipe,
                accumulator: None,
                body: &written.body,
                draw: Draw::Listed,
                span,
            };
            let each = |this: &mut Self| this.pass(condition.clone(), &limit, pass);
            Ok(Reached::present(if may_be_bool { this.quietly(each) } else { each(this) }))
        });
        Ok(looped?.value)
    }

    fn repeat(&mut self, written: &hir::Loop, start: Expr, limit: &Expr, tests_first: bool, span: Span) -> Expr {
        let (state, body, condition) = self.settle((Some(written.label), span), start.ty, |this, state| {
            this.frame.scope.values.insert(written.pipe, state.clone());
            let mut claims: Vec<Claim> = Vec::new();
            let condition =
                this.block(|this| this.test(&written.condition).inspect(|test| claims = this.claims(test, true)));
            claims.retain(|claim| match claim {
                Claim::Among(subject, _) => tests_first && subject.as_local() == state.as_local(),
                Claim::Has(dict, ..) => tests_first && this.types.is_sharp() && Some(*dict) == state.as_local(),
                Claim::Is(..) => false,
            });
            let body = this.block(|this| {
                this.assume_claims(claims);
                this.turn(Some(written.pipe), &written.body)
            });
            (body, condition)
        });
        let (start, bound) = (self.convert(start, self.code.locals[state].ty), self.bound(limit, false));
        // Only a `break` or a `return` ends `true @ …`, so its state is never its value.
        let ty = if matches!(condition.kind, Kind::Bool(true)) { Ty::NEVER } else { self.code.locals[state].ty };
        Expr::new(
            Kind::Repeat(Box::new(Repeat {
                state,
                start,
                bound,
                condition,
                body,
                tests_first,
                pace: pace(limit),
                span,
            })),
            ty,
        )
    }

    pub(super) fn iterate(&mut self, written: &hir::Iterate, span: Span) -> Flow<Expr> {
        let hir::Iterate { iteration, label, source, item, accumulator, body, limit, draw } = written;
        let origin =
            if let hir::Kind::Read(variable) = source.kind { self.hir.variables[variable].span } else { source.span };
        let source = Operand {
            span: if origin.end <= span.start { origin } else { source.span },
            ..self.sharp_operand(source)?
        };
        let accumulator = match accumulator {
            Some((variable, start)) => Some((*variable, self.sharp_operand(start)?.value)),
            None => None,
        };
        let limit = self.limit(limit)?;
        Ok(self.pass(
            source,
            &limit,
            Pass { iteration: *iteration, label: *label, item: *item, accumulator, body, draw: *draw, span },
        ))
    }

    fn pass(&mut self, source: Operand, limit: &Expr, pass: Pass<'_>) -> Expr {
        let bound = self
            .bound(limit, pass.draw != Draw::Listed || matches!(pass.iteration, Iteration::Map | Iteration::Filter));
        self.check_unwrapped(&source);
        if pass.draw != Draw::Listed {
            return match self.pulled(source, bound, pass.iteration, pass.draw == Draw::PulledUntilBreak, pass.span) {
                Ok(items) => self.pass_over(items, limit, pass),
                Err(diverged) => diverged.0,
            };
        }
        if !self.may_be_stream(source.value.ty) {
            let items = match self.types.repr(source.value.ty) {
                Repr::Feed(_) => self.feed(source, limit, pass.span),
                Repr::Reply(_) => self.opened(source.value, bound, false, pass.span),
                _ => self.items(source, bound, pass.iteration, pass.span),
            };
            return self.pass_over(items, limit, pass);
        }
        let value = self.widen(source.value.clone());
        let test = if self.hir.makes_streams { &ops::IS_ANY_STREAM } else { &ops::IS_STREAM };
        let is_stream = self.store(Expr::pure(test, [value], Ty::BOOL));
        let before = self.frame.scope.copies;
        let has_room = (before + 1) * 2 <= MOST_COPIES;
        self.frame.scope.copies = if has_room { (before + 1) * 2 - 1 } else { before };
        let chosen = self.choose(is_stream, |this, is_stream| {
            let items = match is_stream {
                true if this.hir.makes_streams => this.opened(source.value.clone(), bound.clone(), false, pass.span),
                true => this.feed(source.clone(), limit, pass.span),
                false => this.quietly(|this| this.items(source.clone(), bound.clone(), pass.iteration, pass.span)),
            };
            // So deep in loops over values of unknown type, the body is written once, and a stream is read first.
            Ok(Reached::present(match has_room {
                true => this.pass_over(items, limit, pass.clone()),
                false => this.map_items(items, pass.span, |_, item| Ok(item)),
            }))
        });
        self.frame.scope.copies = before;
        let chosen = chosen.map_or_else(|diverged| diverged.0, |chosen| chosen.value);
        if has_room { chosen } else { self.pass_over(chosen, limit, pass) }
    }

    fn pass_over(&mut self, source: Expr, limit: &Expr, pass: Pass<'_>) -> Expr {
        let Pass { iteration, label, item, accumulator, body, span, .. } = pass;
        let (is_fed, mut kept): (bool, Option<Among>) = (matches!(source.kind, Kind::Unfold(_)), None);
        let item_type = if source.ty == Ty::NUMBERS { Ty::NUMBER } else { self.types.item(source.ty) };
        let (is_filter, state) = (iteration == Iteration::Filter, accumulator.as_ref().map(|(variable, _)| *variable));
        let mut turn = |this: &mut Self| {
            let (local, read) = this.local(Str::new(), item_type);
            this.frame.scope.values.insert(item, this.known(item_type).unwrap_or(read.clone()));
            // Over a list that is always empty, the body is checked but never runs.
            if item_type == Ty::NEVER {
                this.frame.scope.values.insert(item, Expr { ty: Ty::ANY, ..read });
            }
            let body = this.block(|this| {
                let value = this.turn(state, body)?;
                this.check_body(iteration, body, value.ty);
                if !is_filter {
                    return Ok(value);
                }
                let holds = this.tested(body, value);
                kept = this.claims(&holds, true).into_iter().find_map(|claim| match claim {
                    Claim::Among(subject, among) if subject.as_local() == Some(local) => Some(among),
                    _ => None,
                });
                Ok(holds)
            });
            (if item_type == Ty::NEVER { Expr::default() } else { body }, local)
        };
        let (accumulator, mut body, item) = match accumulator {
            Some((variable, start)) => {
                let (state, body, item) = self.settle((Some(label), span), start.ty, |this, state| {
                    this.frame.scope.values.insert(variable, state);
                    turn(this)
                });
                (Some((state, self.convert(start, self.code.locals[state].ty))), body, item)
            }
            None => {
                let (body, item) = turn(self);
                (None, body, item)
            }
        };
        let ty = match (&accumulator, iteration) {
            (Some((state, _)), Iteration::Fold) => self.code.locals[*state].ty,
            (Some((state, _)), _) => self.types.intern(Repr::List(self.code.locals[*state].ty)),
            (None, Iteration::Filter) => self.types.intern(Repr::List(item_type)),
            (None, _) => {
                let list = self.types.list(body.ty);
                let result = self.types.item(list);
                body = self.convert(body, result);
                list
            }
        };
        let mut is_left = false;
        if iteration == Iteration::Each {
            body.walk(&mut |inner| is_left |= matches!(inner.kind, Kind::Finish(target) if target == label));
        }
        let stages = vec![Stage { item, body, is_filter }];
        let collects = iteration != Iteration::Fold;
        let may_overlap = matches!(iteration, Iteration::Map | Iteration::Filter) && self.hir.interface.is_async();
        let (label, window) = (is_left.then_some(label), (may_overlap && !is_fed).then(|| limit.clone()));
        let pace = if is_fed { Pace::Unbounded } else { pace(limit) };
        let pipeline = Pipeline { source, accumulator, stages, collects, is_search: false, label, window, pace, span };
        let results = Expr::new(Kind::Pipeline(Box::new(pipeline)), ty);
        match kept.filter(|_| self.types.has_variants(item_type)) {
            Some(among) => self.only_among(results, among, span),
            None if is_filter => {
                self.doubt(item_type);
                results
            }
            None => results,
        }
    }

    /// A `list` of one of the host's enums, as a list of the variants that it is known to be `among`.
    fn only_among(&mut self, list: Expr, among: Among, span: Span) -> Expr {
        self.map_items(list, span, |this, item| {
            this.assume_claims(vec![Claim::Among(item.clone(), among)]);
            Ok(this.each_member(item, |_, member| Ok(Reached::present(member)))?.value)
        })
    }

    /// The list of what `body` gives for each item of `list`.
    pub fn map_items(&mut self, list: Expr, span: Span, body: impl FnOnce(&mut Self, Expr) -> Flow<Expr>) -> Expr {
        let item = if list.ty == Ty::NUMBERS { Ty::NUMBER } else { self.types.item(list.ty) };
        let (item, value) = self.local(Str::new(), item);
        let body = self.block(|this| this.flow(value).and_then(|value| body(this, value)));
        let (ty, stages) = (self.types.intern(Repr::List(body.ty)), vec![Stage { item, body, is_filter: false }]);
        Expr::new(Kind::Pipeline(Box::new(Pipeline::collecting(list, stages, span))), ty)
    }
}
