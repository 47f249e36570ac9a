//! From a [`Declaration`] to the interfaces of its scripts.

use std::path::{Path, PathBuf};

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Error, Result, Type};

use super::{Declaration, ScriptDeclaration, Signature, SlotItem, TypeItem};
use crate::host::import::{Importer, Site, description};
use crate::host::rust_types::{host_type, spelled};
use crate::host::{Body, Interface, Modules, Named, Slot};
use crate::package::Fault;

impl Signature {
    fn add_to(&self, interface: &mut Interface) -> Result<()> {
        for input in &self.inputs {
            interface.add_input(input.slot(interface)?).map_err(|reason| Error::new(input.name.span(), reason))?;
        }
        let Some(output) = &self.output else { return Ok(()) };
        interface.set_output(host_type(output, interface)?).map_err(|reason| Error::new_spanned(output, reason))
    }
}

/// Each of the attributes called `known`, if it is there. Any other but a doc comment is an error.
pub(super) fn known_attributes<'a, const N: usize>(
    attributes: &'a [Attribute],
    known: [&str; N],
) -> Result<[Option<&'a Attribute>; N]> {
    let is_known = |attribute: &Attribute| known.iter().chain(&["doc"]).any(|name| attribute.path().is_ident(name));
    if let Some(other) = attributes.iter().find(|attribute| !is_known(attribute)) {
        let names = crate::diagnostic::listed(&known.map(|name| format!("`#[{name}]`")), "and");
        return Err(Error::new_spanned(other, format!("only doc comments, {names} can stand here")));
    }
    Ok(known.map(|name| attributes.iter().find(|attribute| attribute.path().is_ident(name))))
}

impl SlotItem {
    fn slot(&self, interface: &Interface) -> Result<Slot> {
        let [pipe, projected] = known_attributes(&self.attributes, ["pipe", "projected"])?;
        Ok(Slot {
            name: self.name.unraw().to_string().into(),
            ty: host_type(&self.ty, interface)?,
            default: self.default.clone(),
            description: description(&self.attributes),
            is_pipe: pipe.is_some(),
            is_projected: projected.is_some(),
            ..Slot::default()
        })
    }

    pub(super) fn part(&self, interface: &Interface) -> Result<Slot> {
        Some(self.slot(interface)?)
            .filter(|slot| !slot.is_pipe && !slot.is_projected)
            .ok_or_else(|| Error::new(self.name.span(), "only an input can be `#[pipe]` or `#[projected]`"))
    }
}

impl TypeItem {
    fn mentions(&self, other: &TypeItem) -> bool {
        fn has(tokens: TokenStream, name: &Ident) -> bool {
            let mut is_qualified = false;
            tokens.into_iter().any(|token| {
                match (std::mem::replace(&mut is_qualified, token.to_string() == ":"), token) {
                    (false, TokenTree::Ident(ident)) => ident == *name,
                    (_, TokenTree::Group(group)) => has(group.stream(), name),
                    _ => false,
                }
            })
        }
        self.slots().any(|field| has(field.ty.to_token_stream(), &other.name))
    }

    fn add_to(&self, interface: &mut Interface) -> Result<()> {
        let body = match &self.variants {
            Some(variants) => self.enumeration(variants, interface)?,
            None => Body::Record(self.fields.iter().map(|field| field.part(interface)).collect::<Result<_>>()?),
        };
        let attributes = self.attributes.iter().filter(|attribute| !attribute.path().is_ident("doc"));
        let named = Named {
            description: description(&self.attributes),
            attributes: attributes.map(|attribute| spelled(&attribute.meta)).collect(),
            ..Named::new(self.name.unraw().to_string().into(), body)
        };
        interface.add_type(named).map(drop).map_err(|reason| Error::new(self.name.span(), reason))
    }
}

/// Makes a fault an error of the declaration's `ty`.
pub(super) fn at(ty: &Type) -> impl FnOnce(Fault) -> Error {
    move |fault| Error::new_spanned(ty, fault.rendered())
}

impl Declaration {
    /// Where imports come from, for a loader whose paths start outside the package's `folder`.
    pub(crate) fn modules_under(&self, folder: &Path) -> Modules {
        let mut modules = Modules { dynamic: Vec::new(), ..self.modules.clone() };
        modules
            .root
            .iter_mut()
            .chain(&mut modules.config)
            .chain(modules.files.values_mut())
            .for_each(|path| *path = folder.join(&*path));
        modules
    }

    /// The types of all inputs, outputs, fields and parameters.
    fn written_types(&self) -> impl Iterator<Item = &Type> {
        let signatures = || [&self.shared].into_iter().chain(self.scripts.iter().map(|script| &script.own));
        let slots = self.functions.iter().flat_map(|function| &function.parameters);
        let slots =
            slots.chain(self.types.iter().flat_map(TypeItem::slots)).chain(signatures().flat_map(|own| &own.inputs));
        slots.map(|slot| &slot.ty).chain(signatures().flat_map(|own| &own.output))
    }

    /// What all the scripts share: `base`, from a manifest or empty, with what is declared here.
    /// The `files` of Rust that this reads at its `site` are noted even if it fails.
    ///
    /// # Errors
    ///
    /// If a declaration is not valid.
    pub fn interface(&self, mut base: Interface, site: &Site<'_>, files: &mut Vec<PathBuf>) -> Result<Interface> {
        base.abilities.extend(&self.abilities);
        base.edition = self.edition.or(base.edition);
        if base.stores_closures() {
            let paths: Vec<PathBuf> = self.scripts.iter().map(|script| script.path.value().into()).collect();
            let alike = |reason: String| Error::new(self.scripts[0].path.span(), format!("in stored data, {reason}"));
            crate::paths::check_stems(&paths, |stem| stem).map_err(alike)?;
        }
        let importer = (!self.uses.is_empty()).then(|| Importer::new(&self.uses, site, &mut base, files));
        let mut importer = importer.transpose().map_err(|(fault, span)| Error::new(span, fault.rendered()))?;
        if let Some(importer) = &mut importer {
            for ty in self.written_types() {
                importer.note(ty, &mut base).map_err(at(ty))?;
            }
        }
        let mut pending: Vec<&TypeItem> = self.types.iter().collect();
        while let Some(first) = pending.first() {
            let is_ready = |item: &&TypeItem| !pending.iter().any(|other| item.mentions(other));
            let recursive = || {
                Error::new(
                    first.name.span(),
                    "a declared type cannot contain itself; define it outside the macro, and `use` it here",
                )
            };
            pending.remove(pending.iter().position(is_ready).ok_or_else(recursive)?).add_to(&mut base)?;
        }
        for item in &self.functions {
            let function = item.function(&mut base, importer.as_mut())?;
            let described = if self.requires_descriptions { function.check_descriptions() } else { Ok(()) };
            described.and_then(|()| base.add_function(function)).map_err(|reason| Error::new(item.name.1, reason))?;
        }
        self.shared.add_to(&mut base)?;
        base.modules.extend(self.modules.clone());
        Ok(base)
    }
}

impl ScriptDeclaration {
    /// The `shared` interface with this script's own inputs and output.
    ///
    /// # Errors
    ///
    /// If one of those is not valid.
    pub fn interface(&self, shared: &Interface) -> Result<Interface> {
        let mut interface = shared.clone();
        self.own.add_to(&mut interface)?;
        Ok(interface)
    }
}
