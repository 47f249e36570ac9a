//! [`include_rill!`] compiles rill scripts into the program that uses it.

use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use rillc::__macro::{Declaration, Library, ScriptDeclaration, Site, runtime_path};
use rillc::{Compilation, Diagnostic, Disk, Interface, Script, Settings, Severity};
use syn::ext::IdentExt;
use syn::{Error, LitStr};

/// Checks scripts against the host's functions, and makes a module of each.
///
/// ```
/// rill_macros::include_rill! {
///     mod greet = "scripts/greet.rill"; // "{shout($name)}, you have {$name.len} letters"
///     input { name: String }
///     host {
///         /// Doc comments become descriptions.
///         fn shout(text: &str) -> String;
///     }
/// }
///
/// struct App;
///
/// impl greet::Host for App {
///     fn shout(&self, text: &str) -> String {
///         text.to_uppercase()
///     }
/// }
///
/// let line: String = greet::run(&App, greet::Input { name: "Ada".into() })?;
/// assert_eq!(line, "ADA, you have 3 letters");
/// # Ok::<(), rill_runtime::Error>(())
/// ```
///
/// # What it takes
///
/// In any order; paths are relative to the package's `Cargo.toml`.
///
/// | Part | Meaning |
/// |---|---|
/// | `pub mod name = "path";` | A script. Several share one `Host` trait. |
/// | `mod name = "path" { input { … } output = T; }` | A script with inputs and an output of its own. |
/// | `input { name: T, n: u32 = 3, #[pipe] text: String }` | The variables that every script starts with; `#[pipe]` is also its first `$`, and a `#[projected]` one is only lent. |
/// | `output = T;` | The type of the result. Without it, the type is inferred. |
/// | `host { … }` | `fn`, `async fn`, `struct`, `enum`, and `mod` for a namespace; `use` for the application's own types, and `type Uuid = String;` for what a foreign one is. A function can be an `#[outcome]`, a `#[source]` or a `#[resolver("scheme")]`. |
/// | `manifest = "host.rill";` | A manifest that declares the host, or a part of it. |
/// | `modules { root = "…"; confine = true; file "id" = "…"; source "id" = "…"; dynamic = ["id"]; }` | Where imports come from. |
/// | `modules { config = "rill-config.json"; }` | The models, prompts and folders that scripts have as `use<ext:…>`. |
/// | `abilities { processes, sleep, signals, triggers, labels, snapshots, fs, exec, net, stdin }` | What scripts may use beyond the host's functions. |
/// | `edition = "0.23";` | The language of the scripts that name none. |
/// | `options { strict, deny_warnings, require_descriptions }` | Stricter checks. |
/// | `runtime = path;` | The runtime crate, if it is reached through another crate. |
///
/// # What each module has
///
/// `Host`, `Input`, `Output` and the declared types; `run`, `run_with` and `stepper`, which are
/// async exactly when the host declares something async; `call` and `call_with` for the script's
/// closures; `frontmatter` and `MANIFEST`; `mock::Host` for its tests; and, as the abilities need them, `registry` and `resume`.
#[proc_macro]
pub fn include_rill(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let mut expansion = Expansion {
        base: std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into(),
        extras: TokenStream::new(),
    };
    let items = syn::parse(input)
        .and_then(|declaration| expansion.expand(&declaration))
        .unwrap_or_else(Error::into_compile_error);
    let extras = expansion.extras;
    quote!(#items #extras).into()
}

struct Expansion {
    /// The package's folder.
    base: PathBuf,
    /// What tracks the files that were read, and what shows the warnings.
    extras: TokenStream,
}

impl Expansion {
    fn expand(&mut self, declaration: &Declaration) -> Result<TokenStream, Error> {
        let loader = Disk::new(&self.base);
        let mut settings = Settings::default();
        (settings.strict, settings.require_descriptions) = (declaration.strict, declaration.requires_descriptions);
        settings.deny_warnings = declaration.denies_warnings;
        let base = match &declaration.manifest {
            Some(path) => self
                .take(path, |path| rillc::read_manifest(path, &settings, &loader))
                .map_err(|message| Error::new(path.span(), message))?,
            None => Interface::default(),
        };
        let mut files: Vec<PathBuf> = Vec::new();
        let interface = declaration.interface(base, &site(&loader), &mut files);
        self.watch(&files);
        let interface = &interface?;
        let mut scripts: Vec<Result<Script, String>> = Vec::new();
        for script in &declaration.scripts {
            settings.host = Some(script.interface(interface)?);
            scripts.push(self.take(&script.path, |path| rillc::compile(path, &settings, &loader)));
        }
        let names = declaration.scripts.iter().map(|script| script.name.unraw().to_string());
        let modules = names.zip(scripts.iter().map(|script| script.as_ref().map_err(String::as_str))).collect();
        let runtime = declaration.runtime.as_ref().map_or_else(runtime_path, ToString::to_string);
        let root = format_ident!("__rill_{}", declaration.scripts[0].name);
        let (text, _) = Library { interface, modules, runtime: &runtime }.generate(&root.to_string());
        let generated = declaration.restore_spans(text.parse()?, interface);
        let imports = declaration.scripts.iter().map(|ScriptDeclaration { attributes, visibility, name, .. }| {
            quote! {
                #(#attributes)*
                #[allow(unused_imports, reason = "a script may be here only to be checked")]
                #visibility use #root::#name;
            }
        });
        Ok(quote!(#generated #(#imports)*))
    }

    /// Including a file is how a macro has Cargo watch it.
    fn watch(&mut self, files: &[PathBuf]) {
        let paths = files.iter().map(|file| self.base.join(file)).filter(|path| path.is_file());
        let paths = paths.map(|path| path.to_string_lossy().into_owned());
        self.extras.extend(quote! { #(const _: &[u8] = ::core::include_bytes!(#paths);)* });
    }

    /// The result of reading the file at `path`, or the message for its errors.
    fn take<T>(
        &mut self,
        path: &LitStr,
        read: impl FnOnce(&Path) -> std::io::Result<Compilation<T>>,
    ) -> Result<T, String> {
        let file: PathBuf = path.value().into();
        let compilation = read(&file).map_err(|error| {
            format!("cannot read {}: {error}\npaths are relative to the package's Cargo.toml", file.display())
        })?;
        self.watch(&compilation.files);
        self.extras.extend(compilation.with_severity(Severity::Warning).map(|warning| warn(warning, path.span())));
        // rustc puts its own `error:` before the first.
        compilation.into_result().map_err(|errors| errors.trim_start_matches("error").to_owned())
    }
}

/// Where the macro is called.
fn site(loader: &Disk) -> Site<'_> {
    let (span, variable) = (proc_macro::Span::call_site(), |name: &str| std::env::var(name).ok());
    let is_library = variable("CARGO_BIN_NAME").or(variable("CARGO_TARGET_TMPDIR")).is_none();
    // rustc's paths are from its own working directory.
    let call = span.local_file().and_then(|file| std::path::absolute(file).ok()).map(|file| (file, span.line()));
    Site {
        loader,
        within: "Cargo.toml".into(),
        target: variable("CARGO_CRATE_NAME").map(|name| (name, is_library)),
        call,
    }
}

/// A macro has no way to warn but to use something deprecated.
fn warn(warning: &Diagnostic, span: Span) -> TokenStream {
    let note = format!("\n{warning}");
    let usage = quote_spanned!(span=> RILL_SCRIPT_WARNING);
    quote! {
        const _: () = {
            #[deprecated(note = #note)]
            const RILL_SCRIPT_WARNING: () = ();
            #usage
        };
    }
}
