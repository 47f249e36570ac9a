use std::fmt;

use rill_runtime::Code;

use crate::diagnostic::Report;
use crate::source::Span;

/// Something that scripts cannot use until their host turns it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Ability {
    /// `start`, `await`, `cancel`, `list` and `wake` of `core:process`.
    Processes,
    /// `sleep`.
    Sleep,
    /// `signal` and `wait_signal` of `core:process`.
    Signals,
    /// `core:triggers`.
    Triggers,
    /// `^(label: …)`.
    Labels,
    /// Saving and resuming a stepper.
    Snapshots,
    /// `fs::read`, `fs::write` and `fs::glob`.
    Fs,
    /// `exec`.
    Exec,
    /// `http::get` and `http::post`.
    Net,
    /// `stdin`.
    Stdin,
    /// Runs that a journal keeps, and functions that are questions.
    Durable,
}

/// Each ability with its name, and what a manifest tells a script's author of it.
const ABILITIES: [(Ability, &str, &str); 11] = [
    (
        Ability::Processes,
        "processes",
        "use<core:process> runs closures in the background:
  .start(closure, arguments?: list | dict, name?: string): handle
  .await(handle, or a list or dict of them): the same shape, of [ok: true, value: …] or [ok: false, error: string]
  .cancel(handle): bool
  .list(filter?: dict(name?: string, status?: \"running\" | \"completed\" | \"failed\" | \"cancelled\")):
    list of handles
  .wake(value) notifies the host",
    ),
    (Ability::Sleep, "sleep", "sleep(seconds: number) waits, and passes $ on"),
    (
        Ability::Signals,
        "signals",
        "use<core:process> passes messages:
  .signal(handle, name: string, payload?): bool
  .wait_signal(name: string), inside a process, gives the next such payload",
    ),
    (
        Ability::Triggers,
        "triggers",
        "use<core:triggers> starts a closure on each event of a source, which is a function marked `source` below:
  .register(name: string, source, closure, inputs?: dict) maps each parameter to a value, or to .event
  .list(filter?: dict(name?: string, source?: string, target?: closure)): list(dict(name, source, config, target))
  .cancel(name: string): bool",
    ),
    (Ability::Labels, "labels", "^(label: \"text\") before a statement tells the host that it is starting"),
    (Ability::Snapshots, "snapshots", ""),
    (
        Ability::Fs,
        "fs",
        "fs::read(path: string): string
fs::write(path: string, text: string) gives the path
fs::glob(pattern: string): list(string)",
    ),
    (
        Ability::Exec,
        "exec",
        "exec(command: list(string), options?: dict(stdin?: string, cwd?: string, env?: dict(string))):
  runs a program, with no shell, and gives dict(stdout: string, stderr: string, code: number)",
    ),
    (
        Ability::Net,
        "net",
        "http::get(url: string, options?: dict(headers?: dict(string), timeout?: number))
http::post(url: string, body, options?); both give [ok: false, error: string], or
  [ok: true, value: dict(status: number, headers: dict(string), body: string, url: string)]",
    ),
    (Ability::Stdin, "stdin", "stdin(): string reads standard input to its end"),
    (Ability::Durable, "durable", "a run can sleep for days, or wait as long for a function marked `question` below"),
];

impl Ability {
    /// The ability that hosts call `name`.
    pub(crate) fn named(name: &str) -> Result<Ability, String> {
        ABILITIES.iter().find(|known| known.1 == name).map(|known| known.0).ok_or_else(|| {
            let names = ABILITIES.map(|known| format!("`{}`", known.1));
            format!("there is no ability `{name}`; there are {}", crate::diagnostic::listed(&names, "and"))
        })
    }

    /// The error for `what` is used at `span`, in a script that `is_embedded` or is for an executable.
    pub(crate) fn is_off(self, what: &str, span: Span, is_embedded: bool) -> Report {
        if !is_embedded && self.has_flag() {
            let report = Report::error(Code::AbilityOff, span, format!("{what} needs `--allow {self}`"));
            return report.help("files, programs and the network are off unless rillc is told to allow them");
        }
        let report = Report::error(Code::AbilityOff, span, format!("{what} needs the ability `{self}`, which is off"));
        report.help(match is_embedded {
            true => format!(
                "the host turns it on with `abilities {{ {self} }}` in `include_rill!`, \
                 or `abilities: [{self}]` in its manifest"
            ),
            false => "only an application that embeds the script can turn it on".to_owned(),
        })
    }

    pub(super) fn guide(self) -> &'static str {
        ABILITIES[self as usize].2
    }

    /// Whether `--allow` turns it on for an executable.
    pub(super) fn has_flag(self) -> bool {
        matches!(self, Ability::Fs | Ability::Exec | Ability::Net)
    }

    /// Whether scripts can wait with it.
    pub(super) fn awaits(self) -> bool {
        !matches!(self, Ability::Labels | Ability::Snapshots)
    }
}

/// The name that hosts use.
impl fmt::Display for Ability {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(ABILITIES[*self as usize].1)
    }
}
