//! From the HIR to the typed IR: type inference, checking and specialisation in one walk.
//!
//! The walk runs the script on types instead of values. A call of a known closure infers its body
//! anew for the types of its arguments ([`calls`]); a loop or a recursion is inferred until
//! its type stands still; where two paths meet, their types are joined. Whatever is not known is
//! a `Value`, and the same operation then calls the runtime's dynamic form. An operation that is
//! sure to fail is reported ([`findings`]) and takes that form too, so checking goes on.
//!
//! A script is walked with plain types and with [sharp](crate::ir::ty) ones. The plain walk decides
//! what is an error, and the sharp one makes the code.
//!
//! Every operand is bound to a local as soon as it is evaluated, so the order of effects is the
//! order of statements. The optimiser puts expressions together again.

mod boundary;
mod calls;
mod code;
mod findings;
mod frame;
mod notes;
mod values;
mod walk;
mod workflows;

use self::boundary::Boundary;
use self::calls::{Calls, Identities, Standing};
use self::code::Code;
use self::frame::{Diverged, Flow, Frame};
use self::values::{Tags, Values};
use self::walk::Imports;
use crate::diagnostic::{Allowed, Report};
use crate::ir::Effects;
use crate::ir::ty::{Inputs, Manner, Ty, Types};
use crate::source::{Sources, Span};
use crate::{Ability, Interface, hir, ir};

/// Each part keeps its state to itself. What it marks `pub` is all that the others can use of it.
struct Inference<'a> {
    hir: &'a hir::Program,
    sources: &'a Sources,
    origin: Span,
    mode: Mode<'a>,
    types: Types,
    code: Code,
    frame: Frame,
    values: Values,
    imports: Imports,
    calls: Calls<'a>,
    boundary: Boundary<'a>,
    /// The type of each expression and each capture, if an editor wants them.
    seen: Option<&'a mut Vec<(Span, Ty)>>,
}

/// How a script is inferred.
#[derive(Clone, Copy)]
pub(crate) struct Mode<'a> {
    /// If false, every value is a `Value` and every call is dynamic.
    pub specialises: bool,
    pub is_sharp: bool,
    /// The inputs that are numbers and are held as floats, whatever they are given.
    pub floats: Inputs,
    pub is_strict: bool,
    pub allowed: &'a Allowed,
    pub goal: Goal<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Goal<'a> {
    Executable,
    /// The findings of an embedded script, and the type of its output.
    Interface,
    /// The code of an embedded script, for the interface that the first pass found.
    Library(&'a Interface),
}

/// A script whose recursive types have not stood still after so many walks goes without them.
const MOST_WALKS: usize = 10;

/// `origin` is the start of the script's file.
pub(crate) fn infer(
    hir: &hir::Program,
    sources: &Sources,
    fingerprints: &mut dyn hir::Fingerprinter,
    origin: Span,
    mode: Mode<'_>,
) -> (ir::Program, Vec<Report>) {
    let mut types = Types::new(if mode.is_sharp { Manner::Sharp } else { Manner::Plain });
    let mut walks = 0;
    loop {
        let (program, reports) = walk(hir, sources, fingerprints, origin, mode, types, None);
        if !program.types.recursion.is_stale() {
            return (program, reports);
        }
        walks += 1;
        types = program.types.renewed(walks >= MOST_WALKS);
    }
}

/// The plain type of each expression and each capture, as often as it is inferred.
#[cfg(feature = "cli")]
pub(crate) fn survey(
    hir: &hir::Program,
    sources: &Sources,
    fingerprints: &mut dyn hir::Fingerprinter,
    origin: Span,
    mode: Mode<'_>,
) -> (Types, Vec<(Span, Ty)>) {
    let mut seen: Vec<(Span, Ty)> = Vec::new();
    (walk(hir, sources, fingerprints, origin, mode, Types::new(Manner::Plain), Some(&mut seen)).0.types, seen)
}

impl Inference<'_> {
    fn see(&mut self, span: Span, ty: Ty) {
        if let Some(seen) = &mut self.seen {
            seen.push((span, ty));
        }
    }
}

