//! From a script's path to a place in one of its folders.
//!
//! Every operation goes through a handle of the folder, from which `cap-std` lets no path or link lead out. So a link
//! that is made between a check and its use changes nothing.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use cap_std::fs::{Dir, Metadata};

use super::glob::Glob;
use crate::error::{Class, Error, Result, atoms};
use crate::mounts::environment;
use crate::mounts::settings::Package;
use crate::{Dict, Limits, Str, Value};

pub(super) const IO_ERROR: Class = (atoms::UNAVAILABLE, "io_error");
const ESCAPE: Class = (atoms::FORBIDDEN, "path_escape");
const NOT_FOUND: Class = (atoms::NOT_FOUND, "not_found");

const DEFAULT_MOST_BYTES: f64 = (10 << 20) as f64;
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub(super) fn failure(class: Class, message: impl Display) -> Error {
    Error::of_extension(Package::Files.name(), class, message)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    Write,
}

/// Those of one mount of the extension.
pub(super) struct Folders {
    pub settings: Dict,
    pub limits: Limits,
}

pub(super) struct Place {
    pub root: Dir,
    /// From the root, without `.` and `..`.
    pub path: String,
    /// Where the links from there end, even if nothing is there yet.
    pub target: PathBuf,
    pub glob: Option<Glob>,
    pub most_bytes: u64,
    /// As the script has it. No message tells where the folder is.
    shown: String,
    is_ascii: bool,
}

impl Folders {
    pub fn all(&self) -> impl Iterator<Item = (&Str, &Value)> {
        self.settings.get("mounts").and_then(Value::as_dict).into_iter().flat_map(Dict::iter)
    }

    /// The name and the settings of the folder that a `path` starts with, and the rest of it.
    fn split<'a>(&'a self, path: &'a str) -> Result<(&'a Str, &'a Value, &'a str)> {
        let within = |(name, settings): (&'a Str, &'a Value)| {
            let rest = path.trim_start_matches('/').strip_prefix(name.trim_matches('/'))?;
            (rest.is_empty() || rest.starts_with('/')).then_some((name, settings, rest))
        };
        self.all().filter_map(within).min_by_key(|(.., rest)| rest.len()).ok_or_else(|| {
            let names = Vec::from_iter(self.all().map(|(name, _)| format!("/{name}"))).join(", ");
            failure((atoms::INVALID_INPUT, "unknown_mount"), format_args!("{path:?} is in none of the mounts {names}"))
        })
    }

    /// The place of a file or a folder.
    pub fn any(&self, path: &str, access: Access) -> Result<Place> {
        let ((name, settings, rest), shown) = (self.split(path)?, format!("{path:?}"));
        let text = |key: &str| settings.get(key).and_then(Value::as_str);
        let (mode, wanted) = (text("mode").unwrap_or_default(), if access == Access::Read { "read" } else { "write" });
        if !mode.contains(wanted) {
            let message = format_args!("cannot {wanted} {shown}, since the mode of /{name} is {mode}");
            return Err(failure((atoms::FORBIDDEN, "mode_violation"), message));
        }
        let mut names: Vec<&str> = Vec::new();
        for name in rest.split('/').filter(|name| !matches!(*name, "" | ".")) {
            match name {
                ".." if names.pop().is_none() => return Err(failure(ESCAPE, format_args!("{shown} leaves its mount"))),
                ".." => {}
                _ => names.push(name),
            }
        }
        let folder = environment::folder().join(text("path").unwrap_or_default());
        // Git keeps no empty folder, so one for output is often missing from a checkout.
        let made = if access == Access::Write { std::fs::create_dir_all(&folder) } else { Ok(()) };
        let root =
            made.and_then(|()| Dir::open_ambient_dir(&folder, cap_std::ambient_authority())).map_err(|error| {
                let class = if error.kind() == ErrorKind::NotFound { NOT_FOUND } else { IO_ERROR };
                failure(class, format_args!("cannot open the folder of /{name}: {error}"))
            })?;
        let most = settings.get("maxFileSize").or(self.settings.get("maxFileSize")).and_then(Value::as_number);
        let mut place = Place {
            root,
            path: names.join("/"),
            target: PathBuf::new(),
            glob: text("glob").map(Glob::new).transpose()?,
            most_bytes: (most.unwrap_or(DEFAULT_MOST_BYTES) as u64).min(self.limits.longest_string() as u64),
            shown,
            is_ascii: self.settings.get("encoding").and_then(Value::as_str) == Some("ascii"),
        };
        place.target = place.done(place.followed(&folder))?;
        Ok(place)
    }

    /// The place of a file, which the folder's glob must allow.
    pub fn file(&self, path: &str, access: Access) -> Result<Place> {
        self.any(path, access).and_then(|place| place.check_glob().map(|()| place))
    }

    /// The source and the destination of a `copy` or a `move`.
    pub fn pair(&self, from: &str, to: &str) -> Result<[Place; 2]> {
        if self.split(from)?.0 != self.split(to)?.0 {
            let message = format_args!("{from:?} and {to:?} are in different mounts");
            return Err(failure((atoms::INVALID_INPUT, "cross_mount"), message));
        }
        Ok([self.file(from, Access::Read)?, self.file(to, Access::Write)?])
    }
}

