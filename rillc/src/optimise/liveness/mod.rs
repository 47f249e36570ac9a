//! Finds the last use of each local, or of a field of it, so that the emitter can move it instead
//! of cloning. A list that is moved into `push` is not shared, and grows in place.

mod releases;

use rustc_hash::{FxHashMap, FxHashSet};

use self::releases::{growing_parts, release};
use super::lend::lender;
use super::{escapes, reads};
use crate::graph::descend;
use crate::ir::ops::Passing;
use crate::ir::ty::{Repr, Ty, Types};
use crate::ir::{Effects, Expr, Kind, LabelId, LocalId, Pipeline, Place, Program, Repeat, Statement};

/// The places that are read later: for each local, the ways to its fields.
#[derive(Clone, Default)]
struct Live(FxHashMap<LocalId, Vec<Vec<usize>>>);

impl Live {
    fn has(&self, place: &Place) -> bool {
        let overlaps = |path: &Vec<usize>| path.iter().zip(&place.path).all(|(a, b)| a == b);
        self.0.get(&place.local).is_some_and(|paths| paths.iter().any(overlaps))
    }

    fn add(&mut self, Place { local, path }: Place) {
        let paths = self.0.entry(local).or_default();
        if !paths.iter().any(|whole| path.starts_with(whole)) {
            paths.push(path);
        }
    }

    fn merge(&mut self, other: Live) {
        for (local, paths) in other.0 {
            paths.into_iter().for_each(|path| self.add(Place { local, path }));
        }
    }

    fn forget(&mut self, local: LocalId) {
        self.0.remove(&local);
    }
}

struct Liveness<'a> {
    program: &'a Program,
    live: Live,
    /// What is live after each labeled block, and after each pipeline that can be left.
    after: FxHashMap<(LabelId, bool), Live>,
    /// The locals that are references, each with the place that it refers into if that has an owner here.
    references: FxHashMap<LocalId, Option<Place>>,
    /// The lists, dicts and strings that the code after this place may change in place.
    updated: FxHashSet<Ty>,
    /// What stays live throughout the `guard` or the `timeout` around this place, however that is left.
    enclosed: Live,
}

pub(super) fn analyse(program: &mut Program) {
    for id in program.live.clone() {
        let mut body = std::mem::take(&mut program.functions[id].body);
        let parameters = program.functions[id].parameters.iter().enumerate();
        let mut references: FxHashMap<LocalId, Option<Place>> = parameters
            .filter(|(position, _)| program.borrows(id, *position))
            .map(|(_, local)| (*local, None))
            .collect();
        body.walk(&mut |expr| {
            let Kind::Block(statements, _) = &expr.kind else { return };
            for statement in statements {
                if let Statement::Let(local, value @ Expr { kind: Kind::Borrow(_) | Kind::Load(false), .. }) = statement
                {
                    references.insert(*local, lender(value));
                }
            }
        });
        Liveness {
            program,
            live: Live::default(),
            after: FxHashMap::default(),
            references,
            updated: FxHashSet::default(),
            enclosed: Live::default(),
        }
        .body(&mut body, &program.functions[id].parameters);
        program.functions[id].body = body;
    }
}

/// Whether a place is inside a node, which others may share.
fn is_in_node(types: &Types, expr: &Expr) -> bool {
    matches!(&expr.kind, Kind::Slot(whole, _) if matches!(types.repr(whole.ty), Repr::Node(_)) || is_in_node(types, whole))
}

fn set_moved(place: &mut Expr, is_moved: bool) {
    place.rewrite(&mut |part| {
        if let Kind::Local(_, moves) = &mut part.kind {
            *moves = is_moved;
        }
    });
}

fn is_moved(place: &Expr) -> bool {
    place.has(|part| matches!(part.kind, Kind::Local(_, true)))
}