fn walk(
    hir: &hir::Program,
    sources: &Sources,
    fingerprints: &mut dyn hir::Fingerprinter,
    origin: Span,
    mode: Mode<'_>,
    types: Types,
    seen: Option<&mut Vec<(Span, Ty)>>,
) -> (ir::Program, Vec<Report>) {
    let mut interface =
        if let Goal::Library(interface) = mode.goal { interface.clone() } else { hir.interface.clone() };
    let output = interface.output.clone();
    let mut inference = Inference {
        hir,
        sources,
        origin,
        mode,
        types,
        code: Code::default(),
        frame: Frame::new(Standing::TOP_LEVEL),
        values: Values::new(if mode.is_sharp { Tags::of(hir) } else { Tags::default() }),
        imports: Imports::default(),
        calls: Calls::new(Identities::new(hir, sources, fingerprints, mode.stores_closures())),
        boundary: Boundary::new(output.as_ref()),
        seen,
    };
    let main = inference.main();
    // What follows is inferred for `Value`s, which would blunt the fields of every node.
    inference.types.recursion.close();
    let adapter = match (mode.goal, &output) {
        (Goal::Executable, _) => inference.on_values(main),
        (_, Some(output)) => inference.on_stop(output),
        (_, None) => main,
    };
    let resumable = mode.has_snapshots().then(|| inference.resumable(inference.code.functions[main].result));
    let steps =
        resumable.iter().flat_map(|resumable| [resumable.start].into_iter().chain(resumable.steps.iter().copied()));
    let journaled =
        (mode.is_stepped() && (interface.is_durable() || interface.is_faked)).then(|| inference.journaled(main));
    let roots = [main, adapter].into_iter().chain(steps).chain(journaled.iter().flat_map(|own| [own.store, own.start]));
    let (live, entries) = inference.reach(&Vec::from_iter(roots));
    if output.is_none() {
        let ends: Vec<Ty> = live
            .iter()
            .map(|function| inference.code.functions[*function].stops)
            .chain([inference.code.functions[main].result])
            .collect();
        let ty = inference.types.join_all(ends);
        interface.output = Some(inference.rust_type(ty, "output", &mut interface));
    }
    let findings = std::mem::take(&mut inference.frame.findings).into_reports();
    let reports: Vec<Report> = findings.chain(std::mem::take(&mut inference.imports).into_reports()).collect();
    let unused: Vec<Span> = if reports.is_empty() { Vec::new() } else { inference.unused_closures(&live) };
    let Inference { types, code: Code { locals, functions, statics, .. }, .. } = inference;
    let names =
        |closure: &hir::Closure| closure.captures.iter().map(|capture| hir.variables[*capture].name.clone()).collect();
    let program = ir::Program {
        file: sources.id_of(origin),
        types,
        locals,
        functions,
        statics,
        main,
        adapter,
        interface,
        steps: mode.is_stepped().then_some(hir.steps.len()),
        resumable,
        journaled,
        has_cells: hir.variables.iter().any(|(_, variable)| variable.is_late),
        inputs: hir.inputs.iter().map(|input| input.declaration.clone()).collect(),
        entries,
        live,
        segments: Vec::new(),
        shared: Vec::new(),
        closure_names: hir.closures.iter().map(|(_, closure)| (closure.name.clone(), names(closure))).collect(),
        dispatch: [Effects::empty(); 2],
        unread: Default::default(),
    };
    let is_unused =
        |report: &Report| unused.iter().any(|own| own.start <= report.span.start && report.span.end <= own.end);
    (
        program,
        reports.into_iter().map(|report| if is_unused(&report) { findings::excuse(report) } else { report }).collect(),
    )
}

impl Mode<'_> {
    fn is_embedded(self) -> bool {
        !matches!(self.goal, Goal::Executable)
    }

    /// Whether the top-level statements are steps that a host can watch and take one by one.
    fn is_stepped(self) -> bool {
        matches!(self.goal, Goal::Library(_))
    }

    fn has_snapshots(self) -> bool {
        matches!(self.goal, Goal::Library(interface) if interface.allows(Ability::Snapshots))
    }

    /// Whether closures can be stored. Each then has an entry, whether or not this build makes it a value.
    fn stores_closures(self) -> bool {
        matches!(self.goal, Goal::Library(interface) if interface.stores_closures())
    }
}
