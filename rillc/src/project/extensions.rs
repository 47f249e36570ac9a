//! `extensions`: what is mounted where, and with which settings.

use rill_runtime::__private::mounts::{self, Fault, Package, Stage};
use rill_runtime::{Code, Dict};

use super::config::{Purpose, Reading};
use super::tree::Node;
use super::{Extension, Mount, namespace};
use crate::diagnostic::{Report, listed, nearest};
use crate::hir::{self, Key};

const SCOPE: &str = "@rcrsr/rill-ext-";

impl Reading<'_, '_> {
    pub fn extensions(&mut self, extensions: Option<&Node>) {
        self.object(extensions, &["mounts", "config", "bindings"]);
        let [mounts, configs] = ["mounts", "config"].map(|key| self.members(extensions.and_then(|own| own.get(key))));
        for Node { key, .. } in configs.iter().filter(|own| mounts.iter().all(|mount| mount.key.name != own.key.name)) {
            let report = Report::config(key.span, format!("`{}` has settings, but is not mounted", key.name));
            self.report(report.help(match nearest(&key.name, mounts.iter().map(|mount| mount.key.name.as_str())) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "give it a package under `mounts`".to_owned(),
            }));
        }
        for mount in mounts {
            let config = configs.iter().find(|own| own.key.name == mount.key.name && !own.value.is_null());
            let extension = self.extension(mount, config).unwrap_or(Extension::Broken);
            self.config.mounts.push(Mount { name: mount.key.clone(), extension });
        }
    }

    fn extension(&mut self, mount: &Node, config: Option<&Node>) -> Option<Extension> {
        let is_name = |name: &str| {
            !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        };
        if !mount.key.name.split('.').all(is_name) {
            let report =
                Report::config(mount.key.span, format!("a script could not name the mount {:?}", mount.key.name));
            self.report(report.help("it is names of A-Z, a-z, 0-9, `_` and `-`, with dots between"));
            return None;
        }
        let specifier = self.text(mount)?;
        // There is one version of each, whatever range follows.
        let name = specifier.strip_prefix(SCOPE).and_then(|rest| rest.split('@').next());
        let Some(package) = Package::EXTENSIONS.into_iter().find(|package| Some(package.name()) == name) else {
            return Some(Extension::Foreign(foreign(mount, &specifier)));
        };
        let settings = match config {
            Some(config) => config.value.as_dict().cloned().or_else(|| self.wrong(config, "an object"))?,
            None => Dict::new(),
        };
        let node = config.unwrap_or(mount);
        let stage = if self.purpose == Purpose::Host { Stage::Open } else { Stage::Written };
        let (known, faults) = mounts::check(package, &settings, stage);
        for Fault { path, message, is_unknown, known } in &faults {
            let own = if config.is_some() { node.at(path) } else { mount };
            match is_unknown {
                true => self.unknown(&own.key, message.clone(), known),
                false => self.report(Report::config(own.span, format!("in `{}`, {message}", mount.key.name))),
            }
        }
        if package == Package::Prompts {
            let folder = node.get("basePath").filter(|_| known.get("basePath").is_some())?;
            return Some(Extension::Prompts(self.path(folder)?, folder.span));
        }
        let is_unfilled = |own: &&Node| {
            own.value.as_str().is_some_and(|text| looks_like_variable(text) && own.variables().is_empty())
        };
        if let Some(own) =
            ["api_key", "base_url", "model"].into_iter().filter_map(|key| node.get(key)).find(is_unfilled)
        {
            let report = Report::slip(Code::DoubtfulConfig, own.span, "this is taken as it stands");
            self.report(report.help("a variable is just `${NAME}`, with its braces and with no default"));
        } else if node.get("api_key").is_some_and(|key| key.variables().is_empty()) && known.get("base_url").is_none() {
            let report = Report::slip(
                Code::DoubtfulConfig,
                mount.key.span,
                format!("the key of `{}` would be built into the program", mount.key.name),
            );
            self.report(report.help("write \"${NAME}\" as its `api_key`, and set that variable or put it in .env"));
        }
        let used = node.members.iter().filter(|member| known.get(&member.key.name).is_some());
        Some(Extension::Functions(hir::Mount {
            name: Key { name: mount.key.name.clone(), span: node.key.span },
            package,
            encoded: mounts::encode(&mount.key.name, package, &known).into(),
            variables: used.flat_map(Node::variables).collect(),
        }))
    }
}

fn looks_like_variable(text: &str) -> bool {
    text.starts_with('$') || text.contains("${")
}

/// The error for a `mount` of a package that rillc does not have.
fn foreign(mount: &Node, specifier: &str) -> Report {
    let (name, own) = (&mount.key.name, Package::EXTENSIONS.map(|package| format!("{SCOPE}{}", package.name())));
    let report =
        Report::config(mount.span, format!("rillc has no extension `{specifier}`, which is mounted as `{name}`"));
    let is_near = |meant: &&str| strsim::osa_distance(meant, specifier) <= 2;
    let report = report.help(match own.iter().map(String::as_str).find(is_near) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!("it has `{SCOPE}` with {}", listed(&Package::EXTENSIONS.map(Package::name), "or")),
    });
    report.help(format!(
        "a Rust host supplies it, by declaring its functions and implementing the trait `Host`:\n\
         include_rill! {{\n    mod app = \"main.rill\";\n    modules {{ config = \"rill-config.json\"; }}\n    \
         host {{ mod {} {{ async fn get(key: &str) -> String; }} }}\n}}",
        namespace(name)
    ))
}
