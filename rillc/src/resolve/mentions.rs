//! Notes what each name stands for, if an editor has asked.

use super::Resolver;
use crate::hir::{Mentions, PROBE, VariableId};
use crate::source::Span;

impl Resolver<'_, '_> {
    pub(super) fn note(&mut self, note: impl FnOnce(&mut Mentions)) {
        if let Some(mentions) = &mut self.reader.mentions {
            note(mentions);
        }
    }

    /// Notes that a `name` at a `span` is of this `variable`.
    pub(super) fn note_name(&mut self, name: &str, span: Span, variable: Option<VariableId>) {
        if self.reader.mentions.is_none() {
            return;
        }
        let visible =
            (name == PROBE).then(|| Vec::from_iter(self.visible_names().filter_map(|name| self.lookup(name))));
        self.note(|mentions| {
            mentions.variables.extend(variable.map(|variable| (span, variable)));
            mentions.visible.extend(visible.into_iter().flatten());
        });
    }
}
