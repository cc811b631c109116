//! The same rules, compiled: all in one enum, each alone with `by`, and each alone for `push_at`.

use std::time::Duration;

use episode_runtime::{Episodes, Key, Keyed, Routes, Tracer};

use super::events::{Event, Event::*, WINDOW};
use super::{Alerts, Detector};

/// Each rule has its steps, the key for `by`, and the type and the value of the key for `push_at`.
macro_rules! rules {
    ({ $($all:tt)* } and { $($others:tt)* }) => {
        rules!(together $($all)*);
        rules!($($all)* $($others)*);
    };
    (together $($name:ident ($($steps:tt)*) by $by:expr, $key:ty: $pattern:pat => $value:expr;)*) => {
        #[derive(Episodes, Clone, Copy)]
        #[episodes(event = Event<'_>, within = WINDOW)]
        pub enum All {
            $(#[episode($($steps)*, by = $by)] $name,)*
        }
    };
    ($($name:ident ($($steps:tt)*) by $by:expr, $key:ty: $pattern:pat => $value:expr;)*) => {
        pub mod routed {
            use super::*;
            $(
                #[derive(Episodes, Clone, Copy)]
                #[episodes(event = Event<'_>, within = WINDOW)]
                pub enum $name {
                    #[episode($($steps)*, by = $by)]
                    $name,
                }
            )*
        }

        pub mod pushed {
            use super::*;
            $(
                #[derive(Episodes, Clone, Copy)]
                #[episodes(event = Event<'_>, within = WINDOW)]
                #[allow(deprecated, unused_variables, reason = "only `by` uses some names")]
                pub enum $name {
                    #[episode($($steps)*)]
                    $name,
                }

                impl Detector for Keyed<$key, $name> {
                    #[inline(always)]
                    fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts) {
                        for (key, alert) in self.advance_to(time).expect("time moves forward") {
                            alerts.compiled(&key, alert);
                        }
                        let $pattern = event else { return };
                        let key = $value;
                        for alert in self.push_at::<_, Event>(key, time, event).expect("time moves forward") {
                            alerts.compiled(&key, alert);
                        }
                    }
                }
            )*
        }
    };
}

rules! {{
    Count([Failed { user, .. }; count >= 8], overlap = false)
        by user, String: Failed { user, .. } => *user;
    Distinct([Failed { user, address }; distinct(user) >= 9], overlap = false)
        by address, std::net::IpAddr: Failed { address, .. } => address;
    Sequence(Login { user }, NewEmail { user }, Payout { user })
        by user, String: (Login { user } | NewEmail { user } | Payout { user }) => *user;
    Bucket([Request { address }; level > 5, leak = "2m"])
        by address, std::net::IpAddr: Request { address } => address;
    Absence(Order { order }, !Paid { order })
        by order, u64: (Order { order } | Paid { order }) => order;
    Sum([Upload { tenant, device, bytes }; sum(bytes) >= 9000], overlap = false)
        by (tenant, device), (u32, u16): Upload { tenant, device, .. } => &(*tenant, *device);
    Latch([Error { service }; count >= 5], latch = true)
        by service, u32: Error { service } => service;
    Where(
        Deposit { account, cents } let came: u64 = *cents,
        Withdrawal { account, cents } where cents.abs_diff(*came) < 5000,
        every = true
    )
        by account, u64: (Deposit { account, .. } | Withdrawal { account, .. }) => account;
} and {
    Ratio(
        let failed = [Response { host, status: 500.., .. }; count],
        let all = [Response { host, .. }; count],
        while all >= 4.0 && failed / all > 0.3
    )
        by host, u32: Response { host, .. } => host;
    Mean(let usual = [Response { host, millis, .. }; mean(millis)], while usual > 280.0)
        by host, u32: Response { host, .. } => host;
}}

impl<M: for<'a> Routes<Event<'a>, Span = Duration>> Detector for Keyed<Key, M> {
    #[inline(always)]
    fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts) {
        for (key, alert) in self.route_at::<Event>(time, event).expect("time moves forward") {
            alerts.routed(key, alert);
        }
    }
}

impl<M: for<'a> Routes<Event<'a>, Span = Duration>> Detector for Tracer<Key, M, u64> {
    #[inline(always)]
    fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts) {
        for (key, trace) in self.route_at::<Event>(time, event, || 7).expect("time moves forward") {
            alerts.routed(key, std::hint::black_box(trace).alert());
        }
    }
}
