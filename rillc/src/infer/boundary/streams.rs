//! Loops over the host's streams, which take each item as it arrives.

use super::host_calls::checkpoint;
use crate::diagnostic::Report;
use crate::infer::values::{Operand, READING_A_REPLY, Reached};
use crate::infer::{Diverged, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, Request, Site, Unfold, ops};
use crate::source::Span;

impl Inference<'_> {
    /// Whether a value of a `ty` may be a stream, though only the run can tell.
    pub fn may_be_stream(&self, ty: Ty) -> bool {
        let hides_it =
            !matches!(self.types.repr(ty), Repr::Feed(_) | Repr::Reply(_) | Repr::Closure(_) | Repr::Function(_));
        hides_it
            && self.types.kinds(ty).contains(Kinds::CLOSURE)
            && (self.hir.interface.has_streams() || self.hir.makes_streams)
    }

    /// Reports a loop over the outcome of a stream, which would run over its keys.
    pub fn check_unwrapped(&mut self, source: &Operand) {
        let ty = source.value.ty;
        let is_stream = |part: &Ty| matches!(self.types.repr(*part), Repr::Feed(_));
        if (self.is_outcome(ty) || self.is_classified(ty)) && self.types.within([ty]).iter().any(is_stream) {
            let report = Report::type_error(source.span, "this is an outcome, and not yet its stream");
            self.mistake(report.help("`-> unwrap` gives its value, or halts"));
        }
    }

    /// Reports a `value` that is a stream where only its items would do.
    pub fn check_no_stream(&mut self, value: &Expr, span: Span) {
        self.check_no_reply(value, span);
        if matches!(self.types.repr(value.ty), Repr::Feed(_)) {
            let report = Report::type_error(span, "all that can be done with a stream is to loop over it");
            self.mistake(report.help("`-> each { $ }` waits for its items, and makes a list of them"));
        }
    }

    pub fn check_no_reply(&mut self, value: &Expr, span: Span) {
        if matches!(self.types.repr(value.ty), Repr::Reply(_)) {
            self.mistake(
                Report::type_error(span, "this is a model's stream, and not yet its reply")
                    .help(READING_A_REPLY)
                    .firm(),
            );
        }
    }

    /// The source of a loop over a `stream`, which may have at most `limit` items if that is not 0.
    pub fn feed(&mut self, stream: Operand, limit: &Expr, span: Span) -> Expr {
        let known = if let Repr::Feed(function) = *self.types.repr(stream.value.ty) { Some(function) } else { None };
        let start = self.convert(stream.value, Ty::ANY);
        let (state, held) = self.local("stream".into(), Ty::ANY);
        let functions: Vec<usize> = known.map_or_else(|| self.streaming_functions(), |only| vec![only]);
        let item = self.arm(|this| this.next_of_any(&held, &functions, span));
        let present = self.present_type(&item);
        // What a loop does with the items must not be checked against streams that it may never get.
        let ty = if known.is_some() { present } else { Ty::ANY };
        let bound = match limit.kind {
            Kind::Number(0.0) => Expr::number(f64::INFINITY),
            _ => Expr::pure(&ops::BOUND, [limit.clone()], Ty::NUMBER),
        };
        let start = Expr::op(&ops::BEGIN_STREAM, [start], Ty::ANY, stream.span);
        let unfold = Unfold { state, start, bound, item: self.optional(item, ty), next: held, span };
        Expr::new(Kind::Unfold(Box::new(unfold)), self.types.intern(Repr::Stream(ty)))
    }

    pub fn streaming_functions(&self) -> Vec<usize> {
        self.hir
            .interface
            .functions
            .iter()
            .enumerate()
            .filter(|(_, own)| own.stream.is_some())
            .map(|(index, _)| index)
            .collect()
    }

    /// The next item of a `stream` from one of some `functions`.
    pub fn next_of_any(&mut self, stream: &Expr, functions: &[usize], span: Span) -> Result<Reached, Diverged> {
        let [function, others @ ..] = functions else { return Ok(self.missing()) };
        let is_this = match others {
            [] => self.decided(true),
            _ => self.store(Expr::pure(&ops::IS_STREAM_OF, [stream.clone(), Expr::number(*function as f64)], Ty::BOOL)),
        };
        self.choose(is_this, |this, is_this| match is_this {
            true => Ok(this.next(stream.clone(), *function, span)),
            false => this.next_of_any(stream, others, span),
        })
    }

    fn next(&mut self, stream: Expr, index: usize, span: Span) -> Reached {
        let function = &self.hir.interface.functions[index];
        let parameters = vec![("stream".into(), Ty::ANY)];
        let wrapper = self.wrapper(Request::Next(index), parameters, |this, arguments| {
            let gives = function.innermost().script_result();
            let (incoming, visible) = (this.incoming_type(&gives), this.visible_type(&gives));
            let option = this.types.maybe(incoming);
            let item = match this.hir.interface.is_durable() {
                true => this.journaled_item(index, &arguments[0], option),
                false => this.store(Expr::new(Kind::Host(Request::Next(index), arguments), option)),
            };
            this.eval(checkpoint());
            let item = this.split(
                item,
                |this, item| Ok(Reached::present(this.received(item, &gives))),
                |this| Ok(this.missing()),
            );
            this.optional(item, visible)
        });
        let site = Site { callee: function.name.clone(), span };
        Reached::optional(Expr::new(Kind::Call(wrapper, vec![stream], site), self.code.functions[wrapper].result))
    }
}
