//! `context`: the values of `use<context:…>`.

use rill_runtime::__private::mounts::{self, Package, Stage};
use rill_runtime::{Code, Dict, Kind};

use super::Setting;
use super::config::Reading;
use super::tree::Node;
use crate::diagnostic::Report;
use crate::hir;

const KINDS: [Kind; 3] = [Kind::String, Kind::Number, Kind::Bool];

impl Reading<'_, '_> {
    pub fn context(&mut self, context: Option<&Node>) {
        self.object(context, &["schema", "values", "bindings"]);
        let [schema, values] = ["schema", "values"].map(|key| self.members(context.and_then(|own| own.get(key))));
        for declared in schema {
            let value = values.iter().find(|own| own.key.name == declared.key.name && !own.value.is_null());
            if value.is_none() {
                let report = Report::config(declared.key.span, format!("`{}` has no value", declared.key.name));
                self.report(report.help("give it one under `values`"));
            }
            let setting = self.kind(declared).zip(value).and_then(|(kind, value)| self.setting(value, kind));
            self.config.context.insert(declared.key.name.clone(), setting.unwrap_or(Setting::Broken));
        }
        for value in values.iter().filter(|own| schema.iter().all(|declared| declared.key.name != own.key.name)) {
            self.report(Report::slip(
                Code::DoubtfulConfig,
                value.key.span,
                format!("`{}` is not in the `schema`", value.key.name),
            ));
            let kind = KINDS.into_iter().find(|kind| *kind == value.value.kind());
            let setting = kind
                .or_else(|| self.wrong(value, "a string, a number or a bool"))
                .and_then(|kind| self.setting(value, kind));
            self.config.context.insert(value.key.name.clone(), setting.unwrap_or(Setting::Broken));
        }
    }

    fn kind(&mut self, declared: &Node) -> Option<Kind> {
        let ty =
            declared.get("type").or_else(|| self.wrong(declared, "an object such as `{ \"type\": \"string\" }`"))?;
        let kind = KINDS.into_iter().find(|kind| ty.value.as_str() == Some(kind.name()));
        kind.or_else(|| self.wrong(ty, "\"string\", \"number\" or \"bool\""))
    }

    fn setting(&mut self, value: &Node, kind: Kind) -> Option<Setting> {
        let (package, settings) = (Package::Context(kind), Dict::from_iter([("value", value.value.clone())]));
        if !mounts::check(package, &settings, Stage::Written).1.is_empty() {
            return self.wrong(value, &format!("a {kind}, as the `schema` says"));
        }
        let (name, variables) = (value.key.clone(), value.variables());
        let encoded = mounts::encode(&format!("context.{}", name.name), package, &settings).into();
        Some(match variables.is_empty() {
            true => Setting::Constant(value.value.clone()),
            false => Setting::Variable(hir::Mount { name, package, encoded, variables }),
        })
    }
}
