//! What a host offers its scripts. A declaration in Rust ([`rust`]) and a manifest (read by the
//! resolver, written by [`manifest`]) both become this one model.

mod ability;
mod defaults;
mod function;
pub(crate) mod import;
mod manifest;
mod modules;
mod named;
pub mod rust;
mod rust_types;
mod schemas;
mod slot;
mod tagging;
mod types;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub use ability::Ability;
pub(crate) use function::Function;
pub use modules::Modules;
pub(crate) use named::{Body, Case, Crossing, Fields, Knot, Layout, Named, Part, Variant};
use rill_runtime::Str;
pub(crate) use rust_types::{FALLIBLE, parse_rust, parse_type};
pub(crate) use slot::Slot;
use slot::{check_distinct, check_slots};
pub(crate) use tagging::are_distinct;
pub(crate) use types::{Held, Holder, HostType, MapKind};

use crate::Edition;

/// The names that a generated module uses itself.
const RESERVED_TYPES: [&str; 15] = [
    "Host", "Input", "Output", "Stepper", "Value", "Closure", "Context", "String", "Vec", "Option", "Result", "Dict",
    "HashMap", "BTreeMap", "Self",
];

/// The functions, types and inputs that a host gives its scripts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Interface {
    pub(crate) types: Vec<Rc<Named>>,
    /// The application's types, by how the declarations spell them.
    pub(crate) known: BTreeMap<String, HostType>,
    pub(crate) functions: Vec<Rc<Function>>,
    pub(crate) inputs: Vec<Slot>,
    pub(crate) output: Option<HostType>,
    pub(crate) abilities: BTreeSet<Ability>,
    /// That of the scripts which name none.
    pub(crate) edition: Option<Edition>,
    /// Whether it is for `rillc test`, where no Rust stands behind its functions.
    pub(crate) is_faked: bool,
    /// Where the scripts' imports come from.
    pub modules: Modules,
}

impl Interface {
    /// Whether anything that the host declares is async, which makes `run` async.
    pub(crate) fn is_async(&self) -> bool {
        self.functions.iter().any(|function| function.innermost().is_async)
            || self.abilities.iter().any(|own| own.awaits())
            || self.modules.config.is_some()
    }

    /// The host of an executable, which has no registry and no stepper.
    pub(crate) fn of_executable(allowed: &[Ability]) -> Interface {
        let allowed = allowed.iter().copied().filter(|ability| ability.has_flag() || *ability == Ability::Durable);
        Interface { abilities: allowed.chain([Ability::Sleep, Ability::Stdin]).collect(), ..Interface::default() }
    }

    /// Turns an `ability` on for the scripts.
    pub fn allow(&mut self, ability: Ability) {
        self.abilities.insert(ability);
    }

    pub(crate) fn allows(&self, ability: Ability) -> bool {
        self.abilities.contains(&ability)
    }

    pub(crate) fn is_durable(&self) -> bool {
        self.allows(Ability::Durable)
    }

    pub(crate) fn has_streams(&self) -> bool {
        self.functions.iter().any(|function| function.stream.is_some())
    }

    /// The types that are generated with the host.
    pub(crate) fn generated_types(&self) -> impl Iterator<Item = &Rc<Named>> {
        self.types.iter().filter(|named| named.rust.is_none())
    }

    pub(crate) fn has_registry(&self) -> bool {
        [Ability::Processes, Ability::Signals, Ability::Triggers].into_iter().any(|ability| self.allows(ability))
    }

    /// Whether the scripts' closures can be written down and read back.
    pub(crate) fn stores_closures(&self) -> bool {
        self.allows(Ability::Snapshots) || self.allows(Ability::Triggers) || self.is_durable()
    }

    pub(crate) fn function(&self, name: &str) -> Option<usize> {
        self.functions.iter().position(|function| function.name == name && function.resolves.is_none())
    }

