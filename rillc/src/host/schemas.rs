//! What each of the host's types is to a script.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Kind, Str, Type};

use super::types::SCRIPT_INTEGER;
use super::{Body, HostType, Named, Slot};
use crate::graph::descend;

#[derive(Clone, Copy, Default, PartialEq)]
struct View {
    /// Whether it is for a value that crosses. Floats are then told from the numbers that keep every digit, and a
    /// field that only Rust can fill in is optional. A script that kept such a value would differ from its host.
    is_crossing: bool,
    /// Whether it is inside one of the application's types, where integers have their bounds and data its nulls.
    is_exact: bool,
    /// Whether no conversion to Rust follows, so that declared types are exact too.
    is_final: bool,
    /// Whether a field that Rust fills in is optional.
    is_given: bool,
    /// Whether a named type is only its name, for printing.
    is_brief: bool,
    /// Whether this is one of the definitions of a recursive type.
    is_definition: bool,
}

fn one_of(mut choices: Vec<Type>) -> Type {
    if choices.len() == 1 { choices.remove(0) } else { Type::new(Shape::Union(choices)) }
}

fn literal(text: &str) -> Type {
    Type::new(Shape::Literal(text.into()))
}

impl Named {
    pub fn schema(&self) -> Type {
        self.schema.0.get_or_init(|| self.schema_in(View::default())).clone()
    }

    fn schema_in(&self, view: View) -> Type {
        let view = View { is_exact: self.rust.is_some() || view.is_final, ..view };
        match &self.body {
            Body::Record(slots) => Type::new(Shape::Record(fields(slots, view))),
            Body::Enum(variants) => one_of(variants.iter().map(|variant| literal(&variant.text)).collect()),
            Body::Cases(cases) => one_of(cases.iter().map(|case| case.ty.schema_in(view)).collect()),
        }
    }

    /// One of its parts in a script's syntax, with named types by name.
    pub(super) fn script_type_of(&self, part: &HostType) -> String {
        part.schema_in(View { is_brief: true, is_exact: self.rust.is_some(), ..View::default() }).to_string()
    }

    /// The [crossing](HostType::crossing_schema) type of one of its cases.
    pub fn schema_of(&self, case: &HostType) -> Type {
        case.schema_in(View { is_crossing: true, is_exact: self.rust.is_some(), ..View::default() })
    }
}

fn fields(slots: &[Slot], view: View) -> Vec<Field> {
    slots.iter().map(|slot| slot.field_of(slot.ty.schema_in(view), view)).collect()
}

impl Slot {
    /// The slot as a script's type has it.
    pub fn field(&self) -> Field {
        self.field_of(self.ty.schema(), View::default())
    }

    fn field_of(&self, ty: Type, view: View) -> Field {
        let (name, default, description) = (self.name.clone(), self.default.clone(), self.description.clone());
        let optional = if view.is_crossing || view.is_given { self.can_be_left_out() } else { self.ty.is_optional() };
        Field { name, ty, optional, default, description, aliases: self.aliases.clone() }
    }
}

impl HostType {
    /// The type as a script sees it.
    pub fn schema(&self) -> Type {
        self.schema_in(View::default())
    }

    /// What a value of unknown type is checked against to become one: [`Self::schema`], with its floats told apart.
    pub fn crossing_schema(&self) -> Type {
        self.schema_in(View { is_crossing: true, ..View::default() })
    }

    /// What a journal or an answer must have for one: [`Self::schema`], with the bounds of its integers.
    pub fn stored_schema(&self) -> Type {
        self.schema_in(View { is_exact: true, is_final: true, ..View::default() })
    }

    /// The same, for an argument of a fake: it may lack what Rust fills in.
    pub fn given_schema(&self) -> Type {
        self.schema_in(View { is_exact: true, is_final: true, is_given: true, ..View::default() })
    }

    /// What the checker holds a value to that goes to the host: [`Self::schema`], but it may lack what Rust fills in.
    pub fn schema_to_fit(&self) -> Type {
        let has_fallback =
            |part: &HostType| part.fields().is_some_and(|slots| slots.iter().any(|own| own.fallback.is_some()));
        if self.contains(&has_fallback) { self.crossing_schema() } else { self.schema() }
    }

