//! `fs::read`, `fs::write` and `fs::glob`.

mod replace;
mod walk;

use std::fs;
use std::path::Path;

use super::input::Reading;
use super::{blocking, cannot};
use crate::error::Result;
use crate::run::Run;
use crate::{CancellationToken, List, Str, Value};

/// `fs::read`
pub async fn read(run: &Run<'_>, path: Str, options: &Value) -> Result<Str> {
    let reading = Reading::new(run, options, "`fs::read`")?;
    blocking(run, move || reading.text(fs::File::open(path.as_str()), &path)).await
}

/// `fs::write`, which makes the file's folders and gives its `path`.
pub async fn write(run: &Run<'_>, path: Str, text: Str) -> Result<Str> {
    let write = move || {
        let file = Path::new(path.as_str());
        file.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| replace::write(file, text.as_bytes()))
            .map_err(|error| cannot(format_args!("write {path}"), error))?;
        Ok(path)
    };
    blocking(run, write).await
}

/// `fs::glob`
pub async fn glob(run: &Run<'_>, pattern: Str) -> Result<List<Str>> {
    let (limits, abandoned) = (*run.limits(), CancellationToken::new());
    let _until_dropped = abandoned.clone().drop_guard();
    blocking(run, move || Ok(walk::find(&pattern, limits, abandoned)?.into())).await
}
