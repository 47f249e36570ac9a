//! What `include_rill!` says of mistakes, and what it lets compile. `TRYBUILD=overwrite` rewrites
//! the expected messages.

use std::fs;
use std::path::Path;

#[test]
fn cases() {
    // Scripts are found from the package's folder, and trybuild makes a package of its own.
    let copies = Path::new(env!("CARGO_TARGET_TMPDIR")).join("../tests/trybuild/rillc-ui/ui");
    fs::create_dir_all(&copies).unwrap();
    for script in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts")).unwrap() {
        let script = script.unwrap();
        fs::copy(script.path(), copies.join(script.file_name())).unwrap();
    }
    let cases = trybuild::TestCases::new();
    cases.pass("pass/*.rs");
    cases.compile_fail("fail/*.rs");
}
