//! What the compiler says of workflows, and what a manifest shows of them.

use std::path::Path;

use rill_runtime::Code;
use rillc::{Diagnostic, Interface, Loader, Settings};

struct Text<'a>(&'a str);

impl Loader for Text<'_> {
    fn read(&self, _: &Path) -> std::io::Result<Vec<u8>> {
        Ok(self.0.into())
    }
}

const FUNCTIONS: &str = r#"
dict(day: string) => $Tick
dict(^(projected: true) history: list($Tick)) => $input
["search": ^(outcome: true) |query: string|:number, "shout": |text: string|:string, "#;

fn manifest(abilities: &str) -> String {
    let source = if abilities.contains("triggers") { r#""cron": ^(source: true) |expr: string|:$Tick"# } else { "" };
    format!("---\nabilities: [{abilities}]\n---{FUNCTIONS}{source}]")
}

fn interface(manifest: &str) -> Result<Interface, Diagnostic> {
    let mut read = rillc::read_manifest(Path::new("host.rill"), &Settings::default(), &Text(manifest)).unwrap();
    read.result.ok_or_else(|| read.diagnostics.remove(0))
}

fn diagnostics(abilities: &str, script: &str) -> Vec<Diagnostic> {
    let mut settings = Settings::default();
    settings.host = Some(interface(&manifest(abilities)).unwrap());
    let imports = if script.starts_with("---") { "" } else { "use<core:process> => $p\nuse<core:triggers> => $t\n" };
    rillc::diagnose(Path::new("script.rill"), &settings, &Text(&format!("{imports}{script}"))).unwrap()
}

#[test]
fn each_ability_is_off_until_it_is_turned_on() {
    const ALL: [&str; 5] = ["processes", "sleep", "signals", "triggers", "labels"];
    for (ability, script) in [
        ("processes", "$p.start(|| 1)"),
        ("processes", "|| $p.list() => $never_called"),
        ("processes", "false ? $p.wake(1)"),
        ("sleep", "sleep(1)"),
        ("sleep", "[1] -> each $p.sleep"),
        ("signals", "|| $p.wait_signal(\"go\")"),
        ("signals", "$p.signal([process: \"a\"], \"go\")"),
        ("triggers", "$t.cancel(\"a\")"),
        ("labels", "^(label: \"first\") 1"),
    ] {
        let others: Vec<&str> = ALL.into_iter().filter(|other| *other != ability).collect();
        let found = diagnostics(&others.join(", "), script);
        let is_named =
            |only: &Diagnostic| only.code() == Code::AbilityOff && only.message().contains(&format!("`{ability}`"));
        assert!(matches!(&found[..], [only] if is_named(only)), "{script}: {found:?}");
        assert!(diagnostics(ability, script).is_empty(), "{script}");
    }
}

#[test]
fn mistakes_are_compile_errors() {
    for (script, words) in [
        ("[] => $history", "cannot capture in `$history`, a read-only projection"),
        ("{ [] => $history }", "cannot capture in `$history`"),
        ("---\nargs: history: list\n---\n1", "`history` is declared twice"),
        ("$history[-1].dya", "`Tick` has no field `dya`"),
        ("$history[0].day * 2", "arithmetic requires a number, got a string"),
        ("search(\"a\") * 2", "got an outcome(number)"),
        ("search(\"a\").hits", "an outcome has no field `hits`"),
        ("search(\"a\") -> .ok ? $.error ! \"\"", "here the outcome is ok, so it has no `error`"),
        ("search(\"a\") => $r\n(!$r.ok) ? $r.value", "here the outcome has failed"),
        ("search(\"a\") -> unwrap -> shout", "expected string, got number"),
        ("unwrap([value: 1])", "`unwrap` requires an outcome"),
        ("gather([a: |n| $n])", "missing argument `n`"),
        ("gather(5)", "`gather` requires a list or a dict"),
        ("gather([a: || 1, b: || \"x\"]).b * 2", "arithmetic requires a number, got a string"),
        ("$p.start(|n: number| $n, [\"x\"])", "parameter `n`: expected number"),
        ("$p.start(|n| $n)", "missing argument `n`"),
        ("$p.start(|count| $count, [cuont: 1])", "has no parameter `cuont`"),
        ("$p.start(5)", "`start` requires a closure"),
        ("$p.await($p.start(|| 1)) -> unwrap -> shout", "expected string, got number"),
        ("$p.await([a: || 1])", "`await` requires the handle of a process"),
        ("$p.list([state: \"running\"])", "`list` has no option `state`"),
        ("$p.wait_signal(\"go\")", "only a process can wait for a signal"),
        ("cron(5)", "parameter `expr` of `cron`: expected string"),
        ("$t.register(\"a\", [expr: \"*\"], || 1)", "requires one of the host's sources"),
        ("$t.register(\"a\", cron(\"*\"), |tick, topic| 1, [tick: $t.event])", "missing argument `topic`"),
        ("$t.register(\"a\", cron(\"*\"), |tick| 1, [tick: $t.event, tock: 1])", "has no parameter `tock`"),
        ("$t.register(\"a\", cron(\"*\"), |n| 1, [n: 1, n: 2])", "the parameter `n` is mapped twice"),
        (
            "$t.register(\"a\", cron(\"*\"), |tick: number| 1, [tick: $t.event])",
            "parameter `tick`: expected number, got Tick",
        ),
        ("$t.register(\"a\", cron(\"*\"), |tick| $tick.dya, [tick: $t.event])", "`Tick` has no field `dya`"),
    ] {
        let found = diagnostics("processes, signals, triggers", script);
        let is_it = |first: &Diagnostic| first.severity() == rillc::Severity::Error && first.message().contains(words);
        assert!(found.first().is_some_and(is_it), "{script}: {:?}", found.first().map(Diagnostic::message));
    }
}

#[test]
fn a_manifest_shows_just_what_is_on_and_reads_back() {
    let signs = [
        ("processes", ".start("),
        ("sleep", "sleep("),
        ("signals", ".wait_signal("),
        ("triggers", ".register("),
        ("labels", "^(label:"),
    ];
    for (ability, _) in signs {
        let declared = interface(&manifest(ability)).unwrap();
        let text = declared.manifest();
        assert!(signs.iter().all(|(other, sign)| text.contains(sign) == (*other == ability)), "{text}");
        assert_eq!(interface(&text).unwrap(), declared);
    }
}

#[test]
fn a_declaration_that_makes_no_sense_is_refused() {
    for (manifest, words) in [
        ("---\nabilities: [proceses]\n---\n[:]", "there is no ability `proceses`"),
        ("[\"cron\": ^(source: true) ||:string]", "needs the ability `triggers`"),
        ("---\nabilities: [triggers]\n---\n[\"cron\": ^(source: true, async: true) ||:string]", "is a source, so"),
        ("dict(^(projected: true) a?: string) => $input", "is projected, so it cannot be an `Option`"),
        ("dict(^(projected: true) a: string, a: string) => $input", "`a` is declared twice"),
    ] {
        let error = interface(manifest).unwrap_err();
        assert!(error.code() == Code::InvalidHost && error.message().contains(words), "{error}");
    }
}

#[test]
fn a_question_and_a_pure_function_are_declared_plainly() {
    let declared = |abilities: &str, annotations: &str| {
        let manifest = format!("---\nabilities: [{abilities}]\n---\n[\"ask\": ^({annotations}) |text: string|:bool]");
        interface(&manifest).map(drop).map_err(|error| error.message().to_owned())
    };
    assert_eq!((declared("durable", "question: true"), declared("", "pure: true")), (Ok(()), Ok(())));
    assert!(declared("", "question: true").unwrap_err().contains("needs the ability `durable`"));
    assert!(declared("durable", "question: true, fallible: true").unwrap_err().contains("no `async`, `Result`"));
    assert!(declared("durable", "pure: true, async: true").unwrap_err().contains("cannot be async"));
}
