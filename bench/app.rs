//! Times the app in headless Chromium, on the PipeWire desktop of the tests. Its first figures take two
//! minutes; then it sweeps for half an hour, or for `MINUTES`, and watches the memory.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    dead_code,
    reason = "it fails by panicking, and borrows more of the tests' helpers than it uses"
)]

#[path = "../tests/cli/browser.rs"]
mod browser;
#[path = "../tests/devices/desktop.rs"]
mod desktop;
#[path = "../tests/cli/app/page.rs"]
mod page;
#[path = "../tests/devices/room.rs"]
mod room;
#[path = "../tests/devices/tuning.rs"]
mod tuning;

use page::{App, Page, eventually};
use serde_json::json;
use std::thread::sleep;
use std::time::{Duration, Instant};
use tuning::Studio;

/// For each change of the watched element: when the browser had painted it, and when its sound had ended.
fn watch(page: &Page, selector: &str, attribute: &str, seconds: u64) -> Vec<[f64; 2]> {
    page.0.eval(&format!(
        "(window.seen = [], window.watcher = new MutationObserver(([{{target}}]) => {{
            const [ended, channel] = [Number(target.dataset.ended ?? 0), new MessageChannel()];
            channel.port1.onmessage = () => seen.push([Date.now(), ended]);
            channel.port2.postMessage(0);
        }}), watcher.observe(document.querySelector('{selector}'), {{attributeFilter: ['{attribute}']}}))"
    ));
    sleep(Duration::from_secs(seconds));
    serde_json::from_value(page.0.eval("(watcher.disconnect(), seen)")).unwrap()
}

fn print_spread(what: &str, mut values: Vec<f64>) {
    values.sort_by(f64::total_cmp);
    let (median, most) = (values[values.len() / 2], values[values.len() - 1]);
    println!("{what}: median {median:.0} ms, at most {most:.0} ms, of {}", values.len());
}

fn time_rounds(page: &Page, what: &str) {
    let seen = watch(page, "#round", "data-ended", 30);
    print_spread(
        &format!("{what}, between refreshes"),
        seen.windows(2).map(|it| it[1][0] - it[0][0]).collect(),
    );
    print_spread(
        &format!("{what}, from the recording's end to the screen"),
        seen.iter().map(|it| it[0] - it[1]).collect(),
    );
}

/// `simulation` is that block of `room.yaml`.
fn time_opening(studio: &Studio, page: &Page, name: &str, simulation: &str) {
    studio.0.run(&format!("init {name} --layout 22.2 --size 9x7.5x4.5"));
    let seats: String = (2..=6)
        .map(|n| format!("  - {{name: seat-{n}, from_front: {n}.2, from_left: 3.{n}}}\n"))
        .collect();
    let file = format!("{name}/room.yaml");
    let text =
        std::fs::read_to_string(studio.0.path(&file)).unwrap().replace("invented: [places]", "");
    studio.0.write(&file, &format!("{text}positions:\n{seats}simulation: {simulation}\n"));
    studio.0.run(&format!("measure {name} --simulate --walk"));
    let open = |_| {
        page.0.open("about:blank");
        let start = Instant::now();
        let app = App::start(&mut studio.0.roomaudit(&format!("open {name}")));
        page.0.open(&app.link);
        page.sees(".clauses");
        start.elapsed().as_secs_f64() * 1e3
    };
    let what = format!("22.2 at six seats, {name}, from the command to its verdicts");
    print_spread(&what, (0..5).map(open).collect());
}

fn time_silence(studio: &Studio, app: &App, page: &Page) {
    let (since_ms, played) = studio.0.recording_the_sink("FL FR", || {
        let first = page.new_tab("about:blank");
        let start = Instant::now();
        page.close(&first);
        eventually("silence", || app.job()["running"] == false);
        println!("From closing the page to the end of its job: {} ms", start.elapsed().as_millis());
        sleep(Duration::from_secs(1));
        start.elapsed().as_secs_f64() * 1e3
    });
    let silent = played.iter().map(|it| it.iter().rev().take_while(|&&x| x == 0.0).count()).min();
    println!(
        "From closing the page to its last sound: {:.0} ms",
        since_ms - silent.unwrap() as f64 / 48.0
    );
}

fn print_memory(minute: u64, app: &App, page: &Page) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", app.process.0.id())).unwrap();
    let resident = status.lines().find_map(|it| it.strip_prefix("VmRSS:")).unwrap().trim();
    page.0.devtools("HeapProfiler.collectGarbage", json!({}));
    let heap_kb =
        page.0.devtools("Runtime.getHeapUsage", json!({}))["usedSize"].as_f64().unwrap() / 1e3;
    let nodes = page.0.devtools("Memory.getDOMCounters", json!({}))["nodes"].take();
    assert_eq!(app.job()["running"], true, "{}", app.job());
    println!("Minute {minute}: server {resident}, page's heap {heap_kb:.0} kB, {nodes} nodes");
}

fn main() {
    let minutes = std::env::var("MINUTES").map_or(30, |it| it.parse().unwrap());
    let studio = Studio::start();
    let (app, page) = studio.open("");
    page.visit("live/noise");
    page.click("#listen");
    page.sees("#spectrum .fine .line[d^=M]");
    println!(
        "The spectrum: {:.1} times a second",
        watch(&page, "#spectrum .fine .line", "d", 10).len() as f64 / 10.0
    );
    page.visit("live");
    page.click("#sweep");
    page.sees("#round");
    time_rounds(&page, "One loudspeaker");
    page.click("#stop");
    page.sweep_the_pair();
    time_rounds(&page, "A pair");
    for minute in (0..=minutes).step_by(5).filter(|_| minutes > 0) {
        sleep(Duration::from_secs(60 * minute.min(5)));
        // The driver keeps its log of requests until it is read.
        page.0.requests();
        print_memory(minute, &app, &page);
    }
    time_silence(&studio, &app, &page);
    time_opening(&studio, &page, "treated", "{}");
    time_opening(&studio, &page, "bare", "{absorption: {walls: [[125, 0.15], [4000, 0.15]]}}");
}
