//! Lets the kernel ask rustc about a closure, whose type has no name. None of these is ever run.

use std::marker::PhantomData;

/// `Signature` is the function pointer with the closure's parameters and result.
pub trait Once<Signature> {}
pub trait Mutable<Signature> {}
pub trait Shared<Signature> {}

macro_rules! arities {
    ($(($($parameter:ident)*))+) => {$(
        impl<T: FnOnce($($parameter),*) -> R, R, $($parameter),*> Once<fn($($parameter),*) -> R> for T {}
        impl<T: FnMut($($parameter),*) -> R, R, $($parameter),*> Mutable<fn($($parameter),*) -> R> for T {}
        impl<T: Fn($($parameter),*) -> R, R, $($parameter),*> Shared<fn($($parameter),*) -> R> for T {}
    )+};
}

arities!(() (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E F) (A B C D E F G) (A B C D E F G H));

pub fn signature<Signature>(_: &impl Once<Signature>) -> PhantomData<Signature> {
    PhantomData
}

pub fn is_fn_mut<Signature>(_: &impl Mutable<Signature>) {}
pub fn is_fn<Signature>(_: &impl Shared<Signature>) {}
pub fn is_copy(_: &impl Copy) {}
pub fn is_send(_: &impl Send) {}
pub fn is_sync(_: &impl Sync) {}
