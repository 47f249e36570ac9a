//! The script's host. The shop, its model and its bank are played by a folder.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, io};

use rill_runtime::Context;

rill_macros::include_rill! {
    pub mod refund = "scripts/refund.rill";
    input { customer: String, orders: Vec<String> }
    output = u32;
    abilities { durable, sleep }
    host {
        struct Claim { order: String, amount: u32, is_damaged: bool }

        /// Looks at an order and its complaint.
        async fn assess(context: Context, order: &str) -> io::Result<Claim>;
        /// Asks a person, who may take days.
        #[question]
        fn approve(order: &str, amount: u32) -> bool;
        /// Gives what it has paid.
        async fn pay(context: Context, order: &str, amount: u32) -> io::Result<u32>;
        async fn notify(context: Context, customer: &str, text: &str) -> io::Result<()>;
    }
}

pub struct Shop {
    pub folder: PathBuf,
    /// How long each call takes.
    pub delay: Duration,
}

impl Shop {
    /// Adds a request to `requests.txt`. A real service would act once for each key.
    async fn request(&self, context: Context<'_>, what: String) -> io::Result<()> {
        let line = format!("{} {what}\n", context.idempotency_key().unwrap_or_default());
        fs::File::options()
            .create(true)
            .append(true)
            .open(self.folder.join("requests.txt"))?
            .write_all(line.as_bytes())?;
        writeln!(io::stdout(), "{what}")?;
        tokio::time::sleep(self.delay).await;
        Ok(())
    }
}

impl refund::Host for Shop {
    /// An order such as `lamp-80` has cost 80, and is whole if it has cost nothing.
    async fn assess(&self, context: Context<'_>, order: &str) -> io::Result<refund::Claim> {
        self.request(context, format!("assess {order}")).await?;
        let amount = order.rsplit('-').next().and_then(|digits| digits.parse().ok()).unwrap_or(0);
        Ok(refund::Claim { order: order.into(), amount, is_damaged: amount > 0 })
    }

    async fn pay(&self, context: Context<'_>, order: &str, amount: u32) -> io::Result<u32> {
        self.request(context, format!("pay {amount} for {order}")).await.map(|()| amount)
    }

    async fn notify(&self, context: Context<'_>, customer: &str, text: &str) -> io::Result<()> {
        self.request(context, format!("tell {customer}: {text}")).await
    }
}
