//! A relay on loopback that cuts a connection at a chosen message.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use relations_test_support::database::with_parameter;

/// What a proxy does with the next message that contains a given word.
#[derive(Clone, Copy, Default)]
pub struct Plan {
    pub cut_at: Option<&'static str>,
    /// Whether the server still gets that message.
    pub delivers: bool,
    /// Whether new connections fail afterwards.
    pub stays_down: bool,
    pub is_down: bool,
}

/// Stands between a client and the server. Returns the URL through it.
pub fn proxy(url: &str, plan: &Arc<Mutex<Plan>>) -> String {
    let (listener, plan) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::clone(plan));
    let server = url.split_once('@').unwrap().1.split_once('/').unwrap().0.to_owned();
    let through =
        url.replace(&format!("@{server}"), &format!("@{}", listener.local_addr().unwrap()));
    thread::spawn(move || {
        for client in
            listener.incoming().map(Result::unwrap).filter(|_| !plan.lock().unwrap().is_down)
        {
            let (upstream, plan) = (TcpStream::connect(&server).unwrap(), Arc::clone(&plan));
            let [mut answers, mut back] = [&upstream, &client].map(|it| it.try_clone().unwrap());
            thread::spawn(move || std::io::copy(&mut answers, &mut back));
            thread::spawn(move || forward(client, upstream, &plan));
        }
    });
    with_parameter(&through, "sslmode=disable")
}

fn forward(mut client: TcpStream, mut upstream: TcpStream, plan: &Mutex<Plan>) {
    let mut buffer = [0; 65536];
    while let Ok(length @ 1..) = client.read(&mut buffer) {
        let (message, mut plan) = (&buffer[..length], plan.lock().unwrap());
        let is_cut =
            plan.cut_at.take_if(|word| String::from_utf8_lossy(message).contains(*word)).is_some();
        if is_cut {
            plan.is_down = plan.stays_down;
            _ = client.shutdown(Shutdown::Both);
        }
        if !is_cut || plan.delivers {
            _ = upstream.write_all(message);
        }
    }
    _ = upstream.shutdown(Shutdown::Write);
}
