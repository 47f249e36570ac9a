//! The input of `include_rill!`. This is for the macro's crate alone.

use std::path::PathBuf;

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use rill_runtime::{Dict, List, Str, Tuple, Value};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{
    Attribute, Error, Lit, LitStr, Meta, Result, Token, Type, Visibility, braced, bracketed, parenthesized, token,
};

use super::rust_types::{host_type, peeled, spelled, type_arguments, well_known};
use super::{Ability, Body, Function, HostType, Interface, Modules, Named, Slot, Variant};

/// All that one `include_rill!` says.
#[derive(Default)]
pub struct Declaration {
    /// The scripts.
    pub scripts: Vec<ScriptDeclaration>,
    /// The manifest that the rest adds to.
    pub manifest: Option<LitStr>,
    /// Whether warnings are errors.
    pub strict: bool,
    /// Whether every function and parameter needs a description.
    pub requires_descriptions: bool,
    /// The runtime's path, if it is given.
    pub runtime: Option<TokenStream>,
    shared: Signature,
    types: Vec<TypeItem>,
    functions: Vec<FunctionItem>,
    modules: Modules,
    abilities: Vec<Ability>,
}

/// `mod name = "path";`
pub struct ScriptDeclaration {
    /// Its doc comments and other attributes.
    pub attributes: Vec<Attribute>,
    /// The module's visibility.
    pub visibility: Visibility,
    /// The module's name.
    pub name: Ident,
    /// The script.
    pub path: LitStr,
    own: Signature,
}

#[derive(Default)]
struct Signature {
    inputs: Vec<SlotItem>,
    output: Option<Type>,
}

struct SlotItem {
    attributes: Vec<Attribute>,
    name: Ident,
    ty: Type,
    default: Option<Value>,
}

struct TypeItem {
    attributes: Vec<Attribute>,
    name: Ident,
    fields: Vec<SlotItem>,
    variants: Option<Vec<Variant>>,
}

struct FunctionItem {
    attributes: Vec<Attribute>,
    is_async: bool,
    name: (String, Span),
    parameters: Vec<SlotItem>,
    result: Option<Type>,
}

fn all<T>(input: ParseStream<'_>, item: fn(ParseStream<'_>) -> Result<T>) -> Result<Vec<T>> {
    Ok(Punctuated::<T, Token![,]>::parse_terminated_with(input, item)?.into_iter().collect())
}

fn in_braces<T>(input: ParseStream<'_>, parse: impl FnOnce(ParseStream<'_>) -> Result<T>) -> Result<T> {
    let content;
    braced!(content in input);
    parse(&content)
}

/// `= value;`
fn assigned<T: Parse>(input: ParseStream<'_>) -> Result<T> {
    input.parse::<Token![=]>()?;
    let value: T = input.parse()?;
    input.parse::<Token![;]>()?;
    Ok(value)
}

impl Parse for Declaration {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut declaration: Declaration = Declaration::default();
        while !input.is_empty() {
            let (attributes, visibility): (Vec<Attribute>, Visibility) =
                (input.call(Attribute::parse_outer)?, input.parse()?);
            let word: Ident = input.call(Ident::parse_any)?;
            match word.to_string().as_str() {
                "mod" => declaration.scripts.push(script(input, attributes, visibility)?),
                "input" | "output" => declaration.shared.part(&word, input)?,
                "host" => in_braces(input, |input| declaration.host_items(input, ""))?,
                "manifest" => declaration.manifest = Some(assigned(input)?),
                "runtime" => declaration.runtime = Some(assigned::<syn::Path>(input)?.into_token_stream()),
                "modules" => in_braces(input, |input| modules(input, &mut declaration.modules))?,
                "abilities" => declaration.abilities.extend(in_braces(input, |input| all(input, ability))?),
                "options" => in_braces(input, |input| all(input, Ident::parse))?
                    .iter()
                    .try_for_each(|option| declaration.option(option))?,
                _ => {
                    return Err(Error::new(
                        word.span(),
                        "expected `mod`, `input`, `output`, `host`, `manifest`, `modules`, `abilities`, `options` or `runtime`",
                    ));
                }
            }
        }
        if declaration.scripts.is_empty() {
            return Err(input.error("name a script, as in `mod greet = \"scripts/greet.rill\";`"));
        }
        Ok(declaration)
    }
}

fn script(input: ParseStream<'_>, attributes: Vec<Attribute>, visibility: Visibility) -> Result<ScriptDeclaration> {
    let name: Ident = input.parse()?;
    input.parse::<Token![=]>()?;
    let (path, mut own): (LitStr, Signature) = (input.parse()?, Signature::default());
    if input.peek(token::Brace) {
        in_braces(input, |input| {
            std::iter::from_fn(|| (!input.is_empty()).then(|| own.part(&input.parse()?, input))).collect::<Result<()>>()
        })?;
    } else {
        input.parse::<Token![;]>()?;
    }
    Ok(ScriptDeclaration { attributes, visibility, name, path, own })
}

