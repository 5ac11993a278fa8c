//! The lists that operations hold.

use std::ops::Deref;
use std::sync::Arc;

/// An immutable slice that is cheap to clone. It takes one word where `Arc<[T]>` takes two, which
/// every node would pay for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct List<T>(Arc<Box<[T]>>);

impl<T> Deref for List<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(items: Vec<T>) -> Self {
        List(Arc::new(items.into()))
    }
}

impl<T: Clone> From<&[T]> for List<T> {
    fn from(items: &[T]) -> Self {
        items.to_vec().into()
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Vec::from_iter(items).into()
    }
}
