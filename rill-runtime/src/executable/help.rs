//! An executable's `--help`.

use std::fmt::{Display, Write};

use super::Script;
use super::arguments::{Argument, is_switch, parameter_for};

fn program_name() -> String {
    let path: std::path::PathBuf = std::env::args_os().next().unwrap_or_default().into();
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub(super) fn usage(scripts: &[Script], script: Option<&Script>) -> String {
    let mut text = format!("Usage: {}", program_name());
    if scripts.len() > 1 {
        let _ = write!(text, " {}", script.map_or("<SCRIPT>", |script| script.name));
    }
    if let Some(handler) = script.filter(|script| script.is_handler()) {
        let required = (handler.arguments)().into_iter().filter(Argument::is_required);
        return required.fold(text + " [OPTIONS]", |text, argument| format!("{text} {}", flag(&argument)));
    }
    text.push_str(" [OPTIONS] [--]");
    for argument in script.map(|script| (script.arguments)()).unwrap_or_default() {
        let _ = if argument.is_required() {
            write!(text, " <{}>", argument.name)
        } else {
            write!(text, " [{}]", argument.name)
        };
    }
    text + " [ARG]..."
}

pub(super) fn help(scripts: &[Script], script: Option<&Script>) -> String {
    let description = script.map_or("", |script| script.description);
    let mut text = format!("{description}\n\n{}\n", usage(scripts, script)).trim_start().to_owned();
    let flags: Vec<Argument> =
        script.filter(|script| script.is_handler()).map(|own| (own.arguments)()).unwrap_or_default();
    match script {
        Some(_) if !flags.is_empty() => table(&mut text, "Flags", flags.iter().map(|own| (flag(own), about(own)))),
        Some(script) => {
            table(&mut text, "Arguments", (script.arguments)().iter().map(|argument| (&argument.name, about(argument))))
        }
        None => table(&mut text, "Scripts", scripts.iter().map(|script| (script.name, script.description))),
    }
    let options = [
        ("--json", "Print the value or the error as JSON"),
        ("--timeout TIME", "Fail after this long, such as 30s or 5m"),
        ("--memory SIZE", "Fail if its values hold more than this, such as 512M"),
        ("--var NAME=VALUE", "Give an argument by name"),
        ("-h, --help", "Print this help"),
    ];
    let is_offered = |name: &str| !(name.starts_with("--var") && script.is_some_and(Script::is_handler));
    let spelt = |option: &str| match parameter_for(option.split(' ').next().unwrap_or_default(), &flags) {
        Some(_) => option.replace("--", "--rill-"),
        None => option.to_owned(),
    };
    let folder = ("--rill-folder DIR", "Where .env is and relative paths start, if not here");
    let keeping = [
        ("--journal FILE", "Store each effect there, and go on where an earlier run has ended"),
        ("--replay FILE", "Take each effect from that journal, and make none"),
    ];
    let keeping = keeping.into_iter().filter(|_| scripts.iter().any(|script| script.is_durable));
    let options = keeping.chain(options).chain(script.and_then(|script| script.project).map(|_| folder));
    table(&mut text, "Options", options.filter(|own| is_offered(own.0)).map(|(name, meaning)| (spelt(name), meaning)));
    text
}

fn flag(argument: &Argument) -> String {
    let switch = if argument.default == Some(false.into()) { "" } else { "[=false]" };
    format!("--{}{}", argument.name, if is_switch(argument) { switch } else { " VALUE" })
}

fn about(argument: &Argument) -> String {
    let description = argument.description.as_deref().unwrap_or_default();
    let default = argument.default.as_ref().map(|default| format!(", default {default:?}")).unwrap_or_default();
    format!("{description} ({}{default})", argument.ty).trim_start().to_owned()
}

fn table(text: &mut String, title: &str, rows: impl Iterator<Item = (impl Display, impl Display)>) {
    let rows: Vec<(String, String)> = rows.map(|(name, meaning)| (name.to_string(), meaning.to_string())).collect();
    let width = rows.iter().map(|(name, _)| name.len()).fold(16, usize::max);
    for (position, (name, meaning)) in rows.iter().enumerate() {
        if position == 0 {
            let _ = writeln!(text, "\n{title}:");
        }
        let _ = writeln!(text, "{}", format!("  {name:<width$}  {meaning}").trim_end());
    }
}