fn ability(input: ParseStream<'_>) -> Result<Ability> {
    let name: Ident = input.parse()?;
    Ability::named(&name.to_string()).map_err(|reason| Error::new(name.span(), reason))
}

fn modules(input: ParseStream<'_>, modules: &mut Modules) -> Result<()> {
    while !input.is_empty() {
        let word: Ident = input.parse()?;
        let text = || assigned::<LitStr>(input).map(|text| text.value());
        match word.to_string().as_str() {
            "root" => modules.root = Some(text()?.into()),
            "confine" => modules.confine = assigned::<syn::LitBool>(input)?.value,
            "file" => _ = modules.files.insert(input.parse::<LitStr>()?.value(), PathBuf::from(text()?)),
            "source" => _ = modules.sources.insert(input.parse::<LitStr>()?.value(), text()?),
            "dynamic" => {
                input.parse::<Token![=]>()?;
                let ids;
                bracketed!(ids in input);
                modules.dynamic.extend(all(&ids, <LitStr as Parse>::parse)?.iter().map(LitStr::value));
                input.parse::<Token![;]>()?;
            }
            _ => return Err(Error::new(word.span(), "expected `root`, `confine`, `file`, `source` or `dynamic`")),
        }
    }
    Ok(())
}

impl Signature {
    fn part(&mut self, word: &Ident, input: ParseStream<'_>) -> Result<()> {
        match word.to_string().as_str() {
            "input" => self.inputs.extend(in_braces(input, |input| all(input, SlotItem::parse))?),
            "output" => self.output = Some(assigned(input)?),
            _ => return Err(Error::new(word.span(), "expected `input` or `output`")),
        }
        Ok(())
    }

    fn add_to(&self, interface: &mut Interface) -> Result<()> {
        for input in &self.inputs {
            interface.add_input(input.slot(interface)?).map_err(|reason| Error::new(input.name.span(), reason))?;
        }
        let Some(output) = &self.output else { return Ok(()) };
        interface.set_output(host_type(output, interface)?).map_err(|reason| Error::new_spanned(output, reason))
    }
}

impl Parse for SlotItem {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
        input.parse::<Visibility>()?;
        if input.peek(Token![&]) || (input.peek(Token![self]) && !input.peek2(Token![:])) {
            return Err(input.error("leave `&self` out here; the generated trait adds it"));
        }
        let name: Ident = input.call(Ident::parse_any)?;
        input.parse::<Token![:]>()?;
        let ty: Type = input.parse()?;
        let default: Option<Value> = input.parse::<Option<Token![=]>>()?.map(|_| literal(input)).transpose()?;
        Ok(SlotItem { attributes, name, ty, default })
    }
}

/// A default, as a script would write it.
fn literal(input: ParseStream<'_>) -> Result<Value> {
    let content;
    if input.peek(token::Paren) {
        parenthesized!(content in input);
        return Ok(Tuple::from(List::from(all(&content, literal)?)).into());
    }
    if input.peek(token::Bracket) {
        bracketed!(content in input);
        if content.parse::<Option<Token![:]>>()?.is_some() || content.peek2(Token![:]) {
            return Ok(all(&content, entry)?.into_iter().collect::<Dict>().into());
        }
        return Ok(all(&content, literal)?.into());
    }
    let sign: f64 = if input.parse::<Option<Token![-]>>()?.is_some() { -1.0 } else { 1.0 };
    match input.parse::<Lit>() {
        Ok(Lit::Int(number)) => Ok((sign * number.base10_parse::<f64>()?).into()),
        Ok(Lit::Float(number)) => Ok((sign * number.base10_parse::<f64>()?).into()),
        Ok(Lit::Str(text)) if sign > 0.0 => Ok(text.value().into()),
        Ok(Lit::Bool(flag)) if sign > 0.0 => Ok(flag.value.into()),
        _ => Err(input
            .error("a default is a literal as a script writes it, such as `3`, `\"low\"`, `[1, 2]` or `[key: true]`")),
    }
}

fn entry(input: ParseStream<'_>) -> Result<(String, Value)> {
    let key: String = if input.peek(LitStr) {
        input.parse::<LitStr>()?.value()
    } else {
        input.call(Ident::parse_any)?.unraw().to_string()
    };
    input.parse::<Token![:]>()?;
    Ok((key, literal(input)?))
}

