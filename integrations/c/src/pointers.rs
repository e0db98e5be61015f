//! Checks the pointers that C gives. One to a single value arrives as an `Option` of a reference, which is `None` for null.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use crate::status::{OrStatus, Outcome, TerrellaStatus};

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| TerrellaStatus::NullPointer.because(format!("`{name}` is null")))
}

/// # Safety
/// `pointer` must be null, or lead to bytes that end in a zero and outlast the result.
pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    given((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: it is not null, and the caller promises the rest.
    let bytes = unsafe { CStr::from_ptr(pointer) };
    bytes
        .to_str()
        .map_err(|_| format!("`{name}` is not UTF-8"))
        .or_status(TerrellaStatus::BadArgument)
}

/// The first `needed` places of a buffer of the caller's.
///
/// # Safety
/// `buffer` must be null, or have room for `capacity` items that nothing else uses while the result lasts.
pub(crate) unsafe fn room<'a, T>(
    buffer: *mut T,
    capacity: usize,
    needed: usize,
    name: &str,
) -> Outcome<&'a mut [MaybeUninit<T>]> {
    given((capacity == 0 || !buffer.is_null()).then_some(()), name)?;
    if capacity < needed {
        return Err(TerrellaStatus::ShortBuffer
            .because(format!("`{name}` has room for {capacity}, and {needed} are needed")));
    } else if needed == 0 {
        return Ok(&mut []);
    }
    // SAFETY: it is not null, and the caller promises room for at least this many.
    Ok(unsafe { std::slice::from_raw_parts_mut(buffer.cast(), needed) })
}

pub(crate) fn fill<T>(room: &mut [MaybeUninit<T>], items: impl IntoIterator<Item = T>) {
    for (place, item) in room.iter_mut().zip(items) {
        place.write(item);
    }
}
