//! fs-local.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::PathBuf;

use rill_runtime::{Options, Value};
use serde_json::json;

use crate::{App, folders};

const ESCAPE: &str = "#FORBIDDEN path_escape";

struct Disk(tempfile::TempDir);

impl Disk {
    fn new() -> Disk {
        let disk = Disk(tempfile::tempdir().unwrap());
        for (path, text) in
            [("secret", "!"), ("work/a.txt", "é"), ("work/in/b.md", "b"), ("data/c.csv", "c"), ("data/key", "!")]
        {
            fs::create_dir_all(disk.at(path).parent().unwrap()).unwrap();
            fs::write(disk.at(path), text).unwrap();
        }
        disk
    }

    fn at(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    async fn run(&self, verb: &str, path: &str, other: &str) -> serde_json::Value {
        let mounts = json!({
            "work": {"path": self.at("work"), "mode": "read-write", "maxFileSize": 8},
            "data": {"path": self.at("data"), "mode": "read", "glob": "*.{csv,tsv}"},
            "out": {"path": self.at("out"), "mode": "write"},
        });
        let options = Options::new().setting("fs", "mounts", serde_json::from_value::<Value>(mounts).unwrap());
        let input = folders::Input { verb: verb.into(), path: path.into(), other: other.into() };
        json!(folders::run_with(&App, input, &options).await.unwrap())
    }
}

#[tokio::test]
async fn each_function_does_its_job() {
    let disk = Disk::new();
    fs::set_permissions(disk.at("work/a.txt"), fs::Permissions::from_mode(0o640)).unwrap();
    for (verb, path, other, expected) in [
        ("read", "/work/in/../a.txt", "", json!("é")),
        ("write", "/work/a.txt", "né", json!("3")),
        ("append", "/work/a.txt", "!", json!("1")),
        ("copy", "/work/a.txt", "/work/in/c.md", json!(true)),
        ("move", "/work/in/c.md", "/work/d.md", json!(true)),
        ("read", "/work/d.md", "", json!("né!")),
        ("find", "/work", "*.md", json!(["d.md", "in/b.md"])),
        ("find", "/work/in", "*", json!(["in/b.md"])),
        ("list", "/data", "", json!([{"name": "c.csv", "type": "file", "size": 1}])),
        ("mkdir", "/work/x/y", "", json!(true)),
        ("mkdir", "/work/x/y", "", json!(false)),
        ("exists", "/work/x/y", "", json!(true)),
        ("remove", "/work/d.md", "", json!(true)),
        ("remove", "/work/d.md", "", json!(false)),
        ("exists", "/work/d.md", "", json!(false)),
        ("write", "/out/new", "", json!("0")),
    ] {
        assert_eq!(disk.run(verb, path, other).await, expected, "{verb} {path}");
    }
    assert_eq!(fs::metadata(disk.at("work/a.txt")).unwrap().permissions().mode() & 0o777, 0o640);
    let stat = disk.run("stat", "/work/in", "").await;
    assert!(
        stat["name"] == "in" && stat["type"] == "directory" && stat["modified"].as_str().unwrap().ends_with('Z'),
        "{stat}"
    );
    assert_eq!(disk.run("mounts", "", "").await[0], json!({"name": "data", "mode": "read", "glob": "*.{csv,tsv}"}));
}

#[tokio::test]
async fn a_failure_is_an_invalid_value_and_changes_nothing() {
    let disk = Disk::new();
    fs::write(disk.at("work/binary"), [0xff]).unwrap();
    for (verb, path, other, expected) in [
        ("read", "/work/none", "", "#NOT_FOUND not_found"),
        ("write", "/work/none/a", "", "#NOT_FOUND not_found"),
        ("move", "/work/none", "/work/a.txt", "#NOT_FOUND not_found"),
        ("read", "/workshop/a.txt", "", "#INVALID_INPUT unknown_mount"),
        ("copy", "/data/c.csv", "/work/c.csv", "#INVALID_INPUT cross_mount"),
        ("write", "/data/c.csv", "", "#FORBIDDEN mode_violation"),
        ("list", "/out", "", "#FORBIDDEN mode_violation"),
        ("read", "/data/key", "", "#FORBIDDEN glob_violation"),
        ("write", "/work/a.txt", "123456789", "#UNAVAILABLE size_limit_exceeded"),
        ("append", "/work/a.txt", "1234567", "#UNAVAILABLE size_limit_exceeded"),
        ("read", "/work/binary", "", "#UNAVAILABLE io_error"),
        ("write", "/work/in", "", "#UNAVAILABLE io_error"),
        ("read", "/work/a\0", "", "#UNAVAILABLE io_error"),
    ] {
        assert_eq!(disk.run(verb, path, other).await, expected, "{verb} {path}");
    }
    assert_eq!(fs::read_to_string(disk.at("work/a.txt")).unwrap(), "é");
}

#[tokio::test]
async fn no_path_and_no_link_leaves_its_mount() {
    let disk = Disk::new();
    let links = [("../secret", "up"), ("..", "parent"), ("../new", "dangling"), ("a.txt", "near"), (".", "circle")];
    links.iter().for_each(|(target, name)| symlink(target, disk.at("work").join(name)).unwrap());
    symlink(disk.at("secret"), disk.at("work/absolute")).unwrap();
    symlink(disk.at("work/a.txt"), disk.at("work/back")).unwrap();
    symlink("key", disk.at("data/key.csv")).unwrap();

    for path in ["../secret", "in/../../secret", "up", "parent/secret", "parent/new", "dangling", "absolute"] {
        let path = &format!("/work/{path}");
        for verb in ["read", "write", "append", "stat", "list", "mkdir"] {
            assert_eq!(disk.run(verb, path, "x").await, ESCAPE, "{verb} {path}");
        }
        assert_eq!(disk.run("copy", "/work/a.txt", path).await, ESCAPE, "{path}");
        assert_eq!(disk.run("copy", path, "/work/stolen").await, ESCAPE, "{path}");
        assert_eq!(disk.run("exists", path, "").await, false, "{path}");
    }
    for (verb, path, other) in [("remove", "/work/parent/secret", ""), ("move", "/work/a.txt", "/work/parent/new")] {
        assert_eq!(disk.run(verb, path, other).await, ESCAPE, "{verb}");
    }
    assert_eq!(disk.run("read", "/data/key.csv", "").await, "#FORBIDDEN glob_violation");
    assert_eq!(disk.run("find", "/work", "*").await, json!(["a.txt", "in/b.md", "near"]));
    assert_eq!(disk.run("write", "/work/near", "new").await, "3");
    assert_eq!(disk.run("read", "/work/back", "").await, "new");
    assert!(fs::read_to_string(disk.at("secret")).unwrap() == "!" && !disk.at("new").exists());
}
