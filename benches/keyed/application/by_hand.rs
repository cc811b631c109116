//! Each rule as one would write it by hand for speed. Each has a typed map, and frees its dead
//! keys once in a window. None has a limit on its keys.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::events::{self, Event};
use super::{Alerts, Detector};

pub const WINDOW: u64 = events::WINDOW.as_nanos() as u64;

pub trait Rule: Default {
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts);
    fn sweep(&mut self, now: u64);
    /// Gives the alerts whose deadlines have passed.
    #[inline(always)]
    fn ring(&mut self, _now: u64, _: &mut impl Alerts) {}
}

#[derive(Default)]
pub struct ByHand<R> {
    rule: R,
    next_sweep: u64,
}

impl<R: Rule> Detector for ByHand<R> {
    #[inline(always)]
    fn take(&mut self, time: Duration, event: &Event, alerts: &mut impl Alerts) {
        let now = time.as_nanos() as u64;
        self.rule.ring(now, alerts);
        if now >= self.next_sweep {
            self.rule.sweep(now);
            self.next_sweep = now + WINDOW;
        }
        self.rule.take(now, event, alerts);
    }
}

/// The times of each user's failures since the last alert.
#[derive(Default)]
pub struct Count(HashMap<String, VecDeque<u64>>);

impl Rule for Count {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        let &Event::Failed { user, .. } = event else { return };
        let times = self.0.entry_ref(user).or_insert_with(|| VecDeque::with_capacity(8));
        while times.pop_front_if(|time| now - *time > WINDOW).is_some() {}
        times.push_back(now);
        if times.len() >= 8 {
            times.clear();
            alerts.add("Count", &user, now, false);
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0.retain(|_, times| times.back().is_some_and(|time| now - time <= WINDOW));
    }
}

/// The users that each address has tried since the last alert, oldest first.
#[derive(Default)]
pub struct Distinct(HashMap<IpAddr, Vec<(u64, Box<str>)>>);

impl Rule for Distinct {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        let &Event::Failed { user, address } = event else { return };
        let tried = self.0.entry(address).or_default();
        tried.retain(|(time, name)| now - time <= WINDOW && **name != *user);
        tried.push((now, user.into()));
        if tried.len() >= 9 {
            tried.clear();
            alerts.add("Distinct", &address, now, false);
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0.retain(|_, tried| tried.last().is_some_and(|(time, _)| now - time <= WINDOW));
    }
}

/// For each of the three steps, where the latest occurrence up to it starts.
#[derive(Default)]
pub struct Sequence(HashMap<String, [u64; 3]>);

impl Rule for Sequence {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        match *event {
            Event::Login { user } => self.0.entry_ref(user).or_default()[0] = now,
            Event::NewEmail { user } => {
                if let Some(starts) = self.0.get_mut(user) {
                    starts[1] = starts[0];
                }
            }
            Event::Payout { user } => {
                if let Some([_, second, third]) = self.0.get_mut(user)
                    && std::mem::replace(third, *second) < *second
                    && now - *second <= WINDOW
                {
                    alerts.add("Sequence", &user, now, false);
                }
            }
            _ => {}
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0.retain(|_, starts| now - starts[0] <= WINDOW);
    }
}

/// The time at which each address's bucket will be empty.
#[derive(Default)]
pub struct Bucket(HashMap<IpAddr, u64>);

impl Rule for Bucket {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        const LEAK: u64 = WINDOW / 5;
        let &Event::Request { address } = event else { return };
        let empty_at = self.0.entry(address).or_default();
        *empty_at = now.max(*empty_at) + LEAK;
        if *empty_at - now > 5 * LEAK {
            *empty_at = now;
            alerts.add("Bucket", &address, now, false);
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0.retain(|_, empty_at| *empty_at > now);
    }
}

/// The deadline of each unpaid order. They come in order, so a plain queue will do.
#[derive(Default)]
pub struct Absence {
    unpaid: HashMap<u64, u64>,
    deadlines: VecDeque<(u64, u64)>,
}

impl Rule for Absence {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, _: &mut impl Alerts) {
        match *event {
            Event::Order { order } => {
                if let Entry::Vacant(vacant) = self.unpaid.entry(order) {
                    self.deadlines.push_back((*vacant.insert(now + WINDOW), order));
                }
            }
            Event::Paid { order } => _ = self.unpaid.remove(&order),
            _ => {}
        }
    }

    #[inline(always)]
    fn ring(&mut self, now: u64, alerts: &mut impl Alerts) {
        while let Some((deadline, order)) = self.deadlines.pop_front_if(|first| first.0 < now) {
            if let Entry::Occupied(unpaid) = self.unpaid.entry(order)
                && *unpaid.get() == deadline
            {
                unpaid.remove();
                alerts.add("Absence", &order, deadline, false);
            }
        }
    }

    fn sweep(&mut self, _: u64) {}
}

/// The total of each device's uploads since the last alert, and their times and sizes.
#[derive(Default)]
pub struct Sum(HashMap<(u32, u16), Uploads>);
type Uploads = (u64, VecDeque<(u64, u64)>);

impl Rule for Sum {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        let &Event::Upload { tenant, device, bytes } = event else { return };
        let (total, uploads) = self.0.entry((tenant, device)).or_default();
        while let Some((_, old)) = uploads.pop_front_if(|(time, _)| now - *time > WINDOW) {
            *total -= old;
        }
        uploads.push_back((now, bytes));
        *total += bytes;
        if *total >= 9000 {
            uploads.clear();
            *total = 0;
            alerts.add("Sum", &(tenant, device), now, false);
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0
            .retain(|_, (_, uploads)| uploads.back().is_some_and(|(time, _)| now - time <= WINDOW));
    }
}

