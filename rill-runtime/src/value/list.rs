use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::Value;
use crate::run::stack;

/// A script's list. It dereferences to a slice, and is copied only when a shared one is changed.
pub struct List<T = Value>(Option<Arc<Items<T>>>);

#[derive(Clone)]
struct Items<T>(Vec<T>);

// A loop can nest lists deeper than the stack could unwind.
impl<T> Drop for Items<T> {
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() {
            stack::guard(|| self.0.clear());
        }
    }
}

impl<T> List<T> {
    /// The empty list. It allocates nothing.
    #[inline]
    pub const fn new() -> Self {
        List(None)
    }

    /// The items.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        match &self.0 {
            Some(items) => &items.0,
            None => &[],
        }
    }
}

impl<T: Clone> List<T> {
    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.to_mut().push(item);
    }

    #[inline]
    pub(crate) fn to_mut(&mut self) -> &mut Vec<T> {
        &mut Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(Items(Vec::new())))).0
    }
}

impl<T> Clone for List<T> {
    #[inline]
    fn clone(&self) -> Self {
        List(self.0.clone())
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List::new()
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T> From<Vec<T>> for List<T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        List((!items.is_empty()).then(|| Arc::new(Items(items))))
    }
}

impl<T, const N: usize> From<[T; N]> for List<T> {
    #[inline]
    fn from(items: [T; N]) -> Self {
        List::from(Vec::from(items))
    }
}

impl<T: Clone> From<List<T>> for Vec<T> {
    fn from(list: List<T>) -> Self {
        list.0.map_or_else(Vec::new, |items| std::mem::take(&mut Arc::unwrap_or_clone(items).0))
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        List::from(Vec::from_iter(items))
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        self.as_slice() == other.as_slice()
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_slice().fmt(formatter)
    }
}
