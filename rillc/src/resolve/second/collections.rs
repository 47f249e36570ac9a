//! The literals of lists, tuples, dicts and ordered values.

use rill_runtime::__private::strict::RESERVED;
use rill_runtime::{Code, Str, Value};
use rustc_hash::FxHashMap;

use super::{checked, intrinsic, library};
use crate::diagnostic::Report;
use crate::hir::{Expr, Kind, VariableId};
use crate::resolve::{Resolver, expressions};
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::{Collection, Element, Form, Key};

pub(super) enum Entry<'a> {
    Named(Key, &'a ast::Expr),
    Keyed(&'a ast::Expr, &'a ast::Expr),
    Spread(&'a ast::Expr),
}

/// Which keys some entries can have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keys {
    /// None that is a method of every dict.
    OfDict,
    OfOrdered,
    Any,
}

/// One key of an entry.
pub(super) enum EntryKey {
    Text(Key),
    /// A number or a bool.
    Typed(Expr),
    Computed(Expr),
}

impl EntryKey {
    pub fn into_value(self) -> Expr {
        match self {
            EntryKey::Text(Key { name, span }) => Expr::constant(name, span),
            EntryKey::Typed(key) | EntryKey::Computed(key) => key,
        }
    }
}

/// What bare brackets with these `elements` are.
pub(super) fn kind_of(keyword: Option<Collection>, elements: &[Element]) -> Collection {
    let has_keys = elements.iter().any(|element| !matches!(element, Element::Plain(_)));
    keyword.unwrap_or(if has_keys { Collection::Dict } else { Collection::List })
}

/// The kind of an `item`, where its form tells.
fn evident_kind(item: &Expr) -> Option<rill_runtime::Kind> {
    Some(match &item.kind {
        Kind::Constant(value) => value.kind(),
        Kind::Interpolate(_) => rill_runtime::Kind::String,
        Kind::List(_) => rill_runtime::Kind::List,
        Kind::Dict(_) => rill_runtime::Kind::Dict,
        Kind::Spread(_) => rill_runtime::Kind::Tuple,
        Kind::Closure(_) => rill_runtime::Kind::Closure,
        _ => return None,
    })
}

/// A dict that is being put together: what it has so far, and the entries with plain keys that follow.
#[derive(Default)]
struct Building {
    whole: Option<Expr>,
    plain: Vec<(Key, Expr)>,
    /// Whether a key is a number or a bool, which a later string must not replace.
    has_typed_keys: bool,
}

impl Building {
    fn take(&mut self, span: Span) -> Expr {
        let mut plain = std::mem::take(&mut self.plain);
        match (self.whole.take(), plain.len()) {
            (None, _) => Expr::new(expressions::dict(plain), span),
            (Some(whole), 0) => whole,
            (Some(whole), 1) => {
                let (key, value) = plain.remove(0);
                library("dict", "set", [whole, Expr::constant(key.name, key.span), value], span)
            }
            (Some(whole), _) => library("dict", "merge", [whole, Expr::new(expressions::dict(plain), span)], span),
        }
    }

    fn add(&mut self, key: EntryKey, value: Expr, span: Span) {
        self.has_typed_keys |= matches!(key, EntryKey::Typed(_));
        let operands = match key {
            EntryKey::Text(key) if !self.has_typed_keys => return self.plain.push((key, value)),
            key => [self.take(span), key.into_value(), value],
        };
        self.whole = Some(if self.has_typed_keys {
            intrinsic("an entry", operands, span)
        } else {
            library("dict", "set", operands, span)
        });
    }
}

impl Resolver<'_, '_> {
    pub(super) fn collection(&mut self, keyword: Option<Collection>, elements: &[Element], span: Span) -> Expr {
        match kind_of(keyword, elements) {
            Collection::List => self.items(elements, true, span),
            Collection::Tuple => Expr::new(Kind::Spread(Box::new(self.items(elements, false, span))), span),
            Collection::Dict => {
                let entries = self.written_entries(elements);
                self.entries(&entries, Keys::OfDict, span)
            }
            Collection::Ordered => {
                let entries = self.written_entries(elements);
                checked("ordered", self.entries(&entries, Keys::OfOrdered, span))
            }
        }
    }

    /// The list of some `elements`, which are of one type if it `is_uniform`.
    fn items(&mut self, elements: &[Element], is_uniform: bool, span: Span) -> Expr {
        let (mut whole, mut first): (Option<Expr>, Vec<Expr>) = (None, Vec::new());
        for element in elements {
            let written = match element {
                Element::Plain(written) => written,
                Element::Named(_, value) | Element::Keyed(_, value) => {
                    return self.invalid(Report::syntax(value.span, "an item has no key"));
                }
            };
            whole = match (&written.kind, whole) {
                (ast::Kind::Spread(more), whole) => {
                    self.check_spreads(more, written);
                    let before = whole.or_else(|| {
                        (!first.is_empty()).then(|| self.plain_items(std::mem::take(&mut first), is_uniform, span))
                    });
                    let more =
                        checked(if is_uniform { "`...` in a list" } else { "`...` in a tuple" }, self.child(more));
                    Some(match (before, is_uniform) {
                        (None, true) => more,
                        (Some(before), true) => intrinsic("more items", [before, more], span),
                        (before, false) => library(
                            "list",
                            "concat",
                            [before.unwrap_or(Expr::new(expressions::list(Vec::new()), span)), more],
                            span,
                        ),
                    })
                }
                (_, Some(whole)) if is_uniform => Some(intrinsic("an item", [whole, self.child(written)], span)),
                (_, Some(whole)) => Some(library("list", "push", [whole, self.child(written)], span)),
                (_, None) => {
                    first.push(self.child(written));
                    None
                }
            };
        }
        whole.unwrap_or_else(|| self.plain_items(first, is_uniform, span))
    }

