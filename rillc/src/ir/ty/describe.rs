//! Types in a script's words.

use indexmap::IndexSet;
use rill_runtime::Kind;

use super::{Kinds, Member, Origin, Repr, Ty, Types};

impl Types {
    /// The type in a script's words.
    pub fn describe(&self, ty: Ty) -> String {
        self.describe_within(ty, 2)
    }

    /// The same, with more of its depth.
    #[cfg(feature = "cli")]
    pub fn describe_fully(&self, ty: Ty) -> String {
        self.describe_within(ty, 4)
    }

    /// The name of the host's enum that all the dicts of a `ty` are variants of.
    pub fn enum_name(&self, ty: Ty) -> Option<String> {
        let owner = |member: Ty| Some(self.case_name(member)?.split_once("::")?.0.to_owned());
        let mut owners = self.members(ty).into_iter().filter(|own| self.record_of(*own).is_some()).map(owner);
        let first = owners.next()??;
        owners.all(|other| other.as_ref() == Some(&first)).then_some(first)
    }

    fn describe_within(&self, ty: Ty, depth: u32) -> String {
        let most_fields: usize = if depth > 2 { 20 } else { 5 };
        let inner = |ty: Ty| self.describe_within(ty, depth - 1);
        match self.repr(ty) {
            Repr::Dynamic(kinds) if kinds.is_empty() || kinds.contains(Kinds::DATA) => "any".to_owned(),
            Repr::List(item) | Repr::Dict(item) if depth > 0 && inner(*item) != "any" => {
                format!("{}({})", self.describe_within(ty, 0), inner(*item))
            }
            _ if let Some(name) = self.case_name(ty) => name.to_string(),
            Repr::Union(_) if let Some(name) = self.enum_name(ty) => name,
            Repr::Feed(_) | Repr::Reply(_) => "stream".to_owned(),
            Repr::Record(record) if let Origin::Host(name) = &record.origin => name.to_string(),
            Repr::Record(record) if record.origin == Origin::Outcome && depth > 0 => {
                format!("outcome({})", inner(record.fields[1].ty))
            }
            Repr::Record(record) if depth > 0 => {
                let field = |field: &Member| {
                    format!("{}{}: {}", field.name, if field.is_optional { "?" } else { "" }, inner(field.ty))
                };
                let mut fields: Vec<String> = record.fields.iter().take(most_fields).map(field).collect();
                fields.extend((record.fields.len() > most_fields).then(|| "…".to_owned()));
                format!("dict({})", fields.join(", "))
            }
            Repr::Node(_) if let Some(record) = self.record_of(ty).filter(|_| depth > 0) => {
                let names: Vec<&str> = record.fields.iter().map(|field| field.name.as_str()).collect();
                format!("dict({})", names.join(", "))
            }
            Repr::Row(row) if depth > 0 => {
                let items: Vec<String> = row.items.iter().map(|item| inner(*item)).collect();
                format!("{}[{}]", if row.is_tuple { "tuple" } else { "list" }, items.join(", "))
            }
            Repr::Union(members) => {
                let members: IndexSet<String> = members.iter().map(|own| self.describe_within(*own, depth)).collect();
                Vec::from_iter(members).join(" | ")
            }
            Repr::Range => "iterator".to_owned(),
            Repr::Maybe(present) | Repr::Nullable(present) => self.describe_within(*present, depth),
            _ => self.kinds(ty).each().map(Kind::name).collect::<Vec<&str>>().join(" | "),
        }
    }
}
