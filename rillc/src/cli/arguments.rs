use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::FalseyValueParser;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use rillc::{Ability, Edition, Settings};

use crate::project;

const EXAMPLES: &str = "\
Examples:
  rillc new hello
  rillc run -e '[1, 2, 3] -> map { $ * 2 }'
  rillc run --allow fs report.rill notes.md
  rillc build --release --allow fs,net links.rill -o links
  rillc run my-project --question why
  rillc check --host host.rill scripts/*.rill

Environment:
  RILLC_CACHE  The folder of compiled runtimes and executables
  NO_COLOR     Turns colours off";

/// Compiles rill scripts to Rust, and to native executables.
#[derive(Parser)]
#[command(name = "rillc", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report the errors in scripts, without building anything
    Check(Check),
    /// Write scripts as a Cargo crate
    Emit(Emit),
    /// Compile scripts to one executable
    Build(Build),
    /// Compile a script and run it
    Run(Run),
    /// Run the tests beside the scripts
    Test(Test),
    /// Lay scripts out in the one style
    Fmt(Format),
    /// Make a project that runs and has a test
    New(New),
    /// Be a language server for an editor, on standard input and output
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script's inputs, its output and the host functions that it uses
    Describe(Describe),
    /// Explain the code of an error or a warning, or list them all
    Explain {
        /// The code, such as RUNTIME_TYPE_ERROR
        code: Option<String>,
    },
    /// Empty the cache of compiled runtimes and executables
    Clean,
    /// Print the script that makes a shell complete rillc's arguments
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Compile {
    /// Let the scripts reach outside; several are separated by commas
    #[arg(long, value_enum, value_delimiter = ',', value_name = "WHAT")]
    pub allow: Vec<Allow>,
    /// Refuse unchecked values and `ns::fn()` calls to the host, and warnings other than the `WARN_` ones
    #[arg(long)]
    pub strict: bool,
    /// The language of the files that name none: 0.23, or 0.0.1
    #[arg(long, value_name = "NAME")]
    pub edition: Option<Edition>,
    /// Treat every warning that a script does not allow as an error
    #[arg(long)]
    pub deny_warnings: bool,
    /// Compile so that a journal can keep a run: an executable then takes `--journal` and `--replay`
    #[arg(long)]
    pub durable: bool,
    /// Give no value a static type and skip the optimiser; the results are the same, only slower
    #[arg(long, env = "RILLC_NO_SPECIALISE", value_parser = FalseyValueParser::new())]
    pub no_specialise: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Allow {
    /// Files: fs::read, fs::write and fs::glob
    Fs,
    /// Programs: exec
    Exec,
    /// The network: http::get and http::post
    Net,
}

#[derive(Args)]
pub struct Host {
    /// The manifest of the application that embeds the scripts; `check` and `describe` find a Cargo package's host
    #[arg(long = "host", value_name = "MANIFEST")]
    pub manifest: Option<PathBuf>,
    /// Refuse a manifest in which a function or a parameter has no description
    #[arg(long, requires = "manifest")]
    pub require_descriptions: bool,
}

#[derive(Args)]
pub struct Describe {
    /// The script, or a project's folder
    pub file: PathBuf,
    #[command(flatten)]
    pub host: Host,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub compile: Compile,
}

#[derive(Args)]
pub struct Test {
    /// Files of tests, the scripts beside them, or folders
    #[arg(default_value = ".", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Run only the tests that have this in their name or their file's
    #[arg(short, long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Fail a test after so many seconds
    #[arg(long, default_value_t = 60, value_name = "SECONDS")]
    pub timeout: u32,
    #[command(flatten)]
    pub host: Host,
    #[command(flatten)]
    pub compile: Compile,
}

#[derive(Args)]
pub struct Format {
    /// Scripts, folders, or `-` for standard input and output
    #[arg(default_value = ".", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write nothing; show what would change, and exit with 1 if anything would
    #[arg(long)]
    pub check: bool,
    /// The language of the files that name none: 0.23, or 0.0.1
    #[arg(long, value_name = "NAME")]
    pub edition: Option<Edition>,
}

#[derive(Args)]
pub struct New {
    /// Its folder, which gives it its name
    #[arg(value_name = "NAME")]
    pub folder: PathBuf,
    /// Make a Cargo package that embeds a script
    #[arg(long)]
    pub embed: bool,
}

#[derive(Args)]
pub struct Check {
    /// The scripts, or projects' folders
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub compile: Compile,
    #[command(flatten)]
    pub host: Host,
    /// Also list where a value has no static type, or a loop copies a list or a dict, and why
    #[arg(long)]
    pub explain_types: bool,
    /// How to print errors and warnings
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum MessageFormat {
    /// With the source lines, on standard error
    #[default]
    Human,
    /// One object a line, on standard output
    Json,
}

#[derive(Args)]
pub struct Emit {
    /// The scripts
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The crate's folder
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Write a library with a `Host` trait and a module for each script, instead of an executable
    #[arg(long)]
    pub lib: bool,
    #[command(flatten)]
    pub host: Host,
    #[command(flatten)]
    pub compile: Compile,
}

#[derive(Args)]
pub struct Build {
    /// A project's folder, or scripts; an executable of several takes the stem of one as its first argument
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The executable
    #[arg(short, long, value_name = "EXE")]
    pub output: PathBuf,
    /// Optimise: slower to build, faster to run
    #[arg(long)]
    pub release: bool,
    #[command(flatten)]
    pub compile: Compile,
}

#[derive(Args)]
#[command(override_usage = "rillc run [OPTIONS] <FILE | FOLDER | - | -e CODE> [--] [ARG]...", disable_help_flag = true)]
pub struct Run {
    /// The script, a project's folder, or `-` to read a script from standard input; then its arguments
    #[arg(value_name = "FILE|ARG", value_hint = clap::ValueHint::AnyPath)]
    #[arg(allow_negative_numbers = true, required_unless_present_any = ["code", "help"])]
    pub words: Vec<OsString>,
    /// Run this code instead of a file
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    pub code: Option<String>,
    /// Optimise: slower to build, faster to run
    #[arg(long)]
    pub release: bool,
    /// Run it again whenever one of its files changes
    #[arg(long)]
    pub watch: bool,
    /// Print the value or the error as JSON
    #[arg(long)]
    pub json: bool,
    /// End the run with an error after this long, such as 30s or 5m; compiling does not count
    #[arg(long, value_name = "TIME")]
    pub timeout: Option<OsString>,
    /// End the run with an error if its values hold more than this, such as 512M or 2G
    #[arg(long, value_name = "SIZE")]
    pub memory: Option<OsString>,
    /// Store each effect in this SQLite file, and go on where an earlier run with it has ended
    #[arg(long, value_name = "FILE")]
    pub journal: Option<OsString>,
    /// Take each effect from this journal, and make none
    #[arg(long, value_name = "FILE", conflicts_with = "journal")]
    pub replay: Option<OsString>,
    /// Give one of the frontmatter's `args` by name
    #[arg(long = "var", value_name = "NAME=VALUE")]
    pub variables: Vec<OsString>,
    #[command(flatten)]
    pub compile: Compile,
    /// Print help: the script's, if one is named
    #[arg(short, long)]
    pub help: bool,
    /// All that follows a project's folder, which its handler may have flags for.
    #[arg(skip)]
    pub rest: Vec<OsString>,
}

impl Arguments {
    /// The program's arguments. If they are wrong, it says so and exits.
    pub fn read() -> Arguments {
        let (words, rest) = project::split(std::env::args_os().collect());
        let matches = Arguments::command().try_get_matches_from(words).unwrap_or_else(|mut error| {
            if let Some(ContextValue::String(word)) =
                error.get(ContextKind::InvalidSubcommand).filter(|word| word.to_string().ends_with(".rill"))
            {
                let tip = format!("to run that script, use 'rillc run {word}'");
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            }
            error.exit()
        });
        // Through a `#!` line, an argument of a script would otherwise replace the script.
        let run = matches.subcommand_matches("run");
        if run.and_then(|run| run.index_of("words").zip(run.index_of("code"))).is_some_and(|(file, code)| file < code) {
            let message = "`-e` cannot follow a script; to pass it to the script, put `--` before it";
            Arguments::command().error(ErrorKind::ArgumentConflict, message).exit();
        }
        let mut arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        if let Command::Run(run) = &mut arguments.command {
            run.compile.durable |= run.journal.is_some() || run.replay.is_some() || project::names_journal(&rest);
            run.rest = rest;
        }
        arguments
    }
}

impl Compile {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        let ability = |allow: &Allow| match allow {
            Allow::Fs => Ability::Fs,
            Allow::Exec => Ability::Exec,
            Allow::Net => Ability::Net,
        };
        settings.allow = self.allow.iter().map(ability).chain(self.durable.then_some(Ability::Durable)).collect();
        settings.strict = self.strict;
        settings.edition = self.edition;
        settings.deny_warnings = self.deny_warnings;
        settings.specialise = !self.no_specialise;
        settings
    }
}
