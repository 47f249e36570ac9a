//! Imports. Source modules are resolved into the same program as the script that imports them.

use rill_runtime::Code;

use super::Resolver;
use super::hir::{Expr, Key};
use crate::compiler::Session;
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::ast;

pub(super) struct Linker;

impl Linker {
    pub fn new(_: &Session<'_>, _: Span) -> Linker {
        Linker
    }
}

impl Resolver<'_, '_> {
    pub(super) fn import(&mut self, id: &str, span: Span) -> Expr {
        self.invalid(Report::error(Code::UnknownModule, span, format!("there is no module `{id}`")))
    }

    pub(super) fn computed_import(&mut self, _: &ast::Expr, span: Span) -> Expr {
        self.invalid(Report::error(Code::UnknownModule, span, "there are no modules to choose from"))
    }

    pub(super) fn frontmatter_imports(&mut self, frontmatter: &ast::Frontmatter) {
        for import in &frontmatter.imports {
            let module: Expr = self.import(&import.specifier, import.span);
            self.capture(&import.name, module);
        }
    }

    pub(super) fn exports(&mut self, frontmatter: &ast::Frontmatter) -> Option<Vec<(Key, Expr)>> {
        let names: &[Key] = frontmatter.exports.as_ref()?;
        Some(names.iter().map(|key| (key.clone(), self.variable(&key.name, key.span))).collect())
    }
}
