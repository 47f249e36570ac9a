//! Calls of closures: direct where it is known which one is called, dynamic where it is not.

use rill_runtime::__private::atoms;
use rill_runtime::Str;

use super::Target;
use super::entries::closure_signature;
use crate::builtins::Want;
use crate::diagnostic::{Report, counted};
use crate::hir::{self, Pipe};
use crate::infer::code::StaticKey;
use crate::infer::values::{Operand, Reached};
use crate::infer::{Diverged, Flow, Inference};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Callees, Expr, Kind, Signature, Site, Static, StaticId, ops};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct Arguments {
    pub given: Vec<Operand>,
    /// `$`, if the call may take it. It has the type `MAYBE_ANY` if only the run can tell
    /// whether there is one.
    pub pipe: Option<Operand>,
    pub offers_pipe: bool,
}

/// What a call gives for one parameter.
pub enum Bound {
    Given(Operand),
    /// An `Option<Value>`.
    Maybe(Operand),
    Absent,
}

impl Inference<'_> {
    /// The call at `span`, of what is written at `callee`.
    pub fn site(&self, callee: Span, span: Span) -> Site {
        const LONGEST_NAME: usize = 40;
        let written = self.sources.text(callee);
        let is_name =
            written.len() <= LONGEST_NAME && written.starts_with(['$', '.']) && !written.contains(char::is_whitespace);
        Site {
            callee: if is_name { written.into() } else { "a closure".into() },
            span: if is_name { callee.to(span) } else { span },
        }
    }

    pub fn arguments(&mut self, arguments: &hir::Arguments, span: Span) -> Flow<Arguments> {
        let given = self.sharp_operands(&arguments.given)?;
        given.iter().for_each(|argument| self.note_argument(&argument.value));
        let pipe = match arguments.pipe {
            Some(Pipe::Holder(variable)) => self.frame.scope.value(variable),
            Some(Pipe::Value(variable)) => {
                Some(self.sharp_operand(&hir::Expr::new(hir::Kind::Read(variable), span))?.value)
            }
            None => None,
        };
        let origin = |(Pipe::Value(variable) | Pipe::Holder(variable)): Pipe| self.hir.variables[variable].span;
        let span = arguments.pipe.map(origin).filter(|origin| origin.end <= span.start).unwrap_or(span);
        Ok(Arguments { given, pipe: pipe.map(|value| Operand { value, span }), offers_pipe: arguments.offers_pipe })
    }

    pub fn call_value(&mut self, callee: Operand, arguments: Arguments, site: Site) -> Flow<Reached> {
        let callee = self.narrow(callee, Kinds::CLOSURE, "a call");
        match self.types.repr(callee.value.ty).clone() {
            Repr::Union(_) => self.each_member(callee.value, |this, value| {
                this.call_value(Operand { value, span: callee.span }, arguments.clone(), site.clone())
            }),
            Repr::Function(function) => self.call_named(function, arguments, site.span),
            Repr::Closure(closure) => {
                let carried = self.parts(callee.value);
                let declared = &self.hir.closures[closure.id];
                let signature = self.signature(Target::Closure(closure.id));
                let call = match self.bind(&signature, arguments, &format!("`{}`", site.callee), site.span) {
                    Ok(bound) => {
                        if declared.is_prompt {
                            self.check_prompt_arguments(closure.id, &bound);
                        }
                        let values = self.parameter_values(&declared.parameters, bound)?;
                        self.call_instance(&closure, carried, values, site)
                    }
                    Err(report) if declared.is_prompt => {
                        self.fail(report.related(declared.span, "its parameters").firm())
                    }
                    Err(report) => self.fail(report.related(self.head_of(declared.span), "its parameters")),
                };
                Ok(Reached::present(call))
            }
            Repr::Reply(has_tools) if arguments.given.is_empty() => {
                Ok(Reached::present(self.whole_reply(callee.value, has_tools, site.span)))
            }
            _ if self.types.plain(callee.value.ty) == Ty::STRING => {
                let report = Report::type_error(callee.span, "a call requires a closure, got a string");
                Ok(Reached::present(self.fail(report)))
            }
            _ => {
                let closure = self.coerce(callee, Want::Value(Kinds::CLOSURE), "a call");
                let given: Vec<Expr> = arguments.given.into_iter().map(|argument| self.widen(argument.value)).collect();
                let span = site.span;
                let prepare = |this: &mut Self, closure: Expr| {
                    let operands = [closure, Expr::array(given.clone()), this.optional_pipe(arguments.pipe.clone())];
                    Expr::op(&ops::PREPARE, operands, Ty::INLINE, span)
                };
                if given.is_empty() && self.hir.makes_streams {
                    return self.call_bare(closure, site, prepare);
                }
                let call = prepare(self, closure);
                Ok(self.dispatched(Callees::Any, call, site))
            }
        }
    }

    /// The result of a prepared `call`, which is missing only if that of a host function can be.
    pub fn dispatched(&mut self, callees: Callees, call: Expr, site: Site) -> Reached {
        let result = Reached::optional(Expr::new(Kind::Dispatch(callees, Box::new(call), site), Ty::MAYBE_ANY));
        let may_be_missing = self.hir.interface.functions.iter().any(|function| function.result.is_optional());
        if may_be_missing { result } else { Reached::present(self.or_blank(result)) }
    }

    pub(super) fn optional_pipe(&mut self, pipe: Option<Operand>) -> Expr {
        match pipe {
            None => Expr::new(Kind::None, Ty::MAYBE_ANY),
            Some(Operand { value, .. }) => {
                self.optional(Reached { is_optional: value.ty == Ty::MAYBE_ANY, value }, Ty::ANY)
            }
        }
    }

    pub(super) fn signature_static(&mut self, signature: &Signature) -> StaticId {
        self.shared(StaticKey::Signature(signature.clone()), |_| Static::Signature(signature.clone()))
    }

    /// Matches the arguments of a closure's call to its parameters.
    fn bind(
        &mut self,
        signature: &Signature,
        arguments: Arguments,
        name: &str,
        span: Span,
    ) -> Result<Vec<Bound>, Report> {
        let Arguments { mut given, pipe, .. } = arguments;
        if let (true, Some((first, true)), Some(pipe)) = (given.is_empty(), signature.parameters.first(), pipe) {
            match self.types.kinds(pipe.value.ty) {
                Kinds::CLOSURE => {}
                kinds if kinds.contains(Kinds::CLOSURE) => {
                    let (origin, ty) = (pipe.span, self.types.dynamic(kinds - Kinds::CLOSURE));
                    let value =
                        Expr::op(&ops::IMPLIED, [self.optional_pipe(Some(pipe)), Expr::text(first.clone())], ty, span);
                    given.push(Operand { value: self.store(value), span: origin });
                }
                _ => given.push(pipe),
            }
        }
        if let [only] = given.as_slice()
            && signature.unpacks
            && self.types.kinds(only.value.ty).contains(Kinds::TUPLE)
        {
            let Operand { value, span: at } = only.clone();
            if self.row_length(value.ty).is_none() {
                return Ok(self.unpack(signature, only.clone(), span));
            }
            given = self.parts(value).into_iter().map(|item| Operand { value: self.atom(item), span: at }).collect();
        }
        match_up(&signature.parameters, given.into_iter().map(Bound::Given).collect(), name, span)
    }

    /// The `|…|` of the closure at `span`.
    fn head_of(&self, span: Span) -> Span {
        let length = self.sources.text(span).match_indices('|').nth(1).map_or(1, |(at, _)| at + 1);
        Span::new(span.start, span.start + length as u32)
    }

    /// The arguments of a call whose `only` one may be a tuple.
    fn unpack(&mut self, signature: &Signature, only: Operand, span: Span) -> Vec<Bound> {
        let kinds = self.types.kinds(only.value.ty);
        let ty = self.types.dynamic((kinds - Kinds::TUPLE) | kinds.inside());
        let operands = [Expr::new(Kind::Static(self.signature_static(signature)), Ty::INLINE), self.widen(only.value)];
        if let [(_, true)] = signature.parameters.as_slice() {
            return vec![Bound::Given(Operand {
                value: self.store(Expr::op(&ops::UNPACK_ONE, operands, ty, span)),
                span: only.span,
            })];
        }
        let option = self.types.maybe(ty);
        let list = self.types.list(option);
        let all = self.store(Expr::op(&ops::UNPACK, operands, list, span));
        let parameters = signature.parameters.iter().enumerate();
        let argument = |(position, (_, is_required)): (usize, &(Str, bool))| {
            let item = self.list_item(all.clone(), Expr::number(position as f64));
            let option = self.or_blank(item);
            self.bound_option(option, *is_required, only.span)
        };
        parameters.map(argument).collect()
    }

    /// An `option` that the runtime has bound, so that it has a value if that `is_required`.
    pub(super) fn bound_option(&mut self, option: Expr, is_required: bool, span: Span) -> Bound {
        if !is_required {
            return Bound::Maybe(Operand { value: self.atom(option), span });
        }
        let value = self.or_blank(Reached::optional(option));
        Bound::Given(Operand { value: self.atom(value), span })
    }

    /// What `given` makes of an argument that is there, or else what `absent` gives.
    pub(super) fn argument(
        &mut self,
        bound: Bound,
        given: impl FnOnce(&mut Self, Operand) -> Expr,
        absent: impl FnOnce(&mut Self) -> Expr,
    ) -> Flow<Expr> {
        let value = match bound {
            Bound::Given(operand) => given(self, operand),
            Bound::Absent => absent(self),
            Bound::Maybe(Operand { value, span }) => {
                let some = |this: &mut Self, value: Expr| {
                    Ok::<_, Diverged>(Reached::present(given(this, Operand { value, span })))
                };
                self.split(value, some, |this| Ok(Reached::present(absent(this)))).value
            }
        };
        let value = self.flow(value)?;
        Ok(self.atom(value))
    }

    /// Each parameter's argument, checked against its type, or else its default.
    pub fn parameter_values(&mut self, parameters: &[hir::Parameter], bound: Vec<Bound>) -> Flow<Vec<Expr>> {
        let value = |(parameter, bound): (&hir::Parameter, Bound)| {
            let declared = &parameter.declaration;
            self.argument(
                bound,
                |this, operand| this.conform(operand, &declared.ty, &format!("parameter `{}`", declared.name), None),
                |this| this.constant(&declared.default.clone().unwrap_or_default()),
            )
        };
        parameters.iter().zip(bound).map(value).collect()
    }

    pub fn apply(
        &mut self,
        parameters: &[hir::Parameter],
        arguments: &[hir::Expr],
        body: &hir::Expr,
        span: Span,
    ) -> Flow<Expr> {
        let head = self.head_of(span);
        let given: Vec<Operand> =
            self.sharp_operands(arguments)?.into_iter().map(|given| Operand { span: head, ..given }).collect();
        let arguments = Arguments { given, ..Arguments::default() };
        let values = match self.bind(&closure_signature(parameters), arguments, "this closure", head) {
            Ok(bound) => self.parameter_values(parameters, bound)?,
            Err(report) => vec![self.fail(report); parameters.len()],
        };
        parameters.iter().zip(values).for_each(|(parameter, value)| self.define(parameter.variable, value));
        self.expr(body)
    }

    /// The closures of `@stages`, as a list.
    pub fn stages(&mut self, stages: &hir::Expr) -> Flow<Expr> {
        let stages = self.operand(stages)?;
        Ok(match self.types.repr(stages.value.ty) {
            Repr::List(_) => stages.value,
            Repr::Closure(_) | Repr::Function(_) => self.list(vec![stages.value]),
            _ => {
                let (span, list) = (stages.span, self.types.list(Ty::ANY));
                Expr::op(
                    &ops::STAGES,
                    [self.coerce(stages, Want::Value(Kinds::CLOSURE | Kinds::LIST), "`@`")],
                    list,
                    span,
                )
            }
        })
    }
}

/// Gives each of the `parameters`, which come with whether they are required, its argument.
pub fn match_up(
    parameters: &[(Str, bool)],
    mut bound: Vec<Bound>,
    name: &str,
    span: Span,
) -> Result<Vec<Bound>, Report> {
    if let Some(Bound::Given(extra)) = bound.get(parameters.len()) {
        let at_most = if parameters.iter().all(|(_, is_required)| *is_required) { "" } else { "at most " };
        let message =
            format!("{name} takes {at_most}{}, but is given {}", counted(parameters.len(), "argument"), bound.len());
        return Err(Report::type_error(extra.span, message).label("one too many").caught_as(atoms::UNCAUGHT));
    }
    bound.resize_with(parameters.len(), || Bound::Absent);
    match parameters.iter().zip(&bound).find(|((_, is_required), bound)| *is_required && matches!(bound, Bound::Absent))
    {
        Some(((lacking, _), _)) => {
            Err(Report::type_error(span, format!("missing argument `{lacking}` for {name}")).caught_as(atoms::UNCAUGHT))
        }
        None => Ok(bound),
    }
}
