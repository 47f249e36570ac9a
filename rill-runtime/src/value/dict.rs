use std::fmt;

use triomphe::Arc;

use super::key_index::{KeyIndex, Place};
use super::memory::{Charge, room};
use crate::{Str, Value, stack};

/// Up to this many keys, a scan is quicker than hashing.
const SCANNED_KEYS: usize = 16;

/// A script's dict. It keeps its keys in the order they were added, and is copied only when a
/// shared one is changed.
pub struct Dict<T = Value>(Option<Arc<Table<T>>>);

struct Table<T> {
    entries: Vec<(Str, T)>,
    index: Option<Box<KeyIndex>>,
    charge: Charge,
}

impl<T> Table<T> {
    #[inline]
    fn new(entries: Vec<(Str, T)>) -> Self {
        Table { charge: Charge::of(room(&entries)), entries, index: None }
    }

    fn charge(&self) -> Charge {
        Charge::of(room(&self.entries) + self.index.as_ref().map_or(0, |index| index.room()))
    }

    #[inline]
    fn find(&self, key: &str) -> Place {
        match &self.index {
            Some(index) => index.find(&self.entries, key),
            None => Place::scanned(self.entries.iter().position(|entry| entry.0 == key)),
        }
    }

    #[inline]
    fn set(&mut self, place: Place, key: impl FnOnce() -> Str, value: T) {
        match place.position {
            Some(position) => self.entries[position as usize].1 = value,
            None => self.add(place, key(), value),
        }
    }

    fn add(&mut self, place: Place, key: Str, value: T) {
        let is_full = self.entries.len() == self.entries.capacity();
        self.entries.push((key, value));
        match &mut self.index {
            Some(index) => index.add(&self.entries, place),
            None if self.entries.len() > SCANNED_KEYS => self.index = Some(Box::new(KeyIndex::of(&self.entries))),
            None => {}
        }
        if is_full {
            self.charge = self.charge();
        }
    }
}

impl<T: Clone> Clone for Table<T> {
    fn clone(&self) -> Self {
        Table { entries: self.entries.clone(), index: self.index.clone(), charge: self.charge() }
    }
}

// A loop can nest dicts deeper than the stack could unwind.
impl<T> Drop for Table<T> {
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() {
            stack::guard(|| self.entries.clear());
        }
    }
}

/// A dict with one value taken out, so that nothing shares that while it is changed.
pub struct Gap<T> {
    /// Its last entry stands in the gap, of which its index knows nothing.
    dict: Dict<T>,
    place: Place,
}

impl<T: Clone> Gap<T> {
    #[inline]
    pub(crate) fn open(mut dict: Dict<T>, place: Place) -> (Gap<T>, Option<T>) {
        let value = place.position.map(|position| dict.table_mut().entries.swap_remove(position as usize).1);
        (Gap { dict, place }, value)
    }

    #[inline]
    pub(crate) fn fill(mut self, key: &Str, value: T) -> Dict<T> {
        let table = self.dict.table_mut();
        match self.place.position {
            Some(position) => {
                let last = table.entries.len();
                table.entries.push((key.clone(), value));
                table.entries.swap(position as usize, last);
            }
            None => table.add(self.place, key.clone(), value),
        }
        self.dict
    }
}

impl<T> Dict<T> {
    /// The empty dict. It allocates nothing.
    #[inline]
    pub const fn new() -> Self {
        Dict(None)
    }

    #[inline]
    pub(crate) fn entries(&self) -> &[(Str, T)] {
        self.0.as_ref().map_or(&[], |table| &table.entries)
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        self.entries().len()
    }

    /// Whether there are no keys.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of `key`.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&T> {
        self.at(self.find(key))
    }

    #[inline]
    pub(crate) fn find(&self, key: &str) -> Place {
        self.0.as_ref().map_or(Place::scanned(None), |table| table.find(key))
    }

    #[inline]
    pub(crate) fn at(&self, place: Place) -> Option<&T> {
        self.entries().get(place.position? as usize).map(|entry| &entry.1)
    }

    /// The keys with their values, in the order they were added.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&Str, &T)> {
        self.entries().iter().map(|(key, value)| (key, value))
    }

    /// The dict of `entries`, in their own memory unless they are many or a key repeats.
    #[inline]
    pub(crate) fn of_entries(entries: Vec<(Str, T)>) -> Self {
        let repeats = |(index, entry): (usize, &(Str, T))| entries[..index].iter().any(|earlier| earlier.0 == entry.0);
        if entries.len() > SCANNED_KEYS || entries.iter().enumerate().any(repeats) {
            return entries.into_iter().collect();
        }
        Dict(Some(Arc::new(Table::new(entries))))
    }

    /// The entries in the order that a script iterates over them.
    pub(crate) fn sorted(&self) -> Vec<(&Str, &T)> {
        // Most keys differ in their first bytes, which compare as one number.
        let prefix = |key: &Str| {
            key.bytes().take(8).zip((0..8).rev()).fold(0, |all, (byte, place)| all | u64::from(byte) << (place * 8))
        };
        let mut entries: Vec<(u64, &(Str, T))> = self.entries().iter().map(|entry| (prefix(&entry.0), entry)).collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        entries.chunk_by_mut(|a, b| a.0 == b.0).for_each(|alike| alike.sort_unstable_by_key(|(_, entry)| &entry.0));
        entries.into_iter().map(|(_, (key, value))| (key, value)).collect()
    }

    /// The same for all clones of one dict.
    pub(crate) fn address(&self) -> usize {
        self.0.as_ref().map_or(0, |entries| Arc::as_ptr(entries).addr())
    }
}

impl<T: Clone> Dict<T> {
    /// Sets `key`. A key that is already there keeps its place.
    #[inline]
    pub fn insert(&mut self, key: impl Into<Str>, value: T) {
        let key = key.into();
        self.set(self.find(&key), || key, value);
    }

    /// Sets the `key` that has this `place`.
    #[inline]
    pub(crate) fn set(&mut self, place: Place, key: impl FnOnce() -> Str, value: T) {
        self.table_mut().set(place, key, value);
    }

    /// Takes `key` out, keeping the order of the others.
    pub fn remove(&mut self, key: &str) -> Option<T> {
        let (position, table) = (self.find(key).position?, self.table_mut());
        table.index.iter_mut().for_each(|index| index.remove(position));
        Some(table.entries.remove(position as usize).1)
    }

    #[inline]
    fn table_mut(&mut self) -> &mut Table<T> {
        Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(Table::new(Vec::new()))))
    }
}

impl<T> Clone for Dict<T> {
    #[inline]
    fn clone(&self) -> Self {
        Dict(self.0.clone())
    }
}

impl<T> Default for Dict<T> {
    fn default() -> Self {
        Dict::new()
    }
}

impl<K: Into<Str>, T> FromIterator<(K, T)> for Dict<T> {
    fn from_iter<I: IntoIterator<Item = (K, T)>>(pairs: I) -> Self {
        let pairs = pairs.into_iter();
        let mut table = Table::new(Vec::with_capacity(pairs.size_hint().0));
        for (key, value) in pairs {
            let key = key.into();
            table.set(table.find(&key), || key, value);
        }
        Dict(Some(Arc::new(table)))
    }
}

/// The order of the keys does not count.
impl<T: PartialEq> PartialEq for Dict<T> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<T: fmt::Debug> fmt::Debug for Dict<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter()).finish()
    }
}

pub(crate) fn dict_of<const N: usize>(fields: [(&'static str, Value); N]) -> Value {
    Value::Dict(fields.into_iter().map(|(key, value)| (Str::from_static(key), value)).collect())
}
