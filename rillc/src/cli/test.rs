//! `rillc test`

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anstyle::AnsiColor;
use rillc::__macro::{PROJECT_FILE, embeddings};
use rillc::tools::{Suite, TEST_EXTENSION, test_executable, test_host};
use rillc::{Compilation, Disk, Loader, Script, Settings};
use serde_json::Value;

use crate::arguments::{MessageFormat, Test};
use crate::cache::Cache;
use crate::failure::{Context, Failure};
use crate::{commands, format, report};

/// What starts a line in which the executable tells of a test.
const MARK: &str = "\u{1}rill-test ";

/// What a variable of the settings is where it is not set. It passes for a key and for a URL, and leads nowhere.
const STAND_IN: &str = "http://test.invalid";

fn compiled(path: &Path, settings: &Settings) -> Result<Script, Failure> {
    let Compilation { result, diagnostics, .. } =
        rillc::compile(path, settings, &Disk::default()).cannot("read", path)?;
    report::diagnostics(&diagnostics, MessageFormat::Human);
    result.ok_or(Failure::Script)
}

/// The script at `path`, as the `main` of its project if it is that.
fn subject(path: &Path, settings: &Settings) -> Result<Script, Failure> {
    let (disk, real) = (Disk::default(), Disk::default().canonical(path));
    let config =
        real.ancestors().map(|folder| folder.join(PROJECT_FILE)).find(|file| file.is_file() && settings.host.is_none());
    let main = config.and_then(|config| rillc::compile(&config, settings, &disk).ok()?.result);
    main.filter(|main| disk.canonical(main.file()) == real).map_or_else(|| compiled(path, settings), Ok)
}

fn suite(file: &Path, given: &Settings) -> Result<Suite, Failure> {
    let script = file.with_extension("rill");
    let found = if given.host.is_some() { Ok(Vec::new()) } else { embeddings(&script, given, &Disk::default()) };
    let found = found.map_err(|errors| {
        report::diagnostics(&errors, MessageFormat::Human);
        Failure::Script
    })?;
    let settings = found.into_iter().next().map_or_else(|| given.clone(), |own| own.settings);
    let tests = compiled(file, &test_host(file, &settings, &Disk::default()))?;
    let subject = Suite::needs_subject(&tests).then(|| subject(&script, &settings.under_test())).transpose()?;
    Ok(Suite { tests, subject })
}

pub fn test(arguments: &Test) -> Result<ExitCode, Failure> {
    let as_tests = |path: &PathBuf| {
        if path.extension().is_some_and(|own| own == "rill") {
            path.with_extension(TEST_EXTENSION)
        } else {
            path.clone()
        }
    };
    let files = format::find(&Vec::from_iter(arguments.paths.iter().map(as_tests)), &[TEST_EXTENSION]);
    if files.is_empty() {
        return Err(Failure::new(format_args!(
            "there are no tests here: those of `name.rill` are in `name.{TEST_EXTENSION}`"
        )));
    }
    let settings = commands::with_host(&arguments.compile, &arguments.host, MessageFormat::Human)?;
    let suites: Vec<Result<Suite, Failure>> = files.iter().map(|file| suite(file, &settings)).collect();
    let suites: Vec<Suite> = suites.into_iter().collect::<Result<_, _>>()?;
    let built = Cache::open()?.executable(&test_executable(&suites), false, "the tests")?;
    let mut counts: [usize; 2] = [0; 2];
    for (position, (suite, file)) in suites.iter().zip(&files).enumerate() {
        let name = file.display().to_string();
        let filter = arguments.filter.as_deref().filter(|filter| !name.contains(filter)).unwrap_or_default();
        let (folder, project) = (file.parent().unwrap_or(file), suite.subject.as_ref().and_then(Script::folder));
        let mut command = Command::new(&built);
        command
            .arg(position.to_string())
            .arg(folder)
            .arg(project.unwrap_or(folder))
            .args([filter, &arguments.timeout.to_string()]);
        let is_set = |name: &str| std::env::var_os(name).is_some();
        command.envs(suite.variables().filter(|name| !is_set(name)).map(|name| (name, STAND_IN)));
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn().cannot("run", &built)?;
        for line in child.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines()).map_while(Result::ok) {
            if let Some(result) = line.strip_prefix(MARK).and_then(|json| serde_json::from_str::<Value>(json).ok()) {
                counts[usize::from(!show(&name, &result))] += 1;
            }
        }
        let status = child.wait().cannot("run", &built)?;
        if !status.success() {
            counts[usize::from(!show(
                &name,
                &serde_json::json!({ "error": format!("the tests have ended with {status}") }),
            ))] += 1;
        }
    }
    if counts == [0, 0] {
        return Err(Failure::new(format_args!(
            "no test has `{}` in its name",
            arguments.filter.as_deref().unwrap_or_default()
        )));
    }
    report::text(&format!("\n{} passed, {} failed", counts[0], counts[1]));
    Ok(ExitCode::from(u8::from(counts[1] > 0)))
}

/// Prints the `result` of a test in a `file`, and tells whether it has passed.
fn show(file: &str, result: &Value) -> bool {
    let (error, name) = (result["error"].as_str(), result["name"].as_str().unwrap_or_default());
    let (word, colour) = if error.is_some() { ("FAILED", AnsiColor::BrightRed) } else { ("ok", AnsiColor::Green) };
    let (style, colon) = (colour.on_default().bold(), if name.is_empty() { "" } else { ": " });
    let _ = writeln!(anstream::stdout(), "{style}{word:<6}{style:#} {file}{colon}{name}");
    let Some(error) = error else { return true };
    error.lines().for_each(|line| report::text(&format!("       {line}")));
    if let (Some(actual), Some(expected)) = (result["difference"][0].as_str(), result["difference"][1].as_str()) {
        report::text("       - expected, + got:");
        report::difference(&format!("{expected}\n"), &format!("{actual}\n"), "       ");
    }
    let logs = result["logs"].as_array().into_iter().flatten().filter_map(Value::as_str);
    logs.for_each(|line| report::text(&format!("       log: {line}")));
    false
}
