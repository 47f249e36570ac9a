//! `rillc fmt`

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rillc::__macro::embeddings;
use rillc::tools::TEST_EXTENSION;
use rillc::{Disk, Loader, Settings};

use crate::arguments::{Format, MessageFormat};
use crate::failure::{Context, Failure};
use crate::report;

/// The files at some `paths`, and those under them that have one of the `extensions`. Hidden folders and those of builds
/// are passed over.
pub fn find(paths: &[PathBuf], extensions: &[&str]) -> Vec<PathBuf> {
    let is_wanted = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match path.is_dir() {
            _ if name.starts_with('.') => false,
            true => !path.is_symlink() && name != "node_modules" && !path.join("CACHEDIR.TAG").exists(),
            false => path.extension().is_some_and(|own| extensions.iter().any(|wanted| own == *wanted)),
        }
    };
    let under = |path: &PathBuf| match path.is_dir() {
        true => find(&Vec::from_iter(Disk::default().list(path).into_iter().filter(is_wanted)), extensions),
        false => vec![path.strip_prefix(".").unwrap_or(path).to_owned()],
    };
    paths.iter().flat_map(under).collect()
}

pub fn format(arguments: &Format) -> Result<ExitCode, Failure> {
    let mut code: u8 = 0;
    for file in find(&arguments.paths, &["rill", TEST_EXTENSION]) {
        code = code.max(match format_file(&file, arguments) {
            Ok(is_fine) => u8::from(!is_fine),
            Err(Failure::Script) => 1,
            Err(failure) => {
                failure.report();
                2
            }
        });
    }
    Ok(code.into())
}

fn format_file(file: &Path, arguments: &Format) -> Result<bool, Failure> {
    let (is_piped, mut bytes) = (file == Path::new("-"), Vec::new());
    match is_piped {
        true => std::io::stdin().read_to_end(&mut bytes).map(drop),
        false => Disk::default().read(file).map(|own| bytes = own),
    }
    .cannot("read", file)?;
    let name: &Path = if is_piped { "<stdin>".as_ref() } else { file };
    let embedded = || {
        let script = file.with_extension("rill");
        embeddings(&script, &Settings::default(), &Disk::default()).ok()?.first()?.settings.named_edition()
    };
    let text = rillc::tools::format(name, &bytes, arguments.edition.or_else(embedded), &Disk::default()).map_err(
        |errors| {
            report::diagnostics(&errors, MessageFormat::Human);
            Failure::Script
        },
    )?;
    let is_same = text.as_bytes() == bytes;
    match (arguments.check, is_piped) {
        (true, _) if !is_same => {
            report::text(&format!("{} is not formatted:", name.display()));
            report::difference(&String::from_utf8_lossy(&bytes), &text, "");
        }
        (false, true) => _ = std::io::stdout().write_all(text.as_bytes()),
        (false, false) if !is_same => replace(file, &text).cannot("write", file)?,
        _ => {}
    }
    Ok(is_same || !arguments.check)
}

/// A full disk or a crash leaves the old text.
fn replace(file: &Path, text: &str) -> std::io::Result<()> {
    let real = file.canonicalize()?;
    let permissions = real.metadata()?.permissions();
    if permissions.readonly() {
        return Err(std::io::ErrorKind::PermissionDenied.into());
    }
    let mut new = tempfile::NamedTempFile::new_in(real.parent().unwrap_or(&real))?;
    new.write_all(text.as_bytes())?;
    new.as_file().set_permissions(permissions)?;
    new.persist(real).map(drop).map_err(|failed| failed.error)
}
