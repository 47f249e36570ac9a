//! The macros through which generated code asks for this crate's features. Code that needs one
//! that is off is left out whole, so that rustc has only one thing to say.

/// `[gates] { items } else "help" mod name { stand-ins }` gives the items if the feature of each gate is
/// on. If not, it gives the module, with an error as its type `MissingFeature`.
#[doc(hidden)]
#[macro_export]
macro_rules! __with_features {
    ([] { $($items:tt)* } else $($otherwise:tt)*) => { $($items)* };
    ([$gate:ident $($gates:ident)*] $($rest:tt)*) => { $crate::$gate! { [$($gates)*] $($rest)* } };
    (off $feature:literal $help:literal $(#[$attribute:meta])* mod $name:ident { $($items:tt)* }) => {
        $(#[$attribute])*
        mod $name {
            pub type MissingFeature = <[(); ::core::compile_error!(::core::concat!(
                "these scripts need the feature `", $feature, "` of rillc-runtime\n", $help
            ))] as ::core::iter::IntoIterator>::Item;

            $($items)*
        }
    };
}

/// `$d` is a `$`, which a macro cannot otherwise write into another.
macro_rules! gates {
    ($d:tt $($gate:ident = $feature:literal,)+) => {$(
        #[cfg(feature = $feature)]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $gate {
            ($d($d rest:tt)*) => { $crate::__with_features! { $d($d rest)* } };
        }

        #[cfg(not(feature = $feature))]
        #[doc(hidden)]
        #[macro_export]
        macro_rules! $gate {
            ($d gates:tt $d items:tt else $d($d otherwise:tt)*) => {
                $crate::__with_features! { off $feature $d($d otherwise)* }
            };
        }
    )+};
}

gates! { $
    __feature_async = "async",
    __feature_csv = "csv",
    __feature_durable = "durable",
    __feature_exec = "exec",
    __feature_fs = "fs",
    __feature_fs_mounts = "fs_mounts",
    __feature_http = "http",
    __feature_journal = "journal",
    __feature_models = "models",
    __feature_processes = "processes",
    __feature_regex = "regex",
    __feature_serde = "serde",
    __feature_snapshots = "snapshots",
    __feature_system = "system",
    __feature_time = "time",
    __feature_triggers = "triggers",
    __feature_yaml = "yaml",
}
