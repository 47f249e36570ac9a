//! How a built-in is written down.
//!
//! ```text
//! "find"(text, needle, start = Absent::Number(0.0)) [First] {
//!     "core::string::find"(&Text, &str, Number) FAILS -> number;
//! }
//! ```
//!
//! A parameter can have a [`Demand`](super::Demand) after a `:`. After the name and the parameters come
//! where `$` goes (`[First]`; by default last) and any ability that it needs
//! (`<Fs>`). Then either `=> Meaning::…;`, or overloads in braces. Each overload is:
//! - a function of the runtime, by its path under `rt` or by its name in [`ops`](crate::ir::ops);
//! - a [`Want`](super::Want) for each operand, after a `&` if it is borrowed (`&str` is a `Text`);
//! - after a path, its [`Effects`](crate::ir::Effects);
//! - the type of its result, in the words of [`gives`](super::gives).

macro_rules! builtins {
    ($(
        $name:literal ($($parameter:ident $(: $demand:ident)? $(= $absent:expr)?),*) $([$piped:ident])? $(<$needs:ident>)?
        $(=> $meaning:expr;)?
        $($($form:ident)? { $($callee:tt $operands:tt $($effect:ident)* -> $gives:ident $(($($parts:tt)*))?;)+ })?
    )+) => {[$($crate::builtins::Builtin {
        name: $name,
        parameters: &[$($crate::builtins::Parameter {
            name: stringify!($parameter),
            demand: builtins!(@or $(Some($demand),)? None),
            absent: builtins!(@or $($absent,)? $crate::builtins::Absent::Required),
        }),*],
        piped: {
            use rill_runtime::__private::Piped;
            builtins!(@or $(Piped::$piped,)? Piped::Last)
        },
        needs: builtins!(@or $(Some($crate::host::Ability::$needs),)? None),
        meaning: $($meaning)? $(builtins!(@form $($form)? [$($crate::builtins::Overload {
            wants: builtins!(@wants $operands),
            op: builtins!(@op $callee $operands $($effect)*),
            gives: {
                use $crate::builtins::gives::*;
                gives!($gives $(($($parts)*))?)
            },
        }),+]))?,
    }),+]};
    (@or $first:expr $(, $second:expr)?) => { $first };
    (@form [$($overload:expr),+]) => { $crate::builtins::Meaning::Overloads(&[$($overload),+]) };
    (@form $form:ident [$($overload:expr),+]) => { $crate::builtins::Meaning::$form(&[$($overload),+]) };
    (@wants ($($(& $borrowed:ident)? $($owned:ident)?),+)) => { &[$(builtins!(@want $($borrowed)? $($owned)?)),+] };
    (@want str) => { $crate::builtins::Want::Text };
    (@want $want:ident) => { $want };
    (@op $name:ident $operands:tt) => { &$crate::ir::ops::$name };
    (@op $path:literal ($($(& $borrowed:ident)? $($owned:ident)?),+) $($effect:ident)*) => {
        &$crate::ir::ops::Op {
            path: concat!("rt::", $path),
            passing: &[$(builtins!(@passing $(& $borrowed)? $($owned)?)),+],
            effects: $crate::ir::Effects::empty()$(.union($crate::ir::Effects::$effect))*,
        }
    };
    (@passing & str) => { $crate::ir::ops::Passing::Text };
    (@passing & $want:ident) => { $crate::ir::ops::Passing::Ref };
    (@passing $want:ident) => { $crate::ir::ops::Passing::Own };
}

pub(super) use builtins;
