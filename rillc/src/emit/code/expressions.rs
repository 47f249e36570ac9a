//! Expressions, and the places that they can be.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::functions::{Binding, awaited};
use crate::emit::code::Emitter;
use crate::emit::constants::number_tokens;
use crate::emit::types::{Form, tokens};
use crate::ids::Id;
use crate::ir::ty::{Repr, Ty};
use crate::ir::{Expr, Kind, LabelId, Operator, Request};

/// How tightly an expression holds together, which decides where it needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Tightness {
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
}

pub(super) struct Code(TokenStream, Tightness);

impl Code {
    pub(super) fn new(tokens: TokenStream, tightness: Tightness) -> Code {
        Code(tokens, tightness)
    }

    pub(super) fn postfix(tokens: TokenStream) -> Code {
        Code(tokens, Tightness::Postfix)
    }

    pub(super) fn loose(tokens: TokenStream) -> Code {
        Code(tokens, Tightness::Loose)
    }

    pub(super) fn at_least(self, tightness: Tightness) -> TokenStream {
        let Code(tokens, own) = self;
        if own < tightness { quote!((#tokens)) } else { tokens }
    }
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.to_tokens(tokens);
    }
}

pub(super) fn label(stem: &str, label: LabelId) -> Lifetime {
    Lifetime::new(&format!("'{stem}_{}", label.index()), proc_macro2::Span::call_site())
}

impl Emitter<'_> {
    /// The expression as a place, if it is one, with whether it can be moved out of.
    pub(super) fn place(&mut self, expr: &Expr) -> Option<(Code, bool)> {
        match &expr.kind {
            Kind::Local(local, is_last) => Some(match self.binding(*local) {
                Binding { name, is_lent: true, .. } => (Code::postfix(quote!(#name.cloned())), true),
                Binding { name, is_reference: true, .. } => (Code(quote!(*#name), Tightness::Prefix), false),
                Binding { name, .. } => (Code::postfix(quote!(#name)), *is_last),
            }),
            Kind::Static(id) => Some((Code(self.static_place(*id), Tightness::Prefix), false)),
            Kind::Slot(whole, slot)
                if self.is_on_integers(expr.ty) == self.is_on_integers(whole.ty) || whole.ty == Ty::NEVER =>
            {
                let field = self.types.field(whole.ty, self.form, *slot);
                let is_shared = matches!(self.program.types.repr(whole.ty), Repr::Node(_));
                let can_move = !is_shared && self.can_move(whole);
                let whole = self.receiver(whole);
                Some((Code::postfix(quote!(#whole.#field)), can_move))
            }
            _ => None,
        }
    }

    pub(super) fn can_move(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Local(local, is_last) => *is_last && !self.binding(*local).is_reference,
            Kind::Static(_) => false,
            Kind::Slot(whole, _) => !matches!(self.program.types.repr(whole.ty), Repr::Node(_)) && self.can_move(whole),
            _ => true,
        }
    }

    /// The expression before a `.`, where Rust dereferences by itself.
    pub(super) fn receiver(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            Kind::Local(local, _) if !self.binding(*local).is_lent => self.binding(*local).name.to_token_stream(),
            Kind::Static(id) => self.static_name(*id).to_token_stream(),
            _ => self.unmoved(expr).at_least(Tightness::Postfix),
        }
    }

    /// The expression for an operator that borrows it.
    pub(super) fn unmoved(&mut self, expr: &Expr) -> Code {
        self.place(expr).map_or_else(|| self.value(expr), |(place, _)| place)
    }

    pub(super) fn reference(&mut self, expr: &Expr) -> TokenStream {
        if let Some(Binding { name, is_reference: true, .. }) = expr.as_local().map(|local| self.binding(local)) {
            return quote!(#name);
        }
        let referent = self.unmoved(expr).at_least(Tightness::Prefix);
        quote!(&#referent)
    }

    /// The expression as an owned value.
    pub(super) fn value(&mut self, expr: &Expr) -> Code {
        match self.place(expr) {
            Some((place, can_move)) if can_move || self.program.types.is_copy(expr.ty) => place,
            Some(_) => {
                let place = self.receiver(expr);
                Code::postfix(quote!(#place.clone()))
            }
            None => crate::graph::descend(|| {
                self.on_integers(expr).unwrap_or_else(|| self.scoped(|this| this.computed(expr)))
            }),
        }
    }

    pub(super) fn values(&mut self, exprs: &[Expr]) -> Vec<Code> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn computed(&mut self, expr: &Expr) -> Code {
        Code::postfix(match &expr.kind {
            Kind::Bool(_) | Kind::Text(_) if self.program.types.is_known(expr.ty) => quote!(rt::Known),
            Kind::Text(text) if expr.ty == Ty::CHAR => text.chars().next().into_token_stream(),
            Kind::Text(text) if let Repr::Choice(texts) = self.program.types.repr(expr.ty) => {
                self.variant(expr.ty, texts.iter().position(|own| own == text).unwrap_or_default())
            }
            Kind::Variant(position, member) => return self.member(expr.ty, *position, member),
            Kind::Is(subject, among) => return self.is_among(subject, *among, true),
            Kind::Not(inner) if let Kind::Is(subject, among) = &inner.kind => {
                return self.is_among(subject, *among, false);
            }
            Kind::Not(inner) if let Kind::Not(twice) = &inner.kind => return self.value(twice),
            Kind::Fetch(whole, slot) => {
                let (field, whole) = (self.types.field(whole.ty, self.form, *slot), self.receiver(whole));
                quote!(#whole.#field())
            }
            Kind::Spelling(choice) => {
                let choice = self.receiver(choice);
                quote!(#choice.text())
            }
            Kind::Release(place) => {
                let place = self.value(place);
                quote!(drop(#place))
            }
            Kind::Checked(_, inner) | Kind::Borrow(inner) => return self.value(inner),
            Kind::WriteJson(value, span) => self.write_json(value, *span),
            Kind::ReadJson(schema, is_reply, text) => self.read_json(*schema, *is_reply, text, expr.ty),
            Kind::Number(number) => return Code(number_tokens(*number), Tightness::Prefix),
            Kind::Bool(flag) => quote!(#flag),
            Kind::Text(text) => {
                let text: &str = text;
                quote!(Str::from_static(#text))
            }
            Kind::Named(path) => tokens(path),
            Kind::Empty | Kind::None => {
                let ty = self.ty(expr.ty);
                match *self.program.types.repr(expr.ty) {
                    Repr::Maybe(inner) | Repr::Nullable(inner) => {
                        let inner = self.ty(inner);
                        quote!(None::<#inner>)
                    }
                    _ => quote!(<#ty>::new()),
                }
            }
            Kind::Some(inner) => {
                let inner = self.value(inner);
                quote!(Some(#inner))
            }
            Kind::Together(parts) if let Some(joined) = self.together(parts, expr.ty) => return Code::loose(joined),
            Kind::Struct(parts) | Kind::Together(parts) => {
                let parts = self.values(parts);
                return Code::loose(self.types.construct(expr.ty, self.form, parts));
            }
            Kind::Array(items) => {
                let items = self.values(items);
                quote!([#(#items),*])
            }
            Kind::Pair(key, value) => {
                let (key, value): (&str, Code) = (key, self.value(value));
                quote!((#key, #value))
            }
            Kind::Constructor(record) => {
                let fields = self.structure(*record).fields.clone();
                let record = self.types.construct(*record, self.form, &fields);
                return Code::loose(quote! { |#(#fields),*| #record });
            }
            Kind::Lambda(local, body) => {
                let (name, body) = (self.bind(*local, "item", true), self.value(body));
                return Code::loose(quote!(|#name| #body));
            }
            Kind::Store(local, value) => {
                let (field, value) = (self.state_fields[local].clone(), self.value(value));
                return Code::loose(quote!(kept.#field = Some(#value)));
            }
            Kind::Negate(operand) | Kind::Not(operand) => {
                let (sign, operand) = (
                    if expr.ty == Ty::BOOL { quote!(!) } else { quote!(-) },
                    self.value(operand).at_least(Tightness::Prefix),
                );
                return Code(quote!(#sign #operand), Tightness::Prefix);
            }
            Kind::Binary(operator, left, right) => return self.binary(*operator, left, right),
            Kind::Op(op, operands, span) => return self.operation(op, operands, *span),
            Kind::Interpolate(parts, span) => self.interpolation(parts, *span),
            Kind::Call(function, arguments, site) => return self.call(*function, arguments, site),
            Kind::Host(Request::Call(index), arguments) => {
                return Code::loose(self.host_call(*index, arguments, expr.ty));
            }
            Kind::Host(Request::Next(index), stream) => {
                return Code::loose(self.next_item(*index, &stream[0], expr.ty));
            }
            Kind::Location(span) => self.location(*span),
            Kind::Once(module, load) => self.import(module.index(), load),
            Kind::Dispatch(callees, call, site) => {
                let call = self.value(call).into_token_stream();
                let call = awaited(self.dispatch(*callees, &call), self.program.dispatch[*callees as usize]);
                let failure = self.or_fail_in(site);
                quote!(#call #failure)
            }
            Kind::Expand(parts, span) => self.expansion(parts, *span),
            _ => return Code::loose(self.control(expr)),
        })
    }

    fn control(&mut self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            Kind::Block(..) => self.braced(expr),
            Kind::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                // Rust has no conditional move for floats, and would branch.
                if let (Kind::Number(1.0), Kind::Number(0.0)) | (Kind::Number(0.0), Kind::Number(1.0)) =
                    (&then.kind, &otherwise.kind)
                    && [then, otherwise]
                        .iter()
                        .all(|own| matches!(own.kind, Kind::Number(number) if number.is_sign_positive()))
                {
                    let is_one = if matches!(then.kind, Kind::Number(1.0)) {
                        condition.clone()
                    } else {
                        condition.clone().negation()
                    };
                    let (number, is_one) = (self.ty(Ty::NUMBER), self.value(&is_one));
                    return quote!(#number::from(#is_one));
                }
                let (condition, then) = (self.value(condition).at_least(Tightness::Or), self.braced(then));
                if matches!(&otherwise.kind, Kind::Named(unit) if unit == "()") {
                    return quote!(if #condition #then);
                }
                let otherwise = if matches!(otherwise.kind, Kind::If(_)) {
                    self.value(otherwise).into_token_stream()
                } else {
                    self.braced(otherwise)
                };
                quote!(if #condition #then else #otherwise)
            }
            Kind::IfSome(local, parts) => self.if_some(*local, parts, false),
            Kind::Match(matching) => self.matching(matching, false),
            Kind::Speculate(inner) => self.speculation(inner),
            Kind::Repeat(repeat) => self.repeat(repeat),
            Kind::Pipeline(pipeline) => self.concurrent(pipeline).unwrap_or_else(|| self.pipeline(pipeline, expr.ty)),
            Kind::Labeled(id, body) => {
                let (label, body) = (label("block", *id), self.braced(body));
                quote!(#label: #body)
            }
            Kind::Exit(id, value) => {
                let value = self.value(value).at_least(Tightness::Or);
                self.jump((*id, false), &value)
            }
            Kind::Finish(id) => self.jump((*id, true), &TokenStream::new()),
            Kind::Catch(error, parts) => self.catch(*error, parts, expr.ty),
            Kind::Within(parts) => self.within(parts),
            _ if self.form == Form::Integers => quote!(return None),
            _ => quote!(return Err(rt::control::unreachable())),
        }
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Code {
        let (symbol, own, on_left, on_right) = symbol(operator);
        // `Str` has a quicker way than `str` to tell whether two are equal.
        let is_direct = matches!(operator, Operator::Equal | Operator::NotEqual) && left.as_text().is_none();
        let mut operand = |operand: &Expr, tightness: Tightness| match (operand.ty, operand.as_text()) {
            (Ty::STRING, Some(text)) => text.as_str().to_token_stream(),
            (Ty::STRING, _) if !is_direct => {
                let text = self.receiver(operand);
                quote!(#text.as_str())
            }
            _ => self.unmoved(operand).at_least(tightness),
        };
        let (left, right) = (operand(left, on_left), operand(right, on_right));
        Code(quote!(#left #symbol #right), own)
    }
}

/// An operator's symbol, its own tightness, and what it needs of its left and right operands.
pub(super) fn symbol(operator: Operator) -> (TokenStream, Tightness, Tightness, Tightness) {
    use Tightness::{And, Comparison, Or, Prefix, Product, Sum};
    match operator {
        Operator::Or => (quote!(||), Or, Or, And),
        Operator::And => (quote!(&&), And, And, Comparison),
        Operator::Equal => (quote!(==), Comparison, Sum, Sum),
        Operator::NotEqual => (quote!(!=), Comparison, Sum, Sum),
        Operator::Less => (quote!(<), Comparison, Sum, Sum),
        Operator::LessEqual => (quote!(<=), Comparison, Sum, Sum),
        Operator::Greater => (quote!(>), Comparison, Sum, Sum),
        Operator::GreaterEqual => (quote!(>=), Comparison, Sum, Sum),
        Operator::Add => (quote!(+), Sum, Sum, Product),
        Operator::Subtract => (quote!(-), Sum, Sum, Product),
        Operator::Multiply => (quote!(*), Product, Product, Prefix),
        Operator::Divide => (quote!(/), Product, Product, Prefix),
        Operator::Remainder => (quote!(%), Product, Product, Prefix),
    }
}
