//! The settings that each package takes. No message has a setting's value, which may be a secret.

use super::variables::names;
use crate::ops::number;
use crate::{Dict, Kind, Str, Value};

/// What a mount is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Package {
    /// OpenAI, and all that speak its protocol.
    OpenAi,
    /// Anthropic.
    Anthropic,
    /// Gemini.
    Gemini,
    /// A folder of prompt files.
    Prompts,
    /// Local folders.
    Files,
    /// No extension, but one value of the context, of this kind.
    Context(Kind),
}

/// How complete some settings are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// A string that has a variable may turn out to be anything.
    Written,
    /// The same, and a host may yet add to them.
    Open,
    /// Nothing is left to fill in. A variable has given its number or its bool as text.
    Final,
}

/// What is wrong with a setting.
pub struct Fault {
    /// The keys that lead to it, or to the dict that lacks it.
    pub path: Vec<Str>,
    /// A sentence.
    pub message: String,
    /// Whether there is no such setting, which does no harm.
    pub is_unknown: bool,
    /// The keys that there are in its place.
    pub known: Vec<&'static str>,
}

#[derive(Clone, Copy)]
enum Rule {
    Text,
    Filled,
    /// What goes into a header.
    Key,
    Url,
    OneOf(&'static [&'static str]),
    Bool,
    Number,
    Between(f64, f64),
    AtLeast(u32),
    /// A dict that is added to each request.
    Extra,
    /// A dict of such settings by any name.
    Each(&'static [Setting]),
}

/// Its key, whether it is required, and what it must be.
type Setting = (&'static str, bool, Rule);

const MODEL: &[Setting] = &[
    ("api_key", true, Rule::Key),
    ("model", true, Rule::Filled),
    ("temperature", false, Rule::Between(0.0, 2.0)),
    ("max_tokens", false, Rule::AtLeast(1)),
    ("system", false, Rule::Text),
    ("embed_model", false, Rule::Filled),
    ("base_url", false, Rule::Url),
    ("max_retries", false, Rule::AtLeast(0)),
    ("timeout", false, Rule::AtLeast(1)),
    ("max_turns", false, Rule::AtLeast(1)),
    ("max_errors", false, Rule::AtLeast(1)),
    ("extra", false, Rule::Extra),
];
const FOLDER: &[Setting] = &[
    ("path", true, Rule::Filled),
    ("mode", true, Rule::OneOf(&["read", "write", "read-write"])),
    ("glob", false, Rule::Filled),
    ("maxFileSize", false, Rule::AtLeast(0)),
];
const FILES: &[Setting] = &[
    ("mounts", true, Rule::Each(FOLDER)),
    ("maxFileSize", false, Rule::AtLeast(0)),
    ("encoding", false, Rule::OneOf(&["utf-8", "utf8", "ascii"])),
];

/// The keys of a request that the runtime writes itself.
const RESERVED: &str = "messages model system temperature max_tokens stream response_format";
const RESERVED_BY_OPENAI: &str = "tools tool_choice function_call functions input instructions previous_response_id";
const RESERVED_BY_GEMINI: &str = "contents systemInstruction";

impl Package {
    /// Those that a project can mount.
    pub const EXTENSIONS: [Package; 5] =
        [Package::OpenAi, Package::Anthropic, Package::Gemini, Package::Prompts, Package::Files];

    /// What follows `@rcrsr/rill-ext-`, and what `.!provider` gives.
    pub fn name(self) -> &'static str {
        match self {
            Package::OpenAi => "openai",
            Package::Anthropic => "anthropic",
            Package::Gemini => "gemini",
            Package::Prompts => "prompt-md",
            Package::Files => "fs-local",
            Package::Context(kind) => kind.name(),
        }
    }

    /// The one that has this `name`.
    pub fn named(name: &str) -> Option<Package> {
        let contexts = [Kind::String, Kind::Number, Kind::Bool].map(Package::Context);
        Package::EXTENSIONS.into_iter().chain(contexts).find(|package| package.name() == name)
    }

    /// Whether it calls a model.
    pub fn is_model(self) -> bool {
        matches!(self, Package::OpenAi | Package::Anthropic | Package::Gemini)
    }

    fn settings(self) -> &'static [Setting] {
        match self {
            Package::OpenAi | Package::Anthropic | Package::Gemini => MODEL,
            Package::Prompts => &[("basePath", true, Rule::Filled)],
            Package::Files => FILES,
            Package::Context(Kind::Number) => &[("value", true, Rule::Number)],
            Package::Context(Kind::Bool) => &[("value", true, Rule::Bool)],
            Package::Context(_) => &[("value", true, Rule::Text)],
        }
    }

    fn reserves(self, key: &str) -> bool {
        let own = match self {
            Package::OpenAi => RESERVED_BY_OPENAI,
            Package::Gemini => RESERVED_BY_GEMINI,
            _ => "",
        };
        RESERVED.split(' ').chain(own.split_whitespace()).any(|reserved| reserved == key)
    }
}

