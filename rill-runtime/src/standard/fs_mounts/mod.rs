//! The fs-local extension. Each function has its mount as its last argument.

mod glob;
mod place;

use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::UNIX_EPOCH;

use cap_std::fs::{Dir, Metadata, OpenOptions};
use cap_std::time::SystemTime;

use self::glob::Glob;
use self::place::{Access, Folders, IO_ERROR, Place};
use super::blocking;
use crate::error::Result;
use crate::mounts::Mount;
use crate::run::Run;
use crate::value::dict_of;
use crate::{CancellationToken, Datetime, List, Str, Value};

async fn with<T: Send + 'static>(
    run: &Run<'_>,
    mount: &str,
    work: impl FnOnce(&Folders) -> Result<T> + Send + 'static,
) -> Result<T> {
    let folders = Folders { settings: Mount::open(run.options, mount)?.settings, limits: *run.limits() };
    blocking(run, move || work(&folders)).await
}

/// `read`
pub async fn read(run: &Run<'_>, path: Str, mount: &str) -> Result<Str> {
    with(run, mount, move |folders| {
        let place = folders.file(&path, Access::Read)?;
        match String::from_utf8(content_of(&place)?) {
            Ok(text) => place.check_text(&text).map(|()| text.into()),
            Err(_) => Err(place.failure(IO_ERROR, "is not UTF-8")),
        }
    })
    .await
}

/// `write`
pub async fn write(run: &Run<'_>, path: Str, content: Str, mount: &str) -> Result<Str> {
    with(run, mount, move |folders| {
        let place = folders.file(&path, Access::Write)?;
        place.check_text(&content)?;
        replace(&place, content.as_bytes())?;
        Ok(content.len().to_string().into())
    })
    .await
}

/// `append`
pub async fn append(run: &Run<'_>, path: Str, content: Str, mount: &str) -> Result<Str> {
    with(run, mount, move |folders| {
        let place = folders.file(&path, Access::Write)?;
        place.check_text(&content)?;
        place.check_size(place.existing_file()?.map_or(0, |old| old.len()) + content.len() as u64)?;
        let file = place.root.open_with(&place.target, OpenOptions::new().append(true).create(true));
        place.done(file.and_then(|mut file| file.write_all(content.as_bytes())))?;
        Ok(content.len().to_string().into())
    })
    .await
}

/// `list`
pub async fn list(run: &Run<'_>, path: Str, mount: &str) -> Result<Value> {
    with(run, mount, move |folders| {
        let place = folders.any(&path, Access::Read)?;
        let entry = |entry: Entry| {
            let name = entry.path.rsplit('/').next().unwrap_or_default();
            dict_of([
                ("name", name.into()),
                ("type", kind(&entry.metadata)),
                ("size", (entry.metadata.len() as f64).into()),
            ])
        };
        Ok(Value::List(entries(&place, &place.path)?.into_iter().map(entry).collect()))
    })
    .await
}

/// `find`
pub async fn find(run: &Run<'_>, path: Str, pattern: Str, mount: &str) -> Result<List<Str>> {
    let abandoned = CancellationToken::new();
    let _until_dropped = abandoned.clone().drop_guard();
    with(run, mount, move |folders| {
        let (place, pattern) = (folders.any(&path, Access::Read)?, Glob::new(&pattern)?);
        let (mut found, mut pending): (Vec<Str>, Vec<String>) = (Vec::new(), vec![place.path.clone()]);
        while let Some(folder) = pending.pop().filter(|_| !abandoned.is_cancelled()) {
            for Entry { path, metadata, is_link } in entries(&place, &folder)? {
                // A link to a folder could lead in a circle.
                if metadata.is_dir() && !is_link {
                    pending.push(path);
                } else if metadata.is_file() && pattern.matches(path[place.path.len()..].trim_start_matches('/')) {
                    found.push(path.into());
                }
            }
            folders.limits.check_members(found.len())?;
        }
        found.sort();
        Ok(found.into())
    })
    .await
}

/// `exists`, which has only one answer for what is missing and for what is out of bounds.
pub async fn exists(run: &Run<'_>, path: Str, mount: &str) -> Result<bool> {
    with(run, mount, move |folders| match folders.any(&path, Access::Read) {
        Ok(place) => Ok(place.root.metadata(&place.target).is_ok_and(|own| own.is_dir() || place.check_glob().is_ok())),
        Err(error) if matches!(error.kind().as_str(), "unknown_mount" | "mode_violation") => Err(error),
        Err(_) => Ok(false),
    })
    .await
}

/// `remove`
pub async fn remove(run: &Run<'_>, path: Str, mount: &str) -> Result<bool> {
    with(run, mount, move |folders| {
        let place = folders.file(&path, Access::Write)?;
        match place.root.remove_file(place.as_named()) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            removed => place.done(removed).map(|()| true),
        }
    })
    .await
}

