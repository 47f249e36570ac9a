use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::CommandFactory;
use rillc::__macro::{Embedding, embeddings};
use rillc::tools::{TEST_EXTENSION, test_host};
use rillc::{Compilation, Diagnostic, Disk, Interface, Loader, Script, Settings};

use crate::arguments::{Arguments, Build, Check, Compile, Describe, Emit, Host, MessageFormat, Run};
use crate::cache::Cache;
use crate::failure::{Context, Failure};
use crate::{package, project, report};

pub fn check(arguments: &Check) -> Result<ExitCode, Failure> {
    let (format, diagnose) =
        (arguments.message_format, if arguments.explain_types { rillc::explain_types } else { rillc::diagnose });
    let settings = with_host(&arguments.compile, &arguments.host, format)?;
    let (mut has_errors, mut is_unreadable, mut shown) = (false, false, HashSet::<String>::new());
    let mut show = |mut diagnostics: Vec<Diagnostic>, origin: Option<&str>| {
        has_errors |= diagnostics.iter().any(report::is_error);
        // Several scripts can have one module, and one host.
        diagnostics.retain(|diagnostic| shown.insert(diagnostic.to_string()));
        report::diagnostics(&diagnostics, format);
        if diagnostics.iter().any(report::is_error) {
            origin.into_iter().filter(|_| format == MessageFormat::Human).for_each(report::host);
        }
    };
    for file in &arguments.files {
        let Ok(file) = &project::file_of(file).map_err(Failure::report) else {
            is_unreadable = true;
            continue;
        };
        let is_test = file.extension().is_some_and(|own| own == TEST_EXTENSION);
        let found = match hosts_of(
            &if is_test { file.with_extension("rill") } else { file.clone() },
            &arguments.host,
            &settings,
        ) {
            Ok(found) => found,
            Err(diagnostics) => {
                show(diagnostics, None);
                continue;
            }
        };
        let ways = found.iter().map(|own| (&own.script, &own.settings, Some(own.origin.as_str())));
        for (script, settings, origin) in ways.chain(found.is_empty().then_some((file, &settings, None))) {
            let of_test = is_test.then(|| test_host(file, settings, &Disk::default()));
            let (script, settings) = of_test.as_ref().map_or((script, settings), |own| (file, own));
            match diagnose(script, settings, &Disk::default()).cannot("read", script) {
                Ok(diagnostics) => show(diagnostics, origin),
                Err(failure) => {
                    failure.report();
                    is_unreadable = true;
                }
            }
        }
    }
    Ok(ExitCode::from(if is_unreadable { 2 } else { u8::from(has_errors) }))
}

/// How the package around a `file` builds it, unless the command line says what it is for.
fn hosts_of(file: &Path, host: &Host, settings: &Settings) -> Result<Vec<Embedding>, Vec<Diagnostic>> {
    let is_told = host.manifest.is_some() || !settings.allow.is_empty() || project::is_project(file);
    if is_told { Ok(Vec::new()) } else { embeddings(file, settings, &Disk::default()) }
}

/// The settings, with the interface of the manifest if one is named.
pub fn with_host(compile: &Compile, host: &Host, format: MessageFormat) -> Result<Settings, Failure> {
    let mut settings = compile.settings();
    settings.require_descriptions = host.require_descriptions;
    if let Some(manifest) = &host.manifest {
        let Compilation { result, diagnostics, .. } =
            rillc::read_manifest(manifest, &settings, &Disk::default()).cannot("read", manifest)?;
        report::diagnostics(&diagnostics, format);
        embed(result.ok_or(Failure::Script)?, &mut settings);
    }
    Ok(settings)
}

/// Makes the scripts those of a host, with what `--allow` adds to it.
fn embed(mut interface: Interface, settings: &mut Settings) {
    settings.allow.iter().for_each(|ability| interface.allow(*ability));
    settings.host = Some(interface);
}

