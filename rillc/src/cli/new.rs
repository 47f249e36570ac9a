//! `rillc new`

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use crate::arguments::New;
use crate::failure::{Context, Failure};
use crate::report;

const PROJECT: [(&str, &str); 4] = [
    ("rill-config.json", include_str!("templates/rill-config.json")),
    ("main.rill", include_str!("templates/main.rill")),
    ("main.rilltest", include_str!("templates/main.rilltest")),
    (".gitignore", ".env\n"),
];

const PACKAGE: [(&str, &str); 5] = [
    ("Cargo.toml", include_str!("templates/package.toml")),
    ("src/main.rs", include_str!("templates/main.rs.txt")),
    ("scripts/route.rill", include_str!("templates/route.rill")),
    ("scripts/route.rilltest", include_str!("templates/route.rilltest")),
    (".gitignore", "/target\n"),
];

/// Where Cargo finds the crate in this `folder` of rillc's repository.
fn source(folder: &str) -> Result<String, Failure> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(folder);
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    match std::env::var("RILLC_GIT").ok().filter(|url| !url.is_empty()) {
        Some(url) => Ok(format!("git = {}", quoted(&url))),
        None if beside.is_dir() => Ok(format!("path = {}", quoted(&beside.to_string_lossy()))),
        None => Err(Failure::new("set RILLC_GIT to the URL of rillc's repository, for the package to depend on")),
    }
}

pub fn new(New { folder, embed }: &New) -> Result<ExitCode, Failure> {
    let whole = std::path::absolute(folder).cannot("find", folder)?;
    let name = whole.file_name().unwrap_or_default().to_string_lossy();
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|own| own.is_ascii_alphanumeric() || "-_".contains(own));
    if !is_name {
        return Err(Failure::new(format_args!(
            "`{name}` is no name: it starts with a letter, and has letters, digits, `-` and `_`"
        )));
    }
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(Failure::new(format_args!("the folder {} is not empty", folder.display())));
    }
    let (runtime, macros) = if *embed { (source("rill-runtime")?, source("rill-macros")?) } else { Default::default() };
    for (file, text) in if *embed { &PACKAGE[..] } else { &PROJECT[..] } {
        let (path, text) = (
            folder.join(file),
            text.replace("@NAME@", &name).replace("@RUNTIME@", &runtime).replace("@MACROS@", &macros),
        );
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, text))
            .cannot("write", &path)?;
    }
    let run = if *embed { "cargo run" } else { "rillc run . --name Ada" };
    report::text(&format!("Made {0}. Next:\n  cd {0}\n  {run}\n  rillc test", folder.display()));
    Ok(ExitCode::SUCCESS)
}