/// Each service's last five errors, and whether it is active. An active one has one timer.
#[derive(Default)]
pub struct Latch {
    services: HashMap<u32, ([u64; 5], bool)>,
    timers: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Rule for Latch {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        let &Event::Error { service } = event else { return };
        let (times, is_active) = self.services.entry(service).or_default();
        *times = [times[1], times[2], times[3], times[4], now];
        if !*is_active && now - times[0] <= WINDOW {
            *is_active = true;
            self.timers.push(Reverse((times[0] + WINDOW, service)));
            alerts.add("Latch", &service, now, false);
        }
    }

    #[inline(always)]
    fn ring(&mut self, now: u64, alerts: &mut impl Alerts) {
        while let Some(&Reverse((time, service))) =
            self.timers.peek().filter(|first| first.0.0 < now)
        {
            self.timers.pop();
            let Some((times, is_active)) = self.services.get_mut(&service) else { continue };
            if times[0] + WINDOW > time {
                self.timers.push(Reverse((times[0] + WINDOW, service)));
            } else {
                *is_active = false;
                alerts.add("Latch", &service, time, true);
            }
        }
    }

    fn sweep(&mut self, now: u64) {
        self.services.retain(|_, (times, _)| now - times[4] <= WINDOW);
    }
}

/// The time and the size of each account's deposits.
#[derive(Default)]
pub struct Where(HashMap<u64, VecDeque<(u64, u64)>>);

impl Rule for Where {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        match *event {
            Event::Deposit { account, cents } => {
                let deposits = self.0.entry(account).or_default();
                while deposits.pop_front_if(|(time, _)| now - *time > WINDOW).is_some() {}
                deposits.push_back((now, cents));
            }
            Event::Withdrawal { account, cents } => {
                let is_drained = |&(time, came): &(u64, u64)| {
                    cents.abs_diff(came) < 5000 && now - time <= WINDOW
                };
                if self.0.get(&account).is_some_and(|deposits| deposits.iter().any(is_drained)) {
                    alerts.add("Where", &account, now, false);
                }
            }
            _ => {}
        }
    }

    fn sweep(&mut self, now: u64) {
        self.0.retain(|_, deposits| deposits.back().is_some_and(|(time, _)| now - time <= WINDOW));
    }
}

/// Each host's number of responses, a total over them, and whether it is active. All responses leave
/// in order, so one queue serves every host, and whole numbers can be subtracted again.
#[derive(Default)]
pub struct Measured<const IS_RATIO: bool> {
    hosts: HashMap<u32, (u32, u64, bool)>,
    responses: VecDeque<(u64, u32, u32)>,
}
pub type Ratio = Measured<true>;
pub type Mean = Measured<false>;

impl<const IS_RATIO: bool> Measured<IS_RATIO> {
    #[inline(always)]
    fn judge(
        (count, total, is_active): &mut (u32, u64, bool),
        host: u32,
        time: u64,
        alerts: &mut impl Alerts,
    ) {
        let mean = *total as f64 / f64::from(*count);
        let is_true = if IS_RATIO { *count >= 4 && mean > 0.3 } else { mean > 280.0 };
        if std::mem::replace(is_active, is_true) != is_true {
            alerts.add(if IS_RATIO { "Ratio" } else { "Mean" }, &host, time, !is_true);
        }
    }
}

impl<const IS_RATIO: bool> Rule for Measured<IS_RATIO> {
    #[inline(always)]
    fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
        let &Event::Response { host, status, millis } = event else { return };
        let (state, value) = (
            self.hosts.entry(host).or_default(),
            if IS_RATIO { (status >= 500).into() } else { millis },
        );
        (state.0, state.1) = (state.0 + 1, state.1 + u64::from(value));
        self.responses.push_back((now + WINDOW, host, value));
        Self::judge(state, host, now, alerts);
    }

    #[inline(always)]
    fn ring(&mut self, now: u64, alerts: &mut impl Alerts) {
        while let Some((time, host, value)) = self.responses.pop_front_if(|first| first.0 < now) {
            let Some(state) = self.hosts.get_mut(&host) else { continue };
            (state.0, state.1) = (state.0 - 1, state.1 - u64::from(value));
            Self::judge(state, host, time, alerts);
        }
    }

    fn sweep(&mut self, _: u64) {
        self.hosts.retain(|_, state| state.0 > 0);
    }
}

macro_rules! all {
    ($($place:tt $rule:ty),*) => {
        #[derive(Default)]
        pub struct All($($rule),*);

        impl Rule for All {
            #[inline(always)]
            fn take(&mut self, now: u64, event: &Event, alerts: &mut impl Alerts) {
                $(self.$place.take(now, event, alerts);)*
            }

            #[inline(always)]
            fn ring(&mut self, now: u64, alerts: &mut impl Alerts) {
                $(self.$place.ring(now, alerts);)*
            }

            fn sweep(&mut self, now: u64) {
                $(self.$place.sweep(now);)*
            }
        }
    };
}
all!(0 Count, 1 Distinct, 2 Sequence, 3 Bucket, 4 Absence, 5 Sum, 6 Latch, 7 Where);
