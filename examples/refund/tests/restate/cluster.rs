//! The real server, whose path is in `RESTATE_SERVER`, and what it takes to talk to it. All is on loopback.

use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

/// It is killed when it is dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn free_addresses<const N: usize>() -> [SocketAddr; N] {
    [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|listener| listener.local_addr().unwrap())
}

pub struct Server {
    config: std::path::PathBuf,
    ingress: SocketAddr,
    admin: SocketAddr,
    client: reqwest::Client,
}

impl Server {
    pub fn new(folder: &Path) -> Server {
        let ([node, ingress, admin], config) = (free_addresses(), folder.join("restate.toml"));
        let settings = format!(
            "bind-ip = \"127.0.0.1\"\nadvertised-host = \"127.0.0.1\"\ndisable-telemetry = true\nbase-dir = {:?}\n\
             listen-mode = \"tcp\"\nbind-port = {}\ndefault-num-partitions = 4\n\
             [ingress]\nbind-port = {}\n[admin]\nbind-port = {}\n",
            folder.join("restate"),
            node.port(),
            ingress.port(),
            admin.port(),
        );
        std::fs::write(&config, settings).unwrap();
        Server { config, ingress, admin, client: reqwest::Client::builder().no_proxy().build().unwrap() }
    }

    pub fn start(&self) -> Process {
        let program = std::env::var_os("RESTATE_SERVER").expect("RESTATE_SERVER names the server's executable");
        Process(
            Command::new(program)
                .arg("--config-file")
                .arg(&self.config)
                // Each lost connection would cost it a backtrace, and all of them minutes.
                .env("RUST_BACKTRACE", "0")
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    pub async fn register(&self, worker: SocketAddr) {
        let body = json!({"uri": format!("http://{worker}")});
        for _ in 0..600 {
            if self
                .request(format!("http://{}/deployments", self.admin), Some(&body))
                .await
                .is_some_and(|own| own.0 < 300)
            {
                return;
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        panic!("the server has not taken the deployment");
    }

    async fn request(&self, url: String, body: Option<&Value>) -> Option<(u16, Value)> {
        let request = match body {
            Some(body) => self.client.post(url).header("content-type", "application/json").body(body.to_string()),
            None => self.client.get(url),
        };
        let response = request.timeout(Duration::from_secs(60)).send().await.ok()?;
        Some((response.status().as_u16(), serde_json::from_slice(&response.bytes().await.ok()?).unwrap_or_default()))
    }

    /// The status and the body of the reply, once the server is there to give one.
    pub async fn call(&self, path: &str, body: Option<&Value>) -> (u16, Value) {
        for _ in 0..600 {
            match self.request(format!("http://{}/{path}", self.ingress), body).await {
                Some(reply) if reply.0 != 503 => return reply,
                _ => tokio::time::sleep(Duration::from_millis(200)).await,
            }
        }
        panic!("the server has not answered {path}");
    }
}
