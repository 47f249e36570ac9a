//! The command line, the macro and the build helper as a user gets them: by git URL, with the
//! manual's own lines, under real Cargo and outside this workspace.

#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn kept(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// The first block of code on a `page` that has these `words` in it.
fn block(page: &str, words: &str) -> String {
    let text = fs::read_to_string(checkout().join(page)).unwrap();
    let block = text.split("```").skip(1).step_by(2).find(|block| block.contains(words));
    block.unwrap_or_else(|| panic!("{page} has no block with {words}")).split_once('\n').unwrap().1.to_owned()
}

/// A folder of the user's.
struct Folder(PathBuf);

impl Folder {
    fn write(&self, name: &str, text: &str) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Whether some `lines` of shell succeed in `folder`, with their output and their messages.
    fn shell(&self, folder: &str, lines: &str) -> (bool, String, String) {
        let mut command = Command::new("sh");
        command
            .current_dir(self.0.join(folder))
            .args(["-ec", lines])
            .env("RILLC_GIT", url())
            .env("RILLC_CACHE", kept("cache"));
        command
            .env("CARGO_TARGET_DIR", kept("installation"))
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
            .env("CARGO_TERM_COLOR", "never");
        let output = command.output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    fn output(&self, folder: &str, lines: &str) -> String {
        let (has_succeeded, out, messages) = self.shell(folder, lines);
        assert!(has_succeeded, "{lines}\n{messages}");
        out
    }

    /// What `package` prints, and whether it had to be compiled.
    fn run(&self, folder: &str, package: &str) -> (String, bool) {
        let (has_succeeded, out, messages) = self.shell(folder, &format!("cargo run -p {package}"));
        assert!(has_succeeded, "{messages}");
        (out, messages.contains(&format!("Compiling {package} ")))
    }

    /// Keeps a package to the versions that the checkout is tested with, and so to what is already built.
    fn lock(&self, folder: &str) {
        fs::copy(checkout().join("Cargo.lock"), self.0.join(folder).join("Cargo.lock")).unwrap();
    }
}

fn url() -> String {
    format!("file://{}", kept("published.git").display()).replace(' ', "%20")
}

/// Commits the checkout as it is now to a repository of its own. The same files give the same commit.
fn publish() {
    let repository = kept("published.git");
    let _ = fs::remove_dir_all(&repository);
    for arguments in ["init --quiet", "add --all", "commit --quiet --message=All"] {
        let mut git = Command::new("git");
        git.current_dir(checkout())
            .env("GIT_DIR", &repository)
            .env("GIT_WORK_TREE", checkout())
            .env_remove("GIT_INDEX_FILE");
        git.env("GIT_CONFIG_GLOBAL", "/dev/null")
            .envs(["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"].map(|name| (name, "@1000000000 +0000")));
        assert!(
            git.args(["-c", "user.name=test", "-c", "user.email="])
                .args(arguments.split(' '))
                .status()
                .unwrap()
                .success()
        );
    }
}

/// One test, since its parts share a repository and a target folder.
#[test]
fn it_installs_from_git() {
    publish();
    let temporary = tempfile::tempdir().unwrap();
    let home = Folder(temporary.path().to_owned());
    the_manual_s_lines_make_working_packages(&home);
    builds_follow_their_inputs_and_raise_no_warning(&workspace(&home));
    home.output(".", &format!("{} --debug --root installed", block("README.md", "cargo install").trim()));
    home.output(".", &format!("installed/bin/{}", block("README.md", "rillc new --embed").lines().next().unwrap()));
    home.lock("triage");
    assert_eq!(home.output("triage", "cargo run"), "page: data loss\n");
    fs::remove_dir_all(kept("published.git")).unwrap();
    let first_use = block("README.md", "rillc run --edition");
    assert_eq!(home.output(".", &format!("installed/bin/{}", first_use.lines().next().unwrap())), "[2,4,6]\n");
    home.write("plain.rill", "1");
    home.output(".", "installed/bin/rillc emit plain.rill -o emitted");
    let pinned = fs::read_to_string(checkout().join("rillc/runtime.lock")).unwrap();
    assert_eq!(fs::read_to_string(home.0.join("emitted/Cargo.lock")).unwrap(), pinned);
}

fn the_manual_s_lines_make_working_packages(home: &Folder) {
    home.output(".", "cargo new --vcs none with-macro; cargo new --vcs none with-helper");
    home.write("with-macro/route.rill", &block("README.md", "# route.rill"));
    home.write("with-macro/src/main.rs", &block("README.md", "// src/main.rs"));
    home.lock("with-macro");
    assert_eq!(
        home.output("with-macro", &(block("docs/embedding.md", "rill-macros") + "cargo run")),
        "page: data loss\n"
    );

    for (file, heading) in
        [("build.rs", "// "), ("src/main.rs", "// "), ("host.rill", "# "), ("scripts/greet.rill", "# ")]
    {
        home.write(&format!("with-helper/{file}"), &block("docs/embedding.md", &format!("{heading}{file}\n")));
    }
    home.lock("with-helper");
    assert_eq!(home.output("with-helper", &(block("docs/embedding.md", "rill-build") + "cargo run")), "Hello, ADA\n");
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

fn workspace(home: &Folder) -> Folder {
    let workspace = Folder(home.0.join("a workspace é"));
    let lints = "[workspace.lints]\nrust = { missing_docs = \"deny\", unsafe_code = \"forbid\", unreachable_pub = \"warn\" }\nclippy.pedantic = \"warn\"";
    workspace.write("Cargo.toml", &format!("[workspace]\nresolver = \"3\"\nmembers = [\"members/*\"]\n{lints}"));
    workspace.lock(".");
    let runtime = format!("renamed = {{ package = \"rillc-runtime\", git = {:?} }}", url());
    let doors = [
        (
            "by-macro",
            "2021",
            format!("rill-macros.git = {:?}", url()),
            r#"rill_macros::include_rill! { pub mod main = "scripts/main.rill"; manifest = "host.rill"; }"#,
        ),
        (
            "by-build",
            "2024",
            format!("[build-dependencies]\nrill-build.git = {:?}", url()),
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

fn builds_follow_their_inputs_and_raise_no_warning(workspace: &Folder) {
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
    workspace.output(".", "cargo clippy --workspace -- -Dwarnings");
    assert!(!workspace.output(".", "cargo tree -e normal -p by-build").contains("tokio"));

    workspace.write("members/by-build/scripts/main.rill", "[total: [a: 1].b.len]");
    let (has_succeeded, _, messages) = workspace.shell(".", "cargo build -p by-build");
    assert!(
        has_succeeded && messages.contains("warning: by-build@0.0.0: warning[TYPE_ERROR]: this dict has no field `b`"),
        "{messages}"
    );
    workspace.write("members/by-build/scripts/main.rill", "twice(\"five\")");
    let (has_succeeded, _, messages) = workspace.shell(".", "cargo build -p by-build");
    assert!(
        !has_succeeded && messages.contains("--> scripts/main.rill:1:7") && !messages.contains("error[E"),
        "{messages}"
    );
}
