//! Prompt files as closures.

use std::path::Path;

use rill_runtime::__private::{Field, Shape};
use rill_runtime::{Code, Dict, Kind as ValueKind, List, Type, Value};
use sha2::{Digest, Sha256};

use super::closures::Parts;
use super::{Place, Resolver, second};
use crate::Edition;
use crate::diagnostic::Report;
use crate::hir::{ClosureId, Expr, Key, Kind, Notes, Parameter, VariableId};
use crate::project::prompts::{self, Piece, Prompt};
use crate::source::Span;
use crate::syntax::ast;

fn dict_of<const N: usize>(entries: [(&str, Value); N]) -> Value {
    Dict::from_iter(entries).into()
}

/// Whether a value of a type can have a text.
fn is_printable(ty: &Type) -> bool {
    use ValueKind::{Closure, Type as OfType, Vector};
    !matches!(
        ty.shape(),
        Shape::Kind(Closure | OfType | Vector) | Shape::Iterator | Shape::Stream(_) | Shape::Signature(..)
    ) && ty.try_map(|part| if is_printable(part) { Ok(part.clone()) } else { Err(()) }).is_ok()
}

impl Resolver<'_, '_> {
    /// Those below a `folder` that is named at a `span`, under each of their names. One with errors has no closure.
    pub(super) fn prompts(&mut self, folder: &Path, span: Span) -> Vec<(String, Option<ClosureId>)> {
        let mut all: Vec<(String, Option<ClosureId>)> = Vec::new();
        for (name, prompt) in prompts::read_all(folder, span, self.reader) {
            let place = Place { edition: Edition::Second, ..Place::default() };
            let id = prompt.map(|prompt| self.at(place, |this| this.prompt(&name, &prompt)));
            all.push((name, id));
        }
        let flat = Vec::from_iter(
            all.iter().filter(|(name, _)| name.contains('.')).map(|(name, id)| (name.replace('.', "_"), *id)),
        );
        all.into_iter().chain(flat).collect()
    }

    fn prompt(&mut self, name: &str, prompt: &Prompt) -> ClosureId {
        self.check_distinct(&prompt.parameters, "parameter");
        let fields: Vec<Field> = prompt.parameters.iter().map(|written| self.prompt_parameter(written)).collect();
        let notes = notes(name, prompt, &fields);
        let id = self.enclosed(name, prompt.span, |this| {
            let keys = Vec::from_iter(prompt.parameters.iter().map(|parameter| parameter.key.clone()));
            let variables = this.enter_parameters(&keys);
            this.leave_scope();
            let parameters =
                variables.iter().zip(fields).map(|(variable, field)| Parameter::new(*variable, field, true));
            let (body, returns) = body(prompt, &variables);
            Parts { parameters: parameters.collect(), body, returns: Some(returns) }
        });
        let closure = &mut self.program.closures[id];
        (closure.notes, closure.is_prompt) = (Notes::Written(notes), true);
        id
    }

    fn prompt_parameter(&mut self, written: &ast::Parameter) -> Field {
        let field = self.closed_parameter(written);
        if !is_printable(&field.ty) {
            self.report(Report::error(
                Code::InvalidPrompt,
                written.key.span,
                format!("`{}` has no text to put in a prompt", field.ty),
            ));
        }
        field
    }
}

/// The text or the list of messages, and its type. The roles are settled here, so no argument can add one.
fn body(prompt: &Prompt, parameters: &[VariableId]) -> (Expr, Type) {
    let (span, string) = (prompt.span, Type::of(ValueKind::String));
    let text = |pieces: &[Piece]| {
        let part = |piece: &Piece| match piece {
            Piece::Text(text) => Expr::constant(text.as_str(), span),
            Piece::Parameter(position, span) => second::shown(Expr::read(parameters[*position], *span)),
        };
        match pieces {
            [] => Expr::constant("", span),
            [only @ Piece::Text(_)] => part(only),
            _ => Expr::new(Kind::Interpolate(pieces.iter().map(part).collect()), span),
        }
    };
    if let [(None, pieces)] = &prompt.turns[..] {
        return (text(pieces), string);
    }
    let key = |name: &str| Key { name: name.into(), span };
    let message = |(role, pieces): &(Option<&str>, Vec<Piece>)| {
        let role = Expr::constant(role.unwrap_or("user"), span);
        Expr::new(Kind::Dict(vec![(key("role"), role), (key("content"), text(pieces))]), span)
    };
    let ty = Type::new(Shape::Record(["role", "content"].map(|name| Field::new(name, string.clone())).into()));
    (Expr::new(Kind::List(prompt.turns.iter().map(message).collect()), span), Type::new(Shape::List(ty)))
}

fn notes(name: &str, prompt: &Prompt, fields: &[Field]) -> Value {
    let output = if matches!(prompt.turns[..], [(None, _)]) { "string" } else { "list" };
    let canonical = fields.iter().map(|field| {
        let default = field.default.as_ref().map(|default| format!(" = {default:?}"));
        format!("{}: {}{}", field.name, field.ty, default.unwrap_or_default())
    });
    let digest = Sha256::digest(format!("{}\n{output}\n{}", Vec::from_iter(canonical).join("\n"), prompt.body));
    let hash: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    let input: List = fields
        .iter()
        .map(|field| dict_of([("name", field.name.clone().into()), ("type", field.ty.to_string().into())]))
        .collect();
    dict_of([
        (
            "own",
            dict_of([("id", name.into()), ("hash", hash.into()), ("description", prompt.description.clone().into())]),
        ),
        ("reflected", dict_of([("input", input.into()), ("output", output.into())])),
    ])
}