pub fn emit(arguments: &Emit) -> Result<ExitCode, Failure> {
    if arguments.host.manifest.is_some() && !arguments.lib {
        return Err(Failure::new("an executable has nobody to implement a manifest's functions; add `--lib`"));
    }
    let mut settings = with_host(&arguments.compile, &arguments.host, MessageFormat::Human)?;
    if arguments.lib {
        embed(settings.host.take().unwrap_or_default(), &mut settings);
    }
    let scripts = compile_all(&arguments.files, &settings)?;
    match &settings.host {
        Some(interface) => {
            package::write_library(&arguments.output, rillc::library(interface, &scripts, "::rill_runtime"))
        }
        None => package::write_executable(&arguments.output, &rillc::executable(&scripts)),
    }?;
    Ok(ExitCode::SUCCESS)
}

pub fn describe(arguments: &Describe) -> Result<ExitCode, Failure> {
    let mut settings = with_host(&arguments.compile, &arguments.host, MessageFormat::Human)?;
    let found = hosts_of(&arguments.file, &arguments.host, &settings).map_err(|diagnostics| {
        report::diagnostics(&diagnostics, MessageFormat::Human);
        Failure::Script
    })?;
    if let Some(Embedding { script, settings: own, mut shared, .. }) = found.into_iter().next() {
        settings = own;
        if script != arguments.file {
            shared.modules.root.get_or_insert_with(|| script.parent().unwrap_or(&script).to_owned());
            settings.host = Some(shared);
        }
    }
    for script in compile_all(std::slice::from_ref(&arguments.file), &settings)? {
        report::description(script.describe(), arguments.json);
    }
    Ok(ExitCode::SUCCESS)
}

pub fn build(arguments: &Build) -> Result<ExitCode, Failure> {
    let output: &Path = &arguments.output;
    if output.is_dir() {
        return Err(Failure::new(format_args!("{} is a folder; name the executable's file", output.display())));
    }
    if arguments.files.iter().any(|file| Disk::default().canonical(file) == Disk::default().canonical(output)) {
        return Err(Failure::new(format_args!("the executable would overwrite the script {}", output.display())));
    }
    let scripts = compile_all(&arguments.files, &arguments.compile.settings())?;
    let built = executable(&scripts, arguments.release)?;
    package::install(&built, output)?;
    Ok(ExitCode::SUCCESS)
}

pub fn run(arguments: &Run) -> Result<ExitCode, Failure> {
    let (source, words) = match (&arguments.code, arguments.words.as_slice()) {
        (Some(code), words) => (Overlay { path: "<code>".into(), bytes: Some(code.clone().into_bytes()) }, words),
        (None, [file, words @ ..]) if file == "-" => {
            let mut bytes: Vec<u8> = Vec::new();
            io::stdin().read_to_end(&mut bytes).cannot("read", Path::new("standard input"))?;
            (Overlay { path: "<stdin>".into(), bytes: Some(bytes) }, words)
        }
        (None, [file, words @ ..]) => (Overlay { path: project::file_of(file.as_ref())?, bytes: None }, words),
        (None, []) => {
            let mut command = Arguments::command();
            command.build();
            let _ = command.find_subcommand_mut("run").map(clap::Command::print_help);
            return Ok(ExitCode::SUCCESS);
        }
    };
    if arguments.watch {
        let no_file = || Failure::new("`--watch` needs a file or a project to watch");
        return source
            .bytes
            .map_or_else(|| crate::watch::watch(&source.path, &arguments.compile.settings()), |_| Err(no_file()));
    }
    let Compilation { result: script, diagnostics, .. } =
        rillc::compile(&source.path, &arguments.compile.settings(), &source).cannot("read", &source.path)?;
    if arguments.json || arguments.rest.iter().take_while(|word| *word != "--").any(|word| word == "--json") {
        report::as_outcome(&diagnostics);
    }
    report::diagnostics(&diagnostics, MessageFormat::Human);
    let script = script.ok_or(Failure::Script)?;
    let built = executable(std::slice::from_ref(&script), arguments.release)?;

    // No flag of a handler's has such a name.
    let mut command = Command::new(&built);
    let switches = [("--rill-json", arguments.json), ("--rill-help", arguments.help)];
    command.args(switches.into_iter().filter(|switch| switch.1).map(|switch| switch.0));
    let options = [
        ("--rill-folder", Vec::from_iter(script.folder().map(OsString::from))),
        ("--rill-timeout", Vec::from_iter(arguments.timeout.clone())),
        ("--rill-memory", Vec::from_iter(arguments.memory.clone())),
        ("--rill-journal", Vec::from_iter(arguments.journal.clone())),
        ("--rill-replay", Vec::from_iter(arguments.replay.clone())),
        ("--rill-var", arguments.variables.clone()),
    ];
    options.iter().for_each(|(name, values)| values.iter().for_each(|value| _ = command.arg(name).arg(value)));
    if arguments.rest.is_empty() {
        command.arg("--").args(words);
    } else {
        command.args(project::handed_on(&arguments.rest, &script.flags()));
    }
    let name = arguments.words.first().map(Path::new).filter(|first| first.is_dir() && source.bytes.is_none());
    hand_over(command, &name.map_or(source.path, |folder| Disk::default().canonical(folder))).cannot("run", &built)
}

