//! Scripts of any length, in groups of five lines that each use the one before.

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