fn variant(input: ParseStream<'_>) -> Result<Variant> {
    input.call(Attribute::parse_outer)?;
    let name: String = input.parse::<Ident>()?.unraw().to_string();
    if input.peek(token::Paren) || input.peek(token::Brace) {
        return Err(
            input.error("a declared enum is a set of strings, so its variants hold nothing; use a serde type for more")
        );
    }
    let text: Option<LitStr> = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
    Ok(Variant { text: text.map_or_else(|| name.to_snake_case(), |text| text.value()).into(), name: name.into() })
}

fn description(attributes: &[Attribute]) -> Option<Str> {
    let line = |attribute: &Attribute| match &attribute.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => {
            syn::parse2::<LitStr>(pair.value.to_token_stream()).ok().map(|text| text.value())
        }
        _ => None,
    };
    let lines: Vec<String> =
        attributes.iter().filter_map(line).map(|line| line.strip_prefix(' ').unwrap_or(&line).to_owned()).collect();
    Some(lines.join("\n").trim().into()).filter(|text: &Str| !text.is_empty())
}

/// Each of the attributes called `known`, if it is there. Any other but a doc comment is an error.
fn known_attributes<'a, const N: usize>(
    attributes: &'a [Attribute],
    known: [&str; N],
) -> Result<[Option<&'a Attribute>; N]> {
    let is_known = |attribute: &Attribute| known.iter().chain(&["doc"]).any(|name| attribute.path().is_ident(name));
    if let Some(other) = attributes.iter().find(|attribute| !is_known(attribute)) {
        let names: String = crate::diagnostic::listed(&known.map(|name| format!("`#[{name}]`")), "and");
        return Err(Error::new_spanned(other, format!("only doc comments, {names} can stand here")));
    }
    Ok(known.map(|name| attributes.iter().find(|attribute| attribute.path().is_ident(name))))
}

impl SlotItem {
    fn slot(&self, interface: &Interface) -> Result<Slot> {
        let [pipe, projected]: [Option<&Attribute>; 2] = known_attributes(&self.attributes, ["pipe", "projected"])?;
        Ok(Slot {
            name: self.name.unraw().to_string().into(),
            ty: host_type(&self.ty, interface)?,
            default: self.default.clone(),
            description: description(&self.attributes),
            is_pipe: pipe.is_some(),
            is_projected: projected.is_some(),
        })
    }

    fn part(&self, interface: &Interface) -> Result<Slot> {
        Some(self.slot(interface)?)
            .filter(|slot| !slot.is_pipe && !slot.is_projected)
            .ok_or_else(|| Error::new(self.name.span(), "only an input can be `#[pipe]` or `#[projected]`"))
    }
}

impl TypeItem {
    fn mentions(&self, other: &TypeItem) -> bool {
        fn has(tokens: TokenStream, name: &Ident) -> bool {
            let mut is_qualified: bool = false;
            tokens.into_iter().any(|token| {
                match (std::mem::replace(&mut is_qualified, token.to_string() == ":"), token) {
                    (false, TokenTree::Ident(ident)) => ident == *name,
                    (_, TokenTree::Group(group)) => has(group.stream(), name),
                    _ => false,
                }
            })
        }
        self.fields.iter().any(|field| has(field.ty.to_token_stream(), &other.name))
    }

    fn add_to(&self, interface: &mut Interface) -> Result<()> {
        let fields =
            || self.fields.iter().map(|field| field.part(interface)).collect::<Result<Vec<Slot>>>().map(Body::Record);
        let named: Named = Named {
            name: self.name.unraw().to_string().into(),
            description: description(&self.attributes),
            attributes: self
                .attributes
                .iter()
                .filter(|attribute| !attribute.path().is_ident("doc"))
                .map(|attribute| spelled(&attribute.meta))
                .collect(),
            body: self.variants.clone().map_or_else(fields, |variants| Ok(Body::Enum(variants)))?,
        };
        interface.add_type(named).map(drop).map_err(|reason| Error::new(self.name.span(), reason))
    }
}

impl FunctionItem {
    fn function(&self, interface: &Interface) -> Result<Function> {
        let is_context = |first: &SlotItem| well_known(&first.ty).is_some_and(|(name, _)| name == "Context");
        let takes_context: bool = self.parameters.first().is_some_and(is_context);
        let (result, error): (Option<&Type>, Option<String>) = self
            .result
            .as_ref()
            .map_or(Ok((None, None)), |result| outcome(result).map(|(ty, error)| (Some(ty), error)))?;
        let [resolver, gives_outcome, source]: [Option<&Attribute>; 3] =
            known_attributes(&self.attributes, ["resolver", "outcome", "source"])?;
        let resolves: Option<LitStr> = resolver.map(Attribute::parse_args).transpose()?;
        Ok(Function {
            name: self.name.0.as_str().into(),
            description: description(&self.attributes),
            parameters: self.parameters[usize::from(takes_context)..]
                .iter()
                .map(|parameter| parameter.part(interface))
                .collect::<Result<_>>()?,
            result: result.map_or(Ok(HostType::Unit), |result| host_type(result, interface))?,
            is_async: self.is_async,
            error,
            takes_context,
            gives_outcome: gives_outcome.is_some(),
            is_source: source.is_some(),
            resolves: resolves.map(|scheme| scheme.value().into()),
        })
    }
}

