//! Turns errors and panics into a code and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. Later versions may add codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum TerrellaStatus {
    /// It worked.
    Ok = 0,
    /// A pointer was null.
    NullPointer = 1,
    /// A buffer was too short. Its count says what is needed.
    ShortBuffer = 2,
    /// A number was out of range, or text was not UTF-8.
    BadArgument = 3,
    /// There is no such viewer, chunk, material or ground.
    NotFound = 4,
    /// A preset or a world file could not be read, or is not valid.
    BadWorld = 5,
    /// An edit is not valid in this world.
    BadEdit = 6,
    /// A save could not be opened or written.
    SaveFailed = 7,
    /// The library has a bug. If the call was changing a world, that can only be freed.
    Panicked = 8,
}

pub(crate) struct Failure {
    status: TerrellaStatus,
    message: String,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl TerrellaStatus {
    pub(crate) fn because(self, cause: impl Display) -> Failure {
        Failure { status: self, message: cause.to_string() }
    }
}

/// Refuses an argument, with this `complaint`, unless it `is_good`.
pub(crate) fn require(is_good: bool, complaint: impl Display) -> Outcome {
    is_good.then_some(()).ok_or_else(|| TerrellaStatus::BadArgument.because(complaint))
}

/// Gives a library's error its code.
pub(crate) trait OrStatus<T> {
    fn or_status(self, status: TerrellaStatus) -> Outcome<T>;
}

impl<T, E: Display> OrStatus<T> for Result<T, E> {
    fn or_status(self, status: TerrellaStatus) -> Outcome<T> {
        self.map_err(|error| status.because(error))
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Runs the body of a function that C calls.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> TerrellaStatus {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(TerrellaStatus::Panicked
            .because(format!("a bug in Terrella: {}", text.unwrap_or("it gave no message"))))
    });
    let Err(Failure { status, message }) = outcome else { return TerrellaStatus::Ok };
    // A thread that is ending may have lost its storage.
    LAST_ERROR
        .try_with(|last| {
            last.replace(CString::new(message.replace('\0', "\\0")).unwrap_or_default())
        })
        .ok();
    status
}

/// Why the last call that failed on this thread did. The library owns the text, which lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn terrella_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_message() {
        assert_eq!(guard(|| panic!("level {}", std::hint::black_box(7))), TerrellaStatus::Panicked);
        assert_eq!(LAST_ERROR.take().to_str(), Ok("a bug in Terrella: level 7"));
    }
}
