//! A dataflow in which all workers send, and then all receive.

use std::cell::RefCell;
use std::rc::Rc;

use timely::ExchangeData;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Operator, Probe};
use timely::dataflow::{InputHandle, ProbeHandle};
use timely::worker::Worker;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
struct Letter<T> {
    exchange: u64,
    from: usize,
    to: usize,
    item: T,
}

/// Timely's timestamp is the number of the exchange.
pub struct Mail<T: ExchangeData + Clone> {
    input: InputHandle<u64, CapacityContainerBuilder<Vec<Letter<T>>>>,
    probe: ProbeHandle<u64>,
    inbox: Rc<RefCell<Vec<Letter<T>>>>,
}

impl<T: ExchangeData + Clone> Mail<T> {
    pub fn new(worker: &mut Worker) -> Self {
        let mut mail =
            Self { input: InputHandle::new(), probe: ProbeHandle::new(), inbox: Rc::default() };
        let inbox = mail.inbox.clone();
        worker.dataflow::<u64, _, _>(|scope| {
            let by_address = Exchange::new(|letter: &Letter<T>| letter.to as u64);
            let letters = mail.input.to_stream(scope);
            let nothing = letters.unary::<CapacityContainerBuilder<Vec<()>>, _, _, _>(
                by_address,
                "Inbox",
                |_, _| {
                    move |input, _| {
                        input.for_each(|_, letters| inbox.borrow_mut().append(letters));
                    }
                },
            );
            nothing.probe_with(&mail.probe);
        });
        mail
    }

    /// Sends each item to the worker beside it. Once the frontier shows that all workers have
    /// done so, gives the items for this one, in the order of their senders.
    pub fn exchange(
        &mut self,
        worker: &mut Worker,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Vec<T> {
        let (exchange, from) = (*self.input.time(), worker.index());
        items
            .into_iter()
            .for_each(|(to, item)| self.input.send(Letter { exchange, from, to, item }));
        self.input.advance_to(exchange + 1);
        super::wait(worker, || self.probe.less_equal(&exchange));
        let mut inbox = self.inbox.borrow_mut();
        let mut letters =
            Vec::from_iter(inbox.extract_if(.., |letter| letter.exchange == exchange));
        letters.sort_by_key(|letter| letter.from);
        letters.into_iter().map(|letter| letter.item).collect()
    }

    /// Gives worker 0 every worker's item, and the others none.
    pub fn gather(&mut self, worker: &mut Worker, item: T) -> Vec<T> {
        self.exchange(worker, [(0, item)])
    }

    /// Gives each worker the item at its place in every other worker's list.
    pub fn deal(&mut self, worker: &mut Worker, items: Vec<T>) -> Vec<T> {
        self.exchange(worker, items.into_iter().enumerate())
    }
}
