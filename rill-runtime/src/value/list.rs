use std::fmt;
use std::ops::{Deref, Range};

use triomphe::Arc;

use super::memory::{Charge, room};
use crate::{Value, stack};

/// A list that is sliced down gives back the room that it has beyond this many items.
const KEPT_ROOM: usize = 64;

/// A script's list. It dereferences to a slice, and is copied only when a shared one is changed.
pub struct List<T = Value>(Option<Arc<Items<T>>>);

struct Items<T> {
    all: Vec<T>,
    /// How many have been sliced off the front, and are not yet dropped. A queue then takes constant time.
    start: usize,
    charge: Charge,
}

impl<T> Items<T> {
    #[inline]
    fn new(all: Vec<T>) -> Self {
        Items { charge: Charge::of(room(&all)), all, start: 0 }
    }

    #[inline]
    fn live(&self) -> &[T] {
        self.all.get(self.start..).unwrap_or_default()
    }

    fn close_up(&mut self) {
        self.all.drain(..std::mem::take(&mut self.start));
    }

    #[cold]
    fn reserve(&mut self, more: usize) {
        // Moving the items is paid for by those that have gone, or by the growth.
        let is_growing = self.start < self.all.len() / 2;
        self.close_up();
        self.all.reserve(if is_growing { more.max(self.all.capacity() - self.all.len() + 1) } else { more });
        self.charge = Charge::of(room(&self.all));
    }
}

impl<T: Clone> Clone for Items<T> {
    fn clone(&self) -> Self {
        Items::new(self.live().to_vec())
    }
}

// A loop can nest lists deeper than the stack could unwind.
impl<T> Drop for Items<T> {
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() {
            stack::guard(|| self.all.clear());
        }
    }
}

impl<T> List<T> {
    /// The empty list. It allocates nothing.
    #[inline]
    pub const fn new() -> Self {
        List(None)
    }

    /// A list that [is allocated](Self::is_allocated) even if it has no `items`.
    pub(crate) fn allocated(items: Vec<T>) -> Self {
        List(Some(Arc::new(Items::new(items))))
    }

    pub(crate) fn is_allocated(&self) -> bool {
        self.0.is_some()
    }

    /// The items.
    #[inline]
    pub fn as_slice(&self) -> &[T] {
        match &self.0 {
            Some(items) => items.live(),
            None => &[],
        }
    }
}

impl<T: Clone> List<T> {
    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.with_room(1).push(item);
    }

    /// Adds an item if that takes no copy and no more room, and leaves at most `most`. Or else gives it back.
    #[inline(always)]
    pub(crate) fn push_within(&mut self, most: usize, item: T) -> Option<T> {
        match self.0.as_mut().and_then(Arc::get_mut) {
            Some(items) if items.all.len() < items.all.capacity() && items.all.len() < most => items.all.push(item),
            _ => return Some(item),
        }
        None
    }

    pub(crate) fn extend(&mut self, more: &[T]) {
        self.with_room(more.len()).extend_from_slice(more);
    }

    pub(crate) fn to_mut(&mut self) -> &mut [T] {
        self.with_room(0);
        self.0.as_mut().map(Arc::make_mut).map_or(&mut [], |items| &mut items.all[items.start..])
    }

    /// The items in a `span`: in place, unless another list shares them.
    #[inline]
    pub(crate) fn into_part(mut self, span: Range<usize>) -> List<T> {
        let Some(items) = self.0.as_mut().and_then(Arc::get_mut) else { return self[span].to_vec().into() };
        items.all.truncate(items.start + span.end);
        items.start += span.start;
        if items.all.capacity() > KEPT_ROOM + 4 * span.len() {
            items.close_up();
            items.all.shrink_to(2 * span.len());
            items.charge = Charge::of(room(&items.all));
        }
        self
    }

    /// The items, shared with no other list, with room for `more`.
    #[inline]
    fn with_room(&mut self, more: usize) -> &mut Vec<T> {
        if !self.0.as_ref().is_some_and(Arc::is_unique) {
            let mut own: Vec<T> = Vec::with_capacity((self.len() + more).max(4 * more.min(1)));
            own.extend_from_slice(self);
            self.0 = Some(Arc::new(Items::new(own)));
        }
        let items = Arc::make_mut(self.0.get_or_insert_with(|| Arc::new(Items::new(Vec::new()))));
        if items.all.capacity() - items.all.len() < more {
            items.reserve(more);
        }
        &mut items.all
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
        List((!items.is_empty()).then(|| Arc::new(Items::new(items))))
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
        list.0.map_or_else(Vec::new, |items| {
            let mut items = Arc::unwrap_or_clone(items);
            items.close_up();
            std::mem::take(&mut items.all)
        })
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

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;

    #[test]
    fn a_queue_keeps_its_order_in_little_room() {
        let (mut list, mut queue) = (List::new(), VecDeque::new());
        for turn in 0..5000 {
            let (kept, expected) = (turn % 700 == 0).then(|| (list.clone(), queue.clone())).unzip();
            if turn % 3 == 0 || (turn > 2500 && !queue.is_empty()) {
                let length = list.len();
                list = list.into_part(length.min(1)..length);
                queue.pop_front();
            } else {
                list.push(turn);
                queue.push_back(turn);
            }
            assert!(queue.iter().eq(&list) && kept.is_none_or(|kept| expected.unwrap() == Vec::from(kept)));
            assert!(list.0.as_ref().is_none_or(|items| items.all.capacity() <= KEPT_ROOM + 8 * list.len()));
        }
    }
}
