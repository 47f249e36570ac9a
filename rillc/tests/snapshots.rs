//! Snapshots of diagnostics and of emitted Rust, each below the script that it is for.
//! `INSTA_UPDATE=always cargo test` rewrites them.

use std::path::Path;

use rillc::{Disk, Settings};

fn compile(path: &Path) -> (String, rillc::Compilation) {
    let loader = Disk::new(path.parent().unwrap());
    let compilation = rillc::compile(Path::new(path.file_name().unwrap()), &Settings::default(), &loader).unwrap();
    (std::fs::read_to_string(path).unwrap(), compilation)
}

#[test]
fn diagnostics() {
    insta::glob!("diagnostics/*.rill", |path| {
        let (source, compilation) = compile(path);
        let shown: Vec<String> = compilation.diagnostics.iter().map(ToString::to_string).collect();
        insta::assert_snapshot!(format!("{source}\n----\n\n{}", shown.join("\n\n")));
    });
}

#[test]
fn emitted_rust() {
    insta::glob!("emitted/*.rill", |path| {
        let (source, compilation) = compile(path);
        let generated = rillc::executable(&[compilation.result.unwrap()]);
        insta::assert_snapshot!(format!("{source}\n----\n\n{}", generated.files[1].1));
    });
}
