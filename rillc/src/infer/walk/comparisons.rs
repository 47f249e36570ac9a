//! Equality and order.

use rill_runtime::__private::number;
use rill_runtime::{Code, Str, Value};

use crate::diagnostic::{Report, nearest};
use crate::infer::Inference;
use crate::infer::values::{Knowledge, Operand};
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, Operator, ops};
use crate::source::Span;

impl Inference<'_> {
    pub fn compare(&mut self, operator: Operator, at: Span, left: Operand, right: Operand) -> Expr {
        let left = self.with_its_digits(left, &right);
        let right = self.with_its_digits(right, &left);
        let [left, right] =
            [(&left, &right), (&right, &left)].map(|(own, other)| self.as_character(own.clone(), other.value.ty));
        if matches!(operator, Operator::Equal | Operator::NotEqual) {
            [(&left, &right), (&right, &left)]
                .into_iter()
                .for_each(|(own, other)| self.check_spelling(own, &other.value));
        }
        let [op, maybe_op] = match operator {
            Operator::Equal => return self.equal(left.value, right.value),
            Operator::NotEqual => {
                let equal = self.equal(left.value, right.value);
                return self.negate(equal);
            }
            Operator::Less => [&ops::LESS, &ops::MAYBE_LESS],
            Operator::LessEqual => [&ops::LESS_EQUAL, &ops::MAYBE_LESS_EQUAL],
            Operator::Greater => [&ops::GREATER, &ops::MAYBE_GREATER],
            _ => [&ops::GREATER_EQUAL, &ops::MAYBE_GREATER_EQUAL],
        };
        // The bound of a loop is computed with as much as its counter is.
        for (bound, counter) in [(&left, &right), (&right, &left)] {
            if counter.value.ty == Ty::NUMBER && counter.value.as_local().is_some() {
                self.types.compute_with(bound.value.ty);
            }
        }
        let shared =
            self.types.kinds(left.value.ty) & self.types.kinds(right.value.ty) & (Kinds::NUMBER | Kinds::STRING);
        if shared.is_empty() {
            let (a, b) = (self.a(left.value.ty), self.a(right.value.ty));
            let report = Report::type_error(at, format!("cannot order {a} and {b}"))
                .related(left.span, format!("this is {a}"))
                .related(right.span, format!("this is {b}"));
            self.must_fail(report.help("two numbers or two strings can be ordered; `.num` and `.str` convert"));
        }
        let joined = self.joint_scalar(&left.value, &right.value);
        match joined.map(|joined| (joined, self.types.plain(joined))) {
            Some((Ty::MAYBE_NUMBER, _)) => Expr::op(
                maybe_op,
                [left.value, right.value].map(|own| self.convert(own, Ty::MAYBE_NUMBER)),
                Ty::BOOL,
                at,
            ),
            Some((joined, plain @ (Ty::NUMBER | Ty::STRING))) => {
                let ty = if self.is_character(joined) { joined } else { plain };
                Expr::binary(operator, self.convert(left.value, ty), self.convert(right.value, ty), Ty::BOOL)
            }
            _ => Expr::op(op, [self.widen(left.value), self.widen(right.value)], Ty::BOOL, at),
        }
    }

    /// Whether it is a `char`, or an `Option` whose `None` comes first as `""` does.
    fn is_character(&self, ty: Ty) -> bool {
        ty == Ty::CHAR || *self.types.repr(ty) == Repr::Maybe(Ty::CHAR)
    }

    /// A literal that is compared with an `other` character, as one if it can be.
    fn as_character(&self, operand: Operand, other: Ty) -> Operand {
        let value = match operand.value.as_text().map(|text| text.chars().take(2).count()) {
            Some(1) if self.is_character(other) => Expr { ty: Ty::CHAR, ..operand.value },
            Some(0) if *self.types.repr(other) == Repr::Maybe(Ty::CHAR) => Expr::new(Kind::None, other),
            _ => operand.value,
        };
        Operand { value, ..operand }
    }

    /// The type in which Rust can compare two strings, numbers or bools.
    fn joint_scalar(&mut self, left: &Expr, right: &Expr) -> Option<Ty> {
        let joined = if self.types.is_sharp() || left.ty == right.ty {
            self.types.join(left.ty, right.ty)
        } else {
            return None;
        };
        let present = match *self.types.repr(joined) {
            Repr::Maybe(present @ (Ty::NUMBER | Ty::BOOL | Ty::CHAR)) if self.types.is_sharp() => present,
            Repr::Maybe(_) => return Some(Ty::STRING).filter(|string| self.types.plain(joined) == *string),
            _ => joined,
        };
        matches!(self.types.repr(present), Repr::Number | Repr::Bool | Repr::String | Repr::Char | Repr::Choice(_))
            .then_some(joined)
    }

    /// Warns of a `literal` that is none of the strings that the `other` side can be, but is like one.
    fn check_spelling(&mut self, literal: &Operand, other: &Expr) {
        self.check_variant_exists(literal, other);
        let other = other.ty;
        let (Some(text), Repr::Choice(texts)) = (literal.value.as_text(), self.types.repr(other)) else { return };
        let is_written = self.sources.text(literal.span).starts_with('"') && !self.is_given_somewhere(text);
        if let Some(meant) =
            nearest(text, texts.iter().map(Str::as_str)).filter(|_| is_written && !texts.contains(text))
        {
            let report =
                Report::slip(Code::ImpossibleComparison, literal.span, format!("the other side is never {text:?}"));
            self.mistake(report.fix(format!("did you mean {meant:?}?"), literal.span, format!("{meant:?}")));
        }
    }

    /// A literal is a float, but one past 2^53 has all its digits against an `other` that does.
    pub fn with_its_digits(&mut self, operand: Operand, other: &Operand) -> Operand {
        if operand.span == Span::NOWHERE || !self.types.may_be_big(other.value.ty) {
            return operand;
        }
        let written = self.sources.text(operand.span);
        let is_integer = written.strip_prefix('-').unwrap_or(written).bytes().all(|byte| byte.is_ascii_digit());
        if !is_integer || !matches!(number::read(written), Value::BigInteger(_)) {
            return operand;
        }
        let value = Expr::pure(&ops::LITERAL_BESIDE, [self.widen(other.value.clone()), Expr::text(written)], Ty::EXACT);
        Operand { value: self.atom(value), ..operand }
    }

    pub fn equal(&mut self, left: Expr, right: Expr) -> Expr {
        for (name, other) in [(&left, &right), (&right, &left)] {
            if let (Some(Knowledge::NamesTypeOf(value)), Some(text)) = (self.knowledge_of(name), other.as_text())
                && let Some(kind) = Kinds::all().each().find(|kind| *text == kind.name())
            {
                return self.is_kind(value.clone(), kind);
            }
        }
        let (left, right) = if left.as_text().is_some() { (right, left) } else { (left, right) };
        if let Some(text) = right.as_text() {
            let verdicts = |tag: &Repr| {
                if let Repr::Choice(own) = tag { [**own != [text.clone()], own.contains(text)] } else { [true; 2] }
            };
            let is_text = self.types.kinds(left.ty) == Kinds::STRING;
            let claims = match is_text.then(|| self.test_tag(&left, verdicts)).flatten() {
                Some(Ok(test)) => return test,
                Some(Err(claims)) => Some(Knowledge::Implies(claims)),
                None => None,
            };
            if let Repr::Choice(texts) = self.types.repr(left.ty).clone() {
                let test = self.is_among(left, texts.iter().position(|own| own == text).into_iter().collect());
                return claims.into_iter().fold(test, |test, claims| self.knowing(test, claims));
            }
        }
        if let Some(ty) = self
            .joint_scalar(&left, &right)
            .or(Some(left.ty).filter(|ty| *ty == right.ty && self.has_rust_equality(*ty)))
        {
            return match self.types.is_known(ty) {
                true => self.decided(true),
                false => Expr::binary(Operator::Equal, self.convert(left, ty), self.convert(right, ty), Ty::BOOL),
            };
        }
        if (self.types.is_sharp() || self.types.is_union(left.ty) || self.types.is_union(right.ty))
            && let Some(equal) = self.equal_by_shape(&left, &right)
        {
            return equal;
        }
        let [left, right] =
            [left, right].map(|own| if self.types.kinds(own.ty) == Kinds::STRING { self.plain(own) } else { own });
        let (left, right) = if left.ty == Ty::STRING { (right, left) } else { (left, right) };
        if right.ty == Ty::STRING {
            return Expr::pure(&ops::IS_TEXT, [self.widen(left), right], Ty::BOOL);
        }
        Expr::binary(Operator::Equal, self.widen(left), self.widen(right), Ty::BOOL)
    }

    /// Equality without making a `Value` of either side, where their types allow that.
    fn equal_by_shape(&mut self, left: &Expr, right: &Expr) -> Option<Expr> {
        let kinds = [left, right].map(|own| self.types.kinds(own.ty) - Kinds::HOLDS_CODE);
        if !kinds[0].intersects(kinds[1]) {
            return Some(self.decided(false));
        }
        for (own, other) in [(left, right), (right, left)] {
            let with = |this: &mut Self, value: Expr| this.equal(value, other.clone());
            match self.types.repr(own.ty) {
                Repr::Union(_) if !self.types.is_union(other.ty) => {
                    return self.test_members(own.clone(), |this, member| Ok(with(this, member))).ok();
                }
                Repr::Maybe(_) | Repr::Nullable(_)
                    if other.as_text().is_some() || !self.types.kinds(other.ty).contains(Kinds::STRING) =>
                {
                    return Some(self.test_present(
                        own.clone(),
                        other.as_text().is_some_and(|text| text.is_empty()),
                        with,
                    ));
                }
                Repr::List(Ty::NEVER) | Repr::Dict(Ty::NEVER) if kinds[0] == kinds[1] => {
                    let has_items = self.truth(other.clone());
                    return Some(self.negate(has_items));
                }
                _ => {}
            }
        }
        // Only scalars are taken apart, so that the code stays small, and ends for a node.
        let keys = |ty: Ty| {
            Some(
                self.types
                    .record_of(ty)
                    .filter(|own| own.is_exact())?
                    .fields
                    .iter()
                    .map(|own| own.name.clone())
                    .collect::<Vec<Str>>(),
            )
        };
        let is_flat = |ty: Ty| self.types.parts(ty).iter().all(|part| Kinds::TEXT.contains(self.types.kinds(*part)));
        let is_alike = match (self.types.repr(left.ty), self.types.repr(right.ty)) {
            (Repr::Row(a), Repr::Row(b)) => (a.is_tuple, a.items.len()) == (b.is_tuple, b.items.len()),
            (Repr::Record(_), Repr::Record(_)) => keys(left.ty).is_some() && keys(left.ty) == keys(right.ty),
            _ => false,
        };
        if !is_alike || !is_flat(left.ty) || !is_flat(right.ty) {
            return None;
        }
        let pairs = self.parts(left.clone()).into_iter().zip(self.parts(right.clone()));
        let each: Vec<Expr> = pairs.map(|(a, b)| self.block(|this| Ok(this.equal(a, b)))).collect();
        each.into_iter().reduce(|a, b| Expr::binary(Operator::And, a, b, Ty::BOOL))
    }

    fn has_rust_equality(&self, ty: Ty) -> bool {
        match *self.types.repr(ty) {
            Repr::List(item) | Repr::Dict(item) => matches!(item, Ty::NUMBER | Ty::BOOL | Ty::STRING),
            _ => false,
        }
    }
}
