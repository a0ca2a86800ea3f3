//! The playground in headless Chromium. The steps are in `host-tools/playground/test/page.js`.

use std::time::Duration;

use xtask::playground::{build, node_with_browser};
use xtask::process::read_within;

use crate::support::FPN;

#[test]
fn the_page_runs_proves_and_downloads_the_hotend_and_each_device_s_picture_is_readable() {
    let mut node = node_with_browser().unwrap();
    node.arg("test/page.js").arg(build().unwrap()).arg(FPN);
    read_within(&mut node, Duration::from_secs(600)).unwrap();
}
