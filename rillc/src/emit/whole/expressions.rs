//! A twin's values and arithmetic.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rill_runtime::__private::whole::SMALL_FACTOR;

use super::{Towards, Twin};
use crate::emit::expressions::{Code, Tightness, symbol};
use crate::emit::types::tokens;
use crate::ir::ops::{self, Op};
use crate::ir::ty::Ty;
use crate::ir::{Effects, Expr, Kind, Operator};

impl Twin<'_, '_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Code {
        crate::graph::descend(|| self.computed(expr))
    }

    fn values<'x>(&mut self, exprs: impl IntoIterator<Item = &'x Expr>) -> Vec<Code> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    fn computed(&mut self, expr: &Expr) -> Code {
        Code::postfix(match &expr.kind {
            Kind::Number(number) => {
                return Code::new(Literal::i64_suffixed(*number as i64).into_token_stream(), Tightness::Prefix);
            }
            Kind::Bool(flag) => quote!(#flag),
            Kind::None => {
                let ty: TokenStream = self.ty(expr.ty);
                quote!(<#ty>::None)
            }
            Kind::Some(inner) => {
                let inner: Code = self.value(inner);
                quote!(Some(#inner))
            }
            Kind::Local(local, _) => self.0.binding(*local).name.to_token_stream(),
            Kind::Slot(whole, slot) if self.holds(whole.ty) || whole.ty == Ty::NEVER => {
                let field: Ident = self.0.structure(whole.ty).fields[*slot].clone();
                let whole: TokenStream = self.value(whole).at_least(Tightness::Postfix);
                quote!(#whole.#field)
            }
            Kind::Slot(..) => {
                let read: TokenStream = self.0.value(expr).into_token_stream();
                return Code::loose(self.converted(&read, expr.ty, Towards::Integers));
            }
            Kind::Struct(parts) => {
                let (name, parts): (TokenStream, Vec<Code>) = (self.ty(expr.ty), self.values(parts));
                let fields: &[Ident] = &self.0.structure(expr.ty).fields;
                return Code::loose(quote!(#name { #(#fields: #parts),* }));
            }
            Kind::Negate(operand) => self.exactly("negate", [&**operand]),
            Kind::Not(operand) => {
                let operand: TokenStream = self.value(operand).at_least(Tightness::Postfix);
                return Code::loose(quote!(!#operand));
            }
            Kind::Binary(_, left, _) if left.ty == Ty::STRING => return self.0.value(expr),
            Kind::Binary(operator, left, right) => return self.binary(*operator, left, right),
            Kind::Op(op, operands, _) if !op.effects.contains(Effects::DIVERGES) => {
                return self.operation(op, operands, expr.ty);
            }
            Kind::Call(callee, arguments, _) => self.call(*callee, arguments),
            Kind::Speculate(inner) => return self.value(inner),
            _ => return Code::loose(self.control(expr)),
        })
    }

    /// A call of the `method` of `Exact`.
    pub(super) fn exactly<'x>(&mut self, method: &str, operands: impl IntoIterator<Item = &'x Expr>) -> TokenStream {
        let (method, operands): (Ident, Vec<Code>) = (format_ident!("{method}"), self.values(operands));
        quote!(exact.#method(#(#operands),*))
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr) -> Code {
        let is_small = |factor: &Expr| matches!(factor.kind, Kind::Number(own) if own > 0.0 && own < SMALL_FACTOR);
        let method: &str = match operator {
            Operator::Add => "add",
            Operator::Subtract => "subtract",
            Operator::Multiply if is_small(left) || is_small(right) => "scale",
            Operator::Multiply => "multiply",
            Operator::Divide => "divide",
            Operator::Remainder => "remainder",
            _ => {
                let (symbol, own, on_left, on_right) = symbol(operator);
                let (left, right): (TokenStream, TokenStream) =
                    (self.value(left).at_least(on_left), self.value(right).at_least(on_right));
                return Code::new(quote!(#left #symbol #right), own);
            }
        };
        Code::postfix(self.exactly(method, [left, right]))
    }

    fn operation(&mut self, op: &Op, operands: &[Expr], ty: Ty) -> Code {
        let is = |other: &Op| op == other;
        Code::postfix(match &operands[0].kind {
            Kind::Binary(Operator::Divide, a, b) if is(&ops::FLOOR) => self.exactly("floor_divide", [&**a, &**b]),
            Kind::Op(inner, pair, _) if is(&ops::FLOOR) && **inner == ops::DIVIDE => self.exactly("floor_divide", pair),
            _ if is(&ops::FLOOR) || is(&ops::CEIL) || is(&ops::ROUND) => return self.value(&operands[0]),
            _ if is(&ops::FLOOR_DIV) => self.exactly("floor_divide", operands),
            _ if is(&ops::DIVIDE) => self.exactly("divide", operands),
            _ if is(&ops::REMAINDER) || is(&ops::MODULO) => self.exactly("remainder", operands),
            _ if is(&ops::ABS) => self.exactly("abs", operands),
            _ if is(&ops::MIN) || is(&ops::MAX) => {
                let (which, operands): (TokenStream, Vec<Code>) =
                    (if is(&ops::MIN) { quote!(min) } else { quote!(max) }, self.values(operands));
                quote!(i64::#which(#(#operands),*))
            }
            _ if is(&ops::EXPECT_PRESENT) => {
                let option: TokenStream = self.value(&operands[0]).at_least(Tightness::Postfix);
                quote!(#option?)
            }
            _ => {
                let list: TokenStream = self.0.reference(&operands[0]);
                let indexes = self.values(&operands[1..]).into_iter().map(|index| index.at_least(Tightness::Prefix));
                let (path, failure) = (tokens(op.path), op.effects.contains(Effects::FAILS).then(|| quote!(.ok()?)));
                let read: TokenStream = quote!(#path(#list #(, #indexes as f64)*) #failure);
                return Code::loose(self.converted(&read, ty, Towards::Integers));
            }
        })
    }
}
