//! Programs from templates. In a template, `N`, `S`, `B`, `L`, `D`, `F` and `A` after a `%` stand
//! for a number, a string, a bool, a list of numbers, a dict, a closure and anything. A lower-case
//! letter is the same where `$` is a number, `%V` is a variable of the template's own, and `%#` a number
//! that makes a name its own.

mod second;
mod shapes;

use fastrand::Rng;

const EDGES: &[&str] = &[
    "0",
    "-0",
    "1",
    "-1",
    "2",
    "3",
    "7",
    "-7",
    "0.5",
    "1000003",
    "94906267",
    "4294967296",
    "4503599627370497",
    "9007199254740991",
    "9007199254740992",
    "-9007199254740992",
    "3002399751580331",
];

const ARITHMETIC: &[&str] = &[
    "(%N + %N)",
    "(%N - %N)",
    "(%N * %N)",
    "(%N % 7)",
    "(%N % -3)",
    "(%N / 2)",
    "(%N % %N)",
    "(%N / %N)",
    "(-%N)",
    "(%N < %N ? %N ! %N)",
    "(%N % 2 == 0 ? %N ! %N)",
    "$step(%N)",
    "$down(3, %N)",
    "(range(0, 5) -> fold(%N) { $@ * %n + $ })",
    "(range(-3, 9, 2) -> map { $ * %n } -> filter { $ % 3 != 1 } -> fold(%N) { $@ - $ })",
    "(range(9007199254740989, 9007199254740992) -> fold(%N) { ($@ + $) % %n })",
    "([at: %N, n: 0] -> ($.n < 4) @ { [at: $.at % 2 == 0 ? ($.at / 2) ! ($.at * 3 + 1), n: $.n + 1] } -> .at)",
    "([%N, %N] -> fold(%N) { $@ + $ * %n })",
    "(range(1, 3) -> each $scale -> { $ -> %V\n%N -> @%V })",
];

/// Loops that are tried on integers first. `%W` is a number that such a loop can compute.
const SPECULATED: &[&str] = &[
    "(range(0, 4) -> fold(%N) { %W + $@ % 5 })",
    "(range(3, -4, -2) -> map { %W } -> filter { $ % 2 == 0 || %W > 2 } -> fold(%N) { $@ + %W })",
    "([1, 5, %N] -> fold(0) { $@ % 9 + %W })",
    "(%N -> { $ -> %V\n0 -> ($ < 3) @ { $ + 1 + (%W + %V) % 2 % 1 * 0 } })",
    "($tree(4, %N) + $tree(2, %N))",
    "($rows -> filter { $.kind == \"a\" } -> map $.n -> fold(%N) { $@ % 1000 + %W })",
];

const WHOLE: &[&str] = &[
    "(%W + %W)",
    "(%W - %W)",
    "(%W * %W)",
    "(%W * 3)",
    "(%W % 7)",
    "(%W % ($ + 4))",
    "(%W * 4 / 2)",
    "(-%W)",
    "(%W <= %W ? %W ! %W)",
    "($whole[%W] ?? %W)",
    "[a: %W, b: true].a",
    "$step(%W)",
    "$math.floor(%W / 3)",
    "$math.max(%W, $math.abs(%W))",
];

const NUMBERS: &[&str] = &[
    "(%N + %N)",
    "(%N * %N)",
    "(%N % 3)",
    "%A.len",
    "%S.num",
    "%D.n",
    "(%L[%N] ?? %N)",
    "(%B ? %N ! %N)",
    "%F(%N)",
    "$same(%N)",
    "(%L -> fold(%N) { $@ + %n })",
    "(%N -> { %n })",
    "log(%N)",
    "{ %A -> %V\n%V:?number ? %V ! %N }",
    "(0 -> ($ < 3) @ { $ + 1 })",
    "{ %B ? %N -> return\n%N }",
    "(%N -> @[%F, %F])",
    "((%N, %N) -> $pair())",
    "{ %N -> %V\n|| %V -> $peek%#\n%N -> %V\n$peek%#() }",
    "[k: %N, get: || $.k].get",
    "$list.sum(%L)",
    "%L[0]",
];

const STRINGS: &[&str] = &[
    "\"<{%A}>\"",
    "%S.upper",
    "%A.str",
    "type(%A)",
    "%L.join(%S)",
    "(%S -> /<1:>)",
    "%S[%N]",
    "%D.s",
    "(%B ? %S ! %S)",
    "$same(%S)",
    "(%L -> fold(%S) { \"{$@}{%n}\" })",
    "%S.replace_all(\"[ab]\", %S)",
    "(%S.match(\"(b)\").groups[0] ?? %S)",
    "{ %S -> %V\n\"{%V}{%V}\" }",
];

