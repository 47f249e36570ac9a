//! Sources that may be lazy: iterators that a `break` can end, and the streams that a script makes.

use rill_runtime::__private::atoms;

use crate::builtins::{Demand, Want};
use crate::hir::Iteration;
use crate::infer::Inference;
use crate::infer::calls::Standing;
use crate::infer::frame::{Flow, Frame};
use crate::infer::values::{Knowledge, Operand, Reached};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Callees, Expr, Function, FunctionId, Kind, Pace, Repeat, Site, Unfold, ops};
use crate::source::Span;

const SOURCE: Demand = Demand {
    kinds: Kinds::STRING.union(Kinds::LIST).union(Kinds::DICT).union(Kinds::TUPLE).union(Kinds::CLOSURE),
    atom: atoms::OPERAND,
};

impl Inference<'_> {
    /// What a loop runs over, which `is_left` if its body can end it. Only `each` and `fold` take their items as they come.
    pub fn pulled(
        &mut self,
        source: Operand,
        bound: Expr,
        iteration: Iteration,
        is_left: bool,
        span: Span,
    ) -> Flow<Expr> {
        let source = self.require(source, SOURCE, "a loop")?;
        let (ty, is_lazy) = (source.value.ty, iteration == Iteration::Each);
        let is_repeated = matches!(self.knowledge_of(&source.value), Some(Knowledge::Repeats(..)));
        let stream = match self.types.repr(ty).clone() {
            Repr::Feed(_) => self.feed(source, &bound, span),
            Repr::Range if is_left => {
                let (state, rest) = self.local("rest".into(), Ty::RANGE);
                let (item, next) = (
                    Expr::pure(&ops::RANGE_HEAD, [rest.clone()], Ty::MAYBE_NUMBER),
                    Expr::pure(&ops::RANGE_REST, [rest], ty),
                );
                let unfold = Unfold { state, start: source.value, bound, item, next, span };
                Expr::new(Kind::Unfold(Box::new(unfold)), self.types.intern(Repr::Stream(Ty::NUMBER)))
            }
            _ if self.is_listed(ty) || (is_repeated && !is_left) => {
                return Ok(self.items(source, bound, iteration, span));
            }
            _ if !is_lazy && let Some(items) = self.unfold(&source.value, &bound, span) => return Ok(items),
            _ if !self.may_be_lazy(ty) => {
                let (value, items) = (self.widen(source.value), self.types.list(Ty::ANY));
                return Ok(Expr::op(&ops::FLOW_ITEMS, [value], items, span));
            }
            _ => self.opened(source.value, bound, !is_lazy, span),
        };
        let is_streamed = matches!(iteration, Iteration::Each | Iteration::Fold);
        Ok(if is_streamed { stream } else { self.map_items(stream, span, |_, item| Ok(item)) })
    }

    /// The list of the items of a `source`.
    pub fn listed(&mut self, source: Operand, bound: Expr, span: Span) -> Flow<Expr> {
        let items = self.pulled(source, bound, Iteration::Map, false, span)?;
        Ok(if items.ty == Ty::NUMBERS { self.map_items(items, span, |_, item| Ok(item)) } else { items })
    }

    pub fn may_be_lazy(&self, ty: Ty) -> bool {
        let kinds = self.types.kinds(ty);
        kinds.contains(Kinds::CLOSURE) || kinds.contains(Kinds::DICT | Kinds::HOLDS_CODE)
    }

    /// Whether the items of a `ty` are all there, and any keys that it has are strings.
    fn is_listed(&mut self, ty: Ty) -> bool {
        self.types.members(ty).into_iter().all(|member| match self.types.repr(member) {
            Repr::List(_) | Repr::Row(_) | Repr::Range => true,
            _ => Kinds::DATA.contains(self.types.kinds(member)) || self.suits(member, Want::Dict),
        })
    }

    /// The source of a loop over any `value`. If it `is_eager`, an iterator is run to its end first.
    pub fn opened(&mut self, value: Expr, bound: Expr, is_eager: bool, span: Span) -> Expr {
        let (ty, operands) = (value.ty, [self.widen(value), bound, Expr::bool(is_eager)]);
        self.read_out(Expr::op(&ops::OPEN, operands, Ty::ANY, span), ty, span)
    }

    /// The source of a loop over all that a `reader` of some `source` has. The reader keeps to its own bound.
    pub fn read_out(&mut self, reader: Expr, source: Ty, span: Span) -> Expr {
        let (state, held) = self.local("reader".into(), Ty::ANY);
        let (start, item) = (self.store(reader), self.pull(held.clone(), span).value);
        let ty = self.chunk_type(source);
        let maybe = self.types.maybe(ty);
        let item = self.convert(item, maybe);
        let unfold = Unfold { state, start, bound: Expr::number(f64::INFINITY), item, next: held, span };
        Expr::new(Kind::Unfold(Box::new(unfold)), self.types.intern(Repr::Stream(ty)))
    }

    /// The next item of a `reader`.
    pub fn pull(&mut self, reader: Expr, span: Span) -> Reached {
        let puller = self.values.puller.unwrap_or_else(|| self.puller());
        Reached::optional(Expr::new(
            Kind::Call(puller, vec![reader], Site { callee: "a source's next item".into(), span }),
            Ty::MAYBE_ANY,
        ))
    }

    /// The function that helps a reader along, by calls of closures and with the items of the host's streams.
    fn puller(&mut self) -> FunctionId {
        let (parameter, reader) = self.local("reader".into(), Ty::ANY);
        let ask = |op: &'static ops::Op, ty: Ty| Expr::pure(op, [reader.clone()], ty);
        let (body, _) = self.in_frame(Frame::new(Standing::FOR_ONE_USE), |this| {
            let (state, reply) = this.local("reply".into(), Ty::MAYBE_ANY);
            let call = Expr::new(
                Kind::Dispatch(Callees::Any, Box::new(ask(&ops::REQUEST, Ty::INLINE)), Site::NOWHERE),
                Ty::MAYBE_ANY,
            );
            let (mut resume, mut call) = (&ops::RESUME, call);
            if this.hir.calls_models {
                let (local, error) = this.local("error".into(), Ty::ERROR);
                let failed = Expr::pure(&ops::ATTEMPT_FAILED, [reader.clone(), error], Ty::MAYBE_ANY);
                (resume, call) =
                    (&ops::RESUME_ASYNC, Expr::new(Kind::Catch(local, Box::new([call, failed])), Ty::MAYBE_ANY));
            }
            let functions = this.streaming_functions();
            let help = match functions.is_empty() {
                true => Reached::optional(call),
                false => this.split(
                    ask(&ops::AWAITED, Ty::MAYBE_ANY),
                    |this, stream| this.next_of_any(&stream, &functions, Span::NOWHERE),
                    |_| Ok(Reached::optional(call)),
                ),
            };
            let repeat = Repeat {
                state,
                start: Expr::new(Kind::None, Ty::MAYBE_ANY),
                bound: Expr::number(f64::INFINITY),
                condition: Expr::pure(resume, [reader.clone(), reply], Ty::BOOL),
                body: this.optional(help, Ty::ANY),
                tests_first: true,
                pace: Pace::Bounded,
                span: Span::NOWHERE,
            };
            Expr::new(Kind::Repeat(Box::new(repeat)), Ty::MAYBE_ANY).then(ask(&ops::PULLED, Ty::MAYBE_ANY))
        });
        let puller = self.code.functions.push(Function::new("pull".to_owned(), Span::NOWHERE, vec![parameter], body));
        *self.values.puller.insert(puller)
    }
}
