//! The stages that have something to say of a script.

use std::io;
use std::path::Path;

use rill_runtime::Code;

use super::{Settings, handler, rules};
use crate::diagnostic::Report;
use crate::infer::{Goal, Mode};
use crate::project::Opened;
use crate::resolve::Rules;
use crate::source::Span;
use crate::syntax::{Fingerprints, Reader};
use crate::{hir, infer, ir, project, resolve, slips};

/// The front end. Gives the script, the start of its file, and the name of its handler if it has one.
pub(crate) fn resolved(
    path: &Path,
    settings: &Settings,
    reader: &mut Reader<'_>,
) -> io::Result<(hir::Program, Span, Option<hir::Key>)> {
    reader.edition = settings.edition.or_else(|| settings.host.as_ref()?.edition);
    let Opened { path, origin, script, config } = project::open(path, settings.host.as_ref(), reader)?;
    let hir = resolve::resolve(&script, &path, origin, Rules { config: config.as_ref(), ..rules(settings) }, reader);
    Ok((hir, origin, config.and_then(|config| config.handler)))
}

/// Gives the two trees of a script, and the start of its file.
pub(crate) fn check(
    path: &Path,
    settings: &Settings,
    reader: &mut Reader<'_>,
) -> io::Result<(hir::Program, ir::Program, Span)> {
    let mut checking = Checking::plainly(path, settings, reader)?;
    checking.sharpen(settings, reader);
    Ok((checking.hir, checking.program, checking.origin))
}

/// A script whose errors are all in the reports of its reader.
pub(crate) struct Checking {
    hir: hir::Program,
    program: ir::Program,
    origin: Span,
}

fn inferred(
    hir: &hir::Program,
    origin: Span,
    is_sharp: bool,
    settings: &Settings,
    reader: &Reader<'_>,
) -> (ir::Program, Vec<Report>) {
    let goal = if settings.host.is_some() { Goal::Interface } else { Goal::Executable };
    let is_strict = settings.strict && !is_sharp;
    let mode = Mode { specialises: true, is_sharp, floats: 0, is_strict, allowed: &reader.allowed, goal };
    infer::infer(hir, &reader.sources, &mut Fingerprints::new(&reader.sources), origin, mode)
}

impl Checking {
    pub fn plainly(path: &Path, settings: &Settings, reader: &mut Reader<'_>) -> io::Result<Checking> {
        let (mut hir, origin, handler) = resolved(path, settings, reader)?;
        slips::check(&hir, &reader.sources, &mut reader.reports);
        if let Some(name) = &handler {
            let (program, findings) = inferred(&hir, origin, false, settings, reader);
            let is_sound = !reader.reports.iter().chain(&findings).any(Report::is_error);
            reader.reports.extend(handler::call(&mut hir, &program, name).err().filter(|_| is_sound));
        }
        let (program, findings) = inferred(&hir, origin, false, settings, reader);
        // A warning says nothing more where there is an error.
        let has_error = |own: &Report| findings.iter().any(|error| error.is_error() && error.span == own.span);
        reader.reports.retain(|own| !own.passes_strict || !has_error(own));
        reader.reports.extend(findings);
        Ok(Checking { hir, program, origin })
    }

    /// Scripts that the plain types let pass are released, so whatever else the sharp ones find is a slip.
    pub fn sharpen(&mut self, settings: &Settings, reader: &mut Reader<'_>) {
        if reader.reports.iter().any(Report::is_error) {
            return;
        }
        let (mut sharp, more) = inferred(&self.hir, self.origin, true, settings, reader);
        let is_new =
            |new: &Report| reader.reports.iter().all(|known| known.span != new.span) && !reader.allowed.silences(new);
        let slips: Vec<Report> =
            more.into_iter().map(|report| report.into_slip(Code::WrongShape)).filter(is_new).collect();
        reader.reports.extend(slips);
        sharp.types.computed_inputs |= self.program.types.computed_inputs;
        self.program = ir::Program { interface: std::mem::take(&mut self.program.interface), ..sharp };
    }
}