    /// The type in a script's syntax, with named types by name.
    pub fn script_type(&self) -> String {
        self.schema_in(View { is_brief: true, ..View::default() }).to_string()
    }

    fn schema_in(&self, view: View) -> Type {
        let inner = |ty: &HostType| descend(|| ty.schema_in(view));
        Type::new(match self {
            HostType::String => Shape::Kind(Kind::String),
            HostType::Bool => Shape::Kind(Kind::Bool),
            HostType::Float | HostType::Single | HostType::Integer(_) if view.is_crossing && !self.is_wide() => {
                Shape::Float
            }
            HostType::Integer(_)
                if view.is_exact
                    && let Some((least, most)) = self.bounds() =>
            {
                Shape::Bounded(least, most)
            }
            HostType::Serde(_) if view.is_exact => Shape::Nullable(Type::new(Shape::Any)),
            HostType::Integer(name) if view.is_exact || *name == SCRIPT_INTEGER => Shape::Integer,
            HostType::Float | HostType::Single | HostType::Integer(_) => Shape::Kind(Kind::Number),
            HostType::Closure => Shape::Kind(Kind::Closure),
            HostType::Literal(text) => Shape::Literal(text.clone()),
            HostType::List(item) => Shape::List(inner(item)),
            HostType::Map(_, value) => Shape::Map(inner(value)),
            HostType::Nullable(present) => Shape::Nullable(inner(present)),
            HostType::Row(items) => Shape::Row(items.iter().map(inner).collect()),
            HostType::Tuple(slots) => Shape::Tuple(fields(slots, view)),
            HostType::Fields(own) => Shape::Record(descend(|| fields(&own.slots, view))),
            HostType::Option(present) | HostType::Borrowed(present) => return inner(present),
            HostType::Held(held) => return inner(&held.inside),
            HostType::Named(named) if view.is_brief => Shape::Recursive(named.name.clone(), [].into()),
            HostType::Named(named) if view == View { is_exact: view.is_exact, ..View::default() } => {
                return named.schema();
            }
            HostType::Named(named) => return named.schema_in(view),
            HostType::Again(knot) if let Some(named) = knot.target() => {
                let is_bare = view.is_brief || view.is_definition;
                Shape::Recursive(
                    named.name.clone(),
                    if is_bare { Vec::new() } else { definitions(&named, view) }.into(),
                )
            }
            HostType::Value(schema) => return schema.clone(),
            HostType::Outcome(value) => Shape::Record(outcome(inner(value))),
            HostType::Classified(parts) => {
                let mut fields = outcome(inner(&parts[0]));
                let kinds: IndexSet<Str> = parts[1].failures().into_iter().map(|(kind, _)| kind).collect();
                let kinds = kinds.iter().map(|kind| literal(kind)).collect();
                fields.push(Field::new("kind", one_of(kinds)).optional());
                fields.push(Field::new("details", Type::of(Kind::Dict)).optional());
                Shape::Record(fields)
            }
            HostType::Stream(_) if view.is_brief => Shape::Recursive("stream".into(), [].into()),
            HostType::Unit | HostType::Serde(_) | HostType::Projection | HostType::Again(_) | HostType::Stream(_) => {
                Shape::Any
            }
        })
    }
}

fn outcome(value: Type) -> Vec<Field> {
    let (ok, error) = (Type::of(Kind::Bool), Type::of(Kind::String));
    vec![Field::new("ok", ok), Field::new("value", value).optional(), Field::new("error", error).optional()]
}

/// Each type that can be met again inside a `named` one.
fn definitions(named: &Rc<Named>, view: View) -> Vec<(Str, Type)> {
    let found = std::cell::RefCell::new(IndexMap::from([(named.name.clone(), Rc::clone(named))]));
    HostType::Named(Rc::clone(named)).contains(&|part| {
        let target = if let HostType::Again(knot) = part { knot.target() } else { None };
        found.borrow_mut().extend(target.map(|own| (own.name.clone(), own)));
        false
    });
    found.take().into_iter().map(|(name, own)| (name, own.schema_in(View { is_definition: true, ..view }))).collect()
}
