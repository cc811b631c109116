//! What may stand before `like`.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::sync::Arc;

#[diagnostic::on_unimplemented(
    message = "`like` and `ilike` need text on their left, and `{Self}` is not text",
    label = "not text",
    note = "write a `str`, `String`, `Cow<str>`, `Box<str>` or `Arc<str>`, or an `Option` of one"
)]
pub trait Text {
    fn text(&self) -> Option<&str>;
}

macro_rules! plain {
    ($($text:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Text for $text {
            #[inline(always)]
            fn text(&self) -> Option<&str> {
                Some(self)
            }
        }
    )*};
}
plain!(str, String, Cow<'_, str>);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Text + ?Sized> Text for $pointer {
            #[inline(always)]
            fn text(&self) -> Option<&str> {
                T::text(self)
            }
        }
    )*};
}
pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>);

#[diagnostic::do_not_recommend]
impl<T: Text> Text for Option<T> {
    #[inline(always)]
    fn text(&self) -> Option<&str> {
        self.as_ref()?.text()
    }
}

/// Every type has this method, so that one which is not text gets the message of `Text`.
pub trait Subject {
    #[inline(always)]
    fn __fits(&self, test: impl FnOnce(&str) -> bool) -> bool
    where
        Self: Text,
    {
        self.text().is_some_and(test)
    }
}

impl<T: ?Sized> Subject for T {}
