//! Files of tests, and the scripts that they run.

use std::io;
use std::path::Path;

use crate::compile::{self, Generated, Settings};
use crate::host::{Ability, Interface};
use crate::ir::Script;
use crate::source::{Edition, Loader};
use crate::syntax::Reader;

/// That of a file of tests. It is not `rill`, so that nothing which builds a folder of scripts takes one for its own.
pub const TEST_EXTENSION: &str = "rilltest";

/// The functions that tests have. `$` fills the first parameter in one edition, and the last in the other.
const FUNCTIONS: &str = r#"[
  "run": ^("Runs the script of this file's name, and gives its result.", async: true)
    |^("Its inputs, by name.") input: any = "", ^("A closure or a value for each function of its host.") fakes: any = ""|:any,
  "replay": ^("Runs that script on the effects in a journal, and gives its result.", async: true)
    |^("Its path, from this file.") journal: string, ^("The run, if it is no executable's.") id: string = "", ^("For pure functions.") fakes: any = ""|:any,
  "expect": ^("Fails the test unless the value that is piped in is the one that is given.") |COMPARED|:bool,
  "calls": ^("The arguments of each call that the script has made of a function of its host.") |function: string|:list(dict),
  "logs": ^("What has been logged in this test.") ||:list,
]"#;

/// A file of tests, and the script that it runs if it runs one.
pub struct Suite {
    /// The file.
    pub tests: Script,
    /// The script.
    pub subject: Option<Script>,
}

struct Manifest(String);

impl Loader for Manifest {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.clone().into_bytes())
    }
}

/// The settings of the tests at `path`, for a script that is built with those of the `subject`.
pub fn test_host(path: &Path, subject: &Settings, loader: &dyn Loader) -> Settings {
    let mut reader = Reader::new(loader);
    reader.edition = subject.named_edition();
    let of_script = reader.parse(&path.with_extension("rill"), Edition::First).map(|(_, script)| script.edition);
    reader.edition = of_script.ok().or(reader.edition);
    let edition = reader.parse(path, Edition::First).map_or(Edition::First, |(_, tests)| tests.edition);
    let compared = if edition == Edition::First { "expected: any, actual: any" } else { "actual: any, expected: any" };
    let manifest = Manifest(FUNCTIONS.replace("COMPARED", compared));
    let read =
        compile::read_manifest("tests".as_ref(), &Settings::default(), &manifest).ok().and_then(|read| read.result);
    let mut host = Interface { is_faked: true, edition: Some(edition), ..read.unwrap_or_default() };
    host.abilities.extend(subject.allow.iter().chain([&Ability::Sleep]));
    host.modules = subject.host.as_ref().map(|own| own.modules.clone()).unwrap_or_default();
    host.modules.config = None;
    Settings { host: Some(host), ..Settings::default() }
}

impl Settings {
    /// These for a script under test: its host is faked, and a journal can stand in for that.
    #[doc(hidden)]
    pub fn under_test(mut self) -> Settings {
        self.allow.push(Ability::Durable);
        if let Some(host) = &mut self.host {
            host.is_faked = true;
            host.abilities.insert(Ability::Durable);
            host.abilities.remove(&Ability::Snapshots);
            host.inputs.iter_mut().for_each(|input| input.is_projected = false);
        }
        self
    }
}

impl Suite {
    fn names(tests: &Script, function: &str) -> bool {
        tests.program.interface.function(function).is_some_and(|index| tests.named.contains(&index))
    }

    /// Whether some `tests` have a use for the script beside them.
    pub fn needs_subject(tests: &Script) -> bool {
        ["run", "replay", "calls"].iter().any(|function| Suite::names(tests, function))
    }

    /// The variables that the settings of its script name.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.subject
            .iter()
            .flat_map(|script| &script.mounts)
            .flat_map(|mount| &mount.variables)
            .map(|own| own.name.as_str())
    }
}

impl Script {
    /// The path of its own file.
    #[doc(hidden)]
    pub fn file(&self) -> &Path {
        self.path().as_ref()
    }
}

/// The source of the one executable that has all the `suites`.
pub fn test_executable(suites: &[Suite]) -> Generated {
    let pairs = Vec::from_iter(suites.iter().map(|suite| (&suite.tests, suite.subject.as_ref())));
    let scripts = pairs.iter().flat_map(|(tests, subject)| [*tests].into_iter().chain(*subject));
    let of_script = |script: &Script| compile::features(&script.program.interface, [script].into_iter());
    let mut features: std::collections::BTreeSet<&str> = scripts.flat_map(of_script).collect();
    features.retain(|own| !["journal", "serde"].contains(own));
    features.extend(["async", "durable", "system", "testing"]);
    features.extend(suites.iter().any(|suite| Suite::names(&suite.tests, "replay")).then_some("journal"));
    Generated { files: crate::emit::tests(&pairs), features: Vec::from_iter(features) }
}
