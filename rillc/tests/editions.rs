//! How a file comes by its edition.

mod common;

use std::path::Path;

use common::{finish, rillc, scratch, write};
use rillc::{Disk, Edition, Settings};

/// Each of these compiles in one edition only.
const FIRST: &str = "[1] -> map { $ }";
const SECOND: &str = "list[1] -> seq({ $ })";

fn named(edition: &str, script: &str) -> String {
    format!("---\nrill: \"{edition}\"\n---\n{script}")
}

fn passes(script: &Path, flags: &[&str]) -> bool {
    finish(rillc().arg("check").args(flags).arg(script)).0 == 0
}

#[test]
fn the_frontmatter_comes_before_the_flag_and_that_before_the_project() {
    let folder = scratch();
    let file = |name, text: &str| write(folder.path(), name, text);
    file("project/rill-config.json", "{}");
    for (place, flags, is_second) in [
        ("a.rill", &[][..], false),
        ("a.rill", &["--edition", "0.23"], true),
        ("project/deep/a.rill", &[], true),
        ("project/deep/a.rill", &["--edition", "0.0.1"], false),
    ] {
        assert_eq!([FIRST, SECOND].map(|text| passes(&file(place, text), flags)), [!is_second, is_second]);
        assert!(passes(&file(place, &named("0.0.1", FIRST)), flags));
        assert!(passes(&file(place, &named("0.23", SECOND)), flags));
    }
}

#[test]
fn a_module_is_of_its_importers_edition() {
    let folder = scratch();
    let file = |name, text: &str| write(folder.path(), name, text);
    for (module, is_second) in [(FIRST, false), (SECOND, true)] {
        file("part.rill", module);
        assert_eq!(passes(&file("a.rill", &named("0.23", "use<module:part>")), &[]), is_second);
        assert_eq!(passes(&file("a.rill", "use<module:part>"), &[]), !is_second);
    }
}

#[test]
fn a_manifest_names_the_edition_of_its_scripts() {
    let folder = scratch();
    let script = write(folder.path(), "a.rill", SECOND);
    let manifest = write(folder.path(), "host.rill", "---\nedition: \"0.23\"\n---\n[:]");
    let (mut settings, disk) = (Settings::default(), Disk::default());
    settings.host = Some(rillc::read_manifest(&manifest, &settings, &disk).unwrap().into_result().unwrap());
    assert!(rillc::diagnose(&script, &settings, &disk).unwrap().is_empty());
    settings.edition = Some(Edition::First);
    assert_eq!(rillc::diagnose(&script, &settings, &disk).unwrap().len(), 1);
}

#[test]
fn an_unknown_edition_is_reported() {
    let folder = scratch();
    let (code, _, complaint) = finish(rillc().arg("check").arg(write(folder.path(), "a.rill", named("0.99", "1"))));
    // A script of the first edition may have had that key for its host.
    assert!(code == 0 && complaint.contains("no edition `0.99`") && complaint.contains("a.rill:2"), "{complaint}");
    assert!(!passes(&write(folder.path(), "b.rill", "1"), &["--edition", "0.99"]));
}

#[test]
fn describe_gives_the_output_of_a_0_23_script() {
    let folder = scratch();
    let script = write(folder.path(), "a.rill", named("0.23", &format!("dict[counts: {SECOND}]")));
    let (code, description, _) = finish(rillc().arg("describe").arg(script));
    assert!(code == 0 && description.contains("counts") && description.contains("number"), "{description}");
}

#[test]
fn a_failure_that_was_caught_tells_where_it_is_used() {
    let script = "guard { $ARGS[0] -> number } => $n\n$n + 1";
    let (code, _, complaint) = finish(rillc().args(["run", "--edition", "0.23", "-e", script, "x"]));
    assert!(code == 1 && complaint.contains("<code>:1:") && complaint.contains("is used at <code>:2:1"), "{complaint}");
}
