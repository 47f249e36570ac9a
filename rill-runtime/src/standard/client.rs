//! The clients of each tokio runtime.
//!
//! A pooled connection is driven by the runtime that opened it. A request from another one would wait for as long as
//! the first is idle, and fail if it shut down.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::Client;
use reqwest::redirect::Policy;
use tokio::runtime::{Handle, Id};
use tokio::sync::OnceCell;

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::{Code, Str};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// The client that goes through any proxy of the environment's, and the one that does not.
type Clients = [OnceCell<Client>; 2];

static CLIENTS: Mutex<Vec<(Id, Arc<Clients>)>> = Mutex::new(Vec::new());

/// Held by a task that never ends, and so dropped with its runtime.
struct Tenancy(Id);

impl Drop for Tenancy {
    fn drop(&mut self) {
        lock(&CLIENTS).retain(|(runtime, _)| *runtime != self.0);
    }
}

/// The client of the runtime that this is called on. It follows no redirect, and leaves bodies as they come.
pub(super) async fn current(is_direct: bool) -> Result<Client> {
    let unusable = |why: &dyn std::fmt::Display| Error::new(Code::HostFailed, format_args!("cannot use HTTP: {why}"));
    // Building it reads the system's certificates.
    let built = async || match tokio::task::spawn_blocking(move || build(is_direct)).await {
        Ok(client) => client.map_err(|error| unusable(&reason(error))),
        Err(error) => Err(unusable(&error)),
    };
    slot(&Handle::current())[usize::from(is_direct)].get_or_try_init(built).await.cloned()
}

fn slot(runtime: &Handle) -> Arc<Clients> {
    let mut clients = lock(&CLIENTS);
    if let Some((_, slot)) = clients.iter().find(|(id, _)| *id == runtime.id()) {
        return slot.clone();
    }
    let (slot, tenancy) = (Arc::new(Clients::default()), Tenancy(runtime.id()));
    clients.push((runtime.id(), slot.clone()));
    // A runtime that is shutting down drops the task at once, which takes the lock.
    drop(clients);
    runtime.spawn(async move {
        let _tenancy = tenancy;
        std::future::pending::<()>().await;
    });
    slot
}

fn build(is_direct: bool) -> reqwest::Result<Client> {
    let builder = Client::builder()
        .user_agent(concat!("rillc/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(CONNECT_TIMEOUT)
        .redirect(Policy::none());
    // The features that an application turns on in reqwest must not change what its scripts get.
    let builder = builder.use_rustls_tls().no_gzip().no_deflate().no_brotli().no_zstd();
    if is_direct || is_every_host_exempt() { builder.no_proxy() } else { builder }.build()
}

/// Whether `NO_PROXY` has `*`, which reqwest applies to names but not to IP addresses.
fn is_every_host_exempt() -> bool {
    let hosts = ["NO_PROXY", "no_proxy"].into_iter().find_map(|name| std::env::var(name).ok());
    hosts.is_some_and(|hosts| hosts.split(',').any(|host| host.trim() == "*"))
}

/// The innermost cause says the most, and leaves out the URL, which may hold a secret.
pub(super) fn reason(error: reqwest::Error) -> Str {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default().into()
}
