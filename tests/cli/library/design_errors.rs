//! Faulty design files and overrides, and the messages that they get.

use deeplane::{Design, Error, ErrorKind};
use miette::{GraphicalReportHandler, GraphicalTheme};

fn file(body: &str) -> Result<Design, Error> {
    Design::parse(&format!("version: 1\n{body}"), &[])
}

fn set(overrides: &[&str]) -> Result<Design, Error> {
    Design::load("vc707", overrides)
}

fn cause(result: Result<Design, Error>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

/// An error as the terminal shows it, without colour and at a fixed width.
fn render(error: &Error) -> String {
    let (handler, mut text) =
        (GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor()), String::new());
    handler.with_width(100).render_report(&mut text, error).unwrap();
    text
}

fn gallery<T: std::fmt::Debug>(results: impl IntoIterator<Item = Result<T, Error>>) -> String {
    let rendered: Vec<_> = results.into_iter().map(|result| render(&result.unwrap_err())).collect();
    rendered.join("\n")
}

#[test]
fn faults_in_keys_and_values() {
    insta::assert_snapshot!(gallery(
        [
            "# µ ≤ 1\nequalizer:\n  tpas: 8  # more\n",
            "taps: 8",
            "adc:\n  lanes: 8",
            "equalizer.taps: 8",
            "zzz: 1",
            "lanes: 8.5",
            "lanes:",
            "adc: 10",
            "clock_mhz: 156,25",
            "clock_mhz: .nan",
            "timing: fixd",
            "shaper:\n  rolloff: 0.25\n  samples_per_symbol: 9/8",
            "lanes: 16\nadc: {samples_per_symbol: 11/10}",
            "pulse: rectangular\nadc: {samples_per_symbol: 5/4}",
            "name: 007",
            "equalizer: {step: fast}",
            "frame:\n  length: 4000\n  training: 5000",
            "frame:\n  length: 4000",
        ]
        .map(file)
    ));
}

#[test]
fn faults_in_the_file() {
    let texts = [
        "",
        "# only a comment\n",
        "lanes: 8",
        "version:1",
        "version: 2\nnew_key: 1",
        "version: 0",
        "```yaml\nversion: 1\n```\n",
        "version: 1\nlanes: 8\nlanes: 4\n",
        "version: 1\nadc:\n\tbits: 8\n",
        "version: 1\n---\nversion: 1\n",
        "version: 1\nlanes: 8\n  levels: 4\n",
        "version: 1\nname: !env NAME\n",
        "version: 1\nname: \u{1b}[0m\n",
    ];
    insta::assert_snapshot!(gallery(texts.map(|text| Design::parse(text, &[]))));
}

#[test]
fn faults_on_the_command_line() {
    let arguments = ["lanes", "=8", "equaliser.taps=8", "lanes=300", "lanes.x=1", "lanes=[1"];
    let overrides = arguments.map(|argument| set(&[argument]));
    let designs = ["vc770", "no/such.yaml"].map(|design| Design::load(design, &[]));
    insta::assert_snapshot!(gallery(overrides.into_iter().chain(designs)));
}

#[test]
fn limits_are_enforced() {
    for nest in ["[", "{a: ", "[']', ", "[ # ]\n", "- "] {
        let cause = cause(file(&format!("a:\n {}", nest.repeat(100_000))));
        assert!(cause.contains("levels deep"), "{nest}: {cause}");
    }
    file(&format!("# {}", "[".repeat(100))).unwrap();
    let doublings: String = (1..30).map(|n| format!("k{n}: &{n} [*{0}, *{0}]\n", n - 1)).collect();
    assert!(cause(file(&format!("k0: &0 x\n{doublings}"))).contains("alias"));
    let wide = format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a,".repeat(100));
    assert!(cause(file(&wide)).contains("alias"));
    assert!(cause(file("a: &a [*a]")).contains("levels deep"));
    assert!(cause(file(&"#".repeat(1 << 20))).contains("1 MiB"));
    assert!(render(&file(&format!("lanes: {}", "x".repeat(100_000))).unwrap_err()).len() < 400);
    #[cfg(unix)]
    assert!(cause(Design::load("/dev/zero", &[])).contains("1 MiB"));
}
