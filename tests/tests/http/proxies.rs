use std::io::{self, BufReader, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::{env, thread};

use serde_json::json;

use crate::server::{echo, listen, read_request, serve};
use crate::tls::{Secure, trusting};
use crate::{echoed, fetch, is_rerun, rerun};

/// What a proxy has been asked for: the host, its port, and the credentials.
type Asked = (String, u16, String);

/// The port of a proxy, and what it is asked for. Whatever the host, it connects to loopback.
fn proxy(handshake: fn(&mut TcpStream) -> Asked) -> (u16, Receiver<Asked>) {
    let (asking, asked) = mpsc::channel();
    let port = listen(move |client| {
        let mut client = client;
        let wanted = handshake(&mut client);
        let server = TcpStream::connect((Ipv4Addr::LOCALHOST, wanted.1)).unwrap();
        asking.send(wanted).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| io::copy(&mut &server, &mut &client));
            let _ = io::copy(&mut &client, &mut &server);
            let _ = server.shutdown(Shutdown::Both);
        });
    });
    (port, asked)
}

fn bytes<const N: usize>(stream: &mut TcpStream) -> [u8; N] {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).unwrap();
    bytes
}

/// A text that follows its length.
fn counted(stream: &mut TcpStream) -> String {
    let ([length], mut text) = (bytes(stream), String::new());
    stream.take(length.into()).read_to_string(&mut text).unwrap();
    text
}

fn socks5(stream: &mut TcpStream) -> Asked {
    assert_eq!(bytes(stream), [5]);
    let has_password = counted(stream).contains('\x02');
    stream.write_all(&[5, if has_password { 2 } else { 0 }]).unwrap();
    let mut credentials = String::new();
    if has_password {
        assert_eq!(bytes(stream), [1]);
        credentials = format!("{}:{}", counted(stream), counted(stream));
        stream.write_all(&[1, 0]).unwrap();
    }
    let host = match bytes(stream) {
        [5, 1, 0, 1] => Ipv4Addr::from(bytes::<4>(stream)).to_string(),
        [5, 1, 0, 3] => counted(stream),
        other => panic!("{other:?}"),
    };
    let port = u16::from_be_bytes(bytes(stream));
    stream.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0]).unwrap();
    (host, port, credentials)
}

fn socks4(stream: &mut TcpStream) -> Asked {
    let [4, 1, high, low, a, b, c, d, 0] = bytes(stream) else { panic!("no SOCKS4 request") };
    stream.write_all(&[0, 90, 0, 0, 0, 0, 0, 0]).unwrap();
    (Ipv4Addr::new(a, b, c, d).to_string(), u16::from_be_bytes([high, low]), String::new())
}

fn tunnel(stream: &mut TcpStream) -> Asked {
    let request = read_request(&mut BufReader::new(&*stream), 0).unwrap();
    assert_eq!(request.method, "CONNECT");
    stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
    let (host, port) = request.target.split_once(':').unwrap();
    (host.to_owned(), port.parse().unwrap(), request.headers["proxy-authorization"].clone())
}

/// The client's half of these tests.
fn reach_the_target() {
    let options = json!({"timeout": 60});
    assert_eq!(echoed(&fetch(&env::var("TARGET").unwrap(), Some("through"), options))["body"], "through");
}

#[test]
fn the_proxy_variables_apply() {
    if is_rerun() {
        return reach_the_target();
    }
    let (plain, secure) = (serve(echo), Secure::new("127.0.0.1", 3000));
    let (named, roots) = (plain.replace("127.0.0.1", "localhost"), trusting(&[&secure]));
    for (variable, scheme, handshake, target, credentials) in [
        ("ALL_PROXY", "socks5://", socks5 as fn(&mut TcpStream) -> Asked, &plain, ""),
        ("http_proxy", "socks5h://me:pw@", socks5, &named, "me:pw"),
        ("HTTPS_PROXY", "socks5://", socks5, &secure.origin, ""),
        ("all_proxy", "socks4://", socks4, &plain, ""),
        ("https_proxy", "http://me:pw@", tunnel, &secure.origin, "Basic bWU6cHc="),
    ] {
        let (port, asked) = proxy(handshake);
        let (address, roots) = (format!("{scheme}127.0.0.1:{port}"), roots.path().to_str().unwrap());
        rerun(&[(variable, &address), ("TARGET", target), ("SSL_CERT_FILE", roots)]);
        let (host, port, given) = asked.try_recv().unwrap();
        assert!(target.ends_with(&format!("//{host}:{port}")), "{address}: {host}:{port}");
        assert_eq!(given, credentials);
    }
}

#[test]
fn no_proxy_exempts_a_host() {
    if is_rerun() {
        return reach_the_target();
    }
    let (target, (port, asked)) = (serve(echo), proxy(socks5));
    let address = format!("socks5://127.0.0.1:{port}");
    for (hosts, is_proxied) in [("*", false), ("other.test, 127.0.0.0/8", false), ("other.test", true)] {
        rerun(&[("ALL_PROXY", &address), ("no_proxy", hosts), ("TARGET", &target)]);
        assert_eq!(asked.try_recv().is_ok(), is_proxied, "{hosts}");
    }
}
