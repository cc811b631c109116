//! One way in for an event, whether or not the rules name their keys.

use alloc::vec::Vec;
use core::borrow::Borrow;

use crate::time::Ticks;
use crate::{Alert, Key, Keyed, Reads, Routes, TimeError, TimeWindow};

/// Episodes with a time window over events of type `E`, with or without `by`. The derive implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no time window, or does not read events of type `{E}`",
    note = "both are set by `#[episodes(event = Type, within = T)]`"
)]
pub trait Takes<E>: TimeWindow {
    #[doc(hidden)]
    type __Way: Way<Self, E>;
}

pub(crate) type KeyedAlerts<M> = Vec<(Key, Alert<M>)>;

/// One impl could not cover both [`Reads`] and [`Routes`], so each has a type that stands for it.
pub trait Way<M: TimeWindow, E> {
    fn take(
        map: &mut Keyed<Key, M>,
        time: M::Span,
        event: &E,
        alerts: &mut KeyedAlerts<M>,
    ) -> Result<(), TimeError>;

    #[cfg(all(feature = "watch", not(target_family = "wasm")))]
    fn send(watch: &crate::Watch<M>, event: &E) -> Vec<M>;
}

/// For [`Routes`].
pub enum WithKeys {}
/// For [`Reads`].
pub enum WithoutKeys {}

impl<M: Routes<E>, E> Way<M, E> for WithKeys {
    fn take(
        map: &mut Keyed<Key, M>,
        time: M::Span,
        event: &E,
        alerts: &mut KeyedAlerts<M>,
    ) -> Result<(), TimeError> {
        map.route_at::<E>(time, event).map(|routed| alerts.extend(routed))
    }

    #[cfg(all(feature = "watch", not(target_family = "wasm")))]
    #[inline]
    fn send(watch: &crate::Watch<M>, event: &E) -> Vec<M> {
        watch.shared().route(event)
    }
}

impl<M: Reads<E> + TimeWindow, E> Way<M, E> for WithoutKeys {
    fn take(
        map: &mut Keyed<Key, M>,
        time: M::Span,
        event: &E,
        alerts: &mut KeyedAlerts<M>,
    ) -> Result<(), TimeError> {
        let pushed = map.push_at::<Key, E>(&Key::EMPTY, time, event)?;
        alerts.extend(pushed.map(|alert| (Key::EMPTY, alert)));
        Ok(())
    }

    #[cfg(all(feature = "watch", not(target_family = "wasm")))]
    #[inline]
    fn send(watch: &crate::Watch<M>, event: &E) -> Vec<M> {
        watch.shared().push(&Key::EMPTY, event)
    }
}

pub(crate) fn replay<M: Takes<E>, E>(
    events: impl IntoIterator<Item = (M::Span, impl Borrow<E>)>,
) -> Result<KeyedAlerts<M>, TimeError> {
    let (mut map, mut alerts) = (Keyed::with_limit(usize::MAX), Vec::new());
    for (time, event) in events {
        M::__Way::take(&mut map, time, event.borrow(), &mut alerts)?;
    }
    alerts.extend(map.advance_to(Ticks::from_ticks(u64::MAX))?);
    Ok(alerts)
}
