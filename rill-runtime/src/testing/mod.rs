//! The executable of `rillc test`.
//!
//! A file of tests and the script beside it are both compiled so that each call of their host comes to [`fakes::call`]. Those of
//! the tests are served by the `tester`, and those of the script by its `fakes` or by a journal.

mod fakes;
mod tester;

use std::io::Write;
use std::process::ExitCode;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::ops::call::Call;
use crate::run::asynchronous::Boxed;
use crate::run::{Run, skipping};
use crate::sync::lock;
use crate::value::print::{Json, LONGEST_TEXT, Printer};
use crate::value::{Field, Program};
use crate::{Closure, Code, Dict, List, Options, Value};

/// What generated code calls.
pub mod public {
    pub use super::fakes::{Declared, Manner, call, next};
    pub use super::{Suite, Unit, main};
}

/// What starts a line that tells of a test.
const MARK: &str = "\u{1}rill-test ";

/// A compiled file.
pub struct Unit {
    /// Its identity.
    pub program: &'static Program,
    /// Its inputs. Those of an executable's script end in `$ARGS` and `$ENV`.
    pub inputs: fn() -> Vec<Field>,
    /// Whether it takes those as a list, being an executable's, and not as a dict.
    pub is_positional: bool,
    /// The names of its host's functions.
    pub functions: &'static [&'static str],
    /// Runs it on its inputs.
    pub start: for<'a> fn(&'a Run<'a>, Value) -> Boxed<'a, Value>,
    /// Calls one of its closures.
    pub call: for<'a> fn(&'a Run<'a>, Call) -> Boxed<'a, Option<Value>>,
}

/// A file of tests, with the script that it runs if it runs one.
pub struct Suite(pub &'static Unit, pub Option<&'static Unit>);

/// What one test has seen.
#[derive(Default)]
struct Seen {
    calls: Vec<(&'static str, Value)>,
    logs: List,
    /// What a failed `expect` has got, and what it has wanted.
    difference: Option<[Value; 2]>,
}

/// One test.
struct Session {
    suite: &'static Suite,
    /// That of its file.
    folder: std::path::PathBuf,
    seen: Mutex<Seen>,
}

/// Whose host is called.
enum Role {
    Tester(Arc<Session>),
    /// With its fakes.
    Subject(Arc<Session>, Dict),
}

impl Session {
    fn options(self: &Arc<Self>, role: Role) -> Options {
        let own = Arc::clone(self);
        let options = Options::new().on_log(move |value| lock(&own.seen).logs.push(value.clone()));
        options.extended(Some(role))
    }

    /// Calls a `closure` of the tests'.
    fn call<'a>(
        self: &'a Arc<Self>,
        closure: &'a Closure,
        arguments: &'a [Value],
        options: Options,
    ) -> Boxed<'a, Value> {
        crate::run::asynchronous::reenter(async move {
            let run = &Run::of(&options, self.suite.0.program);
            let called = run.supervise((self.suite.0.call)(run, Call::by_host(run, closure, arguments)?)).await;
            let (Ok(value) | Err(value)) = run.settle(called.map(Option::unwrap_or_default))?;
            Ok(run.release(value))
        })
    }

    fn report(&self, name: &str, outcome: Result<Value>) {
        let Seen { logs, difference, .. } = std::mem::take(&mut *lock(&self.seen));
        let error = match outcome {
            Ok(Value::Bool(false)) => Some(Error::new(Code::AssertionFailed, "the test has given `false`")),
            Ok(Value::Invalid(invalid)) => Some((&invalid).into()),
            outcome => outcome.err(),
        };
        let line = crate::ops::dict::from_fields([
            ("name", Some(name.into())),
            ("error", error.map(|error| crate::executable::report(&error).into())),
            ("difference", difference.map(|both| Vec::from(both.map(|own| pretty(&own))).into())),
            ("logs", Some(Value::List(logs.iter().map(|own| own.to_string().into()).collect()))),
        ]);
        let _ = writeln!(std::io::stdout(), "\n{MARK}{}", Value::from(line));
    }
}

/// A `value` on as many lines as it has parts.
fn pretty(value: &Value) -> Value {
    let mut text = String::new();
    match value.as_str() {
        Some(lines) if lines.contains('\n') => value.clone(),
        _ if Printer::new(&mut text, LONGEST_TEXT, Json::Output).pretty().json(value).is_ok() => text.into(),
        _ => format!("{value:?}").into(),
    }
}

async fn run_suite(session: &Arc<Session>, filter: &str, limit: Duration) -> Result<Value> {
    let options = || session.options(Role::Tester(Arc::clone(session))).deadline(limit);
    skipping::start();
    let (own, unit) = (options(), session.suite.0);
    let run = &Run::of(&own, unit.program);
    let (Ok(tests) | Err(tests)) = run.settle(run.supervise((unit.start)(run, Dict::new().into())).await)?;
    let wrong = || Error::type_error("a file of tests ends in a dict of closures without parameters");
    let tests = run.release(tests);
    for (name, test) in tests.as_dict().ok_or_else(wrong)?.iter().filter(|(name, _)| name.contains(filter)) {
        let Some(test) = test.as_closure() else {
            session.report(name, Err(Error::type_error("a test is a closure: put `||` before it")));
            continue;
        };
        skipping::start();
        session.report(name, session.call(test, &[], options()).await);
    }
    Ok(Value::default())
}

/// Runs one of the `suites`. The arguments are its position, its folder, that of its project, the filter, and the
/// seconds that a test may take.
pub fn main(suites: &'static [Suite]) -> ExitCode {
    let words: Vec<std::ffi::OsString> = std::env::args_os().skip(1).collect();
    let number = |word: &std::ffi::OsString| word.to_str()?.parse::<u32>().ok();
    let [position, folder, project, filter, seconds] = &words[..] else { return ExitCode::FAILURE };
    let Some((suite, seconds)) = number(position).and_then(|own| suites.get(own as usize)).zip(number(seconds)) else {
        return ExitCode::FAILURE;
    };
    let session = Arc::new(Session { suite, folder: folder.into(), seen: Mutex::default() });
    crate::executable::keep_chunks();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(|error| Error::new(Code::HostFailed, format_args!("cannot start: {error}")));
    let outcome = crate::mounts::environment::enter(project.into()).and(runtime).and_then(|runtime| {
        runtime.block_on(run_suite(&session, &filter.to_string_lossy(), Duration::from_secs(seconds.into())))
    });
    if outcome.is_err() {
        session.report("", outcome);
    }
    ExitCode::SUCCESS
}
