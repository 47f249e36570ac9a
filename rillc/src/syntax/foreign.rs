//! What is said of other languages' words and literals.

use super::ast::{Expr, Kind, Script, StepKind};
use crate::diagnostic::Report;
use crate::source::{File, Span};

pub(super) const CATCHING: &str = "an error cannot be caught: test first with `:?type` or `.?field`, give a default with `??`, \
     or test the `.ok` of a function that gives an outcome";

/// How rill writes what another language has the keyword `word` for.
pub(crate) fn keyword_help(word: &str) -> Option<&'static str> {
    Some(match word {
        "if" | "else" | "then" => "a conditional is written `condition ? then ! else`",
        "for" => "a loop over items is written `$items -> each { … }`",
        "while" => "a while loop is written `start -> (condition) @ { … }`",
        "fn" | "def" | "function" => "a function is written `|x| { … } -> $name`",
        "let" | "const" | "var" => "a variable is made with `value -> $name`",
        "and" | "or" | "not" => "the logical operators are `&&`, `||` and `!`",
        "try" | "catch" | "except" | "finally" | "guard" => CATCHING,
        "throw" | "raise" => "a script fails with `error(\"message\")`",
        _ => return None,
    })
}

/// Adds the fix for a dict that is written in `braces`.
pub(super) fn dict_in_braces(report: Report, braces: Span) -> Report {
    let (opening, closing) = (Span::new(braces.start, braces.start + 1), Span::new(braces.end - 1, braces.end));
    let edits = vec![(opening, "[".to_owned()), (closing, "]".to_owned())];
    report.edits("braces make a block; a dict is written in square brackets", edits)
}

/// `{name: "Ada"}` parses, as a block that asserts a type, so only its later errors can say what was meant.
#[derive(Default)]
pub(crate) struct DictLikeBlocks(Vec<Span>);

impl DictLikeBlocks {
    pub fn find(&mut self, script: &Script, file: &File) {
        let is_entry = |statement: &Expr| {
            matches!(&statement.kind, Kind::Path(Some(key), steps)
                if matches!((&key.kind, &steps[0].kind), (Kind::Name(_) | Kind::String(_), StepKind::Assert(_)))
                    && !file.text[file.range(key.span)].contains("::"))
        };
        for statement in &script.statements {
            statement.walk(&mut |expr| {
                if matches!(&expr.kind, Kind::Block(statements) if matches!(&statements[..], [only] if is_entry(only)))
                {
                    self.0.push(expr.span);
                }
            });
        }
    }

    /// Leaves one of the errors in each such block, with the fix in place of its own help.
    pub fn explain(&self, reports: &mut Vec<Report>) {
        let mut explained = vec![false; self.0.len()];
        let explain = |report: Report| {
            let before = self.0.partition_point(|block| block.start <= report.span.start).checked_sub(1);
            match before.filter(|index| report.is_error() && report.span.end < self.0[*index].end) {
                Some(index) if std::mem::replace(&mut explained[index], true) => None,
                Some(index) => Some(dict_in_braces(report.without_help(), self.0[index])),
                None => Some(report),
            }
        };
        *reports = std::mem::take(reports).into_iter().filter_map(explain).collect();
    }
}