/// `stat`
pub async fn stat(run: &Run<'_>, path: Str, mount: &str) -> Result<Value> {
    with(run, mount, move |folders| {
        let place = folders.any(&path, Access::Read)?;
        let metadata = place.done(place.root.metadata(&place.target))?;
        if !metadata.is_dir() {
            place.check_glob()?;
        }
        let iso = |time: SystemTime| {
            let since = time.into_std().duration_since(UNIX_EPOCH);
            let milliseconds =
                since.map_or_else(|early| -(early.duration().as_millis() as i64), |late| late.as_millis() as i64);
            Value::from(Datetime::from_unix(milliseconds).map(|instant| instant.to_string()).unwrap_or_default())
        };
        let modified = place.done(metadata.modified())?;
        Ok(dict_of([
            ("name", path.trim_end_matches('/').rsplit('/').next().unwrap_or_default().into()),
            ("type", kind(&metadata)),
            ("size", (metadata.len() as f64).into()),
            // Not every file system keeps it.
            ("created", iso(metadata.created().unwrap_or(modified))),
            ("modified", iso(modified)),
        ]))
    })
    .await
}

/// `mkdir`
pub async fn mkdir(run: &Run<'_>, path: Str, mount: &str) -> Result<bool> {
    with(run, mount, move |folders| {
        let place = folders.any(&path, Access::Write)?;
        let is_new = !place.root.is_dir(&place.target);
        if is_new { place.done(place.root.create_dir_all(&place.target)).map(|()| true) } else { Ok(false) }
    })
    .await
}

/// `copy`
pub async fn copy(run: &Run<'_>, from: Str, to: Str, mount: &str) -> Result<bool> {
    with(run, mount, move |folders| {
        let [from, to] = folders.pair(&from, &to)?;
        replace(&to, &content_of(&from)?).map(|()| true)
    })
    .await
}

/// `move`
pub async fn rename(run: &Run<'_>, from: Str, to: Str, mount: &str) -> Result<bool> {
    with(run, mount, move |folders| {
        let [from, to] = folders.pair(&from, &to)?;
        from.done(from.root.symlink_metadata(from.as_named()))?;
        to.done(from.root.rename(from.as_named(), &to.root, to.as_named())).map(|()| true)
    })
    .await
}

/// `mounts`
pub fn mounts(run: &Run<'_>, mount: &str) -> Result<Value> {
    let folders = Folders { settings: Mount::open(run.options, mount)?.settings, limits: *run.limits() };
    let entry = |(name, own): (&Str, &Value)| {
        let setting = |key: &str| own.get(key).cloned().unwrap_or_default();
        dict_of([("name", name.clone().into()), ("mode", setting("mode")), ("glob", setting("glob"))])
    };
    Ok(Value::List(folders.all().map(entry).collect()))
}

fn kind(metadata: &Metadata) -> Value {
    if metadata.is_dir() { "directory" } else { "file" }.into()
}

fn content_of(place: &Place) -> Result<Vec<u8>> {
    let old = place.existing_file()?.ok_or_else(|| io::Error::from(ErrorKind::NotFound));
    place.check_size(place.done(old)?.len())?;
    let (mut bytes, file) = (Vec::new(), place.root.open(&place.target));
    // It may have grown since.
    place.done(file.and_then(|file| file.take(place.most_bytes.saturating_add(1)).read_to_end(&mut bytes)))?;
    place.check_size(bytes.len() as u64).map(|()| bytes)
}

/// Writes a draft and renames it, so that a failure leaves the old file.
fn replace(place: &Place, content: &[u8]) -> Result<()> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    place.check_size(content.len() as u64)?;
    let (old, root): (Option<Metadata>, &Dir) = (place.existing_file()?, &place.root);
    let name = format!(".rill-{}-{}.tmp", std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
    let draft: PathBuf = place.target.with_file_name(name);
    let write = || {
        if old.is_some() {
            // A rename would go over a file that is read-only.
            root.open_with(&place.target, OpenOptions::new().write(true))?;
        }
        let mut file = root.open_with(&draft, OpenOptions::new().write(true).create_new(true))?;
        old.iter().try_for_each(|old| file.set_permissions(old.permissions()))?;
        file.write_all(content)?;
        old.iter().try_for_each(|_| file.sync_all())?;
        root.rename(&draft, root, &place.target)
    };
    place.done(write().inspect_err(|_| _ = root.remove_file(&draft)))
}

struct Entry {
    /// From the mount's root.
    path: String,
    metadata: Metadata,
    is_link: bool,
}

/// What the script may see in a `folder` of the mount of a `place`, by name.
fn entries(place: &Place, folder: &str) -> Result<Vec<Entry>> {
    let mut entries: Vec<Entry> = Vec::new();
    for entry in place.done(place.root.read_dir(Path::new(".").join(folder)))? {
        let entry = place.done(entry)?;
        let name = entry
            .file_name()
            .into_string()
            .map_err(|name| place.failure(IO_ERROR, format_args!("has the name {name:?}, which is not UTF-8")))?;
        let path = if folder.is_empty() { name } else { format!("{folder}/{name}") };
        // A link that is broken, or that leads out, is left out.
        if let Ok(metadata) = place.root.metadata(&path)
            && (metadata.is_dir() || place.glob.as_ref().is_none_or(|glob| glob.matches(&path)))
        {
            entries.push(Entry { path, metadata, is_link: entry.file_type().is_ok_and(|own| own.is_symlink()) });
        }
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}