    pub(crate) fn resolver(&self, scheme: &str) -> Option<usize> {
        self.functions.iter().position(|function| function.resolves.as_deref() == Some(scheme))
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Rc<Named>> {
        self.types.iter().find(|named| named.name == name)
    }

    /// Whether any type that crosses the boundary, or any part of one, is `wanted`.
    pub(crate) fn mentions(&self, wanted: &dyn Fn(&HostType) -> bool) -> bool {
        let slots =
            self.functions.iter().flat_map(|function| &function.parameters).chain(&self.inputs).map(|slot| &slot.ty);
        slots
            .chain(self.functions.iter().flat_map(|function| function.results()))
            .chain(&self.output)
            .any(|ty| ty.contains(wanted))
    }

    pub(crate) fn add_type(&mut self, named: Named) -> Result<Rc<Named>, String> {
        if named.rust.is_none() && RESERVED_TYPES.contains(&named.name.as_str()) {
            return Err(format!("the generated module has a `{}` of its own; give the type another name", named.name));
        }
        check_distinct(self.types.iter().map(|known| known.name.as_str()).chain([named.name.as_str()]))?;
        match &named.body {
            Body::Record(fields) => check_slots(fields, false)?,
            Body::Cases(_) if named.rust.is_some() => {}
            Body::Cases(cases) => {
                check_distinct(cases.iter().map(Case::name))?;
                for case in cases {
                    case.declared.iter().try_for_each(|slot| slot.check(false))?;
                    check_distinct(case.ty.fields().into_iter().flatten().map(|slot| slot.name.as_str()))?;
                }
                let tags: BTreeSet<_> = cases.iter().filter_map(Case::tag).collect();
                if !are_distinct(cases) || tags.len() < cases.iter().filter_map(Case::tag).count() {
                    return Err(format!("a script could not tell the variants of `{}` apart", named.name));
                }
            }
            Body::Enum(variants) if variants.is_empty() => return Err(format!("`{}` has no variants", named.name)),
            Body::Enum(variants) => {
                check_distinct(variants.iter().map(|variant| variant.name.as_str()))?;
                let mut texts: rustc_hash::FxHashSet<&str> = rustc_hash::FxHashSet::default();
                if let Some(repeated) = variants.iter().find(|variant| !texts.insert(&variant.text)) {
                    return Err(format!("two variants of `{}` are both {:?}", named.name, repeated.text));
                }
            }
        }
        self.types.push(Rc::new(named));
        Ok(Rc::clone(&self.types[self.types.len() - 1]))
    }

    /// A name like `wanted` for a type that is declared without one.
    pub(crate) fn unused_type_name(&self, wanted: &str) -> Str {
        let taken: Vec<&str> = self.types.iter().map(|named| named.name.as_str()).chain(RESERVED_TYPES).collect();
        crate::names::Names::without(&taken).fresh(wanted, "record", crate::names::Case::Camel).to_string().into()
    }

    pub(crate) fn add_function(&mut self, function: Function) -> Result<(), String> {
        let is_name = |part: &str| {
            part.starts_with(|first: char| !first.is_ascii_digit())
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        let is_keyword = matches!(
            function.name.as_str(),
            "true"
                | "false"
                | "each"
                | "map"
                | "filter"
                | "fold"
                | "break"
                | "return"
                | "list"
                | "dict"
                | "tuple"
                | "ordered"
        );
        if is_keyword || !function.name.split("::").all(is_name) {
            return Err(format!("a script could not call a function named `{}`", function.name.escape_debug()));
        }
        let is_namespace_of = |outer: &str, inner: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.starts_with("::")) && outer.contains("::")
        };
        if let Some(other) = self
            .functions
            .iter()
            .find(|other| is_namespace_of(&other.name, &function.name) || is_namespace_of(&function.name, &other.name))
        {
            return Err(format!(
                "`{}` and `{}` use one name for a function and for a namespace",
                other.name, function.name
            ));
        }
        check_distinct(self.functions.iter().map(|known| known.name.as_str()).chain([function.name.as_str()]))?;
        check_slots(&function.parameters, true)?;
        function.check_role(self.allows(Ability::Triggers), self.is_durable())?;
        let result = &function.innermost().result;
        result.check(true).map_err(|reason| format!("the result of `{}`: {reason}", function.name))?;
        if let Some(scheme) = &function.resolves {
            if !matches!(function.parameters.as_slice(), [only] if *only.ty.owned() == HostType::String) {
                return Err("a resolver takes one string: what follows the scheme's `:`".to_owned());
            }
            if self.resolver(scheme).is_some() {
                return Err(format!("the scheme `{scheme}` has two resolvers"));
            }
        }
        self.functions.push(Rc::new(function));
        Ok(())
    }

    pub(crate) fn add_input(&mut self, input: Slot) -> Result<(), String> {
        input.check(false)?;
        check_distinct(self.inputs.iter().chain([&input]).map(|slot| slot.name.as_str()))?;
        if input.is_pipe && (input.ty.is_optional() || self.inputs.iter().any(|other| other.is_pipe)) {
            return Err("only one input can be the initial `$`, and it cannot be an `Option`".to_owned());
        }
        if input.is_projected && (input.is_pipe || input.ty.is_optional() || input.default.is_some()) {
            return Err(format!(
                "`{}` is projected, so it cannot be an `Option`, have a default or be the initial `$`",
                input.name
            ));
        }
        self.inputs.push(input);
        Ok(())
    }

    pub(crate) fn set_output(&mut self, output: HostType) -> Result<(), String> {
        output.check(false)?;
        self.output = Some(output);
        Ok(())
    }
}
