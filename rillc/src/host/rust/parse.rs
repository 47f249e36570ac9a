//! From the tokens of `include_rill!` to a [`Declaration`].

use std::path::PathBuf;

use proc_macro2::Ident;
use quote::ToTokens;
use rill_runtime::{Dict, List, Tuple, Value};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Lit, LitStr, Result, Token, Type, Visibility, braced, bracketed, parenthesized, token};

use super::{Declaration, FunctionItem, ScriptDeclaration, Signature, SlotItem, TypeItem, VariantItem};
use crate::host::{Ability, Modules};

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
        let mut declaration = Declaration::default();
        while !input.is_empty() {
            let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
            let word = input.call(Ident::parse_any)?;
            match word.to_string().as_str() {
                "mod" => declaration.scripts.push(script(input, attributes, visibility)?),
                "input" | "output" => declaration.shared.part(&word, input)?,
                "host" => in_braces(input, |input| declaration.host_items(input, ""))?,
                "manifest" => declaration.manifest = Some(assigned(input)?),
                "edition" => {
                    let name: LitStr = assigned(input)?;
                    declaration.edition =
                        Some(name.value().parse().map_err(|reason: String| Error::new(name.span(), reason))?);
                }
                "runtime" => declaration.runtime = Some(assigned::<syn::Path>(input)?.into_token_stream()),
                "modules" => in_braces(input, |input| modules(input, &mut declaration.modules))?,
                "abilities" => declaration.abilities.extend(in_braces(input, |input| all(input, ability))?),
                "options" => in_braces(input, |input| all(input, Ident::parse))?
                    .iter()
                    .try_for_each(|option| declaration.option(option))?,
                _ => {
                    return Err(Error::new(
                        word.span(),
                        "expected `mod`, `input`, `output`, `host`, `manifest`, `edition`, `modules`, `abilities`, `options` \
                         or `runtime`",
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
    let (path, mut own) = (input.parse()?, Signature::default());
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
            "config" => modules.config = Some(text()?.into()),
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
            _ => {
                return Err(Error::new(
                    word.span(),
                    "expected `root`, `config`, `confine`, `file`, `source` or `dynamic`",
                ));
            }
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
}

impl Parse for SlotItem {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let attributes = input.call(Attribute::parse_outer)?;
        input.parse::<Visibility>()?;
        if input.peek(Token![&]) || (input.peek(Token![self]) && !input.peek2(Token![:])) {
            return Err(input.error("leave `&self` out here; the generated trait adds it"));
        }
        let name = input.call(Ident::parse_any)?;
        input.parse::<Token![:]>()?;
        let ty: Type = input.parse()?;
        let default = input.parse::<Option<Token![=]>>()?.map(|_| literal(input)).transpose()?;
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
    let sign = if input.parse::<Option<Token![-]>>()?.is_some() { -1.0 } else { 1.0 };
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
    let key = if input.peek(LitStr) {
        input.parse::<LitStr>()?.value()
    } else {
        input.call(Ident::parse_any)?.unraw().to_string()
    };
    input.parse::<Token![:]>()?;
    Ok((key, literal(input)?))
}

fn variant(input: ParseStream<'_>) -> Result<VariantItem> {
    let (attributes, name): (Vec<Attribute>, Ident) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let (mut fields, is_tuple) = (Vec::new(), input.peek(token::Paren));
    if is_tuple {
        let content;
        parenthesized!(content in input);
        let unnamed = |ty: Type| SlotItem { attributes: Vec::new(), name: name.clone(), ty, default: None };
        fields.extend(all(&content, Type::parse)?.into_iter().map(unnamed));
    } else if input.peek(token::Brace) {
        fields = in_braces(input, |input| all(input, SlotItem::parse))?;
    }
    let text: Option<LitStr> = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
    Ok(VariantItem { attributes, name, text, fields, is_tuple })
}

impl Declaration {
    fn option(&mut self, option: &Ident) -> Result<()> {
        match option.to_string().as_str() {
            "strict" => self.strict = true,
            "deny_warnings" => self.denies_warnings = true,
            "require_descriptions" => self.requires_descriptions = true,
            _ => {
                return Err(Error::new(
                    option.span(),
                    "the options are `strict`, `deny_warnings` and `require_descriptions`",
                ));
            }
        }
        Ok(())
    }

    fn host_items(&mut self, input: ParseStream<'_>, namespace: &str) -> Result<()> {
        while !input.is_empty() {
            let attributes = input.call(Attribute::parse_outer)?;
            input.parse::<Visibility>()?;
            if self.uses.parse_item(input)? {
                continue;
            }
            let is_async = input.parse::<Option<Token![async]>>()?.is_some();
            let word = input.call(Ident::parse_any)?;
            let path = Punctuated::<Ident, Token![::]>::parse_separated_nonempty_with(input, Ident::parse_any)?;
            let name = path[path.len() - 1].clone();
            let full = namespace.to_owned()
                + &path.iter().map(|part| part.unraw().to_string()).collect::<Vec<String>>().join("::");
            match word.to_string().as_str() {
                "fn" => {
                    let parameters;
                    parenthesized!(parameters in input);
                    let parameters = all(&parameters, SlotItem::parse)?;
                    let result = input.parse::<Option<Token![->]>>()?.map(|_| input.parse()).transpose()?;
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
                _ => {
                    return Err(Error::new(
                        word.span(),
                        "expected `fn`, `async fn`, `struct`, `enum`, `use`, `type` or `mod`",
                    ));
                }
            }
        }
        Ok(())
    }
}
