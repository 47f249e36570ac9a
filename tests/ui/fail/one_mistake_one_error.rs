rill_macros::include_rill! {
    mod script = "ui/one_mistake_one_error.rill";
    input { name: String }
    host { async fn shout(text: &str) -> String; }
}

fn main() {
    struct App;
    impl script::Host for App {
        async fn shout(&self, text: &str) -> String {
            text.to_uppercase()
        }
    }
    let _ = async {
        let line: String = script::run(&App, script::Input { name: "Ada".into() }).await.unwrap();
        let again = script::run(&App, script::Input { name: line }).await.unwrap();
        println!("{}", again.trim());
    };
}