const BOOLS: &[&str] = &[
    "(%N < %N)",
    "(%A == %A)",
    "(%S >= %S)",
    "(!%A)",
    "(%A && %B)",
    "(%B || %A)",
    "%A:?string",
    "%A:?list(number)",
    "%A:?dict(n: number)",
    "%A.?n",
    "%D.?s&string",
    "%A.empty",
    "%L.contains(%A)",
];

const LISTS: &[&str] = &[
    "[%N, %N]",
    "(%L -> map { %n })",
    "(%L -> filter { %b })",
    "(range(0, 3) -> each { %b ? break ! %n })",
    "(%L -> each(%N) { $@ + $ })",
    "(%L -> map %F)",
    "(%L -> /<::-1>)",
    "$list.push(%L, %N)",
    "(%L -> fold([]) { %b ? $list.push($@, $) ! $@ })",
    "$same(%L)",
    "(%B ? %L ! %L)",
    "(%L @ { %n })",
    "([%D, %D] -> map $.n)",
    "(%L -> json -> parse_json)",
    "{ %L -> %V\n$list.concat($list.push(%V, 1), %V) }",
    "$list.sort_by(%L, %F)",
    "(enumerate(%L) -> map |e| ($e.index + $e.value))",
];

const DICTS: &[&str] = &[
    "[n: %N, s: %S]",
    "[s: %S, n: %N]",
    "[n: %N, extra: %A, s: %S]",
    "(%B ? %D ! %D)",
    "$same(%D)",
    "[%D, %D][1]",
    "$dict.set(%D, \"n\", %N)",
    "(%D -> :dict(n: number, s: string, o: bool = true))",
    "(%L -> fold(%D) { [n: $@.n + $, s: $@.s] })",
    "(%D -> json -> parse_json)",
    "([n: 0, s: %S] -> ($.n < 2) @ { [n: $.n + 1, s: \"{$.s}.\"] })",
    "{ %D -> *<n: %V>\n[n: %V, s: %S] }",
];

const CLOSURES: &[&str] = &[
    "(|x| ($x + %N))",
    "(|x: number, y = 2| ($x * $y))",
    "$scale(%N)",
    "(%B ? %F ! %F)",
    "$same(%F)",
    "[%F, %F][0]",
    "[f: %F].f",
];

const ANYTHING: &[&str] = &[
    "%N",
    "%S",
    "%B",
    "%L",
    "%D",
    "(%B ? %A ! %A)",
    "[%A, %A]",
    "[k: %A]",
    "%D.entries",
    "(%D -> each { $ })",
    "(%A.k ?? %A)",
    "%L[%N]",
    "[:]",
    "[]",
    "(%L -> each { %b ? %a -> break })",
    "(%L -> fold(%A) { [$@, %a] })",
    "[%D][%N]",
    "(%B ? stop(%A) ! %A)",
    "(*%L).str",
    "%S.match(\"a\")",
    "range(0, 2).value",
];

const PRELUDE: &str = "use<core:list> => $list\nuse<core:dict> => $dict\n|x| $x -> $same\n|a, b| ($a - $b) -> $pair\n\
    |k| { |x| ($x * $k + 1) } -> $scale\n|x| ($x * 3 % 5) -> $step\n|n, x| ($n < 1 ? $x ! ($down($n - 1, $x * $x) - $x)) -> $down\n\
    |n, x| ($n < 1 ? $x ! ($tree($n - 1, $x * 3) - $tree($n - 1, $x + 1))) -> $tree\nuse<core:math> => $math\n\
    [4, 0, -2] -> $whole\n[[kind: \"a\", n: 3], [kind: \"b\", n: 1], [kind: \"a\", n: 8]] -> $rows\n";

struct Generator {
    random: Rng,
    is_arithmetic: bool,
    has_shapes: bool,
    is_second: bool,
    variables: Vec<(char, String)>,
    names: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn leaf(&mut self, sort: char, has_number: bool) -> String {
        let known: Vec<&String> = self
            .variables
            .iter()
            .filter(|variable| variable.0 == sort || sort == 'A')
            .map(|variable| &variable.1)
            .collect();
        if !known.is_empty() && self.random.bool() {
            return known[self.random.usize(..known.len())].clone();
        }
        match sort {
            _ if !shapes::leaves(sort).is_empty() => self.pick(shapes::leaves(sort)).to_owned(),
            'N' if has_number && self.random.bool() => "$".to_owned(),
            'N' => format!("({})", self.pick(if self.is_arithmetic { EDGES } else { &EDGES[..9] })),
            'W' => self.pick(&["$", "$", "$", "0", "1", "2", "6", "(-3)", "94906267", "4503599627370497"]).to_owned(),
            'S' => self.pick(&["\"\"", "\"ab\"", "\"12\"", "\"é, a longer text than fits inline\""]).to_owned(),
            'B' => self.pick(&["true", "false"]).to_owned(),
            'L' => self.pick(&["[]", "[2]", "[3, 1, 2]"]).to_owned(),
            'F' => "$same".to_owned(),
            _ => "[n: 1, s: \"a\"]".to_owned(),
        }
    }