pub fn clean() -> Result<ExitCode, Failure> {
    let cache = Cache::open()?;
    report::text(&format!(
        "Removed {:.1} MiB from {}",
        cache.clear()? as f64 / f64::from(1 << 20),
        cache.root().display()
    ));
    Ok(ExitCode::SUCCESS)
}

pub fn completions(shell: clap_complete::Shell) -> ExitCode {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "rillc", &mut script);
    report::text(String::from_utf8_lossy(&script).trim_end());
    ExitCode::SUCCESS
}

/// Becomes the script's process, so that signals and the exit code are its own.
#[cfg(unix)]
fn hand_over(mut command: Command, name: &Path) -> io::Result<ExitCode> {
    use std::os::unix::process::CommandExt;
    Err(command.arg0(name).exec())
}

#[cfg(not(unix))]
fn hand_over(mut command: Command, _: &Path) -> io::Result<ExitCode> {
    Ok(ExitCode::from(command.status()?.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1)))
}

fn executable(scripts: &[Script], is_release: bool) -> Result<PathBuf, Failure> {
    let generated = rillc::executable(scripts);
    let names: Vec<&str> = scripts.iter().map(Script::name).collect();
    Cache::open()?.executable(&generated, is_release, &names.join(", "))
}

/// Compiles every file, so that one run shows the errors of all.
fn compile_all(files: &[PathBuf], settings: &Settings) -> Result<Vec<Script>, Failure> {
    if let Some(folder) = files.iter().find(|file| project::is_project(file)).filter(|_| files.len() > 1) {
        return Err(Failure::new(format_args!("the project {} is built by itself", folder.display())));
    }
    let files: &[PathBuf] = &files.iter().map(|file| project::file_of(file)).collect::<Result<Vec<_>, _>>()?;
    rillc::check_names(files, settings.host.is_some()).map_err(Failure::new)?;
    let mut scripts: Vec<Option<Script>> = Vec::new();
    for file in files {
        let Compilation { result: script, diagnostics, .. } =
            rillc::compile(file, settings, &Disk::default()).cannot("read", file)?;
        report::diagnostics(&diagnostics, MessageFormat::Human);
        scripts.push(script);
    }
    scripts.into_iter().collect::<Option<Vec<Script>>>().ok_or(Failure::Script)
}

/// The disk, with one script that may be on no disk.
struct Overlay {
    path: PathBuf,
    bytes: Option<Vec<u8>>,
}

impl Loader for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.bytes.clone().filter(|_| path == self.path).map_or_else(|| Disk::default().read(path), Ok)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        Disk::default().canonical(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        Disk::default().list(folder)
    }

    fn variable(&self, name: &str) -> Option<String> {
        Disk::default().variable(name)
    }
}
