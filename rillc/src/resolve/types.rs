//! Type expressions, parameters and their defaults.

use rill_runtime::__private::{Field, Shape, strict, types};
use rill_runtime::{Code, Dict, List, Str, Tuple, Type, Value};

use super::Resolver;
use crate::diagnostic::Report;
use crate::hir::{Callee, Expr, Kind, TypeExpr, VariableId};
use crate::source::Span;
use crate::syntax::ast::{self, Annotation, TypeKind};
use crate::{Edition, builtins};

pub(super) const TYPE_NAMES: [&str; 11] =
    ["string", "number", "integer", "bool", "list", "dict", "tuple", "closure", "ordered", "type", "any"];

fn any() -> Type {
    Type::new(Shape::Any)
}

/// The value of an expression that is written out in full.
pub(super) fn literal(expr: &Expr) -> Option<Value> {
    Some(match &expr.kind {
        Kind::Constant(Value::Type(_)) => return None,
        Kind::Constant(value) => value.clone(),
        Kind::List(items) => items.iter().map(literal).collect::<Option<List>>()?.into(),
        Kind::Dict(entries) => entries
            .iter()
            .map(|(key, value)| Some((key.name.clone(), literal(value)?)))
            .collect::<Option<Dict>>()?
            .into(),
        Kind::Call(Callee::Builtin(builtin), arguments) if *builtin == builtins::intrinsic("ordered") => {
            strict::ordered(literal(arguments.given.first()?)?)
        }
        Kind::Spread(inner) => match literal(inner)? {
            Value::List(items) => Tuple::from(items).into(),
            Value::Dict(entries) => Tuple::from(entries).into(),
            _ => return None,
        },
        _ => return None,
    })
}

impl Resolver<'_, '_> {
    pub(super) fn type_expr(&mut self, ty: &ast::Type) -> TypeExpr {
        let mut holes: Vec<Expr> = Vec::new();
        TypeExpr { template: self.template(ty, &mut holes), holes }
    }

    /// Notes that a `variable` only ever has this `value`, if that is a type which no run can change.
    pub(super) fn note_type(&mut self, variable: VariableId, value: &Expr) {
        self.constant_types.extend(self.constant_type(value).map(|ty| (variable, ty)));
    }

    fn constant_type(&self, value: &Expr) -> Option<Type> {
        match &value.kind {
            Kind::Constant(Value::Type(ty)) => Some(ty.clone()),
            Kind::Read(variable) => self.constant_types.get(variable).cloned(),
            Kind::Sequence(_, result) => self.constant_type(result),
            Kind::Type(ty) => self.completed(ty),
            _ => None,
        }
    }

    /// A type with its holes filled, if they are all constants.
    pub(super) fn completed(&self, TypeExpr { template, holes }: &TypeExpr) -> Option<Type> {
        let named: Vec<Type> = holes.iter().map(|hole| self.constant_type(hole)).collect::<Option<_>>()?;
        if named.is_empty() { Some(template.clone()) } else { types::complete(template, &named).ok() }
    }

    pub(super) fn invalid_type(&mut self, report: Report) -> Type {
        self.report(report);
        any()
    }

    pub(super) fn template(&mut self, ty: &ast::Type, holes: &mut Vec<Expr>) -> Type {
        if self.here.edition == Edition::Second
            && let Some(own) = self.own_type(ty, holes)
        {
            return own;
        }
        match &ty.kind {
            TypeKind::Giving(giver, _) => self.invalid_type(Report::error(
                Code::InvalidType,
                giver.span,
                "only a stream and a closure have a result type",
            )),
            TypeKind::Name(name) => Type::named(name).unwrap_or_else(|| self.unknown_type(name, ty.span)),
            TypeKind::Literal(text) => Type::new(Shape::Literal(text.clone())),
            TypeKind::Variable(name) => {
                holes.push(self.variable(name, ty.span));
                Type::new(Shape::Hole(holes.len() - 1))
            }
            TypeKind::Union(choices)
                if let [present @ .., ast::Type { kind: TypeKind::Name(last), .. }] = &choices[..]
                    && self.is_manifest
                    && *last == "null" =>
            {
                let mut present: Vec<Type> = present.iter().map(|choice| self.template(choice, holes)).collect();
                let present = if present.len() == 1 { present.remove(0) } else { Type::new(Shape::Union(present)) };
                Type::new(Shape::Nullable(present))
            }
            TypeKind::Union(choices) => {
                Type::new(Shape::Union(choices.iter().map(|choice| self.template(choice, holes)).collect()))
            }
            TypeKind::Constructor(name, arguments) => self.constructed(name, arguments, holes, ty.span),
        }
    }

