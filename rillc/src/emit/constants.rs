//! The code that rebuilds the compiler's values and types at run time.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Type, Value};

pub(super) fn number_tokens(number: f64) -> TokenStream {
    let sign = number.is_sign_negative().then(|| quote!(-));
    if number.is_finite() {
        let magnitude = Literal::f64_unsuffixed(number.abs());
        quote!(#sign #magnitude)
    } else if number.is_nan() {
        quote!(f64::NAN)
    } else {
        quote!(#sign f64::INFINITY)
    }
}

pub(super) fn value_tokens(value: &Value) -> TokenStream {
    fn entries<'a>(entries: impl Iterator<Item = (&'a rill_runtime::Str, &'a Value)>) -> TokenStream {
        let (keys, values): (Vec<&str>, Vec<TokenStream>) =
            entries.map(|(key, value)| (key.as_str(), value_tokens(value))).unzip();
        quote! { rt::dict::from_fields([#((#keys, Some(#values))),*]) }
    }
    let items = |items: &[Value]| {
        let items = items.iter().map(value_tokens);
        quote! { List::<Value>::from([#(#items),*]) }
    };
    let (variant, inner) = match value {
        Value::Number(number) => (quote!(Number), number_tokens(*number)),
        Value::BigInteger(integer) => {
            let digits = integer.as_str();
            return quote! { rt::number::read(#digits) };
        }
        Value::Atom(atom) => {
            let name = atom.name();
            return quote! { rt::halt::atom(#name) };
        }
        Value::Tuple(tuple) if tuple.names().is_some_and(<[_]>::is_empty) => {
            return quote!(rt::strict::ordered(Value::default()));
        }
        Value::Bool(flag) => (quote!(Bool), quote!(#flag)),
        Value::List(list) => (quote!(List), items(list)),
        Value::Dict(dict) => (quote!(Dict), entries(dict.iter())),
        Value::Tuple(tuple) => {
            let unpacked =
                tuple.names().map_or_else(|| items(tuple.values()), |names| entries(names.iter().zip(tuple.values())));
            (quote!(Tuple), quote!(rt::Tuple::from(#unpacked)))
        }
        _ => {
            let text: String = value.to_string();
            (quote!(String), quote!(Str::from_static(#text)))
        }
    };
    quote! { Value::#variant(#inner) }
}

pub(super) fn field_tokens(field: &Field) -> TokenStream {
    let (name, ty): (&str, TokenStream) = (&field.name, type_tokens(&field.ty));
    let optional = field.optional.then(|| quote!(.optional()));
    let default = field.default.iter().map(value_tokens);
    let aliases = field.aliases.iter().map(|alias| alias.as_str());
    let description = field.description.iter().map(|text| text.as_str());
    quote! { rt::Field::new(#name, #ty) #optional #(.or(#default))* #(.described(#description))* #(.also(#aliases))* }
}

pub(super) fn type_tokens(ty: &Type) -> TokenStream {
    let all = |parts: Vec<TokenStream>| quote! { (Vec::from([#(#parts),*])) };
    let fields = |fields: &[Field]| all(fields.iter().map(field_tokens).collect());
    let one = |part: TokenStream| quote! { (#part) };
    let (variant, parts) = match ty.shape() {
        Shape::Kind(kind) => {
            let kind = format_ident!("{}", format!("{kind:?}"));
            return quote! { Type::of(rt::Kind::#kind) };
        }
        Shape::Any => ("Any", quote!()),
        Shape::Float => ("Float", quote!()),
        Shape::Integer => ("Integer", quote!()),
        Shape::Bounded(least, most) => {
            let [least, most] = [*least, *most].map(number_tokens);
            ("Bounded", quote!((#least, #most)))
        }
        Shape::AnyOrdered => ("AnyOrdered", quote!()),
        Shape::Hole(index) => ("Hole", one(quote!(#index))),
        Shape::Literal(text) => {
            let text: &str = text;
            ("Literal", one(quote!(Str::from_static(#text))))
        }
        Shape::List(item) => ("List", one(type_tokens(item))),
        Shape::Map(value) => ("Map", one(type_tokens(value))),
        Shape::Record(declared) => ("Record", fields(declared)),
        Shape::Tuple(declared) => ("Tuple", fields(declared)),
        Shape::Ordered(declared) => ("Ordered", fields(declared)),
        Shape::Row(items) => ("Row", all(items.iter().map(type_tokens).collect())),
        Shape::Nullable(present) => ("Nullable", one(type_tokens(present))),
        Shape::Recursive(name, definitions) => {
            let (name, names) = (name.as_str(), definitions.iter().map(|(name, _)| name.as_str()));
            let types = definitions.iter().map(|(_, ty)| type_tokens(ty));
            ("Recursive", quote!((Str::from_static(#name), [#((Str::from_static(#names), #types)),*].into())))
        }
        Shape::AnyTuple => ("AnyTuple", quote!()),
        Shape::Iterator => ("Iterator", quote!()),
        Shape::Uniform(is_named, item) => {
            let item = type_tokens(item);
            ("Uniform", quote!((#is_named, #item)))
        }
        Shape::Stream(None) => ("Stream", one(quote!(None))),
        Shape::Stream(Some(both)) => {
            let both = both.iter().map(type_tokens);
            ("Stream", one(quote!(Some([#(#both),*]))))
        }
        Shape::Signature(parameters, result) => {
            let (parameters, result) = (parameters.iter().map(field_tokens), type_tokens(result));
            ("Signature", quote!((Vec::from([#(#parameters),*]), #result)))
        }
        Shape::Union(choices) => ("Union", all(choices.iter().map(type_tokens).collect())),
    };
    let variant = format_ident!("{variant}");
    quote! { Type::new(rt::Shape::#variant #parts) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_without_a_literal_are_named() {
        let emitted = [f64::NAN, -f64::NAN, f64::NEG_INFINITY].map(|number| number_tokens(number).to_string());
        assert_eq!(emitted, ["f64 :: NAN", "f64 :: NAN", "- f64 :: INFINITY"]);
    }
}