/// The value's type and the error's, of what may be a `Result`.
fn outcome(result: &Type) -> Result<(&Type, Option<String>)> {
    let last = if let Type::Path(path) = peeled(result) { path.path.segments.last() } else { None };
    match last.filter(|last| last.ident == "Result").map(|last| type_arguments(&last.arguments)).as_deref() {
        None => Ok((result, None)),
        Some([value, error]) => Ok((value, Some(spelled(error)))),
        Some(_) => Err(Error::new_spanned(result, "write both types, as in `Result<String, std::io::Error>`")),
    }
}

impl Declaration {
    fn option(&mut self, option: &Ident) -> Result<()> {
        match option.to_string().as_str() {
            "strict" => self.strict = true,
            "require_descriptions" => self.requires_descriptions = true,
            _ => return Err(Error::new(option.span(), "the options are `strict` and `require_descriptions`")),
        }
        Ok(())
    }

    fn host_items(&mut self, input: ParseStream<'_>, namespace: &str) -> Result<()> {
        while !input.is_empty() {
            let attributes: Vec<Attribute> = input.call(Attribute::parse_outer)?;
            input.parse::<Visibility>()?;
            let is_async: bool = input.parse::<Option<Token![async]>>()?.is_some();
            let word: Ident = input.call(Ident::parse_any)?;
            let path = Punctuated::<Ident, Token![::]>::parse_separated_nonempty_with(input, Ident::parse_any)?;
            let name: Ident = path[path.len() - 1].clone();
            let full: String = namespace.to_owned()
                + &path.iter().map(|part| part.unraw().to_string()).collect::<Vec<String>>().join("::");
            match word.to_string().as_str() {
                "fn" => {
                    let parameters;
                    parenthesized!(parameters in input);
                    let parameters: Vec<SlotItem> = all(&parameters, SlotItem::parse)?;
                    let result: Option<Type> =
                        input.parse::<Option<Token![->]>>()?.map(|_| input.parse()).transpose()?;
                    input.parse::<Token![;]>()?;
                    self.functions.push(FunctionItem {
                        attributes,
                        is_async,
                        name: (full, name.span()),
                        parameters,
                        result,
                    });
                }
                "mod" => in_braces(input, |input| self.host_items(input, &format!("{full}::")))?,
                "struct" => self.types.push(TypeItem {
                    attributes,
                    name,
                    fields: in_braces(input, |input| all(input, SlotItem::parse))?,
                    variants: None,
                }),
                "enum" => self.types.push(TypeItem {
                    attributes,
                    name,
                    fields: Vec::new(),
                    variants: Some(in_braces(input, |input| all(input, variant))?),
                }),
                _ => return Err(Error::new(word.span(), "expected `fn`, `async fn`, `struct`, `enum` or `mod`")),
            }
        }
        Ok(())
    }

    /// What all the scripts share: `base`, from a manifest or empty, with what is declared here.
    ///
    /// # Errors
    ///
    /// If a declaration is not valid.
    pub fn interface(&self, mut base: Interface) -> Result<Interface> {
        base.abilities.extend(&self.abilities);
        if base.stores_closures() {
            let paths: Vec<PathBuf> = self.scripts.iter().map(|script| script.path.value().into()).collect();
            let alike = |reason: String| Error::new(self.scripts[0].path.span(), format!("in stored data, {reason}"));
            crate::output::check_names(&paths, false).map_err(alike)?;
        }
        let mut pending: Vec<&TypeItem> = self.types.iter().collect();
        while let Some(first) = pending.first() {
            let is_ready = |item: &&TypeItem| !pending.iter().any(|other| item.mentions(other));
            let recursive = || {
                Error::new(
                    first.name.span(),
                    "a declared record cannot contain itself; use a serde type for a recursive one",
                )
            };
            pending.remove(pending.iter().position(is_ready).ok_or_else(recursive)?).add_to(&mut base)?;
        }
        for item in &self.functions {
            let function: Function = item.function(&base)?;
            let described: std::result::Result<(), String> =
                if self.requires_descriptions { function.check_descriptions() } else { Ok(()) };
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
        let mut interface: Interface = shared.clone();
        self.own.add_to(&mut interface)?;
        Ok(interface)
    }
}