    fn unknown_type(&mut self, name: &str, span: Span) -> Type {
        let report = Report::error(Code::InvalidType, span, format!("there is no type `{name}`"));
        let known = match name {
            "int" | "i32" | "i64" | "u32" | "u64" => Some("integer"),
            "float" | "f64" | "num" => Some("number"),
            "str" | "text" => Some("string"),
            "boolean" => Some("bool"),
            "array" | "Vec" => Some("list"),
            "object" | "record" => Some("dict"),
            _ => None,
        };
        let report = match known {
            _ if self.lookup(name).is_some() => report.fix("a captured type keeps its `$`", span.at_start(), "$"),
            Some(known) => report.fix(format!("in rill it is called `{known}`"), span, known),
            None => report.suggest(span, "", name, TYPE_NAMES),
        };
        let report =
            if report.has_help() { report } else { report.help(format!("the types are {}", TYPE_NAMES.join(", "))) };
        self.invalid_type(report)
    }

    fn constructed(
        &mut self,
        constructor: &str,
        arguments: &[ast::Parameter],
        holes: &mut Vec<Expr>,
        span: Span,
    ) -> Type {
        self.check_distinct(arguments, "field");
        let fields: Vec<Field> = arguments.iter().map(|argument| self.field(argument, holes, false)).collect();
        let named = arguments
            .iter()
            .filter(|argument| argument.ty.as_ref().is_none_or(|ty| ty.span != argument.key.span))
            .count();
        Type::new(match (constructor, fields.as_slice()) {
            ("list", [item]) if named == 0 && item.default.is_none() => Shape::List(item.ty.clone()),
            ("list", [_, _, ..]) if named == 0 && self.is_manifest => {
                Shape::Row(fields.into_iter().map(|item| item.ty).collect())
            }
            ("dict", [item]) if named == 0 && item.default.is_none() => Shape::Map(item.ty.clone()),
            ("dict", _) if named == fields.len() => Shape::Record(fields),
            ("ordered", _) if named == fields.len() => Shape::Ordered(fields),
            ("tuple", _) if named == 0 => Shape::Tuple(fields),
            _ => {
                let form = match constructor {
                    "list" => "`list(T)`",
                    "dict" => "`dict(T)` or `dict(a: T, b?: T, c: T = default)`",
                    "tuple" => "`tuple(T, U)`",
                    _ => "`ordered(a: T, b: U)`",
                };
                let report = Report::error(Code::InvalidType, span, format!("malformed {constructor} type"));
                return self.invalid_type(report.help(format!("it is written {form}")));
            }
        })
    }

    /// With `is_seeded`, the default starts an accumulator and need not be a literal.
    pub(super) fn field(&mut self, written: &ast::Parameter, holes: &mut Vec<Expr>, is_seeded: bool) -> Field {
        let declared = written.ty.as_ref().map(|ty| self.template(ty, holes));
        self.field_of(written, declared, is_seeded)
    }

    pub(super) fn field_of(&mut self, written: &ast::Parameter, declared: Option<Type>, is_seeded: bool) -> Field {
        let default = written.default.as_ref().and_then(|default| self.default(default, declared.as_ref(), is_seeded));
        let inferred = |default: &Value| {
            matches!(default, Value::String(_) | Value::Number(_) | Value::Bool(_)).then(|| Type::of(default.kind()))
        };
        let ty = declared.or_else(|| default.as_ref().and_then(inferred)).unwrap_or_else(any);
        Field {
            name: written.key.name.clone(),
            ty,
            optional: written.is_optional,
            default,
            description: description(&written.annotations),
            aliases: Vec::new(),
        }
    }

    fn default(&mut self, written: &ast::Expr, ty: Option<&Type>, is_seeded: bool) -> Option<Value> {
        let reports = self.reader.reports.len();
        let value = literal(&self.child(written));
        if is_seeded {
            self.reader.reports.truncate(reports);
        } else if value.is_none() && self.reader.reports[reports..].iter().all(|report| report.passes_strict) {
            self.report(Report::syntax(written.span, "a default must be a literal"));
        }
        let Some(ty) = ty else { return value };
        let checked = types::validate(value?, ty, "");
        checked
            .map_err(|error| {
                self.report(
                    Report::type_error(written.span, "this default is not of the declared type").label(error.message()),
                )
            })
            .ok()
    }

    /// A closure's parameter, with the `$Name`s in its type.
    pub(super) fn parameter(&mut self, written: &ast::Parameter, is_seeded: bool) -> (Field, Vec<Expr>) {
        let mut holes: Vec<Expr> = Vec::new();
        (self.field(written, &mut holes, is_seeded), holes)
    }

    /// One of the frontmatter's `args`, which can name no variable.
    pub(super) fn closed_parameter(&mut self, written: &ast::Parameter) -> Field {
        let owner = self.new_owner();
        self.scopes.enter_owner(owner);
        self.scopes.knows_all_names = true;
        let (field, _) = self.parameter(written, false);
        self.scopes.leave_owner();
        field
    }
}

/// `^("text")` or `^(description: "text")`
pub(super) fn description(annotations: &[Annotation]) -> Option<Str> {
    annotations.iter().find_map(|annotation| match annotation {
        Annotation::Plain(ast::Expr { kind: ast::Kind::String(text), .. }) => Some(text.clone()),
        Annotation::Named(key, ast::Expr { kind: ast::Kind::String(text), .. }) if key.name == "description" => {
            Some(text.clone())
        }
        _ => None,
    })
}
