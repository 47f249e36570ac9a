//! A host that opts in to the functions of executables.

#![cfg(unix)]

use std::time::Duration;

use rill_runtime::{Code, Options};

rill_macros::include_rill! {
    mod standard = "scripts/standard.rill";
    input { folder: String, program: String }
    abilities { fs, exec, net }
}

fn input(folder: &tempfile::TempDir, program: &str) -> standard::Input {
    standard::Input { folder: folder.path().display().to_string(), program: program.into() }
}

#[tokio::test]
async fn they_run_on_the_host_s_runtime_and_under_its_options() {
    let folder = tempfile::tempdir().unwrap();
    let output = tokio::spawn(standard::run(&(), input(&folder, "cat note.txt"))).await.unwrap();
    assert_eq!(output.unwrap(), ["kept", "kept", "false"]);
    let options = Options::new().call_timeout(Duration::from_secs(1));
    assert_eq!(
        standard::run_with(&(), input(&folder, "sleep 1000"), &options).await.unwrap_err().code(),
        Code::Timeout
    );
}

#[test]
fn without_tokio_they_fail_and_do_not_panic() {
    let error = futures_executor::block_on(standard::run(&(), input(&tempfile::tempdir().unwrap(), ""))).unwrap_err();
    assert!(error.message().contains("needs a tokio runtime"), "{error}");
}
