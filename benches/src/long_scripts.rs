//! Scripts of any length.

use std::fs;
use std::path::{Path, PathBuf};

/// Groups of five lines that each use the one before.
pub fn first_edition(lines: usize) -> String {
    let group = |i: usize| {
        format!(
            "|order| ($order.total > {i} ? ($order.total * 2) ! 1) -> $rule{i}\n\
             [total: $score{i} % 100, name: \"order {i}\"] -> $order{i}\n\
             [1, 2, 3] -> map {{ $ + $rule{i}($order{i}) }} -> fold(0) {{ $@ + $ }} -> $sum{i}\n\
             \"{{$order{i}.name}}: {{$sum{i}}}\" -> .upper -> $label{i}\n\
             $label{i}.len + $sum{i} -> $score{}\n",
            i + 1
        )
    };
    format!("1 -> $score0\n{}", (0..lines / 5).map(group).collect::<String>())
}

/// The same in 0.23.
pub fn second_edition(lines: usize) -> String {
    let group = |i: usize| {
        format!(
            "|order| ($order.total > {i} ? ($order.total * 2) ! 1) => $rule{i}\n\
             dict[total: $score{i} % 100, name: \"order {i}\"] => $order{i}\n\
             list[1, 2, 3] -> seq({{ $ + $rule{i}($order{i}) }}) -> fold(0, {{ $@ + $ }}) => $sum{i}\n\
             \"{{$order{i}.name}}: {{$sum{i}}}\" -> .upper => $label{i}\n\
             $label{i}.len + $sum{i} => $score{}\n",
            i + 1
        )
    };
    format!("1 => $score0\n{}", (0..lines / 5).map(group).collect::<String>())
}

/// The programs of some `batches`, each as a closure that is called, over and over. They capture with this `arrow`.
pub fn ordinary(lines: usize, batches: &[&str], arrow: &str) -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    let files = batches.iter().flat_map(|batch| fs::read_dir(root.join(batch)).unwrap());
    let mut paths: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|own| own == "rill"));
    paths.sort();
    let mut script = String::new();
    for (i, path) in paths.iter().cycle().enumerate() {
        if script.lines().count() >= lines {
            break;
        }
        let text = fs::read_to_string(path).unwrap();
        let body: &str = text.splitn(3, "---\n").last().unwrap();
        script += &format!("|n: number| {{\n{body}}} {arrow} $program{i}\nlog($program{i}(1))\n");
    }
    script
}
