//! The files of `-o DIR`.

use crate::sandbox::{Sandbox, assert_same};

#[test]
fn a_report_is_one_page_that_needs_no_other_file_and_the_same_each_time() {
    let sandbox = Sandbox::without_tools();
    let printed = sandbox.run("study latency -o first --json");
    sandbox.run("study latency -o second");
    assert_same(&sandbox.tree("first"), &sandbox.tree("second"), "a report has fixed bytes");
    assert_eq!(sandbox.read("first/latency.json"), printed.stdout);

    let page = sandbox.read("first/report.html");
    for plot in ["lanes", "taps"] {
        assert!(page.contains(&sandbox.read(&format!("first/{plot}.svg"))));
        assert!(sandbox.read(&format!("first/{plot}.csv")).starts_with("lanes,taps,classical,"));
    }
    assert!(sandbox.read("first/lanes-plot.csv").contains("\"classical, by formula\",8,26658\n"));
    for outside in ["<script", "<link", "src=", "href=", "url(", "@import"] {
        assert!(!page.contains(outside), "{outside}");
    }
}

#[test]
fn a_foreign_page_stops_the_report() {
    let sandbox = Sandbox::without_tools();
    sandbox.write("out/report.html", "mine");
    sandbox.exits(2, "study latency -o out").complains_of("will not overwrite");
    assert_eq!(sandbox.tree("out"), [("report.html".to_owned(), "mine".to_owned())].into());
}
