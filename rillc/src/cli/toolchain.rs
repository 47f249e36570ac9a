//! Running Cargo and rustc.
//!
//! Both run inside the cache, so that the toolchain and the Cargo settings of whatever project
//! the user stands in do not apply.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use crate::failure::{Context, Failure};
use crate::progress::Progress;

/// What an enclosing build may have set, and what would make the runtime unfit to link against.
const INHERITED: [&str; 6] = [
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "RUSTC_WORKSPACE_WRAPPER",
    "CARGO_BUILD_TARGET",
    "CARGO_MAKEFLAGS",
    "CARGO_BUILD_BUILD_DIR",
];

fn tool(name: &str, folder: &Path) -> Command {
    let mut command: Command = Command::new(std::env::var_os(name.to_uppercase()).unwrap_or_else(|| name.into()));
    command.current_dir(folder).stdin(Stdio::null());
    INHERITED.iter().for_each(|variable| _ = command.env_remove(variable));
    command
}

fn not_started(name: &str, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::NotFound => Failure::new(format_args!(
            "`{name}` is not on the PATH; rillc builds with the Rust toolchain (cargo and rustc), which rustup installs"
        )),
        _ => Failure::new(format_args!("cannot run `{name}`: {error}")),
    }
}

fn rustc(command: &mut Command, on_failure: &str) -> Result<Vec<u8>, Failure> {
    let Output { status, stdout, stderr } = command.output().map_err(|error| not_started("rustc", &error))?;
    if status.success() {
        Ok(stdout)
    } else {
        Err(Failure::new(format_args!("{on_failure} ({status})\n{}", String::from_utf8_lossy(&stderr))))
    }
}

/// What tells one toolchain from another.
pub fn version(folder: &Path) -> Result<Vec<u8>, Failure> {
    rustc(tool("rustc", folder).arg("-vV"), "rustc does not work")
}

/// Builds the package in `folder`, and gives the path of the runtime's library.
pub fn build_runtime(folder: &Path, features: &[&str], progress: &Progress) -> Result<PathBuf, Failure> {
    // Whoever installed rillc has the dependencies already, and need not be online.
    cargo_build(folder, features, true, progress).or_else(|_| {
        let _ = std::fs::remove_file(folder.join("Cargo.lock"));
        cargo_build(folder, features, false, progress)
    })
}

fn cargo_build(folder: &Path, features: &[&str], is_offline: bool, progress: &Progress) -> Result<PathBuf, Failure> {
    progress.show("Compiling", "the runtime (once)");
    let log: PathBuf = folder.join("build.log");
    let mut command: Command = tool("cargo", folder);
    command.args(["build", "--release", "--message-format=json-render-diagnostics", "--target-dir=target"]);
    command
        .args(is_offline.then_some("--offline"))
        .args(features.iter().map(|feature| format!("--features=rillc-runtime/{feature}")));
    command.env("CARGO_PROFILE_RELEASE_LTO", "false").env("CARGO_PROFILE_RELEASE_PANIC", "unwind");
    command.stdout(Stdio::piped()).stderr(std::fs::File::create(&log).cannot("write", &log)?);
    let mut cargo: Child = command.spawn().map_err(|error| not_started("cargo", &error))?;
    let mut library: Option<PathBuf> = None;
    for line in cargo.stdout.take().into_iter().flat_map(|out| BufReader::new(out).lines()).map_while(Result::ok) {
        let message: serde_json::Value = serde_json::from_str(&line).unwrap_or_default();
        let Some(name) = message["target"]["name"].as_str().filter(|name| !name.starts_with("build-script")) else {
            continue;
        };
        progress.show("Compiling", &format!("the runtime (once): {name}"));
        if name == "rill_runtime" {
            let mut files = message["filenames"].as_array().into_iter().flatten().filter_map(|file| file.as_str());
            library = files.find(|file| file.ends_with(".rlib")).map(PathBuf::from);
        }
    }
    let has_succeeded: bool = cargo.wait().is_ok_and(|status| status.success());
    let failure = || {
        Failure::new(format_args!("cannot build the runtime\n{}", std::fs::read_to_string(&log).unwrap_or_default()))
    };
    library.filter(|_| has_succeeded).ok_or_else(failure)
}

/// Compiles the `main.rs` in `folder` against the `runtime`, and gives the executable's path.
pub fn compile(folder: &Path, runtime: &Path, is_release: bool) -> Result<PathBuf, Failure> {
    let with_path = |prefix: &str, path: &Path| [prefix.as_ref(), path.as_os_str()].into_iter().collect::<OsString>();
    let output: String = format!("script{}", std::env::consts::EXE_SUFFIX);
    let mut command: Command = tool("rustc", folder);
    command.args([
        "main.rs",
        "--crate-name=script",
        "--edition=2024",
        "--cap-lints=allow",
        "-Cstrip=debuginfo",
        "-o",
        &output,
    ]);
    command.args(if is_release {
        ["-Copt-level=3", "-Cembed-bitcode=no"]
    } else {
        ["-Copt-level=0", "-Cdebug-assertions=no"]
    });
    command.arg("--extern").arg(with_path("rill_runtime=", runtime));
    command.arg("-L").arg(with_path("dependency=", runtime.parent().unwrap_or(runtime)));
    rustc(
        &mut command,
        "rustc could not build the generated code; unless the toolchain is broken, this is a bug in rillc",
    )?;
    Ok(folder.join(output))
}
