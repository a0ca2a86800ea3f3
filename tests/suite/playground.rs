//! The playground in headless Chromium and Firefox. The steps are in `host-tools/playground/test`.

use std::time::Duration;

use xtask::playground::{build, node_with_browser};
use xtask::process::read_within;

use crate::support::FPN;

#[test]
fn the_page_keeps_runs_tests_and_proves_models() {
    xtask::toolchain::require("firefox-esr", &["firefox-esr"]).unwrap();
    let mut node = node_with_browser().unwrap();
    node.arg("test/page.js").arg(build().unwrap()).arg(FPN);
    read_within(&mut node, Duration::from_secs(900)).unwrap();
}
