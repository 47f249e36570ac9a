//! Which literals stand for a state or a kind, and so are worth a type of their own.
//!
//! The guess only bears on speed and on warnings: any other literal is a plain string or bool.

use rill_runtime::{Str, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::nearest;
use crate::graph::descend;
use crate::hir;
use crate::hir::Kind;
use crate::infer::Inference;
use crate::ir::ty::MOST_ALTERNATIVES;

#[derive(Default)]
pub struct Tags {
    /// The strings that something is compared with, and those that stand where one of them does.
    states: FxHashSet<Str>,
    /// The strings that are written somewhere but in a comparison.
    given: FxHashSet<Str>,
    /// The keys that are `true` in dicts with some keys, and `false` in dicts with others.
    flags: FxHashSet<Str>,
}

#[derive(Default)]
struct Survey {
    compared: FxHashSet<Str>,
    given: FxHashSet<Str>,
    /// The strings that each conditional can give.
    branches: Vec<Vec<Str>>,
    by_key: FxHashMap<Str, FxHashSet<Str>>,
    /// For each key, the keys of the first dict where it is false and of the first where it is true.
    bools: FxHashMap<Str, [Option<Vec<Str>>; 2]>,
}

/// The literal strings that `expr` can give as they are.
fn outcomes(expr: &hir::Expr, found: &mut Vec<Str>) {
    descend(|| match &expr.kind {
        _ if found.len() > MOST_ALTERNATIVES => {}
        Kind::Constant(Value::String(text)) => found.push(text.clone()),
        Kind::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|branch| outcomes(branch, found)),
        Kind::Sequence(_, result) | Kind::Labeled(_, result) => outcomes(result, found),
        _ => {}
    });
}

impl Survey {
    fn entry(&mut self, key: &Str, value: &Value, keys: impl Iterator<Item = Str>) {
        match value {
            Value::String(text) => {
                self.by_key.entry(key.clone()).or_default().insert(text.clone());
                self.given.insert(text.clone());
            }
            Value::Bool(flag) => {
                self.bools.entry(key.clone()).or_default()[usize::from(*flag)].get_or_insert_with(|| keys.collect());
            }
            _ => self.constant(value),
        }
    }

    fn constant(&mut self, value: &Value) {
        descend(|| match value {
            Value::String(text) => _ = self.given.insert(text.clone()),
            Value::List(items) => items.iter().for_each(|item| self.constant(item)),
            Value::Dict(dict) if dict.len() <= MOST_ALTERNATIVES => {
                dict.iter().for_each(|(key, value)| self.entry(key, value, dict.iter().map(|own| own.0.clone())));
            }
            _ => {}
        });
    }

    fn expr(&mut self, expr: &hir::Expr) {
        let mut found: Vec<Str> = Vec::new();
        match &expr.kind {
            Kind::Constant(value) => self.constant(value),
            _ if let Some(([left, right], _)) = expr.as_equality() => {
                [left, right].into_iter().for_each(|side| outcomes(side, &mut found));
                self.compared.extend(found);
                let sides = [left, right].into_iter().filter(|side| side.as_constant().is_none());
                return descend(|| sides.for_each(|side| self.expr(side)));
            }
            Kind::If { .. } => {
                outcomes(expr, &mut found);
                self.branches.push(found);
            }
            Kind::Dict(entries) if entries.len() <= MOST_ALTERNATIVES => {
                for (key, value) in entries {
                    outcomes(value, &mut found);
                    self.by_key.entry(key.name.clone()).or_default().extend(found.drain(..));
                    let keys = || entries.iter().map(|own| own.0.name.clone());
                    value.as_constant().into_iter().for_each(|value| self.entry(&key.name, value, keys()));
                }
            }
            _ => {}
        }
        descend(|| expr.children().into_iter().for_each(|child| self.expr(child)));
    }
}

impl Tags {
    pub fn of(hir: &hir::Program) -> Tags {
        let mut survey = Survey::default();
        let statements = hir.steps.iter().flat_map(|step| &step.statements).filter_map(hir::Statement::value);
        let bodies = hir.closures.iter().map(|own| &own.1.body).chain(hir.modules.iter().map(|own| &own.1.body));
        statements.chain(bodies).for_each(|expr| survey.expr(expr));
        let mut groups: Vec<Vec<Str>> =
            survey.by_key.into_values().map(Vec::from_iter).chain(survey.branches).collect();
        groups.retain(|group| group.len() <= MOST_ALTERNATIVES);
        // What a comparison may have meant is a state too, so that the slip is found.
        let unheard_of = survey.compared.iter().filter(|text| !survey.given.contains(*text)).take(MOST_ALTERNATIVES);
        let mut given: Vec<&str> = survey.given.iter().map(Str::as_str).collect();
        given.sort_unstable();
        let mut states: FxHashSet<Str> =
            unheard_of.filter_map(|text| nearest(text, given.iter().copied())).map(Str::from).collect();
        // `""` often stands for no record at all.
        states.extend(survey.compared.into_iter().chain([Str::new()]));
        // From a comparison to a key, and from there to the conditional that gives its value.
        for _ in 0..3 {
            let is_of_states = |group: &&Vec<Str>| group.iter().any(|text| !text.is_empty() && states.contains(text));
            let more: Vec<Str> = groups.iter().filter(is_of_states).flatten().cloned().collect();
            states.extend(more);
        }
        let cases = hir.interface.types.iter().flat_map(|named| named.cases());
        states.extend(cases.filter_map(|case| Some(case.tag()?.1.clone())));
        let tells_apart = |keys: &[Option<Vec<Str>>; 2]| matches!(keys, [Some(first), Some(second)] if first != second);
        Tags {
            states,
            given: survey.given,
            flags: survey.bools.into_iter().filter(|(_, keys)| tells_apart(keys)).map(|own| own.0).collect(),
        }
    }

    pub(super) fn is_state(&self, text: &Str) -> bool {
        self.states.contains(text)
    }

    pub(super) fn is_flag(&self, key: &Str) -> bool {
        self.flags.contains(key)
    }
}

impl Inference<'_> {
    /// Whether the script has this string anywhere but in a comparison.
    pub fn is_given_somewhere(&self, text: &Str) -> bool {
        self.values.tags.given.contains(text)
    }
}
