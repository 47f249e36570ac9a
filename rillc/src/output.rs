use crate::compiler::Script;
use crate::ir::Effects;

/// Generated Rust.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// Each file's path under a crate's `src`, with its text.
    pub files: Vec<(String, String)>,
    /// The features of `rillc-runtime` that the code needs.
    pub features: Vec<&'static str>,
}

/// The source of an executable that runs one of `scripts`.
pub fn executable(scripts: &[Script]) -> Generated {
    Generated { files: crate::emit::executable(scripts), features: features(scripts) }
}

fn features(scripts: &[Script]) -> Vec<&'static str> {
    let functions = scripts
        .iter()
        .flat_map(|script| script.program.live.iter().map(|function| &script.program.functions[*function]));
    let effects: Effects = functions.map(|function| function.effects).collect();
    let known: [(Effects, &str); 2] = [(Effects::NEEDS_REGEX, "regex"), (Effects::NEEDS_YAML, "yaml")];
    known.into_iter().filter(|(effect, _)| effects.contains(*effect)).map(|(_, feature)| feature).collect()
}
