//! The warnings that follow from how a script is written, one file a kind, and the annotation
//! that allows a warning. They only read the tree, so none can change what a script means.

mod allow;
mod detached_else;
mod later_forms;
mod replaced_item;
mod rounded_literal;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

pub(crate) use self::allow::without_allowances;
use super::ast::{Kind, Script};
use crate::Edition;
use crate::diagnostic::{Allowed, Report};
use crate::source::{File, Span};

struct Slips<'a> {
    file: &'a File,
    allowed: &'a mut Allowed,
    reports: &'a mut Vec<Report>,
    /// Every word of the file, once a fix has needed a new name.
    words: OnceCell<FxHashSet<&'a str>>,
}

/// Adds the warnings of `script` to `reports`, and what it allows to `allowed`.
pub(crate) fn check(script: &Script, file: &File, allowed: &mut Allowed, reports: &mut Vec<Report>) {
    let mut slips = Slips { file, allowed, reports, words: OnceCell::new() };
    // A look at the text costs far less than a walk of the tree, and an editor waits for each.
    if file.text.contains("allow") {
        script.statements.iter().for_each(|statement| statement.walk(&mut |expr| slips.read_allowances(expr)));
    }
    if rounded_literal::has_long_digits(&file.text) {
        script.statements.iter().for_each(|statement| slips.rounded_literals(statement));
    }
    if script.edition == Edition::Second {
        return;
    }
    slips.detached_elses(&script.statements);
    slips.blocks_as_closures(&script.statements);
    for statement in &script.statements {
        statement.walk(&mut |expr| {
            if let Kind::Block(statements) = &expr.kind {
                slips.detached_elses(statements);
                slips.blocks_as_closures(statements);
            }
            slips.later_forms(expr);
        });
        slips.replaced_items(statement);
    }
}

impl<'a> Slips<'a> {
    fn text(&self, span: Span) -> &'a str {
        &self.file.text[self.file.range(span)]
    }

    /// The blanks that open the line in which `span` starts.
    fn indentation(&self, span: Span) -> Span {
        let line = self.file.line_range(self.file.line_of(span));
        let rest = self.file.text[line.clone()].trim_start();
        self.file.span(line.start..line.end - rest.len())
    }

    /// A name like `wanted` that the file does not use.
    fn fresh_name(&self, wanted: &str) -> String {
        let is_separator = |character: char| !character.is_ascii_alphanumeric() && character != '_';
        let words = self.words.get_or_init(|| self.file.text.split(is_separator).collect());
        let candidates = [wanted.to_owned(), format!("this_{wanted}"), format!("current_{wanted}")];
        let unused = candidates.into_iter().find(|name| !words.contains(name.as_str()));
        unused.unwrap_or_else(|| format!("{wanted}_{}", words.len()))
    }
}