impl Liveness<'_> {
    /// Notes a read. Tells whether it is the last.
    fn read(&mut self, place: Place) -> bool {
        if let Some(lender) = self.references.get(&place.local) {
            lender.clone().into_iter().for_each(|lender| _ = self.read(lender));
            return false;
        }
        if self.program.types.is_copy(self.program.locals[place.local].ty) {
            return false;
        }
        let is_last = !self.live.has(&place);
        self.live.add(place);
        is_last
    }

    /// Visits in the reverse of the order of evaluation.
    fn expr(&mut self, expr: &mut Expr) {
        if let Some(place) = expr.place() {
            let types = &self.program.types;
            let is_moved = self.read(place) && !types.is_copy(expr.ty) && !is_in_node(types, expr);
            return set_moved(expr, is_moved);
        }
        descend(|| match &mut expr.kind {
            Kind::Block(statements, result) => self.block(statements, result),
            Kind::If(parts) => {
                let [condition, then, otherwise] = &mut **parts;
                self.branches(vec![(None, then), (None, otherwise)], None);
                self.expr(condition);
            }
            Kind::IfSome(local, parts) => {
                let [option, some, none] = &mut **parts;
                self.matching(option, vec![(Some(*local), some), (None, none)]);
            }
            Kind::Match(matching) => {
                let arms = matching.arms.iter_mut().map(|arm| (arm.local, &mut arm.body));
                self.matching(
                    &mut matching.subject,
                    arms.chain(matching.otherwise.iter_mut().map(|body| (None, body))).collect(),
                );
            }
            Kind::Labeled(label, body) => {
                self.after.insert((*label, false), self.live.clone());
                self.expr(body);
                self.after.remove(&(*label, false));
            }
            Kind::Exit(label, value) => {
                self.leave(*label, false);
                self.expr(value);
            }
            Kind::Finish(label) => self.leave(*label, true),
            Kind::Catch(local, parts) => {
                let [body, handler] = &mut **parts;
                self.expr(handler);
                self.live.forget(*local);
                self.enclosure(body);
            }
            Kind::Within(parts) => {
                self.enclosure(&mut parts[1]);
                self.expr(&mut parts[0]);
            }
            Kind::Binary(operator, left, right) if operator.is_lazy() => {
                let skipped = self.live.clone();
                self.expr(right);
                self.live.merge(skipped);
                self.expr(left);
            }
            Kind::Together(parts) => {
                self.carry(&*parts, &[]);
                parts.iter_mut().rev().for_each(|part| self.expr(part));
            }
            Kind::Lambda(local, body) => {
                self.references.insert(*local, None);
                self.expr(body);
            }
            // It may run twice, so it can let go of nothing.
            Kind::Speculate(inner) => {
                let updated = std::mem::take(&mut self.updated);
                self.expr(inner);
                self.updated = updated;
            }
            Kind::Repeat(repeat) => self.repeat(repeat),
            Kind::Pipeline(pipeline) => self.pipeline(pipeline),
            _ => self.operands(expr),
        });
    }

    fn leave(&mut self, label: LabelId, is_pipeline: bool) {
        self.live = self.after.get(&(label, is_pipeline)).cloned().unwrap_or_default();
        self.live.merge(self.enclosed.clone());
    }

    /// A `body` that can be left anywhere, and is a closure in Rust. It only borrows what is outside it.
    fn enclosure(&mut self, body: &mut Expr) {
        self.carry([&*body], &[]);
        let outer = std::mem::replace(&mut self.enclosed, self.live.clone());
        self.expr(body);
        self.enclosed = outer;
    }

    fn block(&mut self, statements: &mut Vec<Statement>, result: &mut Expr) {
        self.expr(result);
        let mut reversed: Vec<Statement> = Vec::new();
        for mut statement in std::mem::take(statements).into_iter().rev() {
            if let Some(local) = statement.local() {
                reversed.extend(self.unread(local));
                self.live.forget(local);
            }
            if let Some(value) = statement.value_mut() {
                let mut dying = self.dying(value);
                self.expr(value);
                value.each_place(&mut |read, moved| dying.retain(|own| !is_moved(read) || !reads(own, &moved)));
                reversed.extend(dying.into_iter().map(release));
            }
            reversed.push(statement);
        }
        statements.extend(reversed.into_iter().rev());
    }

    /// Visits a `body` that starts with these `locals` of its own.
    fn body(&mut self, body: &mut Expr, locals: &[LocalId]) {
        self.expr(body);
        *body = Expr::block(locals.iter().flat_map(|local| self.unread(*local)).collect(), std::mem::take(body));
    }

    /// Each arm comes with the local that it binds. It first lets go of what only the others need.
    /// An arm that has a local has taken the `subject` apart, or refers into it.
    fn branches(&mut self, mut arms: Vec<(Option<LocalId>, &mut Expr)>, subject: Option<&Place>) {
        let (after, mut entries): (Live, Vec<Live>) = (self.live.clone(), Vec::new());
        for (local, arm) in &mut arms {
            self.live = after.clone();
            self.expr(arm);
            local.iter().for_each(|local| self.live.forget(*local));
            entries.push(std::mem::take(&mut self.live));
        }
        let may_release = arms.len() == 2 && !self.updated.is_empty();
        for (position, entry) in entries.iter().enumerate().filter(|_| may_release) {
            self.live = entry.clone();
            let mut dying =
                if arms[position].1.ty == Ty::NEVER { Vec::new() } else { self.dying(arms[1 - position].1) };
            let is_matched =
                |place: &Place| arms[position].0.is_some() && subject.is_some_and(|own| own.overlaps(place));
            dying.retain(|own| {
                own.place().is_some_and(|place| {
                    entries[1 - position].has(&place) && !self.is_lent(&place) && !is_matched(&place)
                })
            });
            if !dying.is_empty() && super::updates(self.program, arms[position].1) {
                let arm = &mut *arms[position].1;
                *arm = Expr::block(dying.into_iter().map(release).collect(), std::mem::take(arm));
            }
        }
        self.live = Live::default();
        entries.into_iter().for_each(|entry| self.live.merge(entry));
    }

    fn is_lent(&self, place: &Place) -> bool {
        self.references.values().flatten().any(|lender| lender.overlaps(place))
    }

    /// The arms take the parts of a `subject` that nothing needs again, and else refer into it.
    fn matching(&mut self, subject: &mut Expr, arms: Vec<(Option<LocalId>, &mut Expr)>) {
        let (types, place) = (&self.program.types, subject.place());
        let is_needed = |place: &Place| {
            let is_needed_by = |(local, arm): &(Option<LocalId>, &mut Expr)| {
                local.is_some()
                    && (reads(arm, place) || (escapes(arm) && self.after.values().any(|after| after.has(place))))
            };
            self.references.contains_key(&place.local)
                || self.live.has(place)
                || self.is_lent(place)
                || arms.iter().any(is_needed_by)
        };
        let is_taken = place.as_ref().is_some_and(|place| !is_in_node(types, subject) && !is_needed(place));
        let lender = if is_taken || types.is_copy(subject.ty) {
            None
        } else {
            place.clone().or_else(|| lender(subject).filter(|_| super::lend::is_lending(subject)))
        };
        for (local, lender) in arms.iter().filter_map(|(local, _)| local.zip(lender.clone())) {
            self.references.insert(local, Some(lender));
        }
        self.branches(arms, place.as_ref());
        self.expr(subject);
        if place.is_some() {
            set_moved(subject, is_taken && !types.is_copy(subject.ty));
        }
    }

    /// A borrowed operand is read when the operation runs, after all the others are evaluated.
    fn operands(&mut self, expr: &mut Expr) {
        let program = self.program;
        let (is_borrowed, updates): (Box<dyn Fn(usize) -> bool>, usize) = match &expr.kind {
            &Kind::Op(op, ..) => (
                Box::new(|position| op.passing[position] != Passing::Own),
                op.effects.contains(Effects::UPDATES).into(),
            ),
            &Kind::Call(callee, ..) => (Box::new(move |position| program.borrows(callee, position)), usize::MAX),
            Kind::Interpolate(parts, _) if parts[0].ty == Ty::STRING => (Box::new(|position| position > 0), 1),
            Kind::Binary(..)
            | Kind::Expand(..)
            | Kind::Host(..)
            | Kind::Is(..)
            | Kind::Fetch(..)
            | Kind::Interpolate(..) => (Box::new(|_| true), 0),
            Kind::WriteJson(..) | Kind::ReadJson(..) => (Box::new(|_| true), 0),
            _ => (Box::new(|_| false), 0),
        };
        let mut operands: Vec<&mut Expr> = Vec::new();
        expr.for_each_child_mut(&mut |operand| operands.push(operand));
        for (position, operand) in operands.iter().enumerate() {
            match operand.place() {
                Some(place) if is_borrowed(position) => _ = self.read(place),
                Some(_) if position < updates => self.updated.extend(growing_parts(&program.types, operand.ty)),
                _ => {}
            }
        }
        operands.into_iter().rev().for_each(|operand| self.expr(operand));
    }

    /// Makes live what the next turn of a loop reads from outside it.
    fn carry<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>, own: &[LocalId]) {
        for part in parts {
            let free = part.free_locals(own);
            part.each_place(&mut |_, place| {
                if free.contains(&place.local) {
                    self.read(place);
                }
            });
        }
    }

    fn repeat(&mut self, repeat: &mut Repeat) {
        self.carry([&repeat.condition, &repeat.body], &[repeat.state]);
        let between_turns = self.live.clone();
        self.body(&mut repeat.body, &[repeat.state]);
        self.live.merge(between_turns);
        self.read(whole(repeat.state));
        self.expr(&mut repeat.condition);
        self.live.forget(repeat.state);
        self.expr(&mut repeat.bound);
        self.expr(&mut repeat.start);
    }

    fn pipeline(&mut self, pipeline: &mut Pipeline) {
        let Pipeline { source, accumulator, stages, label, .. } = pipeline;
        let is_stream = matches!(self.program.types.repr(source.ty), Repr::Stream(_));
        // A list, or what a lazy one is made of, stays borrowed throughout.
        match &source.kind {
            Kind::Unfold(unfold) => self.carry([&unfold.item, &unfold.next], &[unfold.state]),
            _ if is_stream || source.ty == Ty::VIEW || source.place().is_some() => self.carry([&*source], &[]),
            _ => {}
        }
        let mut is_reference = !is_stream;
        for stage in &*stages {
            self.references.extend(is_reference.then_some((stage.item, None)));
            is_reference &= stage.is_filter;
        }
        self.after.extend(label.map(|label| ((label, true), self.live.clone())));
        let state = accumulator.as_ref().map(|(state, _)| *state);
        let own: Vec<LocalId> = stages.iter().map(|stage| stage.item).chain(state).collect();
        self.carry(stages.iter().map(|stage| &stage.body), &own);
        let between_turns = self.live.clone();
        for (stage, state) in stages.iter_mut().rev().zip([state].into_iter().chain(std::iter::repeat(None))) {
            if stage.is_filter {
                self.read(whole(stage.item));
            }
            self.body(&mut stage.body, state.as_slice());
            self.live.forget(stage.item);
            self.live.merge(between_turns.clone());
        }
        label.iter().for_each(|label| _ = self.after.remove(&(*label, true)));
        if let Some((state, start)) = accumulator {
            self.live.forget(*state);
            self.expr(start);
        }
        let Kind::Unfold(unfold) = &mut source.kind else { return self.expr(source) };
        self.expr(&mut unfold.next);
        self.read(whole(unfold.state));
        self.expr(&mut unfold.item);
        self.live.forget(unfold.state);
        self.live.merge(between_turns);
        self.expr(&mut unfold.bound);
        self.expr(&mut unfold.start);
    }
}

fn whole(local: LocalId) -> Place {
    Place { local, path: Vec::new() }
}
