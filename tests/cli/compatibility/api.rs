//! The library's public items. A change to a signature stops this file from compiling.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use deeplane::{Design, Error, ErrorKind};

fn can_be_shared<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_a_value<T: Clone>() {}
fn is_a_tag<T: Copy + Eq>() {}
fn is_a_diagnostic<T: std::error::Error + miette::Diagnostic>() {}

#[test]
fn the_library_keeps_the_items_of_69864b3() {
    let _ = [can_be_shared::<Design>, can_be_shared::<Error>, can_be_shared::<ErrorKind>];
    let _ = [is_a_value::<Design>, is_a_tag::<ErrorKind>, is_a_diagnostic::<Error>];
    let _: fn() -> ExitCode = deeplane::run_command_line;
    let _: fn(&'static str, &[&str]) -> Result<Design, Error> = Design::load;
    let _: fn(&Design, &'static Path) -> Result<(), Error> = Design::generate;

    let load: fn(PathBuf, &[&str]) -> Result<Design, Error> = Design::load;
    let parse: fn(&str, &[&str]) -> Result<Design, Error> = Design::parse;
    let latency: fn(&Design) -> u32 = Design::latency_cycles;
    let counter_latency: fn(&Design) -> Option<u32> = Design::counter_latency_cycles;
    let kind: fn(&Error) -> ErrorKind = Error::kind;
    let mend: fn(&Error) -> &str = Error::mend;

    let design = parse("version: 1\n", &["lanes=4"]).unwrap();
    assert!(Some(latency(&design)) < counter_latency(&design));
    let error = load("vc707".into(), &["lanes=0"]).unwrap_err();
    assert!(kind(&error) == ErrorKind::Input && kind(&error) != ErrorKind::Check);
    assert!(error.to_string().contains("lanes") && !mend(&error).is_empty());
}
