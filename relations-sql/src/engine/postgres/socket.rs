//! A socket for the asynchronous driver, and a way to wait for it on the caller's thread.
//!
//! A Tokio runtime would do both, but it panics if it is entered or dropped within another one, as
//! in any `async fn` of a service.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

use mio::event::Source;
use mio::{Events, Interest, Token};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::settings::{Server, Settings};

/// The buffer for a read must be zeroed first, so it is kept small.
const MAX_READ_BYTES: usize = 64 << 10;

trait Stream: Read + Write + Source + Send {}

impl<T: Read + Write + Source + Send> Stream for T {}

/// A non-blocking socket. It registers no waker: its [`Poller`] polls the future again whenever the
/// socket becomes ready.
pub(super) struct Socket(Box<dyn Stream>);

/// Blocks the thread until its socket is ready.
pub(super) struct Poller {
    poll: mio::Poll,
    events: Events,
    is_woken: Arc<Flag>,
}

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

fn time_until(deadline: Option<Instant>) -> io::Result<Option<Duration>> {
    match deadline.map(|it| it.saturating_duration_since(Instant::now())) {
        Some(Duration::ZERO) => {
            Err(io::Error::new(ErrorKind::TimedOut, "the server has not answered in time"))
        }
        left => Ok(left),
    }
}

/// The addresses to try for a server. `None` stands for its local socket.
pub(super) fn addresses(server: &Server) -> io::Result<Vec<Option<SocketAddr>>> {
    match server.address {
        _ if server.is_socket() => Ok(vec![None]),
        Some(address) => Ok(vec![Some((address, server.port).into())]),
        None => Ok((&*server.host, server.port).to_socket_addrs()?.map(Some).collect()),
    }
}

pub(super) fn connect(
    settings: &Settings,
    server: &Server,
    address: Option<SocketAddr>,
    deadline: Option<Instant>,
) -> io::Result<(Socket, Poller)> {
    let mut stream: Box<dyn Stream> = match address {
        Some(address) => Box::new(mio::net::TcpStream::from_std(tcp(settings, address, deadline)?)),
        #[cfg(unix)]
        None => Box::new(mio::net::UnixStream::connect(format!(
            "{}/.s.PGSQL.{}",
            server.host, server.port
        ))?),
        #[cfg(not(unix))]
        None => return Err(io::Error::other(format!("no local socket for port {}", server.port))),
    };
    let poll = mio::Poll::new()?;
    poll.registry().register(&mut *stream, Token(0), Interest::READABLE | Interest::WRITABLE)?;
    Ok((
        Socket(stream),
        Poller { poll, events: Events::with_capacity(1), is_woken: Arc::default() },
    ))
}

fn tcp(
    settings: &Settings,
    address: SocketAddr,
    deadline: Option<Instant>,
) -> io::Result<TcpStream> {
    let stream = match time_until(deadline)? {
        Some(left) => TcpStream::connect_timeout(&address, left)?,
        None => TcpStream::connect(address)?,
    };
    if let Some(wanted) = &settings.keepalive {
        let mut keepalive = TcpKeepalive::new();
        if !wanted.idle.is_zero() {
            keepalive = keepalive.with_time(wanted.idle);
        }
        if !wanted.interval.is_zero() {
            keepalive = keepalive.with_interval(wanted.interval);
        }
        if wanted.count > 0 {
            keepalive = keepalive.with_retries(wanted.count);
        }
        SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
    }
    #[cfg(target_os = "linux")]
    SockRef::from(&stream).set_tcp_user_timeout(settings.tcp_user_timeout)?;
    stream.set_nodelay(true)?;
    stream.set_nonblocking(true)?;
    Ok(stream)
}

impl Poller {
    /// Runs a future to its end, or until the deadline. The future must wait for nothing but the
    /// socket and its own parts.
    pub(super) fn block_on<T>(
        &mut self,
        deadline: Option<Instant>,
        future: impl Future<Output = T>,
    ) -> io::Result<T> {
        let (mut future, waker) = (pin!(future), Waker::from(Arc::clone(&self.is_woken)));
        loop {
            if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(&waker)) {
                return Ok(output);
            }
            if !self.is_woken.0.swap(false, Ordering::Relaxed) {
                match self.poll.poll(&mut self.events, time_until(deadline)?) {
                    Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
                    _ => {}
                }
            }
        }
    }
}

fn unless_blocked<T>(outcome: io::Result<T>) -> Poll<io::Result<T>> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::WouldBlock => Poll::Pending,
        outcome => Poll::Ready(outcome),
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.initialize_unfilled_to(buffer.remaining().min(MAX_READ_BYTES));
        unless_blocked(self.0.read(room)).map_ok(|count| buffer.advance(count))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        unless_blocked(self.0.write(bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
