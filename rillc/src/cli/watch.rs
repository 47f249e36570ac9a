//! `rillc run --watch`: the same command without that flag, again whenever a file that it is made of changes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode};
use std::time::Duration;

use rillc::{Disk, Loader, Settings};

use crate::failure::{Context, Failure};
use crate::files::{Recording, Stamps};

const LOOK_EVERY: Duration = Duration::from_millis(150);

/// Lets a script end its programs, as Ctrl-C would.
fn end(mut child: Child) -> io::Result<()> {
    #[cfg(unix)]
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::TERM)?;
    #[cfg(not(unix))]
    child.kill()?;
    child.wait().map(drop)
}

pub fn watch(script: &Path, settings: &Settings) -> Result<ExitCode, Failure> {
    let program: PathBuf = std::env::current_exe().cannot("find", "rillc".as_ref())?;
    let mut words = Vec::from_iter(std::env::args_os().skip(1));
    words.iter().position(|word| word == "--watch").into_iter().for_each(|position| _ = words.remove(position));
    Disk::default().read(script).cannot("read", script)?;
    loop {
        let loader = Recording::new(Disk::default());
        let _ = rillc::diagnose(script, settings, &loader);
        // A script that writes into its own folder must not start itself again.
        let stamps: Stamps = loader.into_stamps().without_folders();
        let mut child = Some(Command::new(&program).args(&words).spawn().cannot("run", &program)?);
        while !stamps.are_stale() {
            if let Some(status) = child.as_mut().map(Child::try_wait).transpose().cannot("run", &program)?.flatten() {
                let _ = writeln!(io::stderr(), "[ended with {status}; waiting for a change]");
                child = None;
            }
            std::thread::sleep(LOOK_EVERY);
        }
        child.map(end).transpose().cannot("end", &program)?;
        // An editor may save in several steps.
        std::thread::sleep(LOOK_EVERY);
        let _ = writeln!(io::stderr(), "[a file has changed]");
    }
}
