//! What `generate` may replace or remove in a folder that is not empty.

#[cfg(unix)]
mod interrupts;
mod preflight;

use crate::sandbox::{Sandbox, assert_same};

fn generated() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("generate vc707 -o out");
    sandbox
}

#[test]
fn a_bad_design_leaves_earlier_output_untouched() {
    let sandbox = generated();
    let before = sandbox.tree("out");
    sandbox.exits(2, "generate vc707 -o out --force --set name=lab --set lanes=0");
    assert_same(&sandbox.tree("out"), &before, "a failed run changed");
}

#[test]
fn a_file_in_the_way_stops_the_whole_run_until_forced() {
    for (file, overrides, reason) in [
        ("out/rtl/deeplane_rx.v", "lanes=4", "it was edited"),
        ("out/rtl/lab_rx.v", "name=lab", "deeplane has no record"),
    ] {
        let sandbox = generated();
        sandbox.write(file, "// mine\n");
        let before = sandbox.tree("out");
        let generate = format!("generate vc707 -o out --set {overrides}");
        sandbox.exits(2, &generate).complains_of(&format!("will not overwrite {file}: {reason}"));
        assert_same(&sandbox.tree("out"), &before, "a failed run changed");

        sandbox.run(&format!("{generate} --force"));
        assert!(sandbox.read(file).contains("endmodule"));
    }
}

#[test]
fn regenerating_removes_only_its_own_stale_files() {
    let sandbox = generated();
    sandbox.run("generate vc707 -o fresh --set name=lab");
    let mut expected = sandbox.tree("fresh");
    // The last was generated, and is edited here.
    for name in ["notes.txt", "rtl/deeplane_mine.v", "tb/mine.hex", "rtl/deeplane_sync.v"] {
        sandbox.write(&format!("out/{name}"), "mine");
        expected.insert(name.to_owned(), "mine".to_owned());
    }
    let printed = sandbox.run("generate vc707 -o out --set name=lab --force");
    assert!(printed.stdout.contains("kept rtl/deeplane_sync.v"), "{}", printed.stdout);
    assert_same(&sandbox.tree("out"), &expected, "wrongly kept or removed");
}

#[test]
fn a_file_is_not_taken_for_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("out", "mine");
    sandbox.exits(2, "generate vc707 -o out --force").complains_of("out is a file");
    assert_eq!(sandbox.read("out"), "mine");
}
