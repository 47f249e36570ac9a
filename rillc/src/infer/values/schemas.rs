//! Type expressions meeting values: assertions, checks, and the types that follow from them.

use rill_runtime::__private::{Field, Shape, types};
use rill_runtime::{Kind as ValueKind, Str, Type};

use super::declared::{drops_nulls, fills_in_tuples, has_defaults, kinds_of, literal_at, tag_of};
use super::{Claim, Knowledge, Operand, Reached};
use crate::builtins::Want;
use crate::diagnostic::Report;
use crate::graph::descend;
use crate::infer::code::StaticKey;
use crate::infer::{Diverged, Inference};
use crate::ir::ty::{Kinds, MOST_ALTERNATIVES, MOST_FIELDS, Member, Origin, Record, Repr, SchemaId, Ty};
use crate::ir::{Expr, Kind, Static, ops};
use crate::source::Span;

/// An evaluated type expression.
#[derive(Clone)]
pub enum Schema {
    Known(Type),
    /// An `rt::Type`, as one of its parts is known only at run time.
    Computed(Expr),
}

/// Whether the values of a static type are of a declared one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Never,
    /// Only the run can tell, or defaults have to be filled in.
    Perhaps,
    Always,
}

fn fit_of_text(text: &Str, schema: &Type) -> Fit {
    if types::matches(&text.clone().into(), schema) { Fit::Always } else { Fit::Never }
}

