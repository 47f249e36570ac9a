//! The [`Typed`] built-ins, each of which does without a `Value` where its operands' types allow that.

use rill_runtime::__private::{Shape, types};
use rill_runtime::Kind as ValueKind;

use crate::builtins::{self, Meaning, Typed, Want};
use crate::diagnostic::Report;
use crate::infer::Inference;
use crate::infer::frame::Flow;
use crate::infer::values::{Fit, HAS_FIELDS, Operand, Reached, Schema, is_more_than_data};
use crate::infer::walk::Access;
use crate::ir::ty::{Kinds, Repr, Ty};
use crate::ir::{Expr, Kind, Operator, ops};
use crate::source::Span;

impl Inference<'_> {
    pub(super) fn typed(&mut self, typed: Typed, mut operands: Vec<Operand>, name: &str, span: Span) -> Flow<Reached> {
        let (first, last) = (operands[0].clone(), operands[operands.len() - 1].clone());
        let is_data = operands.iter().all(|own| Kinds::DATA.contains(self.types.kinds(own.value.ty)));
        Ok(Reached::present(match typed {
            Typed::Valid => self.valid(first)?.value,
            Typed::IsInvalid => self.is_kind(first.value, ValueKind::Invalid),
            Typed::Compare(operator) => self.strict_comparison(operator, first, last, span)?,
            Typed::Matches if !self.own_kinds(first.value.ty).intersects(self.own_kinds(last.value.ty)) => {
                Expr::bool(false)
            }
            Typed::Matches => self.compare(Operator::Equal, span, first, last),
            Typed::Key => {
                let key = self.coerce(first, Want::Text, name);
                let key = self.atom(key);
                self.eval(Expr::op(&ops::CHECK_KEY, [key.clone()], Ty::UNIT, span));
                key
            }
            Typed::Show => self.shown_in_text(first)?,
            Typed::Print => {
                let value = self.widen(first.value.clone());
                self.eval(Expr::op(&ops::PRINT, [value], Ty::UNIT, span));
                first.value
            }
            Typed::ByData(own, _) if is_data || (own == "enumerate" && self.suits(first.value.ty, Want::List)) => {
                return self.apply_to(
                    builtins::function(own).map(|id| id.row()).or(builtins::method(own)),
                    name,
                    operands,
                    span,
                );
            }
            Typed::ByData(_, general) => {
                return self.apply_to(Some(builtins::intrinsic(general).row()), name, operands, span);
            }
            Typed::Replace(method) => {
                if last.value.as_text().is_none_or(|text| text.contains('$')) {
                    let text = self.coerce(last, Want::Text, name);
                    operands[2].value = self.store(Expr::pure(&ops::LITERALLY, [text], Ty::STRING));
                }
                return self.apply_to(builtins::method(method), name, operands, span);
            }
            Typed::At => {
                let access = Access {
                    is_guarded: true,
                    is_read: true,
                    calls_getter: false,
                    can_be_tested: false,
                    subject: first.span,
                    span,
                };
                let index = self.whole_index(last);
                return self.entry_of(first.value, index, access);
            }
            Typed::Convert => self.conversion_to(first, last, span)?,
            Typed::Unfilled => match *self.types.repr(first.value.ty) {
                Repr::Type(id) => self.known_type(&types::unfilled(self.types.schema(id))),
                _ => Expr::op(&ops::UNFILLED, [self.widen(first.value)], self.types.dynamic(Kinds::TYPE), span),
            },
            Typed::TakesTwo => match self.target_of(first.value.ty) {
                Some(target) => self.decided(self.signature(target).parameters.len() > 1),
                None => Expr::pure(&ops::TAKES_TWO, [self.widen(first.value)], Ty::BOOL),
            },
            Typed::Alike => {
                if self.may_differ(first.value.ty, last.value.ty, Some(last.span)) {
                    let both = [self.widen(first.value), self.widen(last.value)];
                    self.eval(Expr::op(&ops::ALIKE, both, Ty::UNIT, last.span));
                }
                Expr::bool(true)
            }
            Typed::Append | Typed::Concat => return self.joined(first, last, matches!(typed, Typed::Append), span),
            Typed::Listed => {
                let bound = self.raised_bound(last);
                self.listed(first, bound, span)?
            }
            Typed::Take => self.take(first, operands.swap_remove(1), last, span)?,
            Typed::First if Kinds::DATA.contains(self.types.kinds(first.value.ty)) => {
                return self.apply_to(builtins::method("first"), name, operands, span);
            }
            Typed::First => {
                let opening = Expr::op(&ops::OPEN_STEP, [self.widen(first.value)], Ty::ANY, span);
                let reader = self.store(opening);
                let step = self.pull(reader, span);
                self.or_blank(step)
            }
            Typed::Pull => {
                let (item, ty) = (self.pull(first.value, span).value, self.types.list(Ty::ANY));
                let one = |_: &mut Self, item: Expr| {
                    Ok(Reached::present(Expr::pure(&ops::LIST_OF, [Expr::array(vec![item])], ty)))
                };
                self.split(item, one, |_| Ok(Reached::present(Expr::new(Kind::Empty, ty)))).value
            }
            Typed::OwnKey if !self.may_have_entries(first.value.ty) => last.value,
            Typed::OwnKey => Expr::pure(&ops::OWN_KEY, [self.widen(first.value), self.widen(last.value)], Ty::ANY),
            Typed::Sort => self.sort(first, operands.swap_remove(1), last, span),
        }))
    }

    fn strict_comparison(&mut self, operator: Operator, left: Operand, right: Operand, span: Span) -> Flow<Expr> {
        let (left, right) = (self.valid(left)?, self.valid(right)?);
        let kinds = [&left, &right].map(|own| self.types.kinds(own.value.ty));
        self.check_comparable(operator, span, &left, &right);
        let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
        let is_plain = match is_equality {
            true => kinds.iter().any(|own| Kinds::TEXT.contains(*own)) || Kinds::DATA.contains(kinds[0] | kinds[1]),
            false => !(kinds[0] & kinds[1]).intersects(Kinds::TUPLE | Kinds::DATETIME | Kinds::DURATION),
        };
        if is_plain {
            return Ok(self.compare(operator, span, left, right));
        }
        let left = self.with_its_digits(left, &right);
        let right = self.with_its_digits(right, &left);
        let both = [self.widen(left.value), self.widen(right.value)];
        Ok(match operator {
            Operator::Equal => Expr::pure(&ops::SAME, both, Ty::BOOL),
            Operator::NotEqual => Expr::pure(&ops::SAME, both, Ty::BOOL).negation(),
            _ => Expr::binary(operator, Expr::op(&ops::COMPARE, both, Ty::NUMBER, span), Expr::number(0.0), Ty::BOOL),
        })
    }

    /// A `part` of an interpolation, as something that both editions show alike.
    fn shown_in_text(&mut self, part: Operand) -> Flow<Expr> {
        let Operand { value, span } = self.valid(part)?;
        self.check_no_reply(&value, span);
        Ok(match Kinds::TEXT.contains(self.types.kinds(value.ty)) {
            true => value,
            false => Expr::op(&ops::NOTATION, [self.widen(value)], Ty::STRING, span),
        })
    }

    /// `value -> ty`
    pub fn conversion_to(&mut self, value: Operand, ty: Operand, span: Span) -> Flow<Expr> {
        let (value, schema) = (self.valid(value)?, self.schema_of_value(ty, "a conversion"));
        let (kinds, plain) = (self.types.kinds(value.value.ty), self.types.plain(value.value.ty));
        let mut result = Ty::ANY;
        if let Schema::Known(known) = &schema {
            match (known.shape(), plain) {
                (Shape::Kind(_) | Shape::List(_), _) if self.fit_of(&value.value, known) == Fit::Always => {
                    return Ok(value.value);
                }
                (Shape::Kind(ValueKind::String), Ty::NUMBER) => return Ok(self.coerce(value, Want::Text, "")),
                (Shape::Kind(ValueKind::Number), Ty::STRING) => {
                    return Ok(Expr::op(&ops::TO_NUMBER, [self.plain(value.value)], Ty::EXACT, span));
                }
                _ => {}
            }
            result = self.checked_type(
                known,
                if Kinds::DATA.contains(kinds) && !is_more_than_data(known) { Ty::DATA } else { Ty::ANY },
            );
        }
        let operands = [self.widen(value.value), self.runtime_schema(&schema)];
        Ok(self.convert(Expr::op(&ops::CONVERT, operands, Ty::ANY, span), result))
    }

    /// Whether values of two types may be unfit for one list. That they must be is reported `at` a place, if one is given.
    fn may_differ(&mut self, a: Ty, b: Ty, at: Option<Span>) -> bool {
        let kinds = [a, b].map(|own| self.own_kinds(own) - Kinds::INVALID);
        if kinds.iter().any(Kinds::is_empty) {
            return false;
        }
        if let Some(span) = at.filter(|_| !kinds[0].intersects(kinds[1])) {
            let message = format!("a list holds one type, not both {} and {}", self.a(a), self.a(b));
            self.must_fail(Report::type_error(span, message).help("a tuple can mix types: `tuple[1, \"a\"]`"));
        }
        let is_vague =
            |ty: Ty| self.types.is_dynamic(ty) && self.own_kinds(ty).intersects(Kinds::TUPLE | Kinds::CLOSURE);
        kinds[0] != kinds[1] || kinds[0].only().is_none() || is_vague(a) || is_vague(b)
    }

    /// A `list` with `more`, which is one item or a list of them.
    fn joined(&mut self, list: Operand, more: Operand, is_item: bool, span: Span) -> Flow<Reached> {
        let list = Operand { value: self.coerce(list.clone(), Want::List, "`...`"), ..list };
        let list = Operand { value: self.atom(list.value), ..list };
        let others = if is_item { more.value.ty } else { self.types.plain(more.value.ty) };
        let items = [self.types.item(list.value.ty), if is_item { others } else { self.types.item(others) }];
        if self.may_differ(items[0], items[1], None) {
            let others = if is_item { self.list(vec![more.value.clone()]) } else { more.value.clone() };
            let both =
                [list.value.clone(), others].map(|value| self.coerce(Operand { value, span }, Want::Values, "`...`"));
            self.eval(Expr::op(&ops::JOINABLE, both, Ty::UNIT, more.span));
        }
        self.apply_to(
            builtins::member("list", if is_item { "push" } else { "concat" }),
            "a list",
            vec![list, more],
            span,
        )
    }

    fn raised_bound(&mut self, limit: Operand) -> Expr {
        let limit = self.convert(limit.value, Ty::NUMBER);
        self.bound(&limit, true)
    }

    fn take(&mut self, source: Operand, count: Operand, limit: Operand, span: Span) -> Flow<Expr> {
        let (count, bound) = (self.coerce(count, Want::Number, "`take`"), self.raised_bound(limit));
        let ty = source.value.ty;
        if !self.may_be_lazy(ty) {
            let items = self.listed(source, bound, span)?;
            let (ty, items) = (items.ty, self.store(items));
            return Ok(Expr::op(&ops::TAKE_FIRST, [items, count], ty, span));
        }
        let opening = Expr::op(&ops::OPEN_FIRST, [self.widen(source.value), count, bound], Ty::ANY, span);
        let items = self.read_out(opening, ty, span);
        Ok(self.map_items(items, span, |this, item| {
            Ok(if ty == Ty::RANGE { this.convert(item, Ty::NUMBER) } else { item })
        }))
    }

    fn may_have_entries(&self, ty: Ty) -> bool {
        self.own_kinds(ty).intersects(HAS_FIELDS) && ty != Ty::RANGE && self.row_length(ty).is_none()
    }

    fn sort(&mut self, whole: Operand, items: Operand, keys: Operand, span: Span) -> Expr {
        let [items, keys] = [items, keys].map(|own| self.coerce(own, Want::List, "`sort`"));
        let (items, keys) = (self.atom(items), self.atom(keys));
        let Meaning::Overloads(overloads) = builtins::intrinsic("sorting").row().meaning else { return items };
        let overload =
            overloads.iter().find(|own| self.suits(keys.ty, own.wants[1])).unwrap_or(&overloads[overloads.len() - 1]);
        let keys = self.coerce(Operand { value: keys, span }, overload.wants[1], "`sort`");
        let keys = self.atom(keys);
        if overload.wants[1] == Want::Strings {
            self.eval(Expr::op(&ops::TEXT_KEYS, [keys.clone()], Ty::UNIT, span));
        }
        let sorted = Expr::op(overload.op, [items.clone(), keys], items.ty, span);
        if !self.may_have_entries(whole.value.ty) {
            return sorted;
        }
        let (sorted, ty) = (self.store(sorted), self.types.dynamic(Kinds::LIST | Kinds::TUPLE | Kinds::HOLDS_CODE));
        Expr::pure(&ops::AS_SORTED, [self.widen(whole.value), self.widen_items(sorted)], ty)
    }
}
