//! The macro and the build helper in a workspace of their own, under real Cargo.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

struct Workspace(PathBuf);

impl Workspace {
    fn write(&self, name: &str, text: &str) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Whether Cargo succeeds when it is run in `folder`, with its output and its messages.
    fn cargo(&self, folder: &str, arguments: &[&str]) -> (bool, String, String) {
        let mut command = Command::new(env!("CARGO"));
        command
            .current_dir(self.0.join(folder))
            .args(arguments)
            .env("CARGO_TARGET_DIR", self.0.join("target"))
            .env("CARGO_TERM_COLOR", "never");
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    /// What `package` prints, and whether it had to be compiled.
    fn run(&self, folder: &str, package: &str) -> (String, bool) {
        let (has_succeeded, out, messages) = self.cargo(folder, &["run", "-p", package]);
        assert!(has_succeeded, "{messages}");
        (out, messages.contains(&format!("Compiling {package} ")))
    }
}

const PROGRAM: &str = r#"
struct App;

impl main::Host for App {
    fn twice(&self, n: u32, by: u32) -> u32 {
        n * by
    }
}

fn main() -> Result<(), renamed::Error> {
    print!("{}", main::run(&App, main::Input { r#type: 5 })?.total);
    Ok(())
}
"#;

fn manifest(default: u32) -> String {
    format!(
        "dict(^(rust: \"u32\") type: number) => $input\n[\"twice\": ^(rust: \"u32\") |^(rust: \"u32\") n: number, ^(rust: \"u32\") by: number = {default}|:number]"
    )
}

fn workspace() -> Workspace {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let workspace = Workspace(Path::new(env!("CARGO_TARGET_TMPDIR")).join("a workspace é"));
    let lints = "[workspace.lints]\nrust = { missing_docs = \"deny\", unsafe_code = \"forbid\", unreachable_pub = \"warn\" }\nclippy.pedantic = \"warn\"";
    workspace.write(
        "Cargo.toml",
        &format!("[workspace]\nresolver = \"3\"\nmembers = [\"members/*\"]\n[profile.dev]\ndebug = false\n{lints}"),
    );
    fs::copy(repository.join("Cargo.lock"), workspace.0.join("Cargo.lock")).unwrap();
    let runtime = format!("renamed = {{ package = \"rillc-runtime\", path = {:?} }}", repository.join("rill-runtime"));
    let doors = [
        (
            "by-macro",
            "2021",
            format!("rill-macros.path = {:?}", repository.join("rill-macros")),
            r#"rill_macros::include_rill! { pub mod main = "scripts/main.rill"; manifest = "host.rill"; }"#,
        ),
        (
            "by-build",
            "2024",
            format!("[build-dependencies]\nrill-build.path = {:?}", repository.join("build-support")),
            r#"include!(concat!(env!("OUT_DIR"), "/rill.rs"));"#,
        ),
    ];
    for (name, edition, dependency, include) in doors {
        let write = |file: &str, text: &str| workspace.write(&format!("members/{name}/{file}"), text);
        write(
            "Cargo.toml",
            &format!(
                "[package]\nname = \"{name}\"\nedition = \"{edition}\"\n[lints]\nworkspace = true\n[dependencies]\n{runtime}\n{dependency}"
            ),
        );
        write("src/main.rs", &format!("//! A program.\n\n{include}\n{PROGRAM}"));
        write("host.rill", &manifest(2));
        write("scripts/main.rill", "|n| twice($n) -> $f\n[total: $f($type) + use<module:lib.extra>]");
        write("scripts/lib/extra.rill", "1");
    }
    workspace.write("members/by-build/build.rs", "//! Compiles the scripts.\n\nfn main() {\n    rill_build::Builder::new().manifest(\"host.rill\").folder(\"scripts\").compile();\n}\n");
    workspace
}

#[test]
fn builds_follow_their_inputs_and_raise_no_warning() {
    let workspace = workspace();
    for package in ["by-macro", "by-build"] {
        let write = |file: &str, text: &str| workspace.write(&format!("members/{package}/{file}"), text);
        assert_eq!(workspace.run(".", package), ("11".to_owned(), true));
        assert_eq!(workspace.run(&format!("members/{package}/src"), package), ("11".to_owned(), false));
        write("scripts/lib/extra.rill", "2");
        assert_eq!(workspace.run(".", package), ("12".to_owned(), true));
        write("host.rill", &manifest(3));
        assert_eq!(workspace.run("members", package), ("17".to_owned(), true));
        write("scripts/main.rill", "[total: twice($type) -> .str -> .len]");
        assert_eq!(workspace.run(".", package), ("2".to_owned(), true));
    }
    let (is_clean, _, messages) = workspace.cargo(".", &["clippy", "--workspace", "--", "-Dwarnings"]);
    assert!(is_clean, "{messages}");
    assert!(!workspace.cargo(".", &["tree", "-e", "normal", "-p", "by-build"]).1.contains("tokio"));

    workspace.write("members/by-build/scripts/main.rill", "[total: [a: 1].b.len]");
    let (has_succeeded, _, messages) = workspace.cargo(".", &["build", "-p", "by-build"]);
    assert!(
        has_succeeded
            && messages.contains("warning: by-build@0.0.0: warning[RUNTIME_TYPE_ERROR]: this dict has no field `b`"),
        "{messages}"
    );
    workspace.write("members/by-build/scripts/main.rill", "twice(\"five\")");
    let (has_succeeded, _, messages) = workspace.cargo(".", &["build", "-p", "by-build"]);
    assert!(
        !has_succeeded && messages.contains("--> scripts/main.rill:1:7") && !messages.contains("error[E"),
        "{messages}"
    );
}