impl Rule {
    /// A `value` as the setting has it, if it keeps the rule.
    fn read(self, value: &Value, stage: Stage) -> Option<Value> {
        let text = value.as_str();
        let spelt = text.filter(|_| stage == Stage::Final).map(str::trim);
        let is_decimal = |text: &&str| !text.is_empty() && number::decimal_length(text) == text.len();
        let numeric = spelt.filter(is_decimal).map_or_else(|| value.clone(), number::read);
        let where_text = |holds: fn(&str) -> bool| text.filter(|text| holds(text)).map(Value::from);
        let where_number = |holds: &dyn Fn(f64) -> bool| numeric.as_number().filter(|own| holds(*own)).map(Value::from);
        match self {
            Rule::Text => where_text(|_| true),
            Rule::Filled => where_text(|text| !text.trim().is_empty()),
            // A key that is read from a file often ends in a line break.
            Rule::Key => text
                .map(str::trim)
                .filter(|key| !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_graphic() || byte == b' '))
                .map(Value::from),
            Rule::Url => where_text(|text| {
                text.trim().split_once("://").is_some_and(|(scheme, rest)| {
                    matches!(&*scheme.to_ascii_lowercase(), "http" | "https") && !rest.is_empty()
                })
            }),
            Rule::OneOf(choices) => text.filter(|text| choices.contains(text)).map(Value::from),
            Rule::Bool => value.as_bool().or_else(|| spelt?.parse().ok()).map(Value::from),
            Rule::Number if matches!(numeric, Value::BigInteger(_)) => Some(numeric),
            Rule::Number => where_number(&f64::is_finite),
            Rule::Between(least, most) => where_number(&|own| (least..=most).contains(&own)),
            Rule::AtLeast(least) => where_number(&|own| own.fract() == 0.0 && own >= f64::from(least)),
            Rule::Extra => value.as_dict().map(|_| value.clone()),
            Rule::Each(_) => value.as_dict().filter(|own| !own.is_empty()).map(|_| value.clone()),
        }
    }

    fn wanted(self) -> String {
        match self {
            Rule::Text => "a string".to_owned(),
            Rule::Filled => "a string that is not empty".to_owned(),
            Rule::Key => {
                "a string of printable ASCII that is not empty, even for a server that needs no key".to_owned()
            }
            Rule::Url => "a URL that starts with http:// or https://".to_owned(),
            Rule::OneOf(choices) => format!("one of {choices:?}").replace(['[', ']'], ""),
            Rule::Bool => "true or false".to_owned(),
            Rule::Number => "a number".to_owned(),
            Rule::Between(least, most) => format!("a number from {least} to {most}"),
            Rule::AtLeast(least) => format!("a whole number of at least {least}"),
            Rule::Extra => "an object".to_owned(),
            Rule::Each(_) => "an object with at least one entry".to_owned(),
        }
    }
}

struct Checker {
    package: Package,
    stage: Stage,
    faults: Vec<Fault>,
}

/// The `given` settings of a `package` as it takes them, and what is wrong with them.
pub fn check(package: Package, given: &Dict, stage: Stage) -> (Dict, Vec<Fault>) {
    let mut checker = Checker { package, stage, faults: Vec::new() };
    (checker.dict(package.settings(), given, &[]), checker.faults)
}

impl Checker {
    fn fault(&mut self, path: Vec<Str>, message: String) {
        self.faults.push(Fault { path, message, is_unknown: false, known: Vec::new() });
    }

    fn dict(&mut self, settings: &[Setting], given: &Dict, path: &[Str]) -> Dict {
        let under = |key: &str| [path, &[key.into()]].concat();
        for (key, _) in given.iter().filter(|(key, _)| settings.iter().all(|setting| **key != setting.0)) {
            let message = format!("{} has no setting `{key}`", self.package.name());
            let known: Vec<&str> = settings.iter().map(|setting| setting.0).collect();
            self.faults.push(Fault { path: under(key), message, is_unknown: true, known });
        }
        let mut checked = Dict::new();
        for &(key, is_required, rule) in settings {
            match given.get(key).filter(|value| !value.is_null()) {
                Some(value) => self.value(rule, value, under(key)).into_iter().for_each(|own| checked.insert(key, own)),
                None if is_required
                    && (self.stage != Stage::Open || self.package == Package::Prompts || !path.is_empty()) =>
                {
                    self.fault(path.to_vec(), format!("`{key}` is required: {}", rule.wanted()));
                }
                None => {}
            }
        }
        checked
    }

    fn value(&mut self, rule: Rule, value: &Value, path: Vec<Str>) -> Option<Value> {
        let has_variable = value.as_str().is_some_and(|text| names(text).next().is_some());
        if has_variable && self.stage != Stage::Final && !matches!(rule, Rule::Extra | Rule::Each(_)) {
            return Some(value.clone());
        }
        let Some(value) = rule.read(value, self.stage) else {
            let message = format!("`{}` must be {}", path[path.len() - 1], rule.wanted());
            self.fault(path, message);
            return None;
        };
        let mut each = Dict::new();
        for (key, member) in value.as_dict().into_iter().flat_map(Dict::iter) {
            let path = [&path[..], std::slice::from_ref(key)].concat();
            match (rule, member) {
                (Rule::Each(settings), Value::Dict(own)) => {
                    each.insert(key.clone(), self.dict(settings, own, &path).into())
                }
                (Rule::Each(_), _) => self.fault(path, format!("`{key}` must be an object")),
                _ if self.package.reserves(key) => {
                    self.fault(path, format!("`extra` cannot have `{key}`, which each call sets itself"))
                }
                _ => {}
            }
        }
        Some(if matches!(rule, Rule::Each(_)) { each.into() } else { value })
    }
}
