//! The functions that are declared with the host, and what their results say.

use proc_macro2::Ident;
use syn::{Attribute, Error, LitStr, Meta, Result, Type};

use super::lower::{at, known_attributes};
use super::{FunctionItem, SlotItem};
use crate::host::import::{Failing, Importer, Returned, description};
use crate::host::rust_types::{error_of, host_type, peeled, spelled, stream_item, type_arguments, well_known};
use crate::host::{Function, HostType, Interface};

/// Reads the result of one function.
struct Results<'r, 'a> {
    interface: &'r mut Interface,
    importer: Option<&'r mut Importer<'a>>,
    /// `Some` for `#[outcome]`, with whether it asks for kinds.
    outcome: Option<bool>,
}

/// What may be a `Result`, taken apart.
struct Fallible {
    value: Returned,
    error: Option<String>,
    kinds: Option<HostType>,
}

impl FunctionItem {
    pub(super) fn function(&self, interface: &mut Interface, importer: Option<&mut Importer<'_>>) -> Result<Function> {
        let is_context = |first: &SlotItem| {
            !interface.known.contains_key(&spelled(&first.ty))
                && well_known(&first.ty).is_some_and(|(name, _)| name == "Context")
        };
        let takes_context = self.parameters.first().is_some_and(is_context);
        let [resolver, outcome, source, question, pure] =
            known_attributes(&self.attributes, ["resolver", "outcome", "source", "question", "pure"])?;
        let resolves: Option<LitStr> = resolver.map(Attribute::parse_args).transpose()?;
        let parameters =
            self.parameters[usize::from(takes_context)..].iter().map(|parameter| parameter.part(interface));
        let function = Function {
            name: self.name.0.as_str().into(),
            description: description(&self.attributes),
            parameters: parameters.collect::<Result<_>>()?,
            is_async: self.is_async,
            takes_context,
            gives_outcome: outcome.is_some(),
            is_source: source.is_some(),
            is_question: question.is_some(),
            is_pure: pure.is_some(),
            resolves: resolves.map(|scheme| scheme.value().into()),
            ..Function::default()
        };
        let Some(result) = &self.result else { return Ok(function) };
        Results { interface, importer, outcome: outcome.map(asks_for_kinds).transpose()? }.complete(function, result)
    }
}

fn asks_for_kinds(outcome: &Attribute) -> Result<bool> {
    match &outcome.meta {
        Meta::List(list) if !list.parse_args::<Ident>().is_ok_and(|word| word == "kinds") => {
            Err(Error::new_spanned(outcome, "expected `#[outcome]` or `#[outcome(kinds)]`"))
        }
        meta => Ok(matches!(meta, Meta::List(_))),
    }
}

impl Results<'_, '_> {
    fn complete(&mut self, function: Function, result: &Type) -> Result<Function> {
        let Fallible { value, error, kinds } = self.fallible(result)?;
        let stream = if let Returned::Written(ty) = &value { stream_item(ty) } else { None };
        let Some((item, is_boxed)) = stream else {
            return Ok(Function { result: self.value(value)?, error, kinds, ..function });
        };
        let item = self.fallible(item)?;
        let items = Function { result: self.value(item.value)?, error: item.error, kinds: item.kinds, ..function };
        Ok(Function { kinds, ..items.streaming(self.interface.functions.len(), error, is_boxed) })
    }

    fn value(&mut self, value: Returned) -> Result<HostType> {
        let ty = match value {
            Returned::Read(ty) => return Ok(ty),
            Returned::Written(ty) => ty,
        };
        if let Some(importer) = &mut self.importer {
            importer.note(&ty, self.interface).map_err(at(&ty))?;
        }
        host_type(&ty, self.interface)
    }

    fn fallible(&mut self, result: &Type) -> Result<Fallible> {
        let alias = self.importer.as_mut().map(|importer| importer.alias(result, self.interface));
        if let Some((value, error)) = alias.transpose().map_err(at(result))?.flatten() {
            return self.imported(value, &error, result);
        }
        let last = if let Type::Path(path) = peeled(result) { path.path.segments.last() } else { None };
        let written = |ty: &Type| Returned::Written(Box::new(ty.clone()));
        let plain_kinds = (self.outcome == Some(true)).then_some(HostType::Unit);
        match last.filter(|last| last.ident == "Result").map(|last| type_arguments(&last.arguments)).as_deref() {
            None => Ok(Fallible { value: written(result), error: None, kinds: None }),
            Some([value, error]) => {
                let imported = self.importer.as_mut().map(|importer| importer.error(error));
                if let Some(imported) = imported.transpose().map_err(at(error))?.flatten() {
                    return self.imported(written(value), &imported, error);
                }
                let declared =
                    host_type(error, self.interface).ok().filter(|ty| ty.tells_kinds() && self.outcome.is_some());
                Ok(Fallible { value: written(value), error: Some(spelled(error)), kinds: declared.or(plain_kinds) })
            }
            Some(arguments) => {
                // The value may be one that cannot be named there.
                let (whole, value) = (spelled(peeled(result)), arguments.first());
                let alias = whole.split_once('<').map_or(whole.clone(), |(alias, _)| format!("{alias}<()>"));
                let value = value.map_or(Returned::Read(HostType::Unit), |value| written(value));
                Ok(Fallible { value, error: Some(error_of(&alias)), kinds: plain_kinds })
            }
        }
    }

    fn imported(&mut self, value: Returned, error: &Failing, written: &Type) -> Result<Fallible> {
        let importer = self.importer.as_mut().filter(|_| self.outcome.is_some());
        let kinds = importer.map(|importer| importer.kinds(error, self.interface)).transpose().map_err(at(written))?;
        let kinds = kinds.flatten().or((self.outcome == Some(true)).then_some(HostType::Unit));
        Ok(Fallible { value, error: Some(error.rust.clone()), kinds })
    }
}
