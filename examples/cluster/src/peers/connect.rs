//! Connects each pair of processes, within a time. Timely's own code would retry for ever.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

const MAGIC: &[u8; 8] = b"cluster1";
const BETWEEN_TRIES: Duration = Duration::from_millis(20);
/// For one try at a connection, and for the greeting of a caller.
const PATIENCE: Duration = Duration::from_secs(1);

struct Meeting<'a> {
    addresses: &'a [String],
    process: usize,
    task: &'a str,
    timeout: Duration,
    deadline: Instant,
}

/// A socket to each process but this one. Each calls those before it, and is called by the rest.
pub fn all(
    addresses: &[String],
    process: usize,
    task: &str,
    timeout: Duration,
) -> io::Result<Vec<Option<TcpStream>>> {
    let meeting = Meeting { addresses, process, task, timeout, deadline: Instant::now() + timeout };
    let listener = TcpListener::bind(addresses[process].trim()).map_err(|error| {
        io::Error::other(format!("cannot listen on {:?}: {error}", addresses[process]))
    })?;
    listener.set_nonblocking(true)?;
    let mut sockets = Vec::from_iter(addresses.iter().map(|_| None));
    while let Some(missing) =
        (0..sockets.len()).find(|&peer| peer != process && sockets[peer].is_none())
    {
        let met = if missing < process {
            // The callee answers once it has met all those before it.
            let left = meeting.deadline.saturating_duration_since(Instant::now());
            meeting.greet(meeting.call(missing), left)?.filter(|(peer, _)| *peer == missing)
        } else {
            let caller = listener.accept().map(|(socket, _)| socket);
            meeting.greet(caller, PATIENCE)?.filter(|(peer, _)| *peer > process)
        };
        match met.and_then(|(peer, socket)| Some((sockets.get_mut(peer)?, socket))) {
            Some((place, socket)) => *place = Some(socket),
            None => meeting.pause(missing)?,
        }
    }
    Ok(sockets)
}

impl Meeting<'_> {
    fn call(&self, peer: usize) -> io::Result<TcpStream> {
        let mut addresses = self.addresses[peer].trim().to_socket_addrs()?;
        let socket = addresses.find_map(|one| TcpStream::connect_timeout(&one, PATIENCE).ok());
        socket.ok_or(io::ErrorKind::NotConnected.into())
    }

    fn pause(&self, missing: usize) -> io::Result<()> {
        if Instant::now() < self.deadline {
            std::thread::sleep(BETWEEN_TRIES);
            return Ok(());
        }
        let (address, timeout) = (&self.addresses[missing], self.timeout);
        Err(io::Error::other(format!(
            "process {missing} at {address:?} did not start within {timeout:?}, or cannot be reached"
        )))
    }

    /// Gives the number of the process at the other end, if a process is there.
    fn greet(
        &self,
        socket: io::Result<TcpStream>,
        patience: Duration,
    ) -> io::Result<Option<(usize, TcpStream)>> {
        let ours =
            [self.process as u32, crc32fast::hash(self.task.as_bytes())].map(u32::to_be_bytes);
        let exchange = |mut socket: TcpStream| {
            let (mut magic, mut numbers) = ([0; MAGIC.len()], [[0; 4]; 2]);
            socket.set_nonblocking(false)?;
            socket.set_nodelay(true)?;
            socket.set_read_timeout(Some(patience))?;
            socket.write_all(&[MAGIC, ours.as_flattened()].concat())?;
            socket.read_exact(&mut magic)?;
            socket.read_exact(numbers.as_flattened_mut())?;
            socket.set_read_timeout(None)?;
            Ok((magic, numbers, socket))
        };
        let greeting = socket.and_then(exchange).ok().filter(|(magic, ..)| magic == MAGIC);
        let Some((_, [peer, task], socket)) = greeting else { return Ok(None) };
        let peer = u32::from_be_bytes(peer) as usize;
        if task != ours[1] {
            return Err(io::Error::other(format!(
                "process {peer} was started with other input or options; this one has {}",
                self.task
            )));
        }
        Ok(Some((peer, socket)))
    }
}