    fn check_spreads(&mut self, spread: &ast::Expr, whole: &ast::Expr) {
        if spread.span == whole.span {
            self.report(Report::syntax(whole.span, "expected something to spread after `...`"));
        }
    }

    fn plain_items(&mut self, items: Vec<Expr>, is_uniform: bool, span: Span) -> Expr {
        let kind = items.first().and_then(evident_kind);
        if !is_uniform {
            return Expr::new(Kind::List(items), span);
        } else if items.len() < 2 || items.iter().all(|item| kind.is_some() && evident_kind(item) == kind) {
            return Expr::new(expressions::list(items), span);
        }
        self.sequence(span, |this| {
            let items: Vec<(Span, VariableId)> = items.into_iter().map(|item| (item.span, this.bind(item))).collect();
            let read = |&(span, item): &(Span, VariableId)| Expr::read(item, span);
            for other in &items[1..] {
                this.bind(intrinsic("a list", [read(&items[0]), read(other)], span));
            }
            Expr::new(Kind::List(items.iter().map(read).collect()), span)
        })
    }

    pub(super) fn written_entries<'e>(&mut self, elements: &'e [Element]) -> Vec<Entry<'e>> {
        let entry = |element: &'e Element| match element {
            Element::Named(key, value) => Some(Entry::Named(key.clone(), value)),
            Element::Keyed(key, value) => Some(Entry::Keyed(key, value)),
            Element::Plain(whole @ ast::Expr { kind: ast::Kind::Spread(more), .. }) => {
                self.check_spreads(more, whole);
                Some(Entry::Spread(more))
            }
            Element::Plain(value) => {
                let help = match self.reader.sources.text(value.span).starts_with('#') {
                    true => "an atom cannot be a key; write its name, and look up `$atom -> string`",
                    false => "an entry is written `key: value`",
                };
                self.report(Report::syntax(value.span, "this entry has no key").help(help));
                None
            }
        };
        elements.iter().filter_map(entry).collect()
    }

    pub(super) fn entries(&mut self, entries: &[Entry<'_>], allowed: Keys, span: Span) -> Expr {
        self.sequence(span, |this| {
            let (mut dict, mut seen) = (Building::default(), FxHashMap::<Str, Span>::default());
            for entry in entries {
                let (keys, value) = match entry {
                    Entry::Named(key, value) => {
                        (vec![this.text_key(key.clone(), allowed)], this.literal_closure(value, &key.name))
                    }
                    Entry::Keyed(key, value) => (this.entry_keys(key, allowed), this.child(value)),
                    Entry::Spread(more) => {
                        let more = checked(
                            if allowed == Keys::OfOrdered {
                                "`...` in an ordered value"
                            } else {
                                "`...` among entries"
                            },
                            this.child(more),
                        );
                        let is_first = dict.whole.is_none() && dict.plain.is_empty();
                        dict.whole =
                            Some(if is_first { more } else { library("dict", "merge", [dict.take(span), more], span) });
                        continue;
                    }
                };
                if let Entry::Named(key, _) = entry
                    && let Some(earlier) = seen.insert(key.name.clone(), key.span)
                {
                    let report = Report::warning(
                        Code::InvalidSyntax,
                        key.span,
                        format!("the key `{}` is given twice", key.name),
                    );
                    this.report(report.related(earlier, "this value is lost"));
                }
                this.add_entries(&mut dict, keys, value, span);
            }
            dict.take(span)
        })
    }

    fn add_entries(&mut self, dict: &mut Building, mut keys: Vec<EntryKey>, value: Expr, span: Span) {
        if let Some(constant) = value.as_constant() {
            return keys.into_iter().for_each(|key| dict.add(key, Expr::constant(constant.clone(), value.span), span));
        } else if keys.len() == 1 {
            return dict.add(keys.remove(0), value, span);
        }
        // The entries before it are evaluated first.
        let (before, at) = (dict.take(span), value.span);
        dict.whole = Some(Expr::read(self.bind(before), span));
        let value = self.bind(value);
        keys.into_iter().for_each(|key| dict.add(key, Expr::read(value, at), span));
    }

    fn text_key(&mut self, key: Key, allowed: Keys) -> EntryKey {
        if allowed != Keys::OfDict || !RESERVED.contains(&key.name.as_str()) {
            return EntryKey::Text(key);
        }
        let report =
            Report::type_error(key.span, format!("`{}` cannot be a key, since every dict has that method", key.name));
        EntryKey::Computed(self.halting(report.help("`set` in `use<core:dict>` can add any key")))
    }

    /// Those that a `written` key stands for: itself, or the items of a list.
    pub(super) fn entry_keys(&mut self, written: &ast::Expr, allowed: Keys) -> Vec<EntryKey> {
        match written.as_form() {
            Some(Form::Collection(keyword, elements))
                if kind_of(*keyword, elements) == Collection::List && !elements.is_empty() =>
            {
                written.children().into_iter().map(|item| self.entry_key(item, allowed)).collect()
            }
            _ => vec![self.entry_key(written, allowed)],
        }
    }

    fn entry_key(&mut self, written: &ast::Expr, allowed: Keys) -> EntryKey {
        let key = self.child(written);
        match (&written.kind, key.as_constant()) {
            (_, Some(Value::String(name))) => self.text_key(Key { name: name.clone(), span: key.span }, allowed),
            (ast::Kind::Number(_) | ast::Kind::Negate(_) | ast::Kind::Bool(_), Some(_)) => EntryKey::Typed(key),
            _ => EntryKey::Computed(checked("a computed key", key)),
        }
    }
}
