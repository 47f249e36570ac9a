//! The types that only this edition has, and types as they are checked against.

use rill_runtime::__private::{Field, Shape, types};
use rill_runtime::{Code, Type};

use super::checked;
use super::closures::name_and_type;
use crate::diagnostic::Report;
use crate::hir::{Expr, TypeExpr, VariableId};
use crate::resolve::Resolver;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::ast::TypeKind;

/// A type whose `$Name`s have been read, so that capturing in them again does not change it.
#[derive(Clone)]
pub(super) struct BoundType {
    pub template: Type,
    pub holes: Vec<VariableId>,
}

/// The arguments of `stream(…)`, and its result type.
fn stream_parts(ty: &ast::Type) -> Option<(&[ast::Parameter], Option<&ast::Type>)> {
    match &ty.kind {
        TypeKind::Constructor(name, arguments) if *name == "stream" => Some((arguments, None)),
        TypeKind::Giving(giver, result) => Some((stream_parts(giver)?.0, Some(result))),
        _ => None,
    }
}

pub(super) fn is_stream(ty: &ast::Type) -> bool {
    stream_parts(ty).is_some()
}

fn any() -> Type {
    Type::new(Shape::Any)
}

impl Resolver<'_, '_> {
    /// `ty`, unless the first edition has it alike.
    pub(in crate::resolve) fn own_type(&mut self, ty: &ast::Type, holes: &mut Vec<Expr>) -> Option<Type> {
        let malformed = |message: &str| Report::error(Code::InvalidType, ty.span, message);
        if let TypeKind::Constructor(_, arguments) = &ty.kind {
            arguments.iter().for_each(|argument| self.evaluate_annotations(&argument.annotations));
        }
        let only = |arguments: &'_ [ast::Parameter]| matches!(arguments, [only] if only.key.name.is_empty() && only.default.is_none());
        Some(Type::new(match &ty.kind {
            TypeKind::Name(name) => return Type::named_later(name),
            _ if let Some((arguments, result)) = stream_parts(ty) => {
                if !arguments.is_empty() && !only(arguments) {
                    return Some(self.invalid_type(
                        malformed("malformed stream type").help("it is written `stream(Chunk):Result`"),
                    ));
                }
                let chunk = arguments.first().and_then(|chunk| chunk.ty.as_ref());
                Shape::Stream(Some(
                    [chunk, result].map(|part| part.map_or_else(any, |part| self.template(part, holes))),
                ))
            }
            TypeKind::Giving(giver, result) => match &giver.kind {
                TypeKind::Constructor(name, parameters) if *name == "closure" => {
                    let field = |(position, written): (usize, &ast::Parameter)| {
                        let (name, ty) = name_and_type(written, position);
                        let ty = ty.map(|ty| self.template(ty, holes));
                        Field { name, ..self.field_of(written, ty, false) }
                    };
                    Shape::Signature(parameters.iter().enumerate().map(field).collect(), self.template(result, holes))
                }
                _ => return None,
            },
            TypeKind::Constructor(name, arguments) => match name.as_str() {
                "closure" => Shape::Kind(rill_runtime::Kind::Closure),
                "list" if arguments.iter().any(|item| !item.annotations.is_empty()) => {
                    return Some(self.invalid_type(malformed("the items of a list take no annotations")));
                }
                "list"
                    if matches!(
                        &arguments[..],
                        [ast::Parameter { ty: Some(ast::Type { kind: TypeKind::Literal(_), .. }), .. }]
                    ) =>
                {
                    let report = malformed("this is a type, whose items can only be this one string");
                    return Some(self.invalid_type(report.help("a list is written with square brackets: `list[…]`")));
                }
                "tuple" | "ordered" if only(arguments) => {
                    Shape::Uniform(*name == "ordered", self.field(&arguments[0], holes, false).ty)
                }
                "tuple" if !arguments.is_sorted_by_key(|item| item.default.is_some()) => {
                    return Some(self.invalid_type(malformed("only the last items of a tuple can have defaults")));
                }
                _ => return None,
            },
            _ => return None,
        }))
    }

    /// A type as `:` and `:?` take it, which fill in no defaults.
    pub(super) fn checking_type(&mut self, ty: &ast::Type) -> TypeExpr {
        let TypeExpr { template, holes } = self.type_expr(ty);
        TypeExpr {
            template: types::unfilled(&template),
            holes: holes.into_iter().map(|hole| checked("a type to check against", hole)).collect(),
        }
    }

    /// A type for later checks, which `fills` in its defaults or not.
    pub(super) fn bound_type(&mut self, ty: &ast::Type, fills: bool) -> BoundType {
        let TypeExpr { template, holes } = if fills { self.type_expr(ty) } else { self.checking_type(ty) };
        BoundType { template, holes: holes.into_iter().map(|hole| self.bind(hole)).collect() }
    }

    pub(super) fn type_at(&mut self, ty: &BoundType, span: Span) -> TypeExpr {
        TypeExpr { template: ty.template.clone(), holes: ty.holes.iter().map(|hole| self.read(*hole, span)).collect() }
    }

    /// Those of the chunks and of the result, if `ty` is a stream's.
    pub(super) fn stream_types(&mut self, ty: &ast::Type) -> Option<[BoundType; 2]> {
        let (arguments, result) = stream_parts(ty)?;
        let bound = |part: Option<&ast::Type>| {
            part.map_or(BoundType { template: any(), holes: Vec::new() }, |part| self.bound_type(part, false))
        };
        Some([arguments.first().and_then(|chunk| chunk.ty.as_ref()), result].map(bound))
    }
}