impl Inference<'_> {
    pub fn known_type(&mut self, schema: &Type) -> Expr {
        let id = self.types.schema_id(schema);
        Expr::new(Kind::Named("rt::Known".to_owned()), self.types.intern(Repr::Type(id)))
    }

    pub fn schema_static(&mut self, id: SchemaId) -> Expr {
        Expr::new(Kind::Static(self.shared(StaticKey::Schema(id), |_| Static::Schema(id))), Ty::SCHEMA)
    }

    pub fn runtime_schema(&mut self, schema: &Schema) -> Expr {
        match schema {
            Schema::Known(known) => {
                let id = self.types.schema_id(known);
                self.schema_static(id)
            }
            Schema::Computed(computed) => computed.clone(),
        }
    }

    /// The type that an operand is.
    pub fn schema_of_value(&mut self, operand: Operand, user: &str) -> Schema {
        if let Repr::Type(id) = *self.types.repr(operand.value.ty) {
            return Schema::Known(self.types.schema(id).clone());
        }
        let computed = self.coerce(operand, Want::Type, user);
        Schema::Computed(self.atom(computed))
    }

    /// The representation for a value of which only its `kinds` are known.
    pub fn most_specific(&mut self, kinds: Kinds) -> Ty {
        let inside = self.types.dynamic(kinds.inside());
        match kinds.only() {
            Some(ValueKind::String) => Ty::STRING,
            Some(ValueKind::Number) => Ty::EXACT,
            Some(ValueKind::Bool) => Ty::BOOL,
            Some(ValueKind::List) => self.types.list(inside),
            Some(ValueKind::Dict) => self.types.dict(inside),
            _ if kinds.intersects(Kinds::LIST | Kinds::DICT | Kinds::TUPLE) => self.types.dynamic(kinds),
            _ => self.types.dynamic(kinds - Kinds::HOLDS_CODE),
        }
    }

    /// The type of an executable's argument, which is parsed from text.
    pub fn input_type(&mut self, schema: &Type) -> Ty {
        self.checked_type(schema, if kinds_of(schema).intersects(Kinds::DATA) { Ty::DATA } else { Ty::ANY })
    }

    /// The type of what was a `from` and has passed `schema`.
    pub fn checked_type(&mut self, schema: &Type, from: Ty) -> Ty {
        let from = if fills_in_tuples(schema) { Ty::ANY } else { from };
        self.type_within(schema, from, self.types.may_be_big(from))
    }

    fn type_within(&mut self, schema: &Type, from: Ty, may_be_big: bool) -> Ty {
        let available = self.types.kinds(from);
        let inside = self.types.inside(from);
        descend(|| match schema.shape() {
            _ if let Some(own) = self.checked_case_type(schema, from) => own,
            Shape::List(item) => {
                let item = self.type_within(item, inside, may_be_big);
                self.types.list(item)
            }
            Shape::Map(value) => {
                let value = self.type_within(value, inside, may_be_big);
                self.types.dict(value)
            }
            Shape::Record(fields) if fields.len() <= MOST_FIELDS => {
                let record = self.record_within(fields, from, may_be_big);
                self.types.call_after(record, schema);
                self.types.call_fields(record);
                record
            }
            Shape::Union(choices)
                if self.types.is_sharp()
                    && choices.len() <= MOST_ALTERNATIVES
                    && let Some(key) = tag_of(choices) =>
            {
                let member = |choice: &Type| {
                    let plain = self.type_within(choice, from, may_be_big);
                    let mut record = Record::clone(&*self.types.record_of(plain)?);
                    record.fields.iter_mut().find(|own| own.name == *key)?.ty =
                        self.types.choice([literal_at(choice, key)?.clone()]);
                    Some(self.types.record(record))
                };
                let members: Option<Vec<Ty>> = choices.iter().map(member).collect();
                let union = members.map_or(Ty::ANY, |members| self.types.intern(Repr::Union(members.into())));
                self.types.call_after(union, schema);
                union
            }
            Shape::Kind(ValueKind::Number) | Shape::Integer if !may_be_big => Ty::NUMBER,
            _ => {
                let shared = (kinds_of(schema) & available) - Kinds::HOLDS_CODE;
                self.most_specific(
                    if shared.is_empty() { kinds_of(schema) } else { shared } | (available & Kinds::HOLDS_CODE),
                )
            }
        })
    }

    /// The declared fields, then any others that the value is known to have.
    fn record_within(&mut self, declared: &[Field], from: Ty, may_be_big: bool) -> Ty {
        let inside = self.types.inside(from);
        let member = |field: &Field| Member {
            name: field.name.clone(),
            ty: self.type_within(&field.ty, inside, may_be_big),
            is_optional: field.optional && field.default.is_none(),
            is_null: false,
        };
        let mut fields: Vec<Member> = declared.iter().map(member).collect();
        if let Repr::Record(known) = self.types.repr(from).clone() {
            for other in known.fields.iter().filter(|other| !declared.iter().any(|field| field.name == other.name)) {
                let ty = if other.ty == Ty::NUMBER { other.ty } else { self.most_specific(self.types.kinds(other.ty)) };
                fields.push(Member { ty, is_null: false, ..other.clone() });
            }
        }
        self.types.record(Record { fields, rest: Some(inside), origin: Origin::Asserted })
    }

    fn fit(&self, ty: Ty, schema: &Type) -> Fit {
        let kinds = self.types.kinds(ty) - Kinds::HOLDS_CODE;
        let record = self.types.record_of(ty).map(Repr::Record);
        let of_all = |fits: Vec<Fit>| if fits.iter().all(|fit| *fit == fits[0]) { fits[0] } else { Fit::Perhaps };
        descend(|| match (schema.shape(), record.as_ref().unwrap_or(self.types.repr(ty))) {
            _ if ty == Ty::NEVER => Fit::Always,
            (Shape::Any | Shape::Hole(_), _) => Fit::Always,
            (Shape::AnyTuple, Repr::Row(row)) if row.is_tuple => Fit::Always,
            (_, Repr::Union(members)) => of_all(members.iter().map(|member| self.fit(*member, schema)).collect()),
            (_, Repr::Choice(texts)) => of_all(texts.iter().map(|text| fit_of_text(text, schema)).collect()),
            _ if self.is_case_of(ty, schema) => Fit::Always,
            (Shape::Nullable(_), Repr::Maybe(inner) | Repr::Nullable(inner)) => {
                self.fit(*inner, schema).min(Fit::Perhaps)
            }
            (Shape::Nullable(present), _) if kinds.contains(Kinds::STRING) => self.fit(ty, present).max(Fit::Perhaps),
            (Shape::Nullable(present), _) => self.fit(ty, present),
            (Shape::Row(wanted), Repr::Row(row)) if row.is_tuple || row.items.len() != wanted.len() => Fit::Never,
            (Shape::Row(wanted), Repr::Row(row)) => {
                row.items.iter().zip(wanted).map(|(item, own)| self.fit(*item, own)).min().unwrap_or(Fit::Always)
            }
            (Shape::List(wanted), Repr::Row(row)) if !row.is_tuple => {
                row.items.iter().map(|item| self.fit(*item, wanted)).min().unwrap_or(Fit::Always)
            }
            _ if !kinds.intersects(kinds_of(schema)) => Fit::Never,
            (Shape::Kind(kind), _) if kinds == Kinds::of(*kind) => Fit::Always,
            // An empty list is a list of anything.
            (Shape::List(wanted), Repr::List(item)) | (Shape::Map(wanted), Repr::Dict(item)) => {
                self.fit(*item, wanted).max(Fit::Perhaps)
            }
            (Shape::Record(declared), Repr::Record(record)) => {
                let field_fit = |field: &Field| match record.find(&field.name) {
                    Some((_, own)) if own.is_optional => Fit::Perhaps,
                    Some((_, own)) => self.fit(own.ty, &field.ty),
                    None if field.is_required() && record.rest.is_none() => Fit::Never,
                    None => Fit::Perhaps,
                };
                declared.iter().map(field_fit).min().unwrap_or(Fit::Always)
            }
            (Shape::Union(choices), _) => {
                choices.iter().map(|choice| self.fit(ty, choice)).find(|fit| *fit != Fit::Never).unwrap_or(Fit::Never)
            }
            _ => Fit::Perhaps,
        })
    }

    pub fn fit_of(&self, value: &Expr, schema: &Type) -> Fit {
        value.as_text().map_or_else(|| self.fit(value.ty, schema), |text| fit_of_text(text, schema))
    }

    pub fn cannot_match(&self, ty: Ty, schema: &Schema) -> bool {
        matches!(schema, Schema::Known(known) if self.fit(ty, known) == Fit::Never)
    }

    pub fn scalar_type(&mut self, schema: &Schema) -> Option<Ty> {
        let Schema::Known(known) = schema else { return None };
        Some(self.most_specific(kinds_of(known))).filter(|ty| matches!(*ty, Ty::STRING | Ty::EXACT | Ty::BOOL))
    }

    /// The report for an `operand` that is never a `schema`. `subject` says what it was to be.
    pub fn misfit(&self, operand: &Operand, schema: &Type, subject: &str, expected: &str) -> Report {
        let got =
            operand.value.as_text().map_or_else(|| self.types.describe(operand.value.ty), |text| format!("{text:?}"));
        let prefix = if subject.is_empty() { String::new() } else { format!("{subject}: ") };
        let (path, label) = self.first_misfit(operand.value.ty, schema, "$".to_owned());
        let at = if path == "$" { String::new() } else { format!(" (at {path})") };
        let report =
            Report::type_error(operand.span, format!("{prefix}expected {expected}, got {got}{at}")).label(label);
        match (schema.shape(), operand.value.as_text()) {
            (Shape::Union(choices), Some(text)) => {
                let literals = choices.iter().filter_map(|choice| {
                    if let Shape::Literal(literal) = choice.shape() { Some(literal.as_str()) } else { None }
                });
                match crate::diagnostic::nearest(text, literals) {
                    Some(meant) => report.help(format!("did you mean {meant:?}?")),
                    None => report,
                }
            }
            _ if self.is_outcome(operand.value.ty) || self.is_classified(operand.value.ty) => {
                report.help("`-> unwrap` gives its value, or halts")
            }
            _ => report,
        }
    }

    /// The path to the first part that does not fit, and what is wrong with it.
    fn first_misfit(&self, ty: Ty, schema: &Type, path: String) -> (String, String) {
        if let (Shape::Record(declared), Repr::Record(record)) = (schema.shape(), self.types.repr(ty)) {
            for field in declared {
                let path = format!("{path}.{}", field.name);
                match record.find(&field.name) {
                    Some((_, own)) if self.fit(own.ty, &field.ty) == Fit::Never => {
                        return self.first_misfit(own.ty, &field.ty, path);
                    }
                    None if field.is_required() => return (path, format!("the field `{}` is missing", field.name)),
                    _ => {}
                }
            }
        }
        let label =
            format!("{} is {}", if path == "$" { "this".to_owned() } else { format!("`{}`", &path[2..]) }, self.a(ty));
        (path, label)
    }

    /// The operand as a `schema`, with its defaults filled in. It fails `at` a place of its own,
    /// if one is given.
    pub fn conform(&mut self, operand: Operand, schema: &Type, subject: &str, at: Option<Span>) -> Expr {
        // An invalid value fails as itself, and leaves the others their types.
        let is_guarded = self.types.members(operand.value.ty).contains(&Ty::INVALID) && *schema.shape() != Shape::Any;
        let operand = match if is_guarded { self.valid(operand) } else { Ok(operand) } {
            Ok(operand) => operand,
            Err(Diverged(failure)) => return failure,
        };
        let from = self.types.plain(operand.value.ty);
        match self.fit_of(&operand.value, schema) {
            Fit::Always => return operand.value,
            Fit::Perhaps
                if self.types.is_sharp()
                    && let Some(present) = self.fits_if_present(operand.value.ty, schema) =>
            {
                let span = at.unwrap_or(operand.span);
                let refuse = |this: &mut Self| {
                    let operands = [
                        this.widen(Expr::text("")),
                        this.runtime_schema(&Schema::Known(schema.clone())),
                        Expr::text(subject),
                    ];
                    this.eval(Expr::op(&ops::VALIDATE, operands, Ty::ANY, span));
                    Err(Diverged(Expr::default()))
                };
                return Expr { ty: present, ..self.or_else(Reached::optional(operand.value), refuse) };
            }
            Fit::Perhaps => {}
            Fit::Never => {
                let report = self.misfit(&operand, schema, subject, &schema.to_string());
                self.must_fail(
                    at.into_iter().fold(report, |report, at| report.related(at, "the type is required here")),
                );
            }
        }
        let operands =
            [self.widen(operand.value), self.runtime_schema(&Schema::Known(schema.clone())), Expr::text(subject)];
        let ty = self.checked_type(schema, from);
        let checked = self.convert(Expr::op(&ops::VALIDATE, operands, Ty::ANY, at.unwrap_or(operand.span)), ty);
        if from == Ty::DATA {
            Expr::new(Kind::Checked(self.types.schema_id(schema), Box::new(checked)), ty)
        } else {
            checked
        }
    }

    /// The type of a value that may have been missing, if only then does it fail a `schema`.
    fn fits_if_present(&self, ty: Ty, schema: &Type) -> Option<Ty> {
        let Repr::Maybe(present) = *self.types.repr(ty) else { return None };
        (self.fit(present, schema) == Fit::Always && fit_of_text(&Str::new(), schema) == Fit::Never).then_some(present)
    }

    /// `operand -> :schema`
    pub fn assert(&mut self, operand: Operand, schema: &Schema, subject: &str, span: Span) -> Expr {
        match schema {
            Schema::Known(known) => self.conform(operand, known, subject, Some(span)),
            Schema::Computed(computed) => Expr::op(
                &ops::VALIDATE,
                [self.widen(operand.value), computed.clone(), Expr::text(subject)],
                Ty::ANY,
                span,
            ),
        }
    }

    /// `value -> :?schema`, for a `value` that is an atom.
    pub fn check(&mut self, value: Expr, schema: &Schema) -> Expr {
        if self.types.is_union(value.ty) {
            return self
                .test_members(value, |this, member| Ok(this.check(member, schema)))
                .unwrap_or_else(|diverged| diverged.0);
        }
        let mut narrowed: Option<Ty> = None;
        if let Schema::Known(known) = schema {
            match (known.shape(), self.fit_of(&value, known)) {
                (Shape::Kind(kind), _) => return self.is_kind(value, *kind),
                (_, Fit::Perhaps) => {}
                (_, fit) => return self.decided(fit == Fit::Always),
            }
            // A check fills nothing in and takes nothing out: a field with a default may still be absent.
            narrowed = self.types.is_dynamic(value.ty).then(|| {
                match has_defaults(known) || (self.types.is_sharp() && drops_nulls(known)) {
                    true => self.most_specific(self.types.kinds(value.ty) & (kinds_of(known) | Kinds::HOLDS_CODE)),
                    false => self.checked_type(known, value.ty),
                }
            });
        }
        let test = Expr::pure(&ops::MATCHES, [self.widen(value.clone()), self.runtime_schema(schema)], Ty::BOOL);
        self.knowing(test, Knowledge::Implies([Vec::new(), Vec::from_iter(narrowed.map(|ty| Claim::Is(value, ty)))]))
    }
}
