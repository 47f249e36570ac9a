//! Calls of the functions of extensions.

use std::rc::Rc;

use rill_runtime::__private::mounts::{self, Package};
use rill_runtime::__private::{Field, Shape, Start, atoms};
use rill_runtime::{Code, Str, Type};

use super::{Bound, Target};
use crate::builtins::{Builtin, Meaning, Verb, Want};
use crate::diagnostic::Report;
use crate::hir::{ClosureId, MountId};
use crate::infer::values::{Fit, Operand, READING_A_REPLY, Reached};
use crate::infer::{Flow, Inference};
use crate::ir::ty::{Kinds, Member, Origin, Record, Repr, Ty};
use crate::ir::{Effects, Expr, Kind, ops};
use crate::source::Span;

/// The failures that fs-local gives as invalid values.
const OF_FILES: [&str; 4] = [atoms::FORBIDDEN, atoms::INVALID_INPUT, atoms::NOT_FOUND, atoms::UNAVAILABLE];

impl Inference<'_> {
    pub(super) fn call_mounted(
        &mut self,
        builtin: &'static Builtin,
        mount: MountId,
        bound: Vec<Bound>,
        span: Span,
    ) -> Flow<Reached> {
        let (mount, name) = (&self.hir.mounts[mount], format!("`{}`", builtin.name));
        let operands = self.operands_of(builtin, &name, bound, span)?;
        let mut operands: Vec<Operand> = operands.into_iter().map(|own| self.valid(own)).collect::<Flow<_>>()?;
        operands.push(Operand { value: Expr::text(mount.encoded.clone()), span });
        match builtin.meaning {
            Meaning::Model(verb) => Ok(Reached::present(self.call_model(verb, operands, &name, span))),
            Meaning::Overloads(own)
                if mount.package == Package::Files && own[0].op.effects.contains(Effects::AWAITS) =>
            {
                let call = self.arm(|this| Ok(this.overload(own, operands, &name, span)));
                Ok(Reached::present(self.catching(call, &OF_FILES, Expr::number(0.0), span)))
            }
            Meaning::Overloads(own) => {
                if mount.package == Package::Anthropic {
                    let report = Report::error(Code::UndefinedFunction, span, "Anthropic has no embeddings");
                    self.must_fail(report.help("mount another provider for them"));
                }
                Ok(self.overload(own, operands, &name, span))
            }
            _ => Ok(Reached::present(operands.swap_remove(0).value)),
        }
    }

    fn call_model(&mut self, verb: Verb, operands: Vec<Operand>, name: &str, span: Span) -> Expr {
        let (op, kinds, ty): (&ops::Op, &[Kinds], Ty) = match verb {
            Verb::Message => (&ops::MESSAGE, &[], self.types.intern(Repr::Reply(false))),
            Verb::ToolLoop => (&ops::TOOL_LOOP, &[Kinds::DICT, Kinds::NUMBER], self.types.intern(Repr::Reply(true))),
            Verb::Generate => (&ops::GENERATE, &[Kinds::TYPE], Ty::DATA),
        };
        if verb == Verb::ToolLoop {
            self.check_tools(&operands[1]);
        }
        let result = (verb == Verb::Generate).then(|| self.generated_type(&operands[1]));
        let wants =
            [Kinds::STRING | Kinds::LIST].into_iter().chain(kinds.iter().copied()).map(Want::Value).chain([Want::Text]);
        let mut values: Vec<Expr> =
            operands.into_iter().zip(wants).map(|(own, want)| self.coerce(own, want, name)).collect();
        if verb != Verb::Generate {
            // A dynamic call has no place, and leaves it to whoever reads the stream.
            let (place, ty) = (Expr::new(Kind::Location(span), Ty::LOCATION), self.types.maybe(Ty::LOCATION));
            values.push(Expr::new(if span == Span::NOWHERE { Kind::None } else { Kind::Some(Box::new(place)) }, ty));
        }
        let call = Expr::op(op, values, ty, span);
        result.into_iter().fold(call, |call, result| self.convert(call, result))
    }

    /// What `generate` gives for a `schema`.
    fn generated_type(&mut self, schema: &Operand) -> Ty {
        let data = match *self.types.repr(schema.value.ty) {
            Repr::Type(id) => {
                let known = self.types.schema(id).clone();
                let fault = mounts::schema_fault(&known).map(|fault| Report::type_error(schema.span, fault));
                fault.into_iter().for_each(|report| self.must_fail(report));
                self.checked_type(&known, Ty::DATA)
            }
            Repr::Record(_) => {
                let report = Report::type_error(schema.span, "a schema is a type, and this is a dict");
                self.must_fail(report.help("a type has round brackets: `dict(name: string)`"));
                Ty::DATA
            }
            _ => Ty::DATA,
        };
        let reply = self.exact_type(&mounts::reply_type(false));
        let mut record = self.types.record_of(reply).map_or_else(|| Record::literal([]), Rc::unwrap_or_clone);
        record.fields.extend(Record::literal([("data", data), ("raw", Ty::STRING)]).fields);
        self.types.record(record)
    }

    /// The type of what the runtime makes as a `schema`, with no other keys.
    fn exact_type(&mut self, schema: &Type) -> Ty {
        match schema.shape() {
            Shape::Record(fields) => {
                let member = |field: &Field| Member {
                    name: field.name.clone(),
                    ty: self.exact_type(&field.ty),
                    is_optional: field.optional,
                    is_null: false,
                };
                let fields: Vec<Member> = fields.iter().map(member).collect();
                self.types.record(Record { fields, rest: None, origin: Origin::Literal })
            }
            Shape::List(item) => {
                let item = self.exact_type(item);
                self.types.list(item)
            }
            Shape::Kind(rill_runtime::Kind::Number) => Ty::NUMBER,
            _ => self.checked_type(schema, Ty::ANY),
        }
    }

    fn check_tools(&mut self, tools: &Operand) {
        let fault = |message: String| Report::type_error(tools.span, message);
        if *self.types.repr(tools.value.ty) == Repr::Dict(Ty::NEVER) {
            self.must_fail(fault("there are no tools".to_owned()).help("`message` asks a model without any"));
        }
        for Member { name, ty, .. } in self.types.record_of(tools.value.ty).iter().flat_map(|record| &record.fields) {
            if !mounts::is_tool_name(name) {
                let report = fault(format!("a model cannot call a tool named {name:?}"));
                self.must_fail(report.help("a tool's name is up to 64 of A-Z, a-z, 0-9, `_` and `-`"));
            } else if !self.types.kinds(*ty).contains(Kinds::CLOSURE) {
                self.must_fail(fault(format!("the tool `{name}` is {}, and no closure", self.a(*ty))));
            } else if let Some(Target::Closure(id)) = self.target_of(*ty) {
                self.check_tool(name, id, tools.span);
            }
        }
    }

    fn check_tool(&mut self, name: &Str, id: ClosureId, span: Span) {
        for parameter in &self.hir.closures[id].parameters {
            if let Some(part) = mounts::unwritable(&parameter.shown().ty) {
                let report =
                    Report::type_error(span, format!("the tool `{name}` takes `{part}`, which JSON has no form for"));
                let report = report.related(self.hir.variables[parameter.variable].span, "this parameter");
                self.must_fail(report.help("take a string, a number, a bool, a list or a dict, and convert it"));
            }
        }
    }

    /// The type of what is pulled from a `source`.
    pub fn chunk_type(&mut self, source: Ty) -> Ty {
        let Repr::Reply(has_tools) = *self.types.repr(source) else { return Ty::ANY };
        self.exact_type(&mounts::chunk_type(has_tools))
    }

    /// `stream()`, for that of a model.
    pub(super) fn whole_reply(&mut self, stream: Expr, has_tools: bool, span: Span) -> Expr {
        let opening = Expr::pure(&ops::OPEN_CALL, [self.widen(stream)], Ty::ANY);
        let reader = self.store(opening);
        let result = self.pull(reader, span);
        let (result, ty) = (self.or_blank(result), self.exact_type(&mounts::reply_type(has_tools)));
        self.convert(result, ty)
    }

    /// Minds the `value` of a call that nothing reads.
    pub fn drop_call(&mut self, value: &Expr, span: Span) {
        if matches!(self.types.repr(value.ty), Repr::Reply(_)) {
            let report =
                Report::slip(Code::WrongShape, span, "nothing reads this stream, so its request is never sent");
            self.mistake(report.fix("`()` sends it, and waits for the reply", span.at_end(), "()"));
        }
        let has_files = self.hir.mounts.iter().any(|(_, mount)| mount.package == Package::Files);
        if has_files && self.types.kinds(value.ty).contains(Kinds::INVALID) {
            let operands = [self.widen(value.clone()), Expr::new(Kind::Location(span), Ty::LOCATION)];
            self.eval(Expr::op(&ops::UNREAD_FAILURE, operands, Ty::UNIT, span));
        }
    }

    /// Reports a `body` of a `guard` or a `timeout` that only makes a model's stream.
    pub fn check_sent_inside(&mut self, ty: Ty, body: Span) {
        if matches!(self.types.repr(ty), Repr::Reply(_)) {
            let report = Report::slip(
                Code::WrongShape,
                body,
                "the request is not sent in this block, but where its stream is read",
            );
            self.mistake(report.help(READING_A_REPLY));
        }
    }

    /// Reports a `result` of an executable that cannot be what was meant.
    pub fn check_printable(&mut self, result: &Operand) {
        let is_reply = |ty: &Ty| matches!(self.types.repr(*ty), Repr::Reply(_));
        let mut wholes = self.types.members(result.value.ty).into_iter().filter(|own| self.target_of(*own).is_none());
        if wholes.any(|whole| self.types.within(self.types.parts(whole)).iter().any(is_reply)) {
            let report =
                Report::type_error(result.span, "the result has a model's stream inside it, which cannot be printed");
            self.mistake(report.help(READING_A_REPLY));
        } else if self.target_of(result.value.ty).is_some()
            && self.hir.project.as_ref().is_some_and(|own| own.start == Start::Main)
        {
            let report =
                Report::slip(Code::DoubtfulConfig, result.span, "the project gives this closure, and does not call it");
            self.mistake(report.help("`main` names a handler after its file, as in \"main.rill:run\""));
        }
    }

    /// A wrong argument of a prompt is an error wherever it is, and shows the prompt's line.
    pub(super) fn check_prompt_arguments(&mut self, prompt: ClosureId, bound: &[Bound]) {
        for (parameter, bound) in self.hir.closures[prompt].parameters.iter().zip(bound) {
            let Field { name, ty, .. } = &parameter.declaration;
            if let Bound::Given(given) = bound
                && self.fit_of(&given.value, ty) == Fit::Never
            {
                let report = self.misfit(given, ty, &format!("parameter `{name}`"), &ty.to_string());
                self.must_fail(
                    report.related(self.hir.variables[parameter.variable].span, "the prompt declares it here").firm(),
                );
            }
        }
    }
}