    fn expr(&mut self, sort: char, depth: u32, has_number: bool) -> String {
        // Now and then an operand is of the wrong type, hidden from the checker.
        if !self.is_arithmetic && self.random.u32(..150) == 0 {
            let keyword = if self.is_second { "tuple" } else { "" };
            return format!("{keyword}[{}, 0, \"\", $same][0]", self.expr('A', depth.saturating_sub(1), false));
        }
        if depth == 0 || self.random.u32(..6) == 0 {
            return self.leaf(sort, has_number);
        }
        let prefers_loops = depth == 3 && self.is_arithmetic && self.random.bool();
        let is_shaped = self.has_shapes && (!shapes::leaves(sort).is_empty() || self.random.u32(..3) > 0);
        let template = self.pick(match sort {
            _ if self.is_second => second::templates(sort),
            _ if is_shaped && !shapes::templates(sort).is_empty() => shapes::templates(sort),
            'N' if prefers_loops => SPECULATED,
            'N' if self.is_arithmetic => ARITHMETIC,
            'W' => WHOLE,
            'N' => NUMBERS,
            'S' => STRINGS,
            'B' => BOOLS,
            'L' => LISTS,
            'D' => DICTS,
            'F' => CLOSURES,
            _ => ANYTHING,
        });
        self.names += 1;
        let template = template.replace("%V", "$v%#").replace("%#", &self.names.to_string());
        let keeps_pipe = has_number && !template.contains("->") && !template.contains(['|', '@']);
        let mut parts = template.split('%');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            text += &match part.chars().next().unwrap() {
                ' ' => format!("%{part}"),
                hole => self.expr(hole.to_ascii_uppercase(), depth - 1, keeps_pipe || hole.is_lowercase()) + &part[1..],
            };
        }
        // A line break cannot stand inside a string's `{…}`.
        if template.contains("\"<") || template.contains("{$@}{") || template.contains("k{") {
            if text.contains('\n') {
                self.leaf(sort, false)
            } else if self.is_second {
                format!("({text})")
            } else {
                text
            }
        } else {
            format!("({text})")
        }
    }

    fn program(seed: u64, is_arithmetic: bool, has_shapes: bool, is_second: bool) -> String {
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            is_arithmetic,
            has_shapes,
            is_second,
            variables: Vec::new(),
            names: 0,
        };
        let mut text = String::new();
        for index in 0..4 {
            let sort = if is_arithmetic {
                'N'
            } else {
                generator
                    .random
                    .choice(Vec::from_iter(if has_shapes { shapes::SORTS } else { "NSBLDFA" }.chars()))
                    .unwrap()
            };
            text += &format!("{} => $top{index}\n", generator.expr(sort, 3, false));
            generator.variables.push((sort, format!("$top{index}")));
        }
        // Text tells every number from its neighbours but -0 from 0; a negative power does that.
        let shown = |variable: &(char, String)| match is_arithmetic {
            true => format!("\"{{{0}}} {{use<core:math>.pow({0}, -1)}}\"", variable.1),
            false => format!("\"{{{}}}\"", variable.1),
        };
        text += &format!("[{}]\n", generator.variables.iter().map(shown).collect::<Vec<String>>().join(", "));
        // The plain build takes long over each closure and module, so a program gets only those that it names.
        let is_named = |line: &str, text: &str| text.contains(&line[line.rfind('$').unwrap()..]);
        let prelude = if is_second { [second::PRELUDE, ""] } else { [PRELUDE, shapes::PRELUDE] }
            .map(str::lines)
            .into_iter()
            .flatten()
            .rev();
        let text =
            prelude.fold(text, |text, line| if is_named(line, &text) { format!("{line}\n{text}") } else { text });
        if is_second { format!("---\nrill: \"0.23\"\n---\n{text}") } else { text }
    }
}

pub fn mixed(seed: u64) -> String {
    Generator::program(seed, false, false, false)
}

pub fn arithmetic(seed: u64) -> String {
    Generator::program(seed, true, false, false)
}

pub fn shaped(seed: u64) -> String {
    Generator::program(seed, false, true, false)
}

pub fn second_edition(seed: u64) -> String {
    Generator::program(seed, false, false, true)
}
