//! How long the `rillc` that the argument names keeps its user waiting, and what the runtime weighs.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use rill_benches::long_scripts::first_edition as script;
use rill_benches::medians;

fn literal(records: usize) -> String {
    let record = |i: usize| format!("  [id: {i}, name: \"item {i}\", tags: [\"a\", \"b\"]],\n");
    format!("[\n{}] -> fold(0) {{ $@ + $.id }}\n", (0..records).map(record).collect::<String>())
}

fn run(command: &mut Command) {
    assert!(command.stdout(Stdio::null()).status().unwrap().success(), "{command:?} failed");
}

struct Bench {
    rillc: PathBuf,
    folder: tempfile::TempDir,
    edits: Cell<u32>,
}

impl Bench {
    fn rillc(&self, arguments: &[&str]) {
        let folder = self.folder.path();
        run(Command::new(&self.rillc).args(arguments).current_dir(folder).env("RILLC_CACHE", folder.join("cache")));
    }

    /// Writes a version of `text` that no cache has seen.
    fn edit(&self, text: &str) {
        self.edits.set(self.edits.get() + 1);
        fs::write(self.folder.path().join("job.rill"), format!("{} -> $edit\n{text}", self.edits.get())).unwrap();
    }

    /// Seconds for a command on each of the `texts`, freshly edited.
    fn after_edit(&self, texts: &[String], arguments: &[&str]) -> Vec<f64> {
        let job = |text: &String| {
            self.edit(text);
            self.rillc(arguments);
        };
        let jobs: Vec<_> = texts.iter().map(|text| move || job(text)).collect();
        medians(&Vec::from_iter(jobs.iter().map(|job| job as &dyn Fn())))
    }

    /// The seconds that a release build of `package` with this `main` takes, and its stripped size.
    fn build(&self, package: &Path, main: &str) -> (f64, u64) {
        fs::write(package.join("src/main.rs"), format!("fn main() {{ println!(\"{{:?}}\", {main}); }}")).unwrap();
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--release", "--quiet", "--target-dir=target"]).env("CARGO_PROFILE_RELEASE_STRIP", "true");
        let start = Instant::now();
        run(cargo.current_dir(package));
        (start.elapsed().as_secs_f64(), fs::metadata(package.join("target/release/small")).unwrap().len())
    }
}

fn main() {
    let rillc = fs::canonicalize(std::env::args_os().nth(1).expect("the path of rillc")).unwrap();
    let bench = Bench { rillc, folder: tempfile::tempdir().unwrap(), edits: Cell::new(0) };
    println!("| | |\n|---|--:|");
    let checks = bench.after_edit(&[script(10_000), script(100_000)], &["check", "job.rill"]);
    println!(
        "| `check`, lines a second at 10,000 and 100,000 lines | {:.0}; {:.0} |",
        1e4 / checks[0],
        1e5 / checks[1]
    );

    bench.edit(&script(100));
    bench.rillc(&["run", "job.rill"]);
    println!("| `run`, unchanged | {:.1} ms |", medians(&[&|| bench.rillc(&["run", "job.rill"])])[0] * 1e3);
    println!("| `run`, 100 lines edited | {:.2} s |", bench.after_edit(&[script(100)], &["run", "job.rill"])[0]);
    for (what, texts) in [
        ("500 and 5,000 lines", [script(500), script(5000)]),
        ("1,000 and 10,000 records", [literal(1000), literal(10_000)]),
    ] {
        let times = bench.after_edit(&texts, &["build", "job.rill", "-o", "job"]);
        println!("| `build`, {what} | {:.2} s; {:.2} s ({:.1}×) |", times[0], times[1], times[1] / times[0]);
    }

    bench.edit(&script(10).replacen('1', "$start", 1));
    fs::write(bench.folder.path().join("host.rill"), "dict(start: number) => $input\n[:]").unwrap();
    bench.rillc(&["emit", "--lib", "--host", "host.rill", "job.rill", "-o", "small"]);
    let package = bench.folder.path().join("small");
    let start = "std::env::args().count() as f64";
    let (seconds, with) = bench.build(
        &package,
        &format!("small::job::run(&(), small::job::Input {{ start: {start} }}).map_err(|error| error.to_string())"),
    );
    let (_, without) = bench.build(&package, start);
    println!("| cold release build of the runtime and a 10-line script | {seconds:.1} s |");
    println!("| what they add to a stripped binary | {} KiB |", (with - without) / 1024);
}
