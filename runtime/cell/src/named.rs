//! A variable as SQL is shown it.

use std::any::TypeId;
use std::marker::PhantomData;

/// Like a `&dyn Any` with a name, but the value may hold borrows.
pub struct Named<'a> {
    pub name: &'static str,
    id: TypeId,
    address: *const (),
    borrow: PhantomData<&'a ()>,
}

// SAFETY: it is only read by the call that it is made for. It outlives that call as a temporary,
// where it must not keep a future from being sent.
unsafe impl Send for Named<'_> {}

impl<'a> Named<'a> {
    pub fn new<T>(name: &'static str, value: &'a T) -> Self {
        Self {
            name,
            id: typeid::of::<T>(),
            address: std::ptr::from_ref(value).cast(),
            borrow: PhantomData,
        }
    }

    /// With no name of its own.
    pub fn of_any(value: &'a dyn std::any::Any) -> Self {
        Self {
            name: "",
            id: value.type_id(),
            address: std::ptr::from_ref(value).cast(),
            borrow: PhantomData,
        }
    }

    /// The value's type, with any lifetimes as `'static`.
    pub fn id(&self) -> TypeId {
        self.id
    }

    pub fn address(&self) -> *const () {
        self.address
    }

    /// # Safety
    /// Any reference within `T` must not be kept for longer than `'a`.
    pub unsafe fn get<T: 'static>(&self) -> Option<&'a T> {
        // SAFETY: the id is that of the value pointed to.
        (self.id == TypeId::of::<T>()).then(|| unsafe { &*self.address.cast::<T>() })
    }
}
