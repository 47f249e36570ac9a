//! Any bytes as a script of each edition: through the lexer, the parser and the checker, and if it is accepted, the emitter.

#![no_main]

use std::io;
use std::path::Path;

use rillc::{Edition, Loader, Settings};

const NAME: &str = "main.rill";

struct OneFile<'a>(&'a [u8]);

impl Loader for OneFile<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path.ends_with(NAME) { Ok(self.0.to_vec()) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| [Edition::First, Edition::Second]
    .into_iter()
    .for_each(|edition| compile(bytes, edition)));

fn compile(bytes: &[u8], edition: Edition) {
    let (path, mut settings, loader) = (Path::new(NAME), Settings::default(), OneFile(bytes));
    settings.edition = Some(edition);
    let compilation = rillc::compile(path, &settings, &loader).unwrap();
    assert!(compilation.diagnostics.iter().all(|diagnostic| !diagnostic.to_string().is_empty()));
    match compilation.result {
        // Only tokens that are not Rust come out without layout.
        Some(script) => {
            let files = rillc::executable(&[script]).files;
            assert!(files.iter().all(|(_, text)| !text.contains("fn script (")), "the emitted code does not parse");
        }
        None => assert!(!compilation.diagnostics.is_empty()),
    }
}
