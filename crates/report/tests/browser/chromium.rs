//! Headless Chromium, driven over its DevTools pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::{env, fs};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Runs before a page's own script, to catch its errors and anything that it tries to load.
const WATCH: &str = r#"
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
addEventListener("unhandledrejection", (event) => problems.push(String(event.reason)));
addEventListener("securitypolicyviolation", (event) => problems.push(event.blockedURI));
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
const click = (selector) => all(selector)[0].click();
const enter = (selector, value, event) => Object.assign(all(selector)[0], { value }).dispatchEvent(new Event(event));
const back = () => new Promise((done) => { addEventListener("popstate", done, { once: true }); history.back(); });
"#;

/// Without the program, a test says that it is skipped, or fails if `MBN_REQUIRE_BROWSER` is set.
pub fn find_program(names: &[&str]) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let mut candidates =
        env::split_paths(&path).flat_map(|folder| Vec::from_iter(names.iter().map(|name| folder.join(name))));
    let program = candidates.find(|candidate| candidate.is_file());
    if program.is_none() {
        assert!(env::var_os("MBN_REQUIRE_BROWSER").is_none(), "{} is not on the PATH", names[0]);
        // Written directly, as the test harness would swallow `eprintln!`.
        std::io::stderr().write_all(format!("skipped: {} is not on the PATH\n", names[0]).as_bytes()).unwrap();
    }
    program
}

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n")
}

pub struct Browser {
    process: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    session: Value,
    sent: u64,
    loads: u64,
    folder: TempDir,
}

impl Browser {
    /// Opens the page from a file, as a user would.
    pub fn showing(page: &str) -> Option<Self> {
        let (program, folder) =
            (find_program(&["chromium", "chromium-browser", "google-chrome"])?, tempfile::tempdir().unwrap());
        fs::write(folder.path().join("report.html"), page).unwrap();
        fs::write(folder.path().join("other.html"), "<p>Another page</p>").unwrap();
        // Chromium reads requests from descriptor 3 and replies on 4, which the shell can arrange.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null"#])
            .arg(program)
            .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
            .args(["--disable-background-networking", "--disable-component-update"])
            .args(["--window-size=1300,900", "--remote-debugging-pipe"])
            .args(is_root().then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (requests, replies) = (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()));
        let mut browser = Self { process, requests, replies, session: Value::Null, sent: 0, loads: 0, folder };
        let tab = browser.ask("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        browser.session =
            browser.ask("Target.attachToTarget", json!({ "targetId": tab, "flatten": true }))["sessionId"].take();
        browser.ask("Page.enable", json!({}));
        browser.ask("Page.addScriptToEvaluateOnNewDocument", json!({ "source": WATCH }));
        browser.open("report.html");
        Some(browser)
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    fn next_message(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.replies.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "Chromium has ended");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        let is_own_page = message["params"]["frame"]["url"].as_str().is_some_and(|url| url.starts_with("file:"));
        self.loads += u64::from(message["method"] == "Page.frameNavigated" && is_own_page);
        message
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.sent += 1;
        let mut request = json!({ "id": self.sent, "method": method, "params": params });
        if !self.session.is_null() {
            request["sessionId"] = self.session.clone();
        }
        self.requests.write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let mut message = self.next_message();
            if message["id"] == self.sent {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
        }
    }

    /// Asks for something that brings up another document, and waits until that has loaded.
    fn navigate(&mut self, method: &str, params: Value) {
        let before = self.loads;
        self.ask(method, params);
        while self.loads == before {
            self.next_message();
        }
        self.run(
            r#"if (document.readyState !== "complete") await new Promise((done) => addEventListener("load", done));"#,
        );
    }

    /// A file of the test's folder, perhaps with a fragment.
    pub fn open(&mut self, name: &str) {
        self.navigate("Page.navigate", json!({ "url": format!("file://{}/{name}", self.folder().display()) }));
    }

    pub fn reload(&mut self) {
        self.navigate("Page.reload", json!({}));
    }

    /// Back, to another document.
    pub fn go_back(&mut self) {
        let history = self.ask("Page.getNavigationHistory", json!({}));
        let earlier = &history["entries"][history["currentIndex"].as_u64().unwrap() as usize - 1];
        self.navigate("Page.navigateToHistoryEntry", json!({ "entryId": earlier["id"] }));
    }

    /// Runs `steps` as the body of an async function, and gives what they return. The page must have had no error.
    #[track_caller]
    pub fn run(&mut self, steps: &str) -> Value {
        let expression = format!("(async () => {{ {steps} }})().then((result) => ({{ result, problems }}))");
        let request =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true, "userGesture": true });
        let mut reply = self.ask("Runtime.evaluate", request);
        assert_eq!(reply["result"]["value"]["problems"], json!([]), "{reply}");
        reply["result"]["value"]["result"].take()
    }

    /// Clicks a button that saves a file, and gives that file's name and content.
    pub fn download(&mut self, button: &str) -> (String, Vec<u8>) {
        let folder = self.folder().join("downloads");
        self.ask(
            "Browser.setDownloadBehavior",
            json!({ "behavior": "allowAndName", "downloadPath": folder, "eventsEnabled": true }),
        );
        self.run(&format!("setTimeout(() => click({}));", json!(button)));
        let mut name = String::new();
        loop {
            let event = self.next_message()["params"].take();
            event["suggestedFilename"].as_str().inspect(|own| name = (*own).into());
            assert_ne!(event["state"], "canceled");
            if event["state"] == "completed" {
                return (name, fs::read(folder.join(event["guid"].as_str().unwrap())).unwrap());
            }
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.requests.write_all(b"{\"id\":0,\"method\":\"Browser.close\"}\0").ok();
        self.process.wait().ok();
    }
}
