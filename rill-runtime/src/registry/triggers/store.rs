use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use super::memory::Memory;
use crate::Code;
use crate::error::{Error, Result};
use crate::sync::lock;

/// Where a [`Registry`](crate::Registry) keeps its registrations, the keys that it has seen and the
/// deliveries that are due. Clones are the same store.
#[derive(Clone)]
pub struct Store {
    pub(super) backend: Arc<Mutex<dyn Backend>>,
    #[cfg(feature = "journal")]
    pub(super) journal: Option<crate::durable::Journal>,
}

/// `config` and `call` are stored documents.
#[derive(Clone)]
pub(super) struct Registration {
    pub name: String,
    pub source: String,
    pub config: String,
    pub target: String,
    pub call: String,
}

/// An occurrence that is owed to a registration, as that is now.
pub(super) struct Delivery {
    pub number: i64,
    pub registration: Registration,
    pub payload: String,
}

/// Each method is one transaction.
pub(super) trait Backend: Send {
    /// Replaces any of the same name, whose deliveries go unless the source is the same. False if
    /// there would be more than `most`.
    fn register(&mut self, registration: Registration, most: usize) -> Result<bool>;
    fn unregister(&mut self, name: &str) -> Result<bool>;
    /// In the order of their names.
    fn registrations(&mut self, source: Option<&str>) -> Result<Vec<Registration>>;
    /// A delivery for each of the `matches` that is still registered, or `None` if the key is known.
    fn claim(
        &mut self,
        source: &str,
        key: &str,
        payload: &str,
        matches: Vec<Registration>,
    ) -> Result<Option<Vec<Delivery>>>;
    /// Oldest first.
    fn deliveries(&mut self) -> Result<Vec<Delivery>>;
    fn conclude(&mut self, delivery: i64) -> Result<()>;
    fn forget_keys(&mut self, before: SystemTime) -> Result<usize>;
}

pub(super) fn failed(why: impl fmt::Display) -> Error {
    Error::new(Code::StoreFailed, format_args!("cannot use the store: {why}"))
}

pub(super) fn runtime() -> Result<tokio::runtime::Handle> {
    tokio::runtime::Handle::try_current().map_err(failed)
}

impl Store {
    fn of(backend: impl Backend + 'static) -> Store {
        Store {
            backend: Arc::new(Mutex::new(backend)),
            #[cfg(feature = "journal")]
            journal: None,
        }
    }

    /// A store that lasts as long as a clone of it does.
    pub fn in_memory() -> Store {
        Store::of(Memory::default())
    }

    /// The store in the SQLite database at `path`, which is made if there is none. Needs the
    /// feature `sqlite`.
    ///
    /// # Errors
    ///
    /// If `path` names no file, or the file cannot be opened, is something else, or is from a later
    /// rillc. It is left as it is.
    #[cfg(feature = "sqlite")]
    pub fn sqlite(path: impl AsRef<std::path::Path>) -> Result<Store> {
        super::sqlite::Sqlite::open(path.as_ref()).map(Store::of)
    }

    /// Does `work` on a thread that may block.
    pub(super) async fn with<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut dyn Backend) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let backend: Arc<Mutex<dyn Backend>> = Arc::clone(&self.backend);
        runtime()?.spawn_blocking(move || work(&mut *lock(&backend))).await.map_err(failed)?
    }

    pub(super) async fn registrations(&self, source: Option<&str>) -> Result<Vec<Registration>> {
        let source = source.map(str::to_owned);
        self.with(move |store| store.registrations(source.as_deref())).await
    }

    pub(super) async fn unregister(&self, name: &str) -> Result<bool> {
        let name = name.to_owned();
        self.with(move |store| store.unregister(&name)).await
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Store(..)")
    }
}
