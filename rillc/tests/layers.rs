//! Imports between the folders of a crate run one way. Each layer may name only those before it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

const COMPILER: &str = "ids graph paths names source diagnostic package host hir ir builtins \
    slips infer optimise emit syntax project resolve compile tools";
const RUNTIME: &str = "stack sync encoding features source value error limits run ledger ops library pattern replies mounts boundary \
    standard stored durable registry executable testing private";

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().filter(|own| *own == "rs").map(|_| path.to_owned())),
    }
}

/// The names that come right after `crate::`, or after enough `super::` to leave the folder.
fn named_from_root(tokens: TokenStream, depth: usize, names: &mut Vec<String>) {
    let (mut is_at_root, mut ups) = (false, 0);
    for token in tokens {
        match token {
            TokenTree::Punct(punct) if punct.as_char() == ':' => continue,
            TokenTree::Ident(word) if word == "super" => ups += 1,
            TokenTree::Ident(word) if word == "crate" => {
                is_at_root = true;
                continue;
            }
            TokenTree::Ident(word) if is_at_root => names.push(word.to_string()),
            TokenTree::Group(group) if is_at_root => {
                let text = group.stream().to_string();
                names.extend(text.split(',').filter_map(|item| item.split_whitespace().next()).map(str::to_owned));
            }
            TokenTree::Group(group) if !group.to_string().contains("# [test]") => {
                named_from_root(group.stream(), depth, names);
            }
            _ => ups = 0,
        }
        is_at_root = ups == depth;
        ups %= depth;
    }
}

/// The layer that each name which `lib.rs` exports is from.
fn exports(source: &Path) -> HashMap<String, String> {
    let text = fs::read_to_string(source.join("lib.rs")).unwrap();
    let mut homes = HashMap::new();
    for export in text.split("\npub use ").skip(1).map(|rest| rest.split(';').next().unwrap()) {
        let mut words = export.split(|own: char| !own.is_alphanumeric() && own != '_').filter(|word| !word.is_empty());
        let home = words.next().unwrap();
        homes.extend(words.filter(|word| word.starts_with(char::is_uppercase)).map(|name| (name.into(), home.into())));
    }
    homes
}

fn imports_from_above(package: &str, order: &str) -> Vec<String> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src");
    let (order, exports) = (Vec::from_iter(order.split_whitespace()), exports(&source));
    let mut faults = Vec::new();
    for file in files(&source).iter().filter(|file| !file.ends_with("tests.rs")) {
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let parts: Vec<&str> = module.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        if matches!(parts[0], "lib" | "cli") {
            continue;
        }
        let rank = |layer: &str| order.iter().position(|own| *own == layer);
        let own = rank(parts[0]).unwrap_or_else(|| panic!("give `{}` its place in the order", parts[0]));
        let mut names = Vec::new();
        named_from_root(fs::read_to_string(file).unwrap().parse().unwrap(), parts.len(), &mut names);
        let above = names.iter().filter(|name| rank(exports.get(*name).unwrap_or(name)) > Some(own));
        faults.extend(above.map(|name| format!("{} names {name}", module.display())));
    }
    faults
}

#[test]
fn the_compiler_has_no_circles() {
    assert_eq!(imports_from_above("rillc", COMPILER), [""; 0]);
}

#[test]
fn the_runtime_has_no_circles() {
    assert_eq!(imports_from_above("rill-runtime", RUNTIME), [""; 0]);
}

#[test]
fn a_wrong_order_is_noticed() {
    let faults = imports_from_above("rill-runtime", &RUNTIME.replace("value error", "error value"));
    assert!(faults.contains(&"error/mod names Value".to_owned()), "{faults:?}");
}