impl Place {
    /// The path itself, even if it is a link.
    pub fn as_named(&self) -> &Path {
        Path::new(if self.path.is_empty() { "." } else { &self.path })
    }

    /// The end of the links from here, where the root is this `folder`.
    fn followed(&self, folder: &Path) -> io::Result<PathBuf> {
        let mut path = self.as_named().to_owned();
        // `cap-std` takes every absolute link for a way out, even one that leads back in.
        if let Ok((real, root)) = folder.join(&path).canonicalize().and_then(|real| Ok((real, folder.canonicalize()?)))
            && let Ok(inside) = real.strip_prefix(root)
        {
            return Ok(if inside == Path::new("") { ".".into() } else { inside.to_owned() });
        }
        for _ in 0..MOST_LINKS {
            match self.root.symlink_metadata(&path) {
                Ok(own) if own.is_symlink() => path = path.with_file_name(self.root.read_link(&path)?),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(path),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }

    /// The failure that this place `is` something.
    pub fn failure(&self, class: Class, is: impl Display) -> Error {
        failure(class, format_args!("{} {is}", self.shown))
    }

    /// The `result` of an operation here.
    pub fn done<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| match error.kind() {
            ErrorKind::NotFound => self.failure(NOT_FOUND, "is not there, or its folder is not"),
            // The system's own refusals have a number, and those of `cap-std` none.
            ErrorKind::PermissionDenied if error.raw_os_error().is_none() => self.failure(ESCAPE, "leaves its mount"),
            _ => self.failure(IO_ERROR, format_args!("cannot be used: {error}")),
        })
    }

    /// A link must not give another name to a file that the glob keeps from the script.
    pub fn check_glob(&self) -> Result<()> {
        let target = self.target.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        match self.glob.as_ref().is_none_or(|glob| glob.matches(&self.path) && glob.matches(&target)) {
            true => Ok(()),
            false => Err(self.failure((atoms::FORBIDDEN, "glob_violation"), "does not match the glob of its mount")),
        }
    }

    pub fn check_size(&self, bytes: u64) -> Result<()> {
        let message = format_args!("cannot have {bytes} bytes; the most is {}", self.most_bytes);
        if bytes > self.most_bytes {
            Err(self.failure((atoms::UNAVAILABLE, "size_limit_exceeded"), message))
        } else {
            Ok(())
        }
    }

    pub fn check_text(&self, text: &str) -> Result<()> {
        if self.is_ascii && !text.is_ascii() {
            Err(self.failure(IO_ERROR, "is to be ASCII, and this text is not"))
        } else {
            Ok(())
        }
    }

    /// The file that is here, if any is. To open a pipe or a device could take for ever.
    pub fn existing_file(&self) -> Result<Option<Metadata>> {
        match self.root.metadata(&self.target) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Ok(own) if !own.is_file() => Err(self.failure(IO_ERROR, "is not a file")),
            found => self.done(found).map(Some),
        }
    }
}
